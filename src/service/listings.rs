//! The listings that are answered from memory.

use super::{Decider, View};
use crate::eval::{Access, Page, PageRequest};
use crate::model::{InField, ObjectRef, Result, SubjectRef};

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

fn parse<'a>(subject: &'a str, resource: &'a str) -> Result<(SubjectRef<'a>, ObjectRef<'a>)> {
    Ok((SubjectRef::parse(subject).field("subject")?, ObjectRef::parse(resource).field("resource")?))
}

impl Decider {
    pub async fn permissions(&self, view: View, subject: String, resource: String) -> Result<Held> {
        let (holder, place) = parse(&subject, &resource)?;
        if let Some(access) =
            View::briefly(view.has_conditions(), || view.eval().access_quickly(holder, place).transpose())
        {
            return access.map(Held::from);
        }
        self.evaluate(view, &resource.clone(), move |eval| {
            let (subject, resource) = parse(&subject, &resource)?;
            eval.access(subject, resource).map(Held::from)
        })
        .await
    }

    pub async fn resources(
        &self,
        view: View,
        [subject, permission, ty]: [String; 3],
        page: PageRequest,
    ) -> Result<Page> {
        self.evaluate(view, &subject.clone(), move |eval| {
            eval.resources(SubjectRef::parse(&subject).field("subject")?, &permission, &ty, &page)
        })
        .await
    }

    pub async fn subjects(
        &self,
        view: View,
        [resource, permission, ty]: [String; 3],
        page: PageRequest,
    ) -> Result<Page> {
        self.evaluate(view, &resource.clone(), move |eval| {
            eval.subjects(ObjectRef::parse(&resource).field("resource")?, &permission, &ty, &page)
        })
        .await
    }
}
