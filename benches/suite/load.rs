//! A gRPC load generator on bare HTTP/2, light enough to keep a server busy from one core. Unlike the
//! general tools, it sends a different request each time and checks each reply.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use bytes::{BufMut, Bytes};
use futures_util::StreamExt;
use h2::client::SendRequest;
use tokio::task::JoinSet;

use crate::report::medians;
use crate::rig::{Server, TOKEN};

const CONNECTIONS: usize = 4;
pub const IN_FLIGHT: usize = 64;
/// From this many calls a second, an open loop waits for each by spinning.
const SPINNING: f64 = 5000.0;

/// Takes a request's number, and the messages of its reply.
type Verify = Box<dyn Fn(usize, Messages<'_>) -> bool + Send + Sync>;

/// What is left of a reply's body.
pub struct Messages<'a>(&'a [u8]);

impl<'a> Iterator for Messages<'a> {
    type Item = &'a [u8];

    fn next(&mut self) -> Option<&'a [u8]> {
        let ([_, length @ ..], rest) = self.0.split_first_chunk::<5>()?;
        let message;
        (message, self.0) = rest.split_at(u32::from_be_bytes(*length) as usize);
        Some(message)
    }
}

/// Requests for one RPC, and a test of the reply to each.
pub struct Script {
    path: http::Uri,
    frames: Vec<Bytes>,
    verify: Verify,
    next: AtomicUsize,
}

impl Script {
    pub fn new<M: prost::Message>(
        path: &str,
        requests: impl Iterator<Item = M>,
        verify: impl Fn(usize, &[u8]) -> bool + Send + Sync + 'static,
    ) -> Arc<Self> {
        Self::streaming(path, requests, move |index, mut reply| reply.next().is_some_and(|only| verify(index, only)))
    }

    /// For an RPC whose reply is a stream.
    pub fn streaming<M: prost::Message>(
        path: &str,
        requests: impl Iterator<Item = M>,
        verify: impl Fn(usize, Messages<'_>) -> bool + Send + Sync + 'static,
    ) -> Arc<Self> {
        let frame = |request: M| {
            let mut frame = vec![0];
            frame.put_u32(request.encoded_len().try_into().unwrap());
            request.encode(&mut frame).unwrap();
            Bytes::from(frame)
        };
        let path = format!("http://localhost{path}").parse().unwrap();
        Arc::new(Self { path, frames: requests.map(frame).collect(), verify: Box::new(verify), next: 0.into() })
    }

    /// How many have been made so far.
    pub fn calls(&self) -> usize {
        self.next.load(Relaxed)
    }

    /// Returns how long the reply took, without the time to verify it.
    async fn call(&self, connection: SendRequest<Bytes>) -> Duration {
        static AUTHORIZATION: std::sync::LazyLock<http::HeaderValue> =
            std::sync::LazyLock::new(|| format!("Bearer {TOKEN}").parse().unwrap());
        let index = self.next.fetch_add(1, Relaxed) % self.frames.len();
        let start = Instant::now();
        let request = http::Request::post(self.path.clone())
            .header(http::header::CONTENT_TYPE, http::HeaderValue::from_static("application/grpc"))
            .header(http::header::TE, http::HeaderValue::from_static("trailers"))
            .header(http::header::AUTHORIZATION, AUTHORIZATION.clone());
        let (response, mut upload) =
            connection.ready().await.unwrap().send_request(request.body(()).unwrap(), false).unwrap();
        upload.send_data(self.frames[index].clone(), true).unwrap();
        let (head, mut body) = response.await.unwrap().into_parts();
        let mut reply = Vec::new();
        while let Some(data) = body.data().await.transpose().unwrap() {
            body.flow_control().release_capacity(data.len()).unwrap();
            reply.extend_from_slice(&data);
        }
        let trailers = body.trailers().await.unwrap().unwrap_or(head.headers);
        let time = start.elapsed();
        assert!(
            trailers["grpc-status"] == "0" && (self.verify)(index, Messages(&reply)),
            "a wrong answer to request {index}: {trailers:?}"
        );
        time
    }
}

async fn connect(server: &Server) -> Vec<SendRequest<Bytes>> {
    let mut connections = Vec::new();
    for _ in 0..CONNECTIONS {
        let stream = tokio::net::TcpStream::connect(&server.address).await.unwrap();
        stream.set_nodelay(true).unwrap();
        let (sender, connection) = h2::client::Builder::new()
            .initial_window_size(1 << 22)
            .initial_connection_window_size(1 << 24)
            .handshake(stream)
            .await
            .unwrap();
        tokio::spawn(connection);
        connections.push(sender);
    }
    connections
}

/// Keeps `in_flight` calls going for `length`, and returns how many were made.
pub async fn closed_loop(server: &Server, script: &Arc<Script>, in_flight: usize, length: Duration) -> f64 {
    let connections = connect(server).await;
    let end = Instant::now() + length;
    let mut callers = JoinSet::new();
    for connection in connections.into_iter().cycle().take(in_flight) {
        let script = script.clone();
        callers.spawn(async move {
            let mut calls = 0.0;
            while Instant::now() < end {
                script.call(connection.clone()).await;
                calls += 1.0;
            }
            calls
        });
    }
    callers.join_all().await.into_iter().sum()
}

/// The calls of [`closed_loop`], for each second on the clock.
pub async fn per_second(server: &Server, script: &Arc<Script>, in_flight: usize, length: Duration) -> f64 {
    let start = Instant::now();
    closed_loop(server, script, in_flight, length).await / start.elapsed().as_secs_f64()
}

/// Makes each call once, `in_flight` at a time. Returns their milliseconds.
pub async fn each_once(server: &Server, script: &Script, in_flight: usize) -> Vec<f64> {
    let calls = connect(server).await.into_iter().cycle().take(script.frames.len());
    let times = futures_util::stream::iter(calls).map(|connection| script.call(connection)).buffer_unordered(in_flight);
    times.map(|time| time.as_secs_f64() * 1e3).collect().await
}

/// Calls for each second of the server's CPU time.
pub async fn efficiency(server: &Server, script: &Arc<Script>) -> f64 {
    efficiency_for(server, script, Duration::from_secs(2)).await
}

/// The same for several, as the medians of many short turns: a shared host drifts by more in a few seconds than
/// they may differ.
pub async fn efficiencies<const N: usize>(sides: [(&Server, &Arc<Script>); N]) -> [f64; N] {
    const WARMING: usize = 10;
    let mut runs = [[0.0; N]; WARMING + 100];
    for run in &mut runs {
        for (figure, (server, script)) in run.iter_mut().zip(sides) {
            *figure = efficiency_for(server, script, Duration::from_millis(200)).await;
        }
    }
    medians(&runs[WARMING..])
}

pub async fn efficiency_for(server: &Server, script: &Arc<Script>, length: Duration) -> f64 {
    let before = server.cpu_time();
    closed_loop(server, script, IN_FLIGHT, length).await / (server.cpu_time() - before).as_secs_f64()
}

/// Starts calls on a fixed schedule, whatever the server does. Returns each one's microseconds from when it was due.
pub async fn open_loop(server: &Server, script: &Arc<Script>, per_second: f64, length: Duration) -> Vec<f64> {
    let connections = connect(server).await;
    let start = Instant::now();
    let mut calls = JoinSet::new();
    let mut latencies = Vec::with_capacity((per_second * length.as_secs_f64()) as usize);
    for (number, connection) in connections.iter().cycle().take(latencies.capacity()).enumerate() {
        let due = start + Duration::from_secs_f64(number as f64 / per_second);
        let script = script.clone();
        let connection = connection.clone();
        // Timers are too coarse for this. A thread's sleep is finer, and leaves the core to Postgres.
        if per_second < SPINNING && Instant::now() < due {
            let sleep = move || std::thread::sleep(due.saturating_duration_since(Instant::now()));
            tokio::task::spawn_blocking(sleep).await.unwrap();
        }
        while Instant::now() < due {
            tokio::task::yield_now().await;
        }
        calls.spawn(async move {
            script.call(connection).await;
            due.elapsed().as_secs_f64() * 1e6
        });
        latencies.extend(std::iter::from_fn(|| calls.try_join_next()).map(Result::unwrap));
    }
    [latencies, calls.join_all().await].concat()
}
