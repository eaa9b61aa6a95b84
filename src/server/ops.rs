//! What `--ops-listen` serves in plaintext, for probes and scrapers.

use http::{StatusCode, header};
use rolegate_api::listener::{Health, with_basics};
use tonic::service::Routes;

pub fn routes(health: &Health, registry: prometheus::Registry) -> anyhow::Result<Routes> {
    let metrics = async move || {
        let text = prometheus::TextEncoder::new().encode_to_string(&registry.gather());
        text.map(|text| ([(header::CONTENT_TYPE, prometheus::TEXT_FORMAT)], text))
            .map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)
    };
    with_basics(axum::Router::new().route("/metrics", axum::routing::get(metrics)).into(), health, &[])
}
