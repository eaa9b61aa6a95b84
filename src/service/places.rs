//! The listings that lead from a subject or a resource to other resources: `ListMemberships` and `ListChildren`.

use super::reads::relayed;
use super::{Listing, Pager, Reader, Service};
use crate::eval::{Evaluator, Membership};
use crate::graph::NodeId;
use crate::model::{Consistency, InField, Object, Result, Subject, Time};
use crate::rules::read;
use crate::store::RelationshipFilter;

pub struct MembershipQuery {
    pub subject: Subject,
    pub resource_type: Option<String>,
    pub within: Option<Object>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct MembershipLine {
    /// The resource, the role and the group, which may be empty.
    pub key: [String; 3],
    pub expires_at: Option<Time>,
    pub is_dormant: bool,
    pub name: String,
}

#[derive(Clone)]
pub struct Child {
    pub resource: Object,
    pub name: String,
}

fn memberships(
    eval: Evaluator<'_>,
    reader: &Reader,
    query: &MembershipQuery,
    pager: &Pager,
) -> Result<Vec<MembershipLine>> {
    let (graph, policy, subject) = (eval.graph, eval.graph.policy(), query.subject.view());
    let ty = query.resource_type.as_deref().map(|ty| policy.type_named(ty)).transpose().field("resource_type")?;
    eval.asker(subject)?;
    let may_see = read::memberships(eval, &reader.actor, &query.subject, query.within.as_ref())?;
    let after =
        pager.cursor(|text| <[String; 3]>::try_from(text.split('\n').map(str::to_owned).collect::<Vec<_>>()).ok())?;

    let is_another = reader.actor.subject().is_some_and(|actor| !query.subject.is(actor));
    let mut found = eval.memberships(subject, query.within.as_ref().map(|it| graph.find(it.view())), is_another)?;
    found.retain(|it| ty.is_none_or(|ty| ty.id == graph.ty(it.resource)));
    let name = |node: NodeId| graph.object(node).to_string();
    let key = |it: &Membership| {
        [name(it.resource), graph.relation_name(it.role).into(), it.via.map(name).unwrap_or_default()]
    };
    let mut found: Vec<_> =
        found.into_iter().map(|it| (key(&it), it)).filter(|(key, _)| Some(key) > after.as_ref()).collect();
    found.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    let line = |(key, it): (_, Membership)| MembershipLine {
        key,
        expires_at: Some(it.end).filter(|end| *end != Time::FOREVER),
        is_dormant: eval.is_dormant(subject, it),
        name: String::new(),
    };
    Ok(found.into_iter().filter(|(_, it)| may_see(it.resource)).take(pager.fetch()).map(line).collect())
}

impl Service {
    pub async fn memberships(
        &self,
        reader: Reader,
        query: MembershipQuery,
        pager: Pager,
    ) -> Result<Listing<MembershipLine>> {
        let (within, subject) = (query.within.as_ref().map(Object::to_string), query.subject.to_string());
        let about = within.as_deref();
        let view = self.decider.view(Consistency::Latest, about.as_slice(), reader.context.clone(), Vec::new()).await?;
        let asked = pager.clone();
        let work = move |eval: Evaluator<'_>| memberships(eval, &reader, &query, &asked);
        let (view, found) = self.decider.gather(view, about.unwrap_or(&subject), work).await?;
        let found = found.ok_or_else(relayed)?;
        // Tenants that took turns each saw the shared part.
        let mut lines = found.value.concat();
        lines.sort_unstable();
        lines.dedup_by(|a, b| a.key == b.key);
        lines.truncate(pager.fetch());
        let names: Vec<String> = lines.iter().map(|line| line.key[0].clone()).collect();
        let labels = self.read(view.line(about.unwrap_or(&subject)), self.ledger.labels(&names)).await?;
        lines
            .iter_mut()
            .for_each(|line| line.name = labels.get(&line.key[0]).map(|it| it.name.clone()).unwrap_or_default());
        Ok(pager.listing(lines, |line| line.key.join("\n"), found.revision))
    }

    /// Of one type or, with none, of each that the reader may list.
    pub async fn children(
        &self,
        reader: Reader,
        resource: Object,
        ty: Option<String>,
        pager: Pager,
    ) -> Result<Listing<Child>> {
        let (name, after) = (resource.to_string(), pager.cursor(|text| Object::parse(text).ok())?);
        let view = self.latest(&name, reader.context).await?;
        let rule = move |eval: Evaluator<'_>| read::children(eval, &reader.actor, &resource, ty.as_deref());
        let (view, types) = self.admit(view, &name, rule).await?;
        let read = async {
            let mut found = Vec::new();
            for ty in types.into_iter().filter(|ty| after.as_ref().is_none_or(|after| *ty >= after.ty)) {
                let after = after.as_ref().filter(|after| after.ty == ty);
                let filter = RelationshipFilter {
                    after: after.map(|child| [child.to_string(), "parent".to_owned(), name.clone()]),
                    resource_type: Some(ty.into()),
                    relation: Some("parent".to_owned()),
                    subject: Some(name.clone()),
                    ..RelationshipFilter::default()
                };
                if let room @ 1.. = pager.fetch() - found.len() {
                    let links = self.ledger.relationships(filter, room).await?;
                    found.extend(links.into_iter().map(|link| link.relationship.grant.resource));
                }
            }
            let mut labels = self.ledger.labels(&found.iter().map(Object::to_string).collect::<Vec<_>>()).await?;
            let child = |resource: Object| Child {
                name: labels.remove(&resource.to_string()).unwrap_or_default().name,
                resource,
            };
            Ok(found.into_iter().map(child).collect())
        };
        let found = self.read(view.line(&name), read).await?;
        Ok(pager.listing(found, |child| child.resource.to_string(), view.snapshot.token.clone()))
    }
}
