//! What `--ops-listen` serves in plaintext, for probes and scrapers.

use http::{Request, StatusCode, header};
use rolegate_api::gate::{Capacity, Gate, GateLayer, Protocol};
use rolegate_api::listener::{AnyService, Health, with_basics};
use rolegate_api::metrics::Metrics;
use rolegate_core::model::bounds;
use rolegate_service::service::credentials::Credentials;
use tonic::body::Body;
use tonic::service::Routes;
use tower::{Layer, ServiceExt};

/// It has a gate of its own, so that nothing on the other ports can take its room.
pub fn service(health: &Health, registry: prometheus::Registry) -> anyhow::Result<AnyService> {
    let metrics = async move || {
        let text = prometheus::TextEncoder::new().encode_to_string(&registry.gather());
        text.map(|text| ([(header::CONTENT_TYPE, prometheus::TEXT_FORMAT)], text))
            .map_err(|_| StatusCode::INTERNAL_SERVER_ERROR)
    };
    let routes: Routes = axum::Router::new().route("/metrics", axum::routing::get(metrics)).into();
    let routes = with_basics(routes, health, &[])?.prepare();
    let capacity =
        Capacity { connections: bounds::OPS_CONNECTIONS, buffer_bytes: bounds::STRANGER_BYTES, ..Capacity::default() };
    let gate = Gate::new(Credentials::open(), Metrics::discarded(), None, capacity);
    Ok(AnyService::new(tower::service_fn(move |request: Request<Body>| {
        let protocol = if request.uri().path() == "/metrics" { Protocol::Json } else { Protocol::Grpc };
        GateLayer(gate.clone(), protocol).layer(routes.clone()).oneshot(request)
    })))
}
