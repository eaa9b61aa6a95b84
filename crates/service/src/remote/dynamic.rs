//! Calls an RPC by name with JSON, as grpcurl would. The command line and case files both work this way.

use bytes::Bytes;
use futures_util::{Stream, StreamExt};
use http::uri::PathAndQuery;
use prost::Message;
use prost_reflect::{DynamicMessage, MessageDescriptor, MethodDescriptor, SerializeOptions};
use rolegate_core::model::{hint, quoted};
use serde_json::Value;
use tonic::client::{Grpc, GrpcService};
use tonic::codec::{Codec, DecodeBuf, Decoder};
use tonic::{Request, Status};
use tonic_prost::ProstEncoder;

use crate::wire::json;
use crate::wire::methods::{all, path, unary};

pub fn request(method: &MethodDescriptor, fields: Value) -> Result<DynamicMessage, Status> {
    json::read(method.input(), fields).map_err(|error| Status::invalid_argument(error.to_string()))
}

/// The reply has the protos' own field names, and fields at their defaults too.
pub async fn call<S>(service: S, name: &str, fields: Value) -> Result<Value, Status>
where
    S: GrpcService<
            tonic::body::Body,
            ResponseBody: http_body::Body<Data = Bytes, Error: Into<tower::BoxError>> + Send + 'static,
        >,
{
    let method = unary().find(|method| method.name() == name).ok_or_else(|| {
        let hint = hint(name, unary().collect::<Vec<_>>().iter().map(MethodDescriptor::name));
        Status::invalid_argument(format!("no RPC with a single request and reply is called {}{hint}", quoted(name)))
    })?;
    let (mut client, path) = ready(service, &method).await?;
    to_json(client.unary(Request::new(request(&method, fields)?), path, Dynamic(method.output())).await?.get_ref())
}

/// [`call`], for an RPC whose replies stream.
pub async fn stream<S>(
    service: S,
    name: &str,
    fields: Value,
) -> Result<impl Stream<Item = Result<Value, Status>>, Status>
where
    S: GrpcService<
            tonic::body::Body,
            ResponseBody: http_body::Body<Data = Bytes, Error: Into<tower::BoxError>> + Send + 'static,
        >,
{
    let method = all().find(|method| method.name() == name).ok_or_else(|| Status::internal("there is no such RPC"))?;
    let (mut client, path) = ready(service, &method).await?;
    let replies =
        client.server_streaming(Request::new(request(&method, fields)?), path, Dynamic(method.output())).await?;
    Ok(replies.into_inner().map(|reply| to_json(&reply?)))
}

async fn ready<S: GrpcService<tonic::body::Body>>(
    service: S,
    method: &MethodDescriptor,
) -> Result<(Grpc<S>, PathAndQuery), Status> {
    let path = path(method).parse().map_err(|_| Status::internal("an RPC has an invalid path"))?;
    let mut client = Grpc::new(service);
    client.ready().await.map_err(|error| Status::from_error(error.into()))?;
    Ok((client, path))
}

fn to_json(reply: &DynamicMessage) -> Result<Value, Status> {
    let options = SerializeOptions::new().use_proto_field_name(true).skip_default_fields(false);
    reply
        .serialize_with_options(serde_json::value::Serializer, &options)
        .map_err(|error| Status::internal(error.to_string()))
}

#[derive(Clone)]
struct Dynamic(MessageDescriptor);

impl Codec for Dynamic {
    type Encode = DynamicMessage;
    type Decode = DynamicMessage;
    type Encoder = ProstEncoder<DynamicMessage>;
    type Decoder = Self;

    fn encoder(&mut self) -> Self::Encoder {
        ProstEncoder::default()
    }

    fn decoder(&mut self) -> Self {
        self.clone()
    }
}

impl Decoder for Dynamic {
    type Item = DynamicMessage;
    type Error = Status;

    fn decode(&mut self, buffer: &mut DecodeBuf<'_>) -> Result<Option<DynamicMessage>, Status> {
        let mut message = DynamicMessage::new(self.0.clone());
        message.merge(buffer).map_err(|error| Status::internal(error.to_string()))?;
        Ok(Some(message))
    }
}
