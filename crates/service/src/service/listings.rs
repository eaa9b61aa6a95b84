//! The listings that are answered from memory.
//!
//! An application acts on a subject's permissions or resources as it does on checks, so the audited ones among them are
//! recorded as allows. A listing of subjects lets none of them do anything, and leaves no record.

use rolegate_core::eval::{Evaluator, Page, PageRequest, Way};
use rolegate_core::model::{InField, ObjectRef, Result, SubjectRef, gaps};

use super::decider::Start;
use super::{At, Caller, Decider, Held, Question, View};

fn parse<'a>(subject: &'a str, resource: &'a str) -> Result<(SubjectRef<'a>, ObjectRef<'a>)> {
    Ok((SubjectRef::parse(subject).field("subject")?, ObjectRef::parse(resource).field("resource")?))
}

impl Decider {
    pub async fn permissions(
        &self,
        caller: &Caller,
        view: View,
        subject: String,
        resource: String,
    ) -> Result<At<Held>> {
        let (view, held) = self.held(view, &subject, &resource).await?;
        let Some(held) = held else { return self.relay()?.permissions(&caller.name, &view, &subject, &resource).await };
        let policy = view.snapshot.graph.policy();
        let audited = held.permissions.iter().filter(|permission| policy.audited_name(&resource, permission).is_some());
        let row = || view.row.values().cloned().unwrap_or_default();
        let allow = |permission: &String| Question { row: row(), ..Question::new(&subject, permission, &resource) };
        let allows: Vec<_> = audited.map(allow).collect();
        self.record_allows(&caller.name, &view, &allows).await?;
        Ok(view.answer(held))
    }

    /// `None` if the view has to be relayed.
    async fn held(&self, view: View, subject: &str, resource: &str) -> Result<(View, Option<Held>)> {
        let (holder, place) = parse(subject, resource)?;
        let quickly = || View::briefly(view.has_conditions(), || view.eval().access_quickly(holder, place).transpose());
        if let Some(Ok(Some(access))) = (!view.is_relayed).then(|| gaps::without(quickly)) {
            self.touch(&view, resource);
            let held = Held::from(access?);
            return Ok((view, Some(held)));
        }
        let names = [subject.to_owned(), resource.to_owned()];
        let work = move |eval: Evaluator<'_>| {
            let (subject, resource) = parse(&names[0], &names[1])?;
            eval.access(subject, resource).map(Held::from)
        };
        Box::pin(self.evaluate(view, resource, Start::OnWorker, work)).await
    }

    /// `listing` is a subject, a permission and a type of resource. `within` may be empty.
    pub async fn resources(
        &self,
        caller: &Caller,
        view: View,
        listing: [String; 3],
        within: String,
        page: PageRequest,
    ) -> Result<At<Page>> {
        let [subject, permission, ty] = listing.clone();
        let root = within.clone();
        let request = page.clone();
        let work = move |eval: Evaluator<'_>| {
            let root = (!root.is_empty()).then(|| ObjectRef::parse(&root)).transpose().field("within")?;
            eval.resources_by(
                Way::Cheapest,
                root,
                SubjectRef::parse(&subject).field("subject")?,
                &permission,
                &ty,
                &request,
            )
        };
        let (view, parts) = self.gather(view, &listing[0], Start::OnWorker, work).await?;
        let Some(At { value: parts, revision }) = parts else {
            return self.relay()?.resources(&caller.name, &view, &listing, &within, &page).await;
        };
        let mut found = page.join(parts)?;
        let [subject, permission, _] = &listing;
        let policy = view.snapshot.graph.policy();
        if found.entries.first().is_some_and(|resource| policy.audited_name(resource, permission).is_some()) {
            found.entries = self.check_listed(caller, view, subject, permission, found.entries).await?;
        }
        Ok(At { value: found, revision })
    }

    /// Records each of `resources` by checking it, since its event needs its tenant, which may have left memory by now.
    async fn check_listed(
        &self,
        caller: &Caller,
        view: View,
        subject: &str,
        permission: &str,
        resources: Vec<String>,
    ) -> Result<Vec<String>> {
        let questions = resources.iter().map(|resource| Ok(Question::new(subject, permission, resource))).collect();
        let answers = self.check_all(caller, View { needed: None, ..view }, questions, None).await?.value;
        let mut allowed = Vec::new();
        for (resource, answer) in resources.into_iter().zip(answers) {
            allowed.extend(answer?.then_some(resource));
        }
        Ok(allowed)
    }

    /// `listing` is a resource, a permission and a type of subject.
    pub async fn subjects(&self, view: View, listing: [String; 3], page: PageRequest) -> Result<At<Page>> {
        let [resource, permission, ty] = listing.clone();
        let request = page.clone();
        let work = move |eval: Evaluator<'_>| {
            eval.subjects(ObjectRef::parse(&resource).field("resource")?, &permission, &ty, &request)
        };
        match self.evaluate(view, &listing[0], Start::OnWorker, work).await? {
            (view, Some(page)) => Ok(view.answer(page)),
            (view, None) => self.relay()?.subjects(&view, &listing, &page).await,
        }
    }
}
