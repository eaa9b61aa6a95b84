//! JSON in LZ4, for the long lists that a large write leaves.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::{StoreError, StoreResult};

pub fn pack(value: &(impl Serialize + ?Sized)) -> StoreResult<Vec<u8>> {
    Ok(lz4_flex::block::compress_prepend_size(&serde_json::to_vec(value)?))
}

pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> StoreResult<T> {
    Ok(serde_json::from_slice(&lz4_flex::block::decompress_size_prepended(bytes).map_err(StoreError::corrupt)?)?)
}
