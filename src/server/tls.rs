//! Builds the TLS configuration from PEM files.

use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, ensure};
use rolegate_store::files;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use rustls::server::WebPkiClientVerifier;
use rustls::{RootCertStore, ServerConfig};

use super::config::Security;

pub fn load(security: &Security) -> anyhow::Result<Option<ServerConfig>> {
    let (Some(chain), Some(key)) = (&security.tls_cert, &security.tls_key) else { return Ok(None) };
    let provider = Arc::new(rustls::crypto::aws_lc_rs::default_provider());
    let builder = ServerConfig::builder_with_provider(provider.clone()).with_safe_default_protocol_versions()?;
    let builder = match &security.tls_client_ca {
        None => builder.with_no_client_auth(),
        Some(path) => {
            let mut roots = RootCertStore::empty();
            certificates(path)?
                .into_iter()
                .try_for_each(|root| roots.add(root))
                .with_context(|| format!("{} has a bad certificate", path.display()))?;
            let verifier = WebPkiClientVerifier::builder_with_provider(roots.into(), provider);
            let verifier = if security.tls_client_optional { verifier.allow_unauthenticated() } else { verifier };
            builder.with_client_cert_verifier(verifier.build()?)
        }
    };
    let secret = PrivateKeyDer::from_pem_slice(files::read_text(key)?.as_bytes()).ok();
    let secret = secret.with_context(|| format!("{} has no unencrypted private key in PEM", key.display()))?;
    let unfit = || format!("the certificate {} and the key {} cannot be used together", chain.display(), key.display());
    let mut config = builder.with_single_cert(certificates(chain)?, secret).with_context(unfit)?;
    config.alpn_protocols = vec![b"h2".to_vec(), b"http/1.1".to_vec()];
    Ok(Some(config))
}

fn certificates(path: &Path) -> anyhow::Result<Vec<CertificateDer<'static>>> {
    let found: Result<Vec<_>, _> = CertificateDer::pem_slice_iter(files::read_text(path)?.as_bytes()).collect();
    let found = found.with_context(|| format!("{} is not valid PEM", path.display()))?;
    ensure!(!found.is_empty(), "{} has no certificate in PEM", path.display());
    Ok(found)
}
