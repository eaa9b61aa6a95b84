use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};

use parking_lot::Mutex;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{TcpListener, TcpStream, UnixStream};
use tokio::sync::{Notify, watch};
use tokio::task::JoinSet;

/// What the network does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    Open,
    /// Connections are closed, and new ones refused.
    Cut,
    /// Bytes wait, and arrive when it opens again.
    Stalled,
    /// Connections go silent for good, with neither end told.
    BlackHole,
}

struct Shared {
    /// A TCP address, or the path of a Unix socket.
    target: Mutex<String>,
    link: watch::Sender<Link>,
    /// What to do to the next connection that sends `COMMIT`, and whether the `COMMIT` gets through first.
    ambush: Mutex<Option<(Link, bool)>>,
    ambushes: AtomicUsize,
    /// If there is one, only a transaction that has sent this text is ambushed.
    prey: Mutex<Option<&'static str>>,
    refuses_listen: AtomicBool,
    cut: Notify,
}

/// A loopback proxy that can fail as networks do.
pub struct Proxy {
    pub address: String,
    shared: Arc<Shared>,
    _task: JoinSet<()>,
}

impl Proxy {
    pub async fn to(target: &str) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let address = listener.local_addr().unwrap().to_string();
        let link = watch::Sender::new(Link::Open);
        let shared = Arc::new(Shared {
            target: target.to_owned().into(),
            link,
            ambush: None.into(),
            ambushes: 0.into(),
            prey: None.into(),
            refuses_listen: false.into(),
            cut: Notify::new(),
        });
        let mut task = JoinSet::new();
        let state = shared.clone();
        task.spawn(async move {
            let mut connections = JoinSet::new();
            while let Ok((client, _)) = listener.accept().await {
                connections.spawn(relay(client, state.clone()));
                while connections.try_join_next().is_some() {}
            }
        });
        Self { address, shared, _task: task }
    }

    pub fn database_url(&self) -> String {
        format!("postgres://rolegate@{}/postgres?sslmode=disable", self.address)
    }

    pub fn set(&self, link: Link) {
        self.shared.link.send_replace(link);
    }

    /// Closes the connections that there are, and takes new ones as before.
    pub fn cut_those_open(&self) {
        self.shared.cut.notify_waiters();
    }

    /// Where new connections go.
    pub fn retarget(&self, target: &str) {
        *self.shared.target.lock() = target.to_owned();
    }

    pub fn ambush_commit(&self, link: Link, delivered: bool) {
        *self.shared.ambush.lock() = Some((link, delivered));
    }

    pub fn ambush_only_after(&self, text: &'static str) {
        *self.shared.prey.lock() = Some(text);
    }

    pub fn ambushes(&self) -> usize {
        self.shared.ambushes.load(SeqCst)
    }

    /// Closes every connection that says `LISTEN`.
    pub fn refuse_listen(&self) {
        self.shared.refuses_listen.store(true, SeqCst);
    }
}

trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

async fn relay(mut client: TcpStream, shared: Arc<Shared>) -> std::io::Result<()> {
    client.set_nodelay(true)?;
    let target = shared.target.lock().clone();
    let mut link = shared.link.subscribe();
    let mut server: Box<dyn Stream> = if target.starts_with('/') {
        Box::new(UnixStream::connect(target).await?)
    } else {
        Box::new(TcpStream::connect(target).await.and_then(|stream| stream.set_nodelay(true).map(|()| stream))?)
    };
    let mut request = vec![0; 1 << 16];
    let mut reply = vec![0; 1 << 16];
    let mut cut = std::pin::pin!(shared.cut.notified());
    let mut is_prey = false;
    let fate = loop {
        let state = *link.borrow_and_update();
        if matches!(state, Link::Cut | Link::BlackHole) {
            break state;
        }
        tokio::select! {
            biased;
            _ = link.changed() => {}
            () = &mut cut => break Link::Cut,
            count = client.read(&mut request), if state == Link::Open => {
                let bytes = &request[..count?];
                let says = |word: &[u8]| bytes.windows(word.len()).any(|window| window == word);
                if bytes.is_empty() || (shared.refuses_listen.load(SeqCst) && says(b"LISTEN ")) {
                    break Link::Cut;
                }
                is_prey |= shared.prey.lock().is_none_or(|text| says(text.as_bytes()));
                let commits_prey = says(b"COMMIT\0") && std::mem::take(&mut is_prey);
                let ambush = shared.ambush.lock().take_if(|_| commits_prey);
                if ambush.is_none_or(|(_, delivered)| delivered) {
                    server.write_all(bytes).await?;
                }
                if let Some((fate, delivered)) = ambush {
                    if delivered {
                        // The reply is awaited, and thrown away.
                        server.read(&mut reply).await.map(drop)?;
                    }
                    shared.ambushes.fetch_add(1, SeqCst);
                    break fate;
                }
            }
            count = server.read(&mut reply), if state == Link::Open => match count? {
                0 => break Link::Cut,
                count => client.write_all(&reply[..count]).await?,
            },
        }
    };
    if fate == Link::BlackHole {
        // Long enough for every timeout to act, after which the system would notice too.
        tokio::time::sleep(std::time::Duration::from_secs(40)).await;
    }
    Ok(())
}
