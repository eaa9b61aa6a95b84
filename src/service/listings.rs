//! The listings that are answered from memory.

use super::decider::Start;
use super::{At, Decider, Held, View};
use crate::eval::{Evaluator, Page, PageRequest, Way};
use crate::model::{InField, ObjectRef, Result, SubjectRef, gaps};

fn parse<'a>(subject: &'a str, resource: &'a str) -> Result<(SubjectRef<'a>, ObjectRef<'a>)> {
    Ok((SubjectRef::parse(subject).field("subject")?, ObjectRef::parse(resource).field("resource")?))
}

impl Decider {
    pub async fn permissions(&self, view: View, subject: String, resource: String) -> Result<At<Held>> {
        let (holder, place) = parse(&subject, &resource)?;
        let quickly = || View::briefly(view.has_conditions(), || view.eval().access_quickly(holder, place).transpose());
        if let Some(Ok(Some(access))) = (!view.is_relayed).then(|| gaps::without(quickly)) {
            self.touch(&view, &resource);
            return access.map(|access| view.answer(access.into()));
        }
        let names = [subject.clone(), resource.clone()];
        let work = move |eval: Evaluator<'_>| {
            let (subject, resource) = parse(&names[0], &names[1])?;
            eval.access(subject, resource).map(Held::from)
        };
        match Box::pin(self.evaluate(view, &resource, Start::OnWorker, work)).await? {
            (view, Some(held)) => Ok(view.answer(held)),
            (view, None) => self.relay()?.permissions(&view, &subject, &resource).await,
        }
    }

    /// `listing` is a subject, a permission and a type of resource. `within` may be empty.
    pub async fn resources(
        &self,
        view: View,
        listing: [String; 3],
        within: String,
        page: PageRequest,
    ) -> Result<At<Page>> {
        let ([subject, permission, ty], root, request) = (listing.clone(), within.clone(), page.clone());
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
        match self.gather(view, &listing[0], work).await? {
            (_, Some(At { value, revision })) => Ok(At { value: page.join(value)?, revision }),
            (view, None) => self.relay()?.resources(&view, &listing, &within, &page).await,
        }
    }

    /// `listing` is a resource, a permission and a type of subject.
    pub async fn subjects(&self, view: View, listing: [String; 3], page: PageRequest) -> Result<At<Page>> {
        let ([resource, permission, ty], request) = (listing.clone(), page.clone());
        let work = move |eval: Evaluator<'_>| {
            eval.subjects(ObjectRef::parse(&resource).field("resource")?, &permission, &ty, &request)
        };
        match self.evaluate(view, &listing[0], Start::OnWorker, work).await? {
            (view, Some(page)) => Ok(view.answer(page)),
            (view, None) => self.relay()?.subjects(&view, &listing, &page).await,
        }
    }
}
