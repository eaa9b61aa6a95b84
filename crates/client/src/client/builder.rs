//! Where the server is, what to show it, and how the client behaves.

use std::fmt;
use std::sync::Arc;
use std::time::Duration;

use http::HeaderMap;
use tokio::runtime::Handle;
use tonic::metadata::AsciiMetadataValue;
use tonic::transport::{ClientTlsConfig, Endpoint};

use super::batching::Batcher;
use super::checks::Client;
use super::freshness::Freshness;
use super::sending::Connection;

/// The settings of a [`Client`].
#[derive(Clone)]
#[must_use]
pub struct Builder {
    endpoint: String,
    token: String,
    tls: Option<ClientTlsConfig>,
    timeout: Duration,
    reads_own_writes: bool,
    is_batching: bool,
}

/// A setting that cannot work.
#[derive(Clone, Debug)]
pub struct ConfigError(String);

impl Client {
    /// Starts a client of `HOST:PORT`, `http://HOST:PORT`, `https://HOST:PORT` or `unix:PATH`.
    pub fn builder(endpoint: impl Into<String>) -> Builder {
        Builder {
            endpoint: endpoint.into(),
            token: String::new(),
            tls: None,
            timeout: Duration::from_secs(5),
            reads_own_writes: true,
            is_batching: false,
        }
    }
}

impl Builder {
    /// The caller's token. An empty one is not sent.
    pub fn token(self, token: impl Into<String>) -> Self {
        Self { token: token.into(), ..self }
    }

    /// The authorities to trust, and a certificate to show. Without this, `https://` trusts the system's authorities.
    pub fn tls(self, tls: ClientTlsConfig) -> Self {
        Self { tls: Some(tls), ..self }
    }

    /// How long each call may take, with its retries. The default is 5 seconds.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self { timeout, ..self }
    }

    /// Whether each answer must reflect the writes of this client and its clones, whichever replica gives it. It is
    /// on by default.
    pub fn read_your_writes(self, on: bool) -> Self {
        Self { reads_own_writes: on, ..self }
    }

    /// Whether checks that come while others are on their way go together. A lone check never waits.
    pub fn batching(self, on: bool) -> Self {
        Self { is_batching: on, ..self }
    }

    /// Must be called within a Tokio runtime. The first call connects, so Rolegate need not be up yet.
    pub fn build(self) -> Result<Client, ConfigError> {
        let runtime =
            Handle::try_current().map_err(|_| ConfigError("build the client within a Tokio runtime".into()))?;
        let endpoint = endpoint(&self.endpoint, self.tls)?
            // A connection that went silent would otherwise time out every call, until the system noticed.
            .http2_keep_alive_interval(Duration::from_secs(10))
            .keep_alive_timeout(Duration::from_secs(5));
        let connection = Arc::new(Connection {
            authorization: (!self.token.trim().is_empty()).then(|| bearer(&self.token)).transpose()?,
            channel: endpoint.connect_lazy(),
            freshness: self.reads_own_writes.then(Freshness::default),
        });
        let batcher = self.is_batching.then(|| Batcher::new(connection.clone(), runtime));
        Ok(Client { connection, batcher, timeout: self.timeout, headers: HeaderMap::new() })
    }
}

pub fn bearer(token: &str) -> Result<AsciiMetadataValue, ConfigError> {
    let header =
        format!("Bearer {}", token.trim()).parse::<AsciiMetadataValue>().ok().filter(|_| token.trim().is_ascii());
    let mut header = header.ok_or_else(|| ConfigError("the token must be one line of printable ASCII".into()))?;
    header.set_sensitive(true);
    Ok(header)
}

pub fn endpoint(address: &str, tls: Option<ClientTlsConfig>) -> Result<Endpoint, ConfigError> {
    let url = match tls {
        _ if address.contains("://") || address.starts_with("unix:") => address.to_owned(),
        Some(_) => format!("https://{address}"),
        None => format!("http://{address}"),
    };
    if !["http://", "https://", "unix:"].iter().any(|known| url.starts_with(known)) {
        return Err(ConfigError(format!("{url:?} must start with http://, https:// or unix:")));
    }
    let failure = |what: String, error: tonic::transport::Error| {
        let root = std::iter::successors(Some(&error as &dyn std::error::Error), |error| (*error).source()).last();
        ConfigError(format!("{what}: {}", root.unwrap_or(&error)))
    };
    let endpoint = Endpoint::from_shared(url.clone())
        .map_err(|error| failure(format!("{url:?} is not a valid URL"), error))?
        .connect_timeout(Duration::from_secs(5));
    match (url.starts_with("https://"), tls) {
        (false, None) => Ok(endpoint),
        (false, Some(_)) => Err(ConfigError(format!("{url:?} is not https://, so the certificates would go unused"))),
        (true, tls) => endpoint
            .tls_config(tls.unwrap_or_else(|| ClientTlsConfig::new().with_native_roots()))
            .map_err(|error| failure("the certificates cannot be used".to_owned(), error)),
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Builder").field("endpoint", &self.endpoint).finish_non_exhaustive()
    }
}

impl fmt::Display for ConfigError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ConfigError {}
