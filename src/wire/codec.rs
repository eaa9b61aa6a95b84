//! Protobuf for the generated services. It differs from tonic's in two ways: a message that does not
//! decode is the caller's mistake, not an internal error, and buffers start at the size of a check.

use std::marker::PhantomData;

use prost::Message;
use tonic::Status;
use tonic::codec::{BufferSettings, DecodeBuf};
use tonic_prost::ProstEncoder;

use crate::model::Error;

fn buffers() -> BufferSettings {
    BufferSettings::new(256, 32 << 10)
}

pub struct Codec<Out, In>(PhantomData<fn(Out) -> In>);

impl<Out, In> Default for Codec<Out, In> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<Out: Message + 'static, In: Message + Default + 'static> tonic::codec::Codec for Codec<Out, In> {
    type Encode = Out;
    type Decode = In;
    type Encoder = ProstEncoder<Out>;
    type Decoder = Self;

    fn encoder(&mut self) -> Self::Encoder {
        ProstEncoder::new(buffers())
    }

    fn decoder(&mut self) -> Self {
        Self::default()
    }
}

impl<Out, In: Message + Default> tonic::codec::Decoder for Codec<Out, In> {
    type Item = In;
    type Error = Status;

    fn decode(&mut self, buffer: &mut DecodeBuf<'_>) -> Result<Option<In>, Status> {
        Ok(Some(In::decode(buffer).map_err(|error| Error::invalid(error.to_string()))?))
    }

    fn buffer_settings(&self) -> BufferSettings {
        buffers()
    }
}

/// Sets what a generated server takes: messages up to the limit, plain or in gzip.
macro_rules! receiving {
    ($server:expr) => {
        $server
            .max_decoding_message_size($crate::model::limits::MESSAGE_BYTES)
            .accept_compressed(tonic::codec::CompressionEncoding::Gzip)
    };
}

pub(crate) use receiving;
