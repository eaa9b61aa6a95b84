//! gRPC over bare HTTP/2, for calls that no client library would make.

use std::io::Write;

use bytes::Bytes;
use flate2::write::GzEncoder;
use h2::SendStream;
use h2::client::{ResponseFuture, SendRequest};
use tokio::net::TcpStream;
use tokio_util::task::AbortOnDropHandle;
use tonic::Status;

pub const CHECK: &str = "/rolegate.v1.DecisionService/Check";
pub const WATCH: &str = "/rolegate.v1.AdminService/Watch";

pub struct Connection {
    sender: SendRequest<Bytes>,
    task: AbortOnDropHandle<Result<(), h2::Error>>,
}

/// What comes before a message of so many bytes.
pub fn prefix(is_compressed: bool, length: usize) -> Vec<u8> {
    [u8::from(is_compressed)].into_iter().chain(u32::try_from(length).unwrap().to_be_bytes()).collect()
}

pub fn plain(message: &[u8]) -> Bytes {
    [&prefix(false, message.len()), message].concat().into()
}

pub fn gzipped(message: &[u8]) -> Bytes {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(message).unwrap();
    let packed = encoder.finish().unwrap();
    [prefix(true, packed.len()), packed].concat().into()
}

impl Connection {
    pub async fn to(address: &str) -> Option<Self> {
        let socket = TcpStream::connect(address).await.ok()?;
        socket.set_nodelay(true).ok()?;
        // Wide, so that a stream that is not read holds up no other.
        let handshake = h2::client::Builder::new().initial_connection_window_size(1 << 30).handshake(socket);
        let (sender, connection) = handshake.await.ok()?;
        Some(Self { sender, task: AbortOnDropHandle::new(tokio::spawn(connection)) })
    }

    pub fn is_closed(&self) -> bool {
        self.task.is_finished()
    }

    /// Begins a call, and sends `bytes` of it.
    pub async fn send(&self, path: &str, bytes: Bytes, is_all: bool) -> Option<(ResponseFuture, SendStream<Bytes>)> {
        let request = http::Request::post(format!("http://localhost{path}"))
            .header("content-type", "application/grpc")
            .header("grpc-encoding", "gzip");
        let mut sender = self.sender.clone().ready().await.ok()?;
        let (reply, mut body) = sender.send_request(request.body(()).unwrap(), false).ok()?;
        body.send_data(bytes, is_all).ok()?;
        Some((reply, body))
    }

    pub async fn call(&self, path: &str, bytes: Bytes) -> Option<Status> {
        let (reply, _body) = self.send(path, bytes, true).await?;
        outcome(reply).await
    }
}

/// Reads a reply to its end. `None` if it has no status.
pub async fn outcome(reply: ResponseFuture) -> Option<Status> {
    let (head, mut body) = reply.await.ok()?.into_parts();
    if let Some(status) = Status::from_header_map(&head.headers) {
        return Some(status);
    }
    while let Some(data) = body.data().await {
        body.flow_control().release_capacity(data.ok()?.len()).ok()?;
    }
    Status::from_header_map(&body.trailers().await.ok()??)
}
