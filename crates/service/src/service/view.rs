//! What one request sees, and the checks that it asks.

use std::sync::Arc;

use rolegate_core::eval::{Evaluator, Rows};
use rolegate_core::graph::Graph;
use rolegate_core::model::{
    Context, InField, Object, ObjectRef, Relationship, Result, Revision, SubjectRef, Time, effort, gaps,
};

use crate::replica::Snapshot;
use crate::replica::budget::NeededData;
use crate::replica::queues::QueueKey;

/// The [`effort`] after which work moves from the calling thread to a worker: well under a millisecond.
pub const BRIEF: u64 = 8192;

/// An answer, and the revision that it reflects.
pub struct At<T> {
    pub value: T,
    pub revision: String,
}

/// What one request sees.
pub struct View {
    pub snapshot: Arc<Snapshot>,
    /// The graph with the request's contextual relationships.
    pub(super) overlay: Option<Box<Graph>>,
    pub(super) now: Time,
    pub context: Context,
    pub contextual: Vec<Relationship>,
    pub row: RequestRow,
    /// What its caller asked for, which a snapshot that comes from a load must have too.
    pub(super) at_least: Option<Revision>,
    /// What has been loaded for it, if anything.
    pub(super) needed: Option<Box<NeededData>>,
    /// Set on a sidecar that has met a gap, and must ask upstream.
    pub(super) is_relayed: bool,
}

/// The row that came with a request.
#[derive(Clone, Debug)]
pub enum RequestRow {
    /// Of the resource that a decision is asked about.
    Asked(Context),
    /// Of the resource that a read is about.
    Named(Box<(Object, Context)>),
    /// Of the resource of a session, as it was when that began.
    Kept(Box<(Object, Context)>),
    /// The request is not about one resource, or cannot carry a row.
    None,
}

impl RequestRow {
    pub fn values(&self) -> Option<&Context> {
        match self {
            Self::Asked(values) => Some(values),
            Self::Named(row) | Self::Kept(row) => Some(&row.1),
            Self::None => None,
        }
    }
}

impl View {
    #[inline]
    pub fn eval(&self) -> Evaluator<'_> {
        let rows = match &self.row {
            RequestRow::Asked(values) => Rows::Asked(values),
            RequestRow::Named(row) => Rows::Named(&row.0, &row.1),
            RequestRow::Kept(row) => Rows::Placed(&row.0, &row.1),
            RequestRow::None => Rows::Unseen,
        };
        Evaluator::new(self.overlay.as_deref().unwrap_or(&self.snapshot.graph), self.now, &self.context).with_rows(rows)
    }

    /// With the row of the resource that a listing is about.
    #[must_use]
    pub fn with_row(self, row: Context) -> Self {
        Self { row: RequestRow::Asked(row), ..self }
    }

    /// Those of `properties` that are fields of `resource`.
    pub fn fields_among(&self, resource: &str, mut properties: Context) -> Context {
        let policy = self.snapshot.graph.policy();
        let ty = resource.split_once(':').and_then(|(ty, _)| policy.find_type(ty));
        properties.retain(|name, _| ty.is_some_and(|ty| policy.find_field(ty.id, name).is_some()));
        properties
    }

    /// The tenant that pays for work about `name`: its own or, for a subject, one in which it has a role.
    pub(super) fn queue_key(&self, name: &str) -> QueueKey {
        let graph = self.eval().graph;
        gaps::ignoring(|| {
            let node = graph.find(SubjectRef::parse(name).ok()?.object);
            graph.home_of(node).tenant().or_else(|| graph.home_of(graph.held_by(node).next()?.0).tenant())
        })
    }

    /// Keeps the revision and the policy, and no relationship.
    pub(super) fn let_go(&mut self) {
        let graph = &self.snapshot.graph;
        let revision = self.snapshot.revision;
        let empty = Graph::new(graph.shared_policy(), graph.policy_version());
        self.snapshot = Arc::new(Snapshot::new(empty, revision));
        self.overlay = None;
    }

    #[inline]
    pub(super) fn answer<T>(&self, value: T) -> At<T> {
        At { value, revision: self.snapshot.token.clone() }
    }

    /// What `work` gives on this thread, if anything. Only conditions can make the quick evaluator slow.
    #[inline]
    pub(super) fn briefly<T>(has_conditions: bool, work: impl FnOnce() -> Option<T>) -> Option<T> {
        if has_conditions { effort::within(BRIEF, work).flatten() } else { work() }
    }

    #[inline]
    pub(super) fn has_conditions(&self) -> bool {
        !self.snapshot.graph.policy().conditions.is_empty()
    }
}

/// One check, as its caller wrote it.
#[derive(Clone, Debug, Default)]
pub struct Question {
    pub subject: String,
    pub permission: String,
    pub resource: String,
    /// Laid over the view's context.
    pub context: Context,
    pub row: Context,
}

impl Question {
    pub fn new(subject: &str, permission: &str, resource: &str) -> Self {
        Self { subject: subject.into(), permission: permission.into(), resource: resource.into(), ..Self::default() }
    }

    pub fn resources(questions: &[Result<Self>]) -> Vec<&str> {
        questions.iter().flatten().map(|question| question.resource.as_str()).collect()
    }

    #[inline]
    pub fn parse(&self) -> Result<(SubjectRef<'_>, ObjectRef<'_>)> {
        Ok((SubjectRef::parse(&self.subject).field("subject")?, ObjectRef::parse(&self.resource).field("resource")?))
    }

    /// Runs `ask` with this question's context laid over the view's, which is put back afterwards.
    #[inline]
    fn within<T>(
        &self,
        view: &mut View,
        ask: impl FnOnce(Evaluator<'_>, SubjectRef<'_>, ObjectRef<'_>) -> Result<T>,
    ) -> Result<T> {
        let (subject, resource) = self.parse()?;
        let hidden: Vec<_> =
            self.context.iter().map(|(key, value)| (key, view.context.insert(key.clone(), value.clone()))).collect();
        let answer = ask(view.eval().with_rows(Rows::Asked(&self.row)), subject, resource);
        for (key, value) in hidden {
            match value {
                Some(value) => view.context.insert(key.clone(), value),
                None => view.context.remove(key),
            };
        }
        answer
    }

    /// `None` if it would take long.
    #[inline]
    pub(super) fn answer_quickly(&self, view: &mut View) -> Option<Result<bool>> {
        self.within(view, |eval, subject, resource| eval.check_quickly(subject, &self.permission, resource)).transpose()
    }

    pub(super) fn answer(&self, view: &mut View) -> Result<bool> {
        self.within(view, |eval, subject, resource| eval.check(subject, &self.permission, resource))
    }
}
