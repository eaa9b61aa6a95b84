//! The listings that lead from a subject or a resource to other resources: `ListMemberships` and `ListChildren`.

use rolegate_core::eval::{Evaluator, Membership};
use rolegate_core::graph::NodeId;
use rolegate_core::model::{Consistency, InField, Object, Result, Subject, Time, Within};
use rolegate_core::policy::{TypeId, WriteRules};
use rolegate_core::rules::{Actor, Visibility, read};
use rolegate_store::RelationshipFilter;

use super::members::guards_of_members;
use super::reads::{parse_cursor, relayed};
use super::{Listing, Pager, Reader, Service};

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
    /// The resource and where it lies, if the reader may know its name.
    label: Option<(Object, Within)>,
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
    let graph = eval.graph;
    let policy = eval.graph.policy();
    let subject = query.subject.view();
    let ty = query.resource_type.as_deref().map(|ty| policy.type_named(ty)).transpose().field("resource_type")?;
    eval.asker(subject)?;
    read::memberships(eval, &reader.actor, &query.subject, query.within.as_ref())?;
    let after = pager.cursor(parse_cursor)?;

    let visibility = Visibility::new(eval, &reader.actor)?;
    let is_own = reader.actor.subject().is_some_and(|actor| query.subject.is(actor));
    let is_another = !is_own && reader.actor != Actor::Operator;
    let may_open = |group: NodeId| visibility.lists_members(group);
    let within = query.within.as_ref().map(|it| graph.find(it.view()));
    let mut found = eval.memberships(subject, within, is_another.then_some(&may_open))?;
    found.retain(|it| ty.is_none_or(|ty| ty.id == graph.ty(it.resource)));
    let name = |node: NodeId| graph.object(node).to_string();
    let key = |it: &Membership| {
        [name(it.resource), graph.relation_name(it.role).into(), it.via.map(name).unwrap_or_default()]
    };
    let mut found: Vec<_> =
        found.into_iter().map(|it| (key(&it), it)).filter(|(key, _)| Some(key) > after.as_ref()).collect();
    found.sort_unstable_by(|a, b| a.0.cmp(&b.0));
    let line = |(key, it): (_, Membership)| {
        let is_dormant = eval.is_dormant(subject, it);
        // One who is shut out is not told what else was made, or shared with them, since.
        let is_inside = || graph.lineage(it.resource).skip(1).any(|above| visibility.holds_any(above));
        let is_shown = if is_own { !is_dormant || is_inside() } else { visibility.lists_members(it.resource) };
        let is_named = || !is_own || visibility.may_name(it.resource, it.resource);
        is_shown.then(|| MembershipLine {
            key,
            expires_at: Some(it.end)
                .filter(|end| *end != Time::FOREVER && (is_own || visibility.sees_details(it.resource))),
            is_dormant,
            name: String::new(),
            label: is_named().then(|| (graph.object(it.resource), graph.within(it.resource))),
        })
    };
    Ok(found.into_iter().filter_map(line).take(pager.fetch()).collect())
}

impl Service {
    pub async fn memberships(
        &self,
        reader: Reader,
        query: MembershipQuery,
        pager: Pager,
    ) -> Result<Listing<MembershipLine>> {
        let within = query.within.as_ref().map(Object::to_string);
        let subject = query.subject.to_string();
        let about = within.as_deref();
        let view = self.decider.view(Consistency::Latest, about.as_slice(), reader.context.clone(), Vec::new()).await?;
        let asked = pager.clone();
        let is_another = reader.actor.subject().is_some_and(|actor| !query.subject.is(actor));
        let asker = reader.clone();
        let work = move |eval: Evaluator<'_>| memberships(eval, &asker, &query, &asked);
        let (view, found) = self.decider.gather(view, about.unwrap_or(&subject), work).await?;
        let found = found.ok_or_else(relayed)?;
        // Tenants that took turns each saw the shared part.
        let mut lines = found.value.concat();
        lines.sort_unstable();
        lines.dedup_by(|a, b| a.key == b.key);
        lines.truncate(pager.fetch());
        let labelled = || lines.iter().filter_map(|line| line.label.as_ref());
        let places = labelled().filter(|_| is_another).map(|(resource, _)| resource.clone()).collect();
        let view = self.record_read(view, &reader, places, guards_of_members).await?;
        let asked: Vec<_> = labelled().map(|(resource, within)| (resource, within)).collect();
        let stored_labels = self.read(view.queue_key(about.unwrap_or(&subject)), self.stored_labels(&asked)).await?;
        for (line, stored_label) in lines.iter_mut().filter(|line| line.label.is_some()).zip(stored_labels) {
            line.name = stored_label.name;
        }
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
        let name = resource.to_string();
        let after = pager.cursor(|text| Object::parse(text).ok())?;
        let view = self.latest(&name, reader.context.clone()).await?;
        let actor = reader.actor.clone();
        let place = resource.clone();
        let rule = move |eval: Evaluator<'_>| {
            let types = read::children(eval, &actor, &place, ty.as_deref())?;
            Ok((types, eval.graph.within(eval.graph.find(place.view()))))
        };
        let (view, (types, within)) = self.admit(view, &name, rule).await?;
        let policy = view.snapshot.graph.policy();
        let listed: Vec<TypeId> = types.iter().filter_map(|name| Some(policy.find_type(name)?.id)).collect();
        let guards = move |rules: &WriteRules| listed.iter().flat_map(|ty| rules.listing_children(*ty)).collect();
        let view = self.record_read(view, &reader, vec![resource], guards).await?;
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
                    let links = self.storage.relationships(filter, room).await?;
                    found.extend(links.into_iter().map(|link| link.relationship.grant.resource));
                }
            }
            let stored_labels = self.stored_labels(&Vec::from_iter(found.iter().map(|child| (child, &within)))).await?;
            Ok(found
                .into_iter()
                .zip(stored_labels)
                .map(|(resource, label)| Child { resource, name: label.name })
                .collect())
        };
        let found = self.read(view.queue_key(&name), read).await?;
        Ok(pager.listing(found, |child| child.resource.to_string(), view.snapshot.token.clone()))
    }
}
