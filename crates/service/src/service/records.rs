//! What decisions leave on record: allows of audited permissions and denials in the audit log, and lines in the server's.

use std::sync::Arc;

use rolegate_core::eval::parent_in;
use rolegate_core::model::{ObjectRef, Result, gaps};
use rolegate_core::rules;

use super::view::{Question, View};
use super::{Caller, Decider, Service};
use crate::replica::{CheckEvent, Share};

impl View {
    #[inline]
    pub(super) fn is_audited(&self, question: &Question) -> bool {
        self.snapshot.graph.policy().audited_name(&question.resource, &question.permission).is_some()
    }

    /// The tenant whose share of the log pays for an event about `question`.
    fn share(&self, question: &Question) -> Share {
        let graph = &self.snapshot.graph;
        let resource = ObjectRef::parse(&question.resource).ok().filter(|_| !question.row.is_empty());
        match resource.and_then(|resource| parent_in(graph.policy(), resource, &question.row)) {
            Some(parent) => Share::of_object(graph, parent.view()),
            None => Share::of_resource(graph, &question.resource),
        }
    }

    fn event(&self, caller: &str, question: &Question, permission: &str, is_allowed: bool) -> CheckEvent {
        let scopes = |resource| rules::audit::scopes_by_row(&self.snapshot.graph, resource, &question.row);
        CheckEvent {
            time: self.now,
            revision: self.snapshot.revision,
            caller: Arc::from(caller),
            subject: question.subject.clone(),
            permission: permission.to_owned(),
            resource: question.resource.clone(),
            scopes: gaps::ignoring(|| ObjectRef::parse(&question.resource).into_iter().flat_map(scopes).collect()),
            is_allowed,
        }
    }
}

impl Decider {
    /// Stores an `allowed` event for each of `allows` whose permission is audited, and returns once they are durable.
    /// After an error, nothing that those allows guard may be shown. `view` is the one on which they were decided.
    pub async fn record_allows(&self, caller: &str, view: &View, allows: &[Question]) -> Result<()> {
        let graph = &view.snapshot.graph;
        let Some(first) = allows.first() else { return Ok(()) };
        let event = |allow: &Question| {
            let permission = graph.policy().audited_name(&allow.resource, &allow.permission)?;
            Some(view.event(caller, allow, permission, true))
        };
        let events: Box<dyn Iterator<Item = CheckEvent> + Send + '_> = Box::new(allows.iter().filter_map(event));
        self.replica.allows.store(view.share(first), events).await
    }

    /// For an answer that is final: if it is an audited allow, [`Self::record_allows`] has had it.
    #[inline]
    pub(super) fn record(&self, caller: &Caller, view: &View, question: &Question, answer: &Result<bool>) {
        if matches!(answer, Ok(false)) {
            self.denials
                .offer(view.share(question), || view.event(&caller.name, question, &question.permission, false));
        }
        self.touch(view, &question.resource);
        if self.misses.is_some() && !question.row.is_empty() {
            let resource = ObjectRef::parse(&question.resource).ok();
            let parent = resource.and_then(|it| parent_in(view.snapshot.graph.policy(), it, &question.row));
            parent.into_iter().for_each(|parent| self.touch(view, &parent.to_string()));
        }
        self.log(caller, &view.snapshot.token, question, answer);
    }

    #[inline]
    pub(super) fn log(&self, caller: &Caller, revision: &str, question: &Question, answer: &Result<bool>) {
        self.counters.count_decision(answer);
        if self.log_decisions {
            let Question { subject, permission, resource, .. } = question;
            let caller = &*caller.name;
            match answer {
                Ok(allowed) => {
                    tracing::info!(target: "rolegate::decision", allowed, subject, permission, resource, caller, revision, "decision")
                }
                Err(error) => {
                    tracing::info!(target: "rolegate::decision", error = error.to_string(), caller, revision, "no decision")
                }
            }
        }
    }
}

impl Service {
    /// Takes the checks that a sidecar has decided. Returns once the allows among them are durable.
    pub async fn record_reported(&self, sidecar: &Caller, events: Vec<CheckEvent>) -> Result<()> {
        let policy = self.decider.replica.current()?.graph.shared_policy();
        let (allows, denials): (Vec<_>, Vec<_>) = events.into_iter().partition(|event| event.is_allowed);
        for denial in denials {
            self.decider.denials.offer(Share::of_event(&policy, &denial), || denial);
        }
        // The sidecar has taken its tenants in turn already. A report holds several, so it is no one tenant's.
        self.decider.replica.allows.store(Share::named("", &sidecar.name), allows.into_iter()).await
    }
}
