//! The listings that lead from a subject or a resource to other resources: `ListMemberships` and `ListChildren`.

use std::sync::Arc;

use indexmap::IndexSet;
use rolegate_core::eval::{Evaluator, Membership};
use rolegate_core::graph::NodeId;
use rolegate_core::model::{Consistency, InField, Object, Reason, Result, Subject, Time, Within};
use rolegate_core::policy::{TypeId, WriteRules};
use rolegate_core::rules::{Actor, Visibility, read};
use rolegate_store::{Holding, RelationshipFilter};

use super::decider::Start;
use super::members::guards_of_members;
use super::reads::{parse_cursor, relayed};
use super::{At, Listing, Pager, Reader, RequestRow, Service, View};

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

struct Request {
    reader: Reader,
    query: MembershipQuery,
    pager: Pager,
}

fn memberships(
    eval: Evaluator<'_>,
    Request { reader, query, pager }: &Request,
    tenants: Option<&[Object]>,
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
    let may_open = is_another.then_some(&may_open as &dyn Fn(NodeId) -> bool);
    let mut found = match tenants {
        None => eval.memberships(subject, within, may_open)?,
        Some(tenants) => {
            let nodes = tenants.iter().map(|tenant| graph.find(tenant.view())).filter(|node| graph.exists(*node));
            eval.memberships_in(subject, within, may_open, &Vec::from_iter(nodes))?
        }
    };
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
        let view = View { row: RequestRow::None, ..view };
        let is_another = reader.actor.subject().is_some_and(|actor| !query.subject.is(actor));
        let request = Arc::new(Request { reader: reader.clone(), query, pager: pager.clone() });
        let (view, found) = match self.memberships_by_holdings(&view, &request).await {
            Ok(Some(found)) => (view, found),
            Err(error) if error.reason() != Reason::OverBudget => return Err(error),
            _ => {
                let work = move |eval: Evaluator<'_>| memberships(eval, &request, None);
                let (view, found) = self.decider.gather(view, about.unwrap_or(&subject), Start::OnWorker, work).await?;
                (view, found.ok_or_else(relayed)?)
            }
        };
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

    /// Under a memory budget, for a subject in many tenants: loads only those of this page. `None` if that will not do.
    async fn memberships_by_holdings(
        &self,
        view: &View,
        request: &Arc<Request>,
    ) -> Result<Option<At<Vec<Vec<MembershipLine>>>>> {
        /// So many tenants are simply all loaded, and so many at most are loaded together.
        const FEW: usize = 16;
        const AT_ONCE: usize = 256;
        let Request { reader, query, pager } = &**request;
        let graph = &view.snapshot.graph;
        let Some(partial) = graph.partial() else { return Ok(None) };
        let is_in_few = partial.mentions().get(&query.subject.object).is_some_and(|it| it.tenants.len() <= FEW);
        let is_tenanted = |name: &Object| graph.policy().find_type(&name.ty).is_none_or(|ty| ty.is_tenanted);
        if is_in_few || query.within.as_ref().is_some_and(is_tenanted) || !view.eval().has_plain_groups() {
            return Ok(None);
        }
        let subject = query.subject.to_string();
        let run = async |tenants: Vec<Object>| {
            let view = self.decider.view(Consistency::Bounded, &[], reader.context.clone(), Vec::new()).await?;
            let view = View { row: RequestRow::None, ..view };
            let request = request.clone();
            let work = move |eval: Evaluator<'_>| memberships(eval, &request, Some(&tenants));
            self.admit(view, &subject, work).await.map(|(_, lines)| lines)
        };
        // This also refuses someone who may not ask, before anything is read for them.
        let mut lines = run(Vec::new()).await?;
        let holdings = self.read(None, self.storage.tenants()?.holdings(&view.snapshot, &query.subject)).await?;
        // A group that lies in no tenant may have roles on other such resources, each of which is loaded by itself.
        let is_loose = |it: &Holding| {
            let ty = it.tenant.split_once(':').and_then(|(ty, _)| graph.policy().find_type(ty));
            ty.is_some_and(|ty| !ty.is_tenant)
        };
        let Some(holdings) = holdings.filter(|all| all.len() > FEW && !all.iter().any(is_loose)) else {
            return Ok(None);
        };

        let after = pager.cursor(parse_cursor)?;
        let first = holdings.partition_point(|it| after.as_ref().is_some_and(|[resource, ..]| it.resource < *resource));
        let is_of_type =
            |name: &str| query.resource_type.as_deref().is_none_or(|ty| name.split(':').next() == Some(ty));
        let wanted = holdings[first..].iter().filter(|it| !it.tenant.is_empty() && is_of_type(&it.resource));
        let wanted: Vec<&Holding> = wanted.collect();
        let mut rest = wanted.as_slice();
        let mut size = (pager.fetch() + 1).min(AT_ONCE);
        // The lines before the next holding are all known.
        while rest.first().is_some_and(|next| lines.partition_point(|it| it.key[0] < next.resource) < pager.fetch()) {
            let next = rest.split_off(..size.min(rest.len())).unwrap_or_default();
            let names: IndexSet<&str> = next.iter().map(|it| it.tenant.as_str()).collect();
            let tenants = names.into_iter().map(Object::parse).collect::<Result<Vec<Object>>>()?;
            lines.extend(run(tenants).await?);
            lines.sort_unstable();
            lines.dedup_by(|a, b| a.key == b.key);
            lines.truncate(pager.fetch());
            size = (2 * size).min(AT_ONCE);
        }
        Ok(Some(view.answer(vec![lines])))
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
        let view = self.latest_for(&reader, &name).await?;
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
