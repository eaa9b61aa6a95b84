//! Makes decisions for every adapter: picks the snapshot, runs the evaluator where it belongs, and keeps
//! the record.

use std::sync::Arc;

use super::workers::Workers;
use super::{Caller, Counters};
use crate::eval::{Evaluator, Explanation};
use crate::graph::Graph;
use crate::model::{Consistency, Context, InField, ObjectRef, Relationship, Result, SubjectRef, Time};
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

    pub fn new(
        replica: Arc<Replica>,
        denials: Arc<Denials>,
        counters: Counters,
        log_decisions: bool,
    ) -> std::io::Result<Arc<Self>> {
        Ok(Arc::new(Self { replica, denials, counters, workers: Workers::start()?, log_decisions }))
    }

    #[inline]
    pub async fn view(
        &self,
        consistency: Consistency,
        context: Context,
        contextual: Vec<Relationship>,
    ) -> Result<View> {
        let snapshot = match self.replica.fresh() {
            Ok(snapshot) if consistency == Consistency::Bounded => snapshot,
            // Boxed, like every rare path here, to keep the future of an ordinary check small.
            _ => Box::pin(self.replica.at(consistency)).await?,
        };
        let view = View { snapshot, overlay: None, now: self.replica.clock.now(), context };
        let (count, lay_over) = (contextual.len(), |view: View| {
            Ok(View { overlay: Some(Box::new(rules::overlay(view.eval(), contextual)?)), ..view })
        });
        match count {
            0 => Ok(view),
            _ if count <= Self::FEW / 8 => lay_over(view),
            _ => Box::pin(self.workers.run(move || lay_over(view))).await,
        }
    }

    #[inline]
    pub async fn check(&self, caller: &Caller, mut view: View, question: Question) -> Result<bool> {
        if let Some(answer) = question.answer_quickly(&mut view) {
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
        questions: Vec<Result<Question>>,
        until: Option<bool>,
    ) -> Result<Vec<Result<bool>>> {
        let is_done =
            move |answers: &[Result<bool>]| answers.last().is_some_and(|last| Some(*last == Ok(true)) == until);
        let mut answers = Vec::with_capacity(questions.len());
        for question in questions.iter().take_while(|_| questions.len() <= Self::FEW) {
            match question
                .as_ref()
                .map_or_else(|error| Some(Err(error.clone())), |question| question.answer_quickly(&mut view))
            {
                Some(answer) if !is_done(&answers) => answers.push(answer),
                _ => break,
            }
        }
        let mut state = (view, questions, answers);
        if state.2.len() < state.1.len() && !is_done(&state.2) {
            let rest = move || {
                let (view, questions, answers) = &mut state;
                while let Some(question) = questions.get(answers.len()).filter(|_| !is_done(answers)) {
                    answers.push(question.as_ref().map_err(Clone::clone).and_then(|question| question.answer(view)));
                }
                Ok(state)
            };
            state = self.workers.run(rest).await?;
        }
        let (view, questions, answers) = state;
        let unread = Question::default();
        questions
            .iter()
            .zip(&answers)
            .for_each(|(question, answer)| self.record(caller, &view, question.as_ref().unwrap_or(&unread), answer));
        Ok(answers)
    }

    pub async fn explain(&self, caller: &Caller, view: View, question: Question) -> Result<Explanation> {
        let work = move || {
            let why = question
                .parse()
                .and_then(|(subject, resource)| view.eval().explain(subject, &question.permission, resource));
            Ok((view, question, why))
        };
        let (view, question, why) = self.workers.run(work).await?;
        self.record(caller, &view, &question, &why.as_ref().map(|why| why.allowed).map_err(Clone::clone));
        why
    }

    /// Runs what may take long.
    pub async fn evaluate<T: Send + 'static>(
        &self,
        view: View,
        work: impl FnOnce(Evaluator<'_>) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        self.workers.run(move || work(view.eval())).await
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
