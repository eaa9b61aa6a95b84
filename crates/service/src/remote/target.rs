//! Where a server is, and what to show it.

use std::path::PathBuf;

use rolegate_client::client;
use rolegate_store::files;
use secrecy::{ExposeSecret, SecretString};
use tonic::metadata::{Ascii, MetadataValue};
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Identity};
use tonic::{Request, Status};

/// The files are read at each connection, so new ones take effect without a restart.
#[derive(Clone, Debug, Default)]
pub struct Target {
    /// `http://HOST:PORT`, `https://HOST:PORT`, `HOST:PORT` or `unix:PATH`.
    pub url: String,
    pub token: Option<SecretString>,
    pub token_file: Option<PathBuf>,
    pub ca: Option<PathBuf>,
    /// A certificate and its key.
    pub identity: Option<(PathBuf, PathBuf)>,
}

pub type Authorized<C = Channel> = InterceptedService<C, Bearer>;

#[derive(Clone)]
pub struct Bearer(Option<MetadataValue<Ascii>>);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        self.0.clone().map(|token| request.metadata_mut().insert("authorization", token));
        Ok(request)
    }
}

impl Target {
    pub fn endpoint(&self) -> anyhow::Result<Endpoint> {
        let mut tls = match &self.ca {
            Some(ca) => ClientTlsConfig::new().ca_certificate(Certificate::from_pem(files::read_text(ca)?)),
            None => ClientTlsConfig::new().with_native_roots(),
        };
        if let Some((certificate, key)) = &self.identity {
            tls = tls.identity(Identity::from_pem(files::read_text(certificate)?, files::read_text(key)?));
        }
        Ok(client::internal::endpoint(&self.url, (self.ca.is_some() || self.identity.is_some()).then_some(tls))?)
    }

    /// `channel`, sending this target's token with every call.
    pub fn authorize<C>(&self, channel: C) -> anyhow::Result<Authorized<C>> {
        let from_file = self.token_file.as_deref().map(files::read_text).transpose()?;
        let token = self.token.as_ref().map(ExposeSecret::expose_secret).or(from_file.as_deref());
        Ok(InterceptedService::new(channel, Bearer(token.map(client::internal::bearer).transpose()?)))
    }
}
