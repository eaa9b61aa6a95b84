//! Makes decisions for every adapter: picks the snapshot, runs the evaluator where it belongs, and keeps
//! the record.

use std::sync::Arc;

use super::workers::Workers;
use super::{Caller, Counters};
use crate::eval::{Evaluator, Explanation};
use crate::graph::Graph;
use crate::model::{Consistency, Context, InField, ObjectRef, Relationship, Result, SubjectRef, Time, effort};
use crate::replica::queues::Line;
use crate::replica::{Denial, Denials, Replica, Snapshot};
use crate::rules;

pub struct Decider {
    pub replica: Arc<Replica>,
    pub denials: Arc<Denials>,
    pub(super) counters: Counters,
    pub(super) workers: Workers,
    /// Whether every decision goes to the structured log.
    log_decisions: bool,
}

/// What one request sees.
pub struct View {
    pub snapshot: Arc<Snapshot>,
    /// The graph with the request's contextual relationships.
    overlay: Option<Box<Graph>>,
    now: Time,
    pub context: Context,
}

impl View {
    #[inline]
    pub fn eval(&self) -> Evaluator<'_> {
        Evaluator::new(self.overlay.as_deref().unwrap_or(&self.snapshot.graph), self.now, &self.context)
    }

    /// The tenant that pays for work about `name`: its own or, for a subject, one in which it has a role.
    pub(super) fn line(&self, name: &str) -> Line {
        let graph = self.eval().graph;
        let node = graph.find(SubjectRef::parse(name).ok()?.object);
        graph.home_of(node).tenant().or_else(|| graph.home_of(graph.held_by(node).next()?.0).tenant())
    }

    /// What `work` gives on this thread, if anything. Only conditions can make the quick evaluator slow.
    #[inline]
    pub(super) fn briefly<T>(has_conditions: bool, work: impl FnOnce() -> Option<T>) -> Option<T> {
        if has_conditions { effort::within(Decider::BRIEF, work).flatten() } else { work() }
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
}

impl Question {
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
        let answer = ask(view.eval(), subject, resource);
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
    fn answer_quickly(&self, view: &mut View) -> Option<Result<bool>> {
        self.within(view, |eval, subject, resource| eval.check_quickly(subject, &self.permission, resource)).transpose()
    }

    fn answer(&self, view: &mut View) -> Result<bool> {
        self.within(view, |eval, subject, resource| eval.check(subject, &self.permission, resource))
    }
}

impl Decider {
    /// Checks in a batch, or contextual relationships, that are handled without leaving the calling thread.
    const FEW: usize = 128;
    /// The [`effort`] after which such work moves to a worker after all: well under a millisecond.
    pub(super) const BRIEF: u64 = 8192;

    pub fn new(
        replica: Arc<Replica>,
        denials: Arc<Denials>,
        counters: Counters,
        log_decisions: bool,
    ) -> std::io::Result<Arc<Self>> {
        Ok(Arc::new(Self { replica, denials, counters, workers: Workers::start()?, log_decisions }))
    }

    /// `about` has the resources that the request asks about. With none, it may be about any.
    #[inline]
    pub async fn view(
        &self,
        consistency: Consistency,
        about: &[&str],
        context: Context,
        contextual: Vec<Relationship>,
    ) -> Result<View> {
        let snapshot = match self.replica.fresh() {
            Ok(snapshot) if consistency == Consistency::Bounded && snapshot.lag.is_none() => snapshot,
            // Boxed, like every rare path here, to keep the future of an ordinary check small.
            _ => Box::pin(self.snapshot(consistency, about, &contextual)).await?,
        };
        let view = View { snapshot, overlay: None, now: self.replica.clock.now(), context };
        if contextual.is_empty() { Ok(view) } else { Box::pin(self.lay_over(view, contextual)).await }
    }

    async fn snapshot(
        &self,
        consistency: Consistency,
        about: &[&str],
        contextual: &[Relationship],
    ) -> Result<Arc<Snapshot>> {
        let snapshot = self.replica.at(consistency).await?;
        if snapshot.lag.is_none() {
            return Ok(snapshot);
        }
        let mut also = Vec::new();
        for grant in contextual.iter().map(|it| &it.grant).filter(|_| !about.is_empty()) {
            also.push(grant.resource.to_string());
            also.extend(snapshot.graph.binds(grant).then(|| grant.subject.object.to_string()));
        }
        let about: Vec<&str> = about.iter().copied().chain(also.iter().map(String::as_str)).collect();
        self.replica.narrow(snapshot, consistency, &about).await
    }

    async fn lay_over(&self, view: View, contextual: Vec<Relationship>) -> Result<View> {
        let first = contextual.first().map(|it| it.grant.resource.to_string()).unwrap_or_default();
        let at_once = || effort::within(Self::BRIEF, || rules::overlay(view.eval(), contextual.clone()));
        let (view, graph) = match (contextual.len() <= Self::FEW / 8).then(at_once).flatten() {
            Some(graph) => (view, graph?),
            None => {
                let line = view.line(&first);
                self.workers
                    .run(line, move || rules::overlay(view.eval(), contextual).map(|graph| (view, graph)))
                    .await?
            }
        };
        Ok(View { overlay: Some(Box::new(graph)), ..view })
    }

    #[inline]
    pub async fn check(&self, caller: &Caller, mut view: View, question: Question) -> Result<bool> {
        if let Some(answer) = View::briefly(view.has_conditions(), || question.answer_quickly(&mut view)) {
            self.record(caller, &view, &question, &answer);
            return answer;
        }
        Box::pin(self.check_all(caller, view, vec![Ok(question)], None)).await?.pop().unwrap_or(Ok(false))
    }

    /// Answers in order, and stops after the first whose answer is `until`, where an error counts as false.
    pub async fn check_all(
        &self,
        caller: &Caller,
        mut view: View,
        mut questions: Vec<Result<Question>>,
        until: Option<bool>,
    ) -> Result<Vec<Result<bool>>> {
        let is_done =
            move |answers: &[Result<bool>]| answers.last().is_some_and(|last| Some(*last == Ok(true)) == until);
        let (mut answers, mut left) = (Vec::with_capacity(questions.len()), 4 * Self::BRIEF);
        for question in questions.iter().take_while(|_| questions.len() <= Self::FEW) {
            let ask = || match question {
                Ok(question) => View::briefly(view.has_conditions(), || question.answer_quickly(&mut view)),
                Err(error) => Some(Err(error.clone())),
            };
            match effort::of(ask) {
                (Some(answer), steps) if steps <= left && !is_done(&answers) => {
                    answers.push(answer);
                    left -= steps;
                }
                _ => break,
            }
        }
        if let Some(next) = questions.get(answers.len()).filter(|_| !is_done(&answers)) {
            let line = next.as_ref().ok().and_then(|next| view.line(&next.resource));
            let rest = move || {
                while let Some(question) =
                    questions.get(answers.len()).filter(|_| !is_done(&answers) && effort::spend(0))
                {
                    answers.push(question.as_ref().map_err(Clone::clone).and_then(|it| it.answer(&mut view)));
                }
                Ok((view, questions, answers))
            };
            (view, questions, answers) = self.workers.run(line, rest).await?;
        }
        let unread = Question::default();
        questions
            .iter()
            .zip(&answers)
            .for_each(|(question, answer)| self.record(caller, &view, question.as_ref().unwrap_or(&unread), answer));
        Ok(answers)
    }

    pub async fn explain(&self, caller: &Caller, view: View, question: Question) -> Result<Explanation> {
        let line = view.line(&question.resource);
        let work = move || {
            let why = question
                .parse()
                .and_then(|(subject, resource)| view.eval().explain(subject, &question.permission, resource));
            Ok((view, question, why))
        };
        let (view, question, why) = self.workers.run(line, work).await?;
        self.record(caller, &view, &question, &why.as_ref().map(|why| why.allowed).map_err(Clone::clone));
        why
    }

    /// Runs what may take long, at the cost of the tenant of the resource or subject that it is `about`.
    pub async fn evaluate<T: Send + 'static>(
        &self,
        view: View,
        about: &str,
        work: impl FnOnce(Evaluator<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.workers.run(view.line(about), move || work(view.eval())).await
    }

    #[inline]
    fn record(&self, caller: &Caller, view: &View, question: &Question, answer: &Result<bool>) {
        self.counters.count_decision(answer);
        let Question { subject, permission, resource, .. } = question;
        if *answer == Ok(false) {
            self.denials.offer(|| Denial {
                time: view.now,
                revision: view.snapshot.revision,
                caller: caller.name.clone(),
                subject: subject.clone(),
                permission: permission.clone(),
                resource: resource.clone(),
                scopes: (ObjectRef::parse(resource).into_iter())
                    .flat_map(|resource| rules::audit::scopes(&view.snapshot.graph, resource))
                    .collect(),
            });
        }
        if self.log_decisions {
            let (caller, revision) = (&*caller.name, view.snapshot.token.as_str());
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
