//! `grpc.health.v1`. Liveness says only that the process works, so that an outage of Postgres restarts
//! nothing. Readiness says that it is loaded, fresh and not draining.

use std::time::Duration;

use rolegate_service::replica::Replica;
use tonic_health::ServingStatus;
use tonic_health::pb::health_server::HealthServer;
use tonic_health::server::{HealthReporter, HealthService};

/// Envoy and gRPC's clients ask about a service by its name.
const READINESS: [&str; 6] = [
    "",
    "readiness",
    "rolegate.v1.DecisionService",
    "rolegate.v1.AccessService",
    "rolegate.v1.AdminService",
    "envoy.service.auth.v3.Authorization",
];
const LIVENESS: &str = "liveness";

pub struct Health(HealthReporter);

impl Health {
    /// Live, and not yet ready.
    pub async fn new() -> Self {
        let health = Self(HealthReporter::new());
        health.0.set_service_status(LIVENESS, ServingStatus::Serving).await;
        health.set_ready(false).await;
        health
    }

    pub fn service(&self) -> HealthServer<HealthService> {
        HealthServer::new(HealthService::from_health_reporter(self.0.clone()))
    }

    pub async fn set_ready(&self, ready: bool) {
        for name in READINESS {
            self.0
                .set_service_status(name, if ready { ServingStatus::Serving } else { ServingStatus::NotServing })
                .await;
        }
    }

    /// Keeps readiness in step with the replica's freshness, until dropped.
    pub async fn track(&self, replica: &Replica) {
        let mut was_ready = false;
        loop {
            let fresh = replica.fresh().map(drop);
            if fresh.is_ok() != was_ready {
                was_ready = fresh.is_ok();
                self.set_ready(was_ready).await;
                fresh.map_or_else(|error| tracing::warn!("not ready: {error}"), |()| tracing::info!("ready"));
            }
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    }

    /// Ends the health watches, which would otherwise keep their connections open.
    pub async fn close(mut self) {
        for name in READINESS.into_iter().chain([LIVENESS]) {
            self.0.clear_service_status(name).await;
        }
    }
}
