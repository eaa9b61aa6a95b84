//! Whom a sidecar asks about a tenant that it does not hold.

use rolegate_client::v1;
use rolegate_core::eval::{Access, Explanation, Page, PageRequest};
use rolegate_core::model::Result;

use super::FilterQuestion;
use super::view::{At, Question, View};

/// A subject's effective roles and permissions on a resource, each sorted.
pub struct Held {
    pub roles: Vec<String>,
    pub permissions: Vec<String>,
}

impl From<Access<'_>> for Held {
    fn from(access: Access<'_>) -> Self {
        let owned = |names: Vec<&str>| names.into_iter().map(str::to_owned).collect();
        Self { roles: owned(access.roles), permissions: owned(access.permissions) }
    }
}

/// Each answer is at least as fresh as `view`. The other side keeps the record, in the name of `caller`.
#[async_trait::async_trait]
pub trait Relay: Send + Sync {
    async fn check_all(&self, caller: &str, view: &View, questions: &[&Question]) -> Result<At<Vec<Result<bool>>>>;
    async fn explain(&self, caller: &str, view: &View, question: &Question) -> Result<At<Explanation>>;
    async fn permissions(&self, caller: &str, view: &View, subject: &str, resource: &str) -> Result<At<Held>>;
    /// `listing` is a subject, a permission and a type of resource.
    async fn resources(
        &self,
        caller: &str,
        view: &View,
        listing: &[String; 3],
        within: &str,
        page: &PageRequest,
    ) -> Result<At<Page>>;
    async fn plan_filter(&self, view: &View, question: &FilterQuestion) -> Result<At<v1::Filter>>;
    /// `listing` is a resource, a permission and a type of subject.
    async fn subjects(&self, view: &View, listing: &[String; 3], page: &PageRequest) -> Result<At<Page>>;
}
