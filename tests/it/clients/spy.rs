//! Stands between a client and a real server, as a mesh would. It notes each call, and can spoil the next ones.

use std::collections::VecDeque;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bytes::Bytes;
use http::{HeaderMap, Request, Response};
use http_body_util::{BodyExt, Full};
use parking_lot::Mutex;
use prost::Message;
use prost_reflect::{DynamicMessage, MethodDescriptor, SerializeOptions};
use rolegate_api::listener::{Address, AnyService, Connections, Listener, Transport};
use rolegate_core::model::{Error, Reason};
use rolegate_service::remote::Target;
use rolegate_service::wire;
use tokio::sync::Barrier;
use tokio::task::JoinSet;
use tokio_util::sync::CancellationToken;
use tonic::Status;
use tonic::body::Body;
use tower::ServiceExt;

use crate::harness::{Proxy, Value, json};

pub enum Fault {
    /// The call is passed on as it is.
    None,
    /// It is not passed on, and is refused as Rolegate would.
    Refuse(Reason),
    /// It is not passed on, and gets this reply.
    Reply(Value),
    /// The same, but only once all who share the barrier have arrived, and then after so many milliseconds.
    Late(Arc<Barrier>, u64, Value),
    /// A batch gets an allow for each check, and one more.
    OneTooMany,
    /// It is passed on, and the reply is replaced by a proxy's `UNAVAILABLE`.
    LoseReply,
    /// It is passed on, and then the connection breaks.
    Cut,
    /// It is never answered.
    Hang,
}

#[derive(Debug)]
pub struct Call {
    pub rpc: String,
    pub headers: HeaderMap,
    /// The first message.
    pub request: Value,
}

impl Call {
    pub fn header(&self, name: &str) -> &str {
        assert!(self.headers.get_all(name).iter().count() <= 1, "{self:?}");
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}

struct Shared {
    front: Proxy,
    server: Mutex<String>,
    calls: Mutex<Vec<Call>>,
    faults: Mutex<VecDeque<Fault>>,
}

pub struct Spy {
    pub address: String,
    shared: Arc<Shared>,
    _task: JoinSet<()>,
}

impl Spy {
    pub async fn on(server: &str) -> Self {
        let listener = Listener::bind(&Address::Tcp("127.0.0.1:0".parse().unwrap()), "").await.unwrap();
        let front = Proxy::to(&listener.address.to_string()).await;
        let address = front.address.clone();
        let server = server.to_owned().into();
        let shared = Arc::new(Shared { front, server, calls: Mutex::default(), faults: Mutex::default() });
        let mut task = JoinSet::new();
        let state = shared.clone();
        let service = tower::service_fn(move |request| {
            let state = state.clone();
            async move { Ok::<_, Infallible>(state.handle(request).await) }
        });
        let transport = Transport { connections: Connections::new(1000), tls: None, http1: false, max_age: None };
        task.spawn(listener.serve(transport, AnyService::new(service), CancellationToken::new()));
        Self { address, shared, _task: task }
    }

    pub fn retarget(&self, server: &str) {
        server.clone_into(&mut self.shared.server.lock());
    }

    /// Forgets the calls so far, and spoils the next ones in turn.
    pub fn plan(&self, faults: impl IntoIterator<Item = Fault>) {
        self.calls();
        *self.shared.faults.lock() = faults.into_iter().collect();
    }

    /// Those since it was last asked.
    pub fn calls(&self) -> Vec<Call> {
        std::mem::take(&mut self.shared.calls.lock())
    }

    #[track_caller]
    pub fn only_call(&self) -> Call {
        let mut calls = self.calls();
        assert_eq!(calls.len(), 1, "{calls:?}");
        calls.remove(0)
    }
}

impl Shared {
    async fn handle(&self, request: Request<Body>) -> Response<Body> {
        let (head, body) = request.into_parts();
        let bytes = body.collect().await.unwrap().to_bytes();
        let method = wire::methods::all().find(|it| wire::methods::path(it) == head.uri.path()).unwrap();
        let length = u32::from_be_bytes(bytes[1..5].try_into().unwrap()) as usize;
        let first = DynamicMessage::decode(method.input(), &bytes[5..][..length]).unwrap();
        let options = SerializeOptions::new().use_proto_field_name(true);
        let request = first.serialize_with_options(serde_json::value::Serializer, &options).unwrap();
        let checks = request["checks"].as_array().map_or(0, Vec::len);
        self.calls.lock().push(Call { rpc: method.name().to_owned(), headers: head.headers.clone(), request });

        let server = Target { url: self.server.lock().clone(), ..Target::default() }.endpoint().unwrap();
        let pass_on =
            async || server.connect_lazy().oneshot(Request::from_parts(head, Body::new(Full::new(bytes)))).await;
        let fault = self.faults.lock().pop_front();
        match fault.unwrap_or(Fault::None) {
            Fault::OneTooMany if checks > 0 => {
                canned(&method, json!({"results": vec![json!({"allowed": true}); checks + 1]}))
            }
            Fault::None | Fault::OneTooMany => {
                pass_on().await.unwrap_or_else(|error| Status::from_error(error.into()).into_http())
            }
            Fault::Refuse(reason) => Status::from(Error::new(reason, "as planned")).into_http(),
            Fault::Reply(reply) => canned(&method, reply),
            Fault::Late(barrier, milliseconds, reply) => {
                barrier.wait().await;
                tokio::time::sleep(Duration::from_millis(milliseconds)).await;
                canned(&method, reply)
            }
            Fault::LoseReply => {
                pass_on().await.unwrap();
                Status::unavailable("upstream connect error or disconnect/reset before headers").into_http()
            }
            Fault::Cut => {
                pass_on().await.unwrap();
                self.front.cut_those_open();
                std::future::pending().await
            }
            Fault::Hang => std::future::pending().await,
        }
    }
}

fn canned(method: &MethodDescriptor, reply: Value) -> Response<Body> {
    let message = wire::json::read(method.output(), reply).unwrap().encode_to_vec();
    let frame = [&[0][..], &u32::try_from(message.len()).unwrap().to_be_bytes(), &message].concat();
    let trailers = HeaderMap::from_iter([("grpc-status".try_into().unwrap(), 0.into())]);
    let body = Full::new(Bytes::from(frame)).with_trailers(async { Some(Ok(trailers)) });
    Response::builder().header("content-type", "application/grpc").body(Body::new(body)).unwrap()
}
