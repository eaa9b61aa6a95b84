//! Accepts connections, over TCP or a Unix socket, and with TLS if there is a certificate.

use std::io;
use std::os::unix::fs::FileTypeExt;
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Context;
use arc_swap::ArcSwap;
use rustls::pki_types::CertificateDer;
use tokio::net::{TcpListener, UnixListener};
use tokio_rustls::TlsAcceptor;
use webpki::EndEntityCert;

use super::address::Address;
use super::connection::Io;
use super::peer::Peer;

pub type SharedTls = Arc<ArcSwap<rustls::ServerConfig>>;

pub struct Listener {
    /// With the port that was given, if any was asked for.
    pub address: Address,
    socket: Socket,
}

enum Socket {
    Tcp(TcpListener),
    Unix(UnixListener),
}

impl Listener {
    pub async fn bind(address: &Address, flag: &str) -> anyhow::Result<Self> {
        let cannot = || format!("cannot listen on {address}; choose another address with {flag}");
        Ok(match address {
            Address::Tcp(tcp) => {
                let socket = TcpListener::bind(tcp).await.with_context(cannot)?;
                Self { address: Address::Tcp(socket.local_addr()?), socket: Socket::Tcp(socket) }
            }
            Address::Unix(path) => {
                remove_if_abandoned(path);
                Self { address: address.clone(), socket: Socket::Unix(UnixListener::bind(path).with_context(cannot)?) }
            }
        })
    }

    pub(super) async fn accept(&self) -> (Box<dyn Io>, Peer) {
        loop {
            let accepted: io::Result<(Box<dyn Io>, Peer)> = match &self.socket {
                Socket::Tcp(socket) => socket.accept().await.and_then(|(stream, from)| {
                    stream.set_nodelay(true)?;
                    Ok((Box::new(stream) as _, Peer { address: Some(from.ip()), ..Peer::default() }))
                }),
                Socket::Unix(socket) => {
                    socket.accept().await.map(|(stream, _)| (Box::new(stream) as _, Peer::default()))
                }
            };
            match accepted {
                Ok(connection) => return connection,
                // Most likely out of descriptors, which passes as connections close.
                Err(error) => tracing::warn!("cannot accept a connection: {error}"),
            }
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
    }
}

impl Drop for Listener {
    fn drop(&mut self) {
        if let Address::Unix(path) = &self.address {
            std::fs::remove_file(path).ok();
        }
    }
}

/// Removes a socket that a killed server left. Any other file, and a socket in use, stay.
fn remove_if_abandoned(path: &Path) {
    let is_socket = std::fs::symlink_metadata(path).is_ok_and(|file| file.file_type().is_socket());
    if is_socket
        && std::os::unix::net::UnixStream::connect(path)
            .is_err_and(|error| error.kind() == io::ErrorKind::ConnectionRefused)
    {
        std::fs::remove_file(path).ok();
    }
}

pub(super) async fn handshake(io: Box<dyn Io>, peer: &mut Peer, tls: &SharedTls) -> io::Result<Box<dyn Io>> {
    let stream = TlsAcceptor::from(tls.load_full()).accept(io).await?;
    peer.spiffe_id = stream.get_ref().1.peer_certificates().and_then(|chain| spiffe_id(chain.first()?));
    Ok(Box::new(stream))
}

/// An X.509 SVID has exactly one URI among its names.
fn spiffe_id(certificate: &CertificateDer<'_>) -> Option<Arc<str>> {
    let uris: Vec<&str> = EndEntityCert::try_from(certificate).ok()?.valid_uri_names().collect();
    matches!(uris[..], [uri] if uri.starts_with("spiffe://")).then(|| uris[0].into())
}
