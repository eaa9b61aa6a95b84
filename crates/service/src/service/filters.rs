//! `PlanFilter`. It lets nobody do anything by itself, and leaves no record.

use rolegate_client::v1;
use rolegate_core::eval::{Evaluator, FilterQuery, Findings};
use rolegate_core::model::{InField, ObjectRef, Result, SubjectRef};

use super::decider::Start;
use super::view::BRIEF;
use super::{At, Decider, View};
use crate::wire;

/// A request for a filter, as its caller wrote it.
#[derive(Clone, Debug)]
pub struct FilterQuestion {
    pub subject: String,
    pub permission: String,
    pub resource_type: String,
    /// May be empty.
    pub within: String,
}

impl FilterQuestion {
    fn parse(&self) -> Result<FilterQuery<'_>> {
        Ok(FilterQuery {
            subject: SubjectRef::parse(&self.subject).field("subject")?,
            permission: &self.permission,
            resource_type: &self.resource_type,
            within: (!self.within.is_empty()).then(|| ObjectRef::parse(&self.within)).transpose().field("within")?,
        })
    }
}

impl Decider {
    /// Tenants that do not fit in memory together take turns.
    pub async fn plan_filter(&self, view: View, question: FilterQuestion) -> Result<At<v1::Filter>> {
        let about = if question.within.is_empty() { &question.subject } else { &question.within };
        let asked = question.clone();
        let work = move |eval: Evaluator<'_>| eval.findings(asked.parse()?);
        let (view, found) = self.gather(view, about, Start::Here, work).await?;
        let Some(At { value: parts, revision }) = found else {
            return self.relay()?.plan_filter(&view, &question).await;
        };
        let is_small = parts.iter().map(Findings::weight).sum::<u64>() < BRIEF;
        let finish = move || Findings::into_filter(parts).map(wire::filter::encode);
        let filter = if is_small { finish() } else { self.workers.run(view.queue_key(about), finish).await };
        Ok(At { value: filter?, revision })
    }
}
