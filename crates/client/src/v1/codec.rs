//! Protobuf for the generated services. It differs from tonic's in two ways: a message that does not
//! decode is the caller's mistake, not an internal error, and buffers start at the size of a check.

use std::collections::HashMap;
use std::marker::PhantomData;

use prost::Message;
use tonic::codec::{BufferSettings, DecodeBuf};
use tonic::{Code, Status};
use tonic_prost::ProstEncoder;
use tonic_types::{ErrorDetails, StatusExt};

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
        In::decode(buffer).map(Some).map_err(malformed)
    }

    fn buffer_settings(&self) -> BufferSettings {
        buffers()
    }
}

fn malformed(error: prost::DecodeError) -> Status {
    // The error names every message on the way down, and a status must fit in headers.
    const LONGEST: usize = 800;
    let details = ErrorDetails::with_error_info("INVALID_FIELD", "rolegate", HashMap::new());
    Status::with_error_details(Code::InvalidArgument, format!("{:.LONGEST$}", error.to_string()), details)
}
