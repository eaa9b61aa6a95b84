//! Checks, one or many. An allow of an audited permission is stored before it is answered, or it is an error.

use std::sync::Arc;

use rolegate_core::eval::{Evaluator, Explanation, Rows};
use rolegate_core::graph::Graph;
use rolegate_core::model::{Consistency, Error, Gaps, Reason, Result, effort, gaps};

use super::decider::Start;
use super::view::{At, BRIEF, Question, View};
use super::{Caller, Decider};

/// Checks in a batch that are handled without leaving the calling thread.
const FEW: usize = 128;
/// Checks in a batch whose reads of memory are started together.
const AHEAD: usize = 64;

enum Progress {
    Open,
    Lacking(Box<Gaps>),
    /// On the view as it is now, and not yet recorded.
    Answered(Result<bool>),
    Recorded(Result<bool>),
}

impl Progress {
    #[inline]
    fn of(view: &mut View, ask: impl FnOnce(&mut View) -> Option<Result<bool>>) -> Self {
        let answer = if view.snapshot.graph.partial().is_some() { gaps::without(|| ask(view)) } else { Ok(ask(view)) };
        answer.map_or_else(Self::Lacking, |answer| answer.map_or(Self::Open, Self::Answered))
    }

    #[inline]
    fn quickly(view: &mut View, question: &Question) -> Self {
        Self::of(view, |view| View::briefly(view.has_conditions(), || question.answer_quickly(view)))
    }

    fn answer(&self) -> Option<&Result<bool>> {
        if let Self::Answered(answer) | Self::Recorded(answer) = self { Some(answer) } else { None }
    }
}

struct Batch {
    questions: Vec<Result<Question>>,
    progress: Vec<Progress>,
    /// Nothing is asked after the first whose answer is this, where an error counts as false.
    until: Option<bool>,
}

fn ends_batch(answer: &Result<bool>, until: Option<bool>) -> bool {
    until == Some(*answer == Ok(true))
}

impl Batch {
    /// Tries the open questions in order. Returns the place of the first for which `ask` is too slow.
    fn advance(&mut self, graph: &Graph, mut ask: impl FnMut(&Question) -> Progress) -> Option<usize> {
        for (place, (question, progress)) in self.questions.iter().zip(&mut self.progress).enumerate() {
            if matches!(progress, Progress::Open) {
                if place % AHEAD == 0 && place + 1 < self.questions.len() {
                    let next = self.questions[place..].iter().take(AHEAD).flatten().flat_map(Question::parse);
                    graph.read_ahead(next.flat_map(|(subject, resource)| [subject.object, resource]));
                }
                *progress = question.as_ref().map_or_else(|error| Progress::Answered(Err(error.clone())), &mut ask);
            }
            match progress {
                Progress::Open => return Some(place),
                _ if progress.answer().is_some_and(|it| ends_batch(it, self.until)) => break,
                _ => {}
            }
        }
        None
    }

    fn gaps(&self) -> Gaps {
        let lacking =
            self.progress.iter().filter_map(|it| if let Progress::Lacking(gaps) = it { Some(gaps) } else { None });
        lacking.flat_map(|gaps| gaps.iter().cloned()).collect()
    }

    /// Has those questions asked again whose progress `is_due`.
    fn reopen(&mut self, is_due: fn(&Progress) -> bool) {
        self.progress.iter_mut().filter(|it| is_due(it)).for_each(|it| *it = Progress::Open);
    }

    /// Answers each question that is lacking something with its `failure`, if it has one.
    fn fail(&mut self, failure: impl Fn(&Gaps) -> Option<Error>) {
        for progress in &mut self.progress {
            if let Progress::Lacking(gaps) = progress
                && let Some(error) = failure(gaps)
            {
                *progress = Progress::Answered(Err(error));
            }
        }
    }

    /// The allows of audited permissions among the first `count`, which are still to be recorded.
    fn audited_allows(&self, view: &View, count: usize) -> Vec<Question> {
        let asked = self.questions.iter().zip(&self.progress).take(count);
        let allowed = asked.filter(|(_, progress)| matches!(progress, Progress::Answered(Ok(true))));
        let audited = allowed.flat_map(|(question, _)| question).filter(|question| view.is_audited(question));
        audited
            .map(|it| Question { row: it.row.clone(), ..Question::new(&it.subject, &it.permission, &it.resource) })
            .collect()
    }

    /// How many are answered, up to the one that ends the batch.
    fn answered(&self) -> usize {
        let mut has_ended = false;
        let answers = self.progress.iter().map_while(Progress::answer);
        answers.take_while(|it| !std::mem::replace(&mut has_ended, ends_batch(it, self.until))).count()
    }

    fn into_answers(self) -> Vec<Result<bool>> {
        self.progress.iter().take(self.answered()).filter_map(|it| it.answer().cloned()).collect()
    }
}

impl Decider {
    #[inline]
    pub async fn check(&self, caller: &Caller, mut view: View, question: Question) -> Result<At<bool>> {
        if !view.is_relayed
            && let Progress::Answered(answer) = Progress::quickly(&mut view, &question)
        {
            if matches!(answer, Ok(true)) && view.is_audited(&question) {
                let allowed = Box::pin(self.record_one(caller, &view, &question, answer)).await?;
                return Ok(view.answer(allowed));
            }
            self.record(caller, &view, &question, &answer);
            return answer.map(|allowed| view.answer(allowed));
        }
        let At { mut value, revision } = Box::pin(self.check_all(caller, view, vec![Ok(question)], None)).await?;
        Ok(At { value: value.pop().unwrap_or(Ok(false))?, revision })
    }

    /// Answers in order, and stops after the first whose answer is `until`, where an error counts as false.
    /// All are answered at one revision, unless their tenants do not fit in memory together.
    pub async fn check_all(
        &self,
        caller: &Caller,
        mut view: View,
        questions: Vec<Result<Question>>,
        until: Option<bool>,
    ) -> Result<At<Vec<Result<bool>>>> {
        let mut batch = Batch { progress: questions.iter().map(|_| Progress::Open).collect(), questions, until };
        let mut revision = None;
        let mut full = None::<Error>;
        while !view.is_relayed {
            (view, batch) = self.round(view, batch).await?;
            let gaps = batch.gaps();
            if gaps.is_empty() {
                break;
            }
            if let Some(error) = full.take() {
                // These tenants have had their turn. If that answered nothing, no turn will.
                if self.record_all(caller, &view, &mut batch, usize::MAX).await == 0 {
                    batch.fail(|_| Some(error.clone()));
                    break;
                }
                revision.get_or_insert_with(|| view.snapshot.token.clone());
                view.needed = Some(Box::default());
            }
            match self.load(&mut view, gaps).await {
                Ok(None) => {}
                Ok(Some(loaded)) => {
                    batch.reopen(|it| matches!(it, Progress::Answered(_)));
                    batch.fail(|gaps| gaps.iter().find_map(|gap| loaded.refusal(gap)));
                    self.record_all(caller, &view, &mut batch, usize::MAX).await;
                    batch.reopen(|it| matches!(it, Progress::Lacking(_)));
                    full = loaded.is_full.then(|| loaded.too_wide());
                    view = self.lay_over(view).await?;
                }
                Err(error) => return self.without_loading(caller, view, batch, error).await,
            }
        }
        if view.is_relayed {
            // Should upstream fail, a check that was decided here is recorded with its place in the graph.
            let has_audited = !view.snapshot.graph.policy().audited.is_empty();
            if !batch.progress.iter().any(|it| matches!(it.answer(), Some(Ok(allowed)) if !allowed || has_audited)) {
                view.let_go();
            }
            match self.relay_all(caller, &view, &mut batch).await {
                Ok(upstream) => revision = Some(upstream),
                Err(error) if !batch.gaps().is_empty() => batch.fail(|_| Some(error.clone())),
                Err(error) => return Err(error),
            }
        }
        let answered = batch.answered();
        self.record_all(caller, &view, &mut batch, answered).await;
        Ok(At { value: batch.into_answers(), revision: revision.unwrap_or_else(|| view.snapshot.token.clone()) })
    }

    /// When a load has failed: answers what the replica can as it is, and the rest with `error`.
    async fn without_loading(
        &self,
        caller: &Caller,
        view: View,
        mut batch: Batch,
        error: Error,
    ) -> Result<At<Vec<Result<bool>>>> {
        if !view.contextual.is_empty() || batch.questions.len() == 1 || error.reason() == Reason::RevisionLost {
            self.counters.count_decision(&Err(error.clone()));
            return Err(error);
        }
        batch.reopen(|it| !matches!(it, Progress::Recorded(_)));
        let snapshot = self.replica.at(view.at_least.map_or(Consistency::Bounded, Consistency::AtLeast)).await?;
        let (view, mut batch) = self.round(View { snapshot, ..view }, batch).await?;
        batch.fail(|_| Some(error.clone()));
        let answered = batch.answered();
        self.record_all(caller, &view, &mut batch, answered).await;
        Ok(view.answer(batch.into_answers()))
    }

    /// Tries every open question once: here while that is brief, and then on a worker.
    async fn round(&self, mut view: View, mut batch: Batch) -> Result<(View, Batch)> {
        let mut left = if batch.questions.len() <= FEW { 4 * BRIEF } else { 0 };
        let snapshot = view.snapshot.clone();
        let briefly = |question: &Question| {
            let (progress, steps) =
                effort::of(|| if left > 0 { Progress::quickly(&mut view, question) } else { Progress::Open });
            left = left.saturating_sub(steps);
            progress
        };
        let Some(slow) = batch.advance(&snapshot.graph, briefly) else { return Ok((view, batch)) };
        let queue = batch.questions[slow].as_ref().ok().and_then(|next| view.queue_key(&next.resource));
        let rest = move || {
            let ask =
                |question: &Question| Progress::of(&mut view, |view| effort::spend(0).then(|| question.answer(view)));
            batch.advance(&snapshot.graph, ask);
            Ok((view, batch))
        };
        self.workers.run(queue, rest).await
    }

    /// Has upstream answer the batch, and returns its revision. It is not asked past the end, since it records denials.
    async fn relay_all(&self, caller: &Caller, view: &View, batch: &mut Batch) -> Result<String> {
        let size = if batch.until.is_some() { 1 } else { usize::MAX };
        let mut revision = view.snapshot.token.clone();
        for (questions, progress) in batch.questions.chunks(size).zip(batch.progress.chunks_mut(size)) {
            let asked: Vec<&Question> = questions.iter().flatten().collect();
            let reply = self.relay()?.check_all(&caller.name, view, &asked).await?;
            let mut answers = reply.value.into_iter();
            revision = reply.revision;
            for (question, progress) in questions.iter().zip(progress) {
                let missing = || Err(Error::internal("upstream left out an answer"));
                let answer =
                    question.as_ref().map_err(Clone::clone).and_then(|_| answers.next().unwrap_or_else(missing));
                self.log(caller, &revision, question.as_ref().unwrap_or(&Question::default()), &answer);
                let is_last = ends_batch(&answer, batch.until);
                *progress = Progress::Recorded(answer);
                if is_last {
                    return Ok(revision);
                }
            }
        }
        Ok(revision)
    }

    pub async fn explain(&self, caller: &Caller, view: View, question: Question) -> Result<At<Explanation>> {
        let question = Arc::new(question);
        let asked = question.clone();
        let work = move |eval: Evaluator<'_>| {
            let eval = eval.with_rows(Rows::Asked(&asked.row));
            Ok(asked.parse().and_then(|(subject, resource)| eval.explain(subject, &asked.permission, resource)))
        };
        let (view, why) = self.evaluate(view, &question.resource, Start::OnWorker, work).await?;
        let allowed = |why: Result<&Explanation, &Error>| why.map(|why| why.allowed).map_err(Clone::clone);
        match why {
            Some(why) => {
                self.record_one(caller, &view, &question, allowed(why.as_ref())).await?;
                why.map(|why| view.answer(why))
            }
            None => {
                let why = self.relay()?.explain(&caller.name, &view, &question).await;
                let revision = why.as_ref().map_or(&view.snapshot.token, |why| &why.revision);
                self.log(caller, revision, &question, &allowed(why.as_ref().map(|why| &why.value)));
                why
            }
        }
    }

    /// Records those among the first `count` that are answered, and returns how many they were. An audited allow
    /// that cannot be stored becomes an error.
    async fn record_all(&self, caller: &Caller, view: &View, batch: &mut Batch, count: usize) -> usize {
        let allows = batch.audited_allows(view, count);
        let stored = self.record_allows(&caller.name, view, &allows).await;
        let unread = Question::default();
        let mut recorded = 0;
        for (question, progress) in batch.questions.iter().zip(&mut batch.progress).take(count) {
            let Progress::Answered(answer) = progress else { continue };
            let question = question.as_ref().unwrap_or(&unread);
            let answer = match (std::mem::replace(answer, Ok(false)), &stored) {
                (Ok(true), Err(error)) if view.is_audited(question) => Err(error.clone()),
                (answer, _) => answer,
            };
            self.record(caller, view, question, &answer);
            *progress = Progress::Recorded(answer);
            recorded += 1;
        }
        recorded
    }

    /// [`Self::record_all`], for one answer.
    async fn record_one(
        &self,
        caller: &Caller,
        view: &View,
        question: &Question,
        answer: Result<bool>,
    ) -> Result<bool> {
        let answer = match answer {
            Ok(true) => self.record_allows(&caller.name, view, std::slice::from_ref(question)).await.map(|()| true),
            other => other,
        };
        self.record(caller, view, question, &answer);
        answer
    }
}
