//! Turns libpq's TLS keywords into options for sqlx that are never weaker.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, PrivateKeyDer};
use sqlx::postgres::{PgConnectOptions, PgSslMode};

use super::url::{Keywords, unusable};
use crate::StoreResult;

/// The files are read at each connection, so that new certificates take effect without a restart.
#[derive(Default)]
pub struct Tls {
    /// What to try on each host, in order.
    pub modes: Vec<PgSslMode>,
    roots: Option<Roots>,
    /// A certificate and its key.
    identity: Option<(String, String)>,
}

enum Roots {
    System,
    File(String),
}

/// A file in `~/.postgresql`, where libpq looks when a keyword is left out.
fn customary(name: &str) -> Option<String> {
    let path: PathBuf = std::env::home_dir()?.join(".postgresql").join(name);
    path.is_file().then(|| path.display().to_string())
}

impl Tls {
    pub fn read(keywords: &Keywords) -> StoreResult<Self> {
        use PgSslMode::{Allow, Disable, Prefer, Require, VerifyCa, VerifyFull};
        let file = |key: &str, name: &str| keywords.get(key).map(str::to_owned).or_else(|| customary(name));
        let roots = file("sslrootcert", "root.crt")
            .map(|root| if root == "system" { Roots::System } else { Roots::File(root) });
        let unknown = |_| unusable("sslmode must be disable, allow, prefer, require, verify-ca or verify-full");
        let asked = keywords.get("sslmode").map(str::parse).transpose().map_err(unknown)?;
        let (modes, roots) = match (asked, roots) {
            (None | Some(VerifyFull), Some(Roots::System)) | (Some(VerifyFull), None) => {
                (vec![VerifyFull], Some(Roots::System))
            }
            // Anyone can get a certificate from a public authority, so only its name proves anything.
            (Some(_), Some(Roots::System)) => return Err(unusable("sslrootcert=system needs sslmode=verify-full")),
            (Some(VerifyCa), None) => return Err(unusable("sslmode=verify-ca needs a file in sslrootcert")),
            (Some(Require | VerifyCa), Some(file)) => (vec![VerifyCa], Some(file)),
            (Some(VerifyFull), Some(file)) => (vec![VerifyFull], Some(file)),
            (Some(Require), None) => (vec![Require], None),
            (None | Some(Prefer), _) => (vec![Prefer], None),
            (Some(Allow), _) => (vec![Disable, Prefer], None),
            (Some(Disable), _) => return Ok(Self { modes: vec![Disable], ..Self::default() }),
        };
        if let Some(list) = customary("root.crl").filter(|_| roots.is_some()) {
            return Err(unusable(format_args!("{list} asks for a revocation list, and Rolegate checks none")));
        }
        if matches!(roots, Some(Roots::File(_))) && !webpki_roots::TLS_SERVER_ROOTS.is_empty() {
            return Err(unusable(
                "this build trusts public roots besides sslrootcert; build with patches/webpki-roots",
            ));
        }
        let identity = match (file("sslcert", "postgresql.crt"), file("sslkey", "postgresql.key")) {
            (Some(certificate), Some(key)) => Some((certificate, key)),
            (None, _) if keywords.get("sslkey").is_none() => None,
            _ => return Err(unusable("sslcert and sslkey go together")),
        };
        Ok(Self { modes, roots, identity })
    }

    /// `options`, with the certificates as they now are.
    pub fn secure(&self, mut options: PgConnectOptions) -> StoreResult<PgConnectOptions> {
        match &self.roots {
            Some(Roots::System) => options = options.ssl_root_cert_from_pem(system_roots()?),
            Some(Roots::File(file)) => options = options.ssl_root_cert_from_pem(certificates("sslrootcert", file)?),
            None => {}
        }
        if let Some((certificate, key)) = &self.identity {
            let key = pem("sslkey", key)?;
            if PrivateKeyDer::from_pem_slice(&key).is_err() {
                return Err(unusable("sslkey must be a private key in PEM, not encrypted; sslpassword is not used"));
            }
            options = options.ssl_client_cert_from_pem(certificates("sslcert", certificate)?);
            options = options.ssl_client_key_from_pem(key);
        }
        Ok(options)
    }
}

/// `source` is a path, or the PEM itself.
fn pem(keyword: &str, source: &str) -> StoreResult<Vec<u8>> {
    if source.contains("-----BEGIN") {
        return Ok(source.into());
    }
    let text = crate::files::read_text(Path::new(source));
    text.map(String::into_bytes).map_err(|error| unusable(format_args!("{keyword}: {error:#}")))
}

fn certificates(keyword: &str, source: &str) -> StoreResult<Vec<u8>> {
    let pem = pem(keyword, source)?;
    if CertificateDer::pem_slice_iter(&pem).next().is_none_or(|first| first.is_err()) {
        return Err(unusable(format_args!("{keyword} has no certificate in PEM")));
    }
    Ok(pem)
}

fn system_roots() -> StoreResult<Vec<u8>> {
    // sqlx gives up at the first one that it cannot use.
    let is_usable = |root: &&CertificateDer<'_>| rustls::RootCertStore::empty().add((*root).clone()).is_ok();
    let in_pem = |root| format!("-----BEGIN CERTIFICATE-----\n{}\n-----END CERTIFICATE-----\n", STANDARD.encode(root));
    let pem: String = rustls_native_certs::load_native_certs().certs.iter().filter(is_usable).map(in_pem).collect();
    if pem.is_empty() {
        return Err(unusable("this system has no root certificates; install them, or name a file in sslrootcert"));
    }
    Ok(pem.into_bytes())
}
