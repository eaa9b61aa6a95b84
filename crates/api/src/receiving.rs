//! What the generated servers accept.

/// Sets what a generated server takes: messages up to the limit, plain or in gzip.
macro_rules! receiving {
    ($server:expr) => {
        $server
            .max_decoding_message_size(rolegate_core::model::limits::MESSAGE_BYTES)
            .accept_compressed(tonic::codec::CompressionEncoding::Gzip)
    };
}

pub(crate) use receiving;
