//! The exporters for OTLP, as the standard `OTEL_*` variables describe them.
//!
//! The library reads most of those itself, but none about certificates, and by itself it trusts no authority.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, bail, ensure};
use opentelemetry_otlp::{MetricExporter, SpanExporter, WithHttpConfig, WithTonicConfig};
use rolegate_store::files;
use tonic::transport::{Certificate, ClientTlsConfig, Identity};

pub fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// `None` if that signal is not exported.
pub fn metrics() -> anyhow::Result<Option<MetricExporter>> {
    let exporter = |transport| match transport {
        Transport::Grpc(None) => MetricExporter::builder().with_tonic().build(),
        Transport::Grpc(Some(tls)) => MetricExporter::builder().with_tonic().with_tls_config(*tls).build(),
        Transport::Http(client) => MetricExporter::builder().with_http().with_http_client(client).build(),
    };
    Ok(Signal("METRICS").transport()?.map(exporter).transpose()?)
}

pub fn spans() -> anyhow::Result<Option<SpanExporter>> {
    let exporter = |transport| match transport {
        Transport::Grpc(None) => SpanExporter::builder().with_tonic().build(),
        Transport::Grpc(Some(tls)) => SpanExporter::builder().with_tonic().with_tls_config(*tls).build(),
        Transport::Http(client) => SpanExporter::builder().with_http().with_http_client(client).build(),
    };
    Ok(Signal("TRACES").transport()?.map(exporter).transpose()?)
}

enum Transport {
    Grpc(Option<Box<ClientTlsConfig>>),
    Http(reqwest::blocking::Client),
}

struct Signal(&'static str);

impl Signal {
    /// The signal's own variable, or else the one for all.
    fn setting(&self, name: &str) -> Option<String> {
        variable(&format!("OTEL_EXPORTER_OTLP_{}_{name}", self.0))
            .or_else(|| variable(&format!("OTEL_EXPORTER_OTLP_{name}")))
    }

    fn pem(&self, name: &str) -> anyhow::Result<Option<String>> {
        let Some(path) = self.setting(name) else { return Ok(None) };
        let text = files::read_text(Path::new(&path)).with_context(|| format!("OTEL_EXPORTER_OTLP_{name}"))?;
        ensure!(text.contains("-----BEGIN"), "OTEL_EXPORTER_OTLP_{name}: {path} is not PEM");
        Ok(Some(text))
    }

    /// A signal is on if it has an endpoint or names this exporter, unless it is switched off.
    fn is_exported(&self) -> bool {
        let is_disabled = variable("OTEL_SDK_DISABLED").is_some_and(|value| value.eq_ignore_ascii_case("true"));
        let exporters = variable(&format!("OTEL_{}_EXPORTER", self.0));
        let is_named = exporters.map(|names| names.split(',').any(|name| name.trim() == "otlp"));
        !is_disabled && is_named.unwrap_or(self.setting("ENDPOINT").is_some())
    }

    fn transport(&self) -> anyhow::Result<Option<Transport>> {
        if !self.is_exported() {
            return Ok(None);
        }
        let authorities = self.pem("CERTIFICATE")?;
        let identity = match (self.pem("CLIENT_CERTIFICATE")?, self.pem("CLIENT_KEY")?) {
            (None, None) => None,
            (Some(certificate), Some(key)) => Some((certificate, key)),
            _ => bail!("OTEL_EXPORTER_OTLP_CLIENT_CERTIFICATE and OTEL_EXPORTER_OTLP_CLIENT_KEY go together"),
        };
        Ok(Some(if self.setting("PROTOCOL").is_some_and(|protocol| protocol.trim().eq_ignore_ascii_case("grpc")) {
            Transport::Grpc(self.is_grpc_secure().then(|| Box::new(grpc_tls(authorities, identity))))
        } else {
            Transport::Http(self.http_client(authorities, identity)?)
        }))
    }

    fn is_grpc_secure(&self) -> bool {
        let is_insecure = self.setting("INSECURE").is_some_and(|value| value.eq_ignore_ascii_case("true"));
        self.setting("ENDPOINT").is_some_and(|endpoint| {
            endpoint.split_once("://").map_or(!is_insecure, |(scheme, _)| scheme.eq_ignore_ascii_case("https"))
        })
    }

    fn http_client(
        &self,
        authorities: Option<String>,
        identity: Option<(String, String)>,
    ) -> anyhow::Result<reqwest::blocking::Client> {
        let timeout = self.setting("TIMEOUT").and_then(|milliseconds| milliseconds.parse().ok()).unwrap_or(10_000);
        let mut client = reqwest::blocking::Client::builder().timeout(Duration::from_millis(timeout));
        if let Some(pem) = authorities {
            client = client.tls_certs_only(reqwest::Certificate::from_pem_bundle(pem.as_bytes())?);
        }
        if let Some((certificate, key)) = identity {
            client = client.identity(reqwest::Identity::from_pem(format!("{certificate}\n{key}").as_bytes())?);
        }
        // A blocking client may not be made on one of the runtime's threads.
        Ok(std::thread::spawn(|| client.build()).join().ok().context("the HTTP client could not be made")??)
    }
}

fn grpc_tls(authorities: Option<String>, identity: Option<(String, String)>) -> ClientTlsConfig {
    let tls = match authorities {
        Some(pem) => ClientTlsConfig::new().ca_certificate(Certificate::from_pem(pem)),
        None => ClientTlsConfig::new().with_native_roots(),
    };
    identity.into_iter().fold(tls, |tls, (certificate, key)| tls.identity(Identity::from_pem(certificate, key)))
}
