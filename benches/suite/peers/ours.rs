//! Rolegate as a contender. Its writes pass the guards and leave an audit event, which the others' do not.

use std::sync::Arc;

use prost::Message;
use rolegate::v1::{AssignRoleRequest, ListResourcesRequest, ListResourcesResponse};

use super::Contender;
use super::listers::Lister;
use crate::data::Query;
use crate::load::Script;
use crate::rig::Server;
use crate::{rpc, writes};

pub struct Rolegate {
    pub url: String,
}

impl Contender for Rolegate {
    async fn start(&self) -> Server {
        Server::rolegate(&["--database-url", &self.url], true).await
    }

    fn checks(&self, queries: &[Query]) -> Arc<Script> {
        rpc::checks(queries)
    }

    fn listings(&self, listers: &[Lister]) -> Arc<Script> {
        let request = |lister: &Lister| ListResourcesRequest {
            subject: lister.subject.clone(),
            permission: "view".into(),
            resource_type: "document".into(),
            ..Default::default()
        };
        let known = listers.to_vec();
        Script::new("/rolegate.v1.DecisionService/ListResources", listers.iter().map(request), move |index, reply| {
            known[index].is_shown(&ListResourcesResponse::decode(reply).unwrap().resources)
        })
    }

    fn writes(&self, requests: impl Iterator<Item = AssignRoleRequest>) -> Arc<Script> {
        writes::assignments(requests)
    }
}
