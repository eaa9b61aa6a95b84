//! An access review: every role at and beneath a resource, at one revision, wherever the actor may list the members.

use indexmap::IndexSet;
use rolegate_core::eval::{Evaluator, Inherited};
use rolegate_core::graph::{Edge, Graph, NodeId};
use rolegate_core::model::{Listed, Object, Result, effort, limits};
use rolegate_core::rules::{Actor, Invites, Visibility, read};

use super::place::Visit;
use crate::service::directory::listed;
use crate::service::members::{guards_of_members, is_dormant, roles_at};

pub struct ReviewLine {
    pub listed: Listed,
    pub is_suspended: bool,
    pub is_dormant: bool,
    pub resource_name: String,
    pub via_name: String,
    pub granter_name: String,
    pub shows_terms: bool,
}

/// A line, in a few numbers until it is read.
#[derive(Clone, Copy)]
struct Entry {
    holder: Inherited,
    is_dormant: bool,
    shows_details: bool,
    shows_reason: bool,
}

pub struct Review {
    visit: Visit,
    graph: Graph,
    left: std::vec::IntoIter<Entry>,
}

fn gather(eval: Evaluator<'_>, actor: &Actor, resource: &Object) -> Result<Vec<Entry>> {
    let graph = eval.graph;
    let visibility = Visibility::new(eval, actor)?;
    let root = graph.find(resource.view());
    read::members(eval, actor, resource, None)?;
    if !graph.exists(root) {
        return Ok(Vec::new());
    }
    let inherited =
        eval.holders(root, &roles_at(eval, resource)?, |group| visibility.opens_group(group, root)).inherited;
    let entry = |holder: Inherited| Entry {
        holder,
        is_dormant: false,
        shows_details: visibility.sees_details_from(root, holder.grant.0),
        shows_reason: visibility.reads_log(holder.grant.0),
    };
    let mut found: Vec<Entry> = inherited.into_iter().map(entry).collect();
    // From above the tenants, it stops at them. Each has a review of its own.
    let mut places = graph.subtree_where(root, |_, child| graph.type_of(root).is_tenanted || !child.is_tenanted);
    places.get_mut(1..).into_iter().for_each(|beneath| graph.sort_by_name(beneath));
    for node in places.into_iter().take_while(|_| effort::spend(1)) {
        let is_role =
            |edge: &Edge| !graph.policy().is_link(edge.relation()) && !graph.has_expired(node, *edge, eval.now);
        let mut roles = graph.subjects(node).iter().filter(is_role).peekable();
        if roles.peek().is_some() && visibility.lists_members(node) {
            let own = roles.map(|edge| Inherited::direct(graph, node, edge));
            let place = graph.object(node);
            let shows_details = visibility.sees_details(node);
            let shows_reason = visibility.reads_log(node);
            let judge = |holder: Inherited| {
                let is_dormant = is_dormant(eval, &listed(graph, &holder), &place);
                Entry { holder, is_dormant, shows_details, shows_reason }
            };
            found.extend(own.take_while(|_| effort::spend(1)).map(judge));
        }
    }
    Ok(found)
}

impl Visit {
    pub async fn review(self) -> Result<Review> {
        let here = self.resource.clone();
        let work = move |eval: Evaluator<'_>, actor: &Actor, _: &Invites| {
            Ok((eval.graph.clone(), gather(eval, actor, &here)?))
        };
        let (graph, found) = self.look(&self.resource, work).await?;
        if !graph.policy().audited.is_empty() {
            let places: IndexSet<NodeId> = found.iter().map(|entry| entry.holder.grant.0).collect();
            let places = places.into_iter().map(|node| graph.object(node)).collect();
            let reader = self.reader();
            let view = self.service.latest(&self.resource.to_string(), reader.context.clone()).await?;
            self.service.record_read(view, &reader, places, guards_of_members).await?;
        }
        Ok(Review { visit: self, graph, left: found.into_iter() })
    }
}

impl Review {
    /// The next lines, until there are none.
    pub async fn next(&mut self) -> Result<Vec<ReviewLine>> {
        let graph = &self.graph;
        let service = &self.visit.service;
        let within = &self.visit.outline.within;
        let entries: Vec<Entry> = self.left.by_ref().take(limits::DEFAULT_PAGE).collect();
        let mut lines: Vec<Listed> = entries.iter().map(|entry| listed(graph, &entry.holder)).collect();
        service.add_records(&mut lines).await?;
        service.add_labels(&mut lines, within).await?;
        lines.iter_mut().zip(&entries).for_each(|(line, entry)| line.conceal(entry.shows_details, entry.shows_reason));
        let granter = |line: &Listed| Object::parse(&line.member.granted_by).ok();
        let groups = lines.iter().flat_map(|it| &it.via).map(|it| it.object.clone());
        let mut names = service.label_all(groups.chain(lines.iter().filter_map(granter)).collect(), within).await?;
        let resources: Vec<Object> = lines.iter().map(|it| it.member.relationship.grant.resource.clone()).collect();
        names.extend(self.visit.names_of(resources).await?);
        let name =
            |object: Option<&Object>| object.and_then(|it| names.get(it)).map(|it| it.name.clone()).unwrap_or_default();
        let line = |(listed, entry): (Listed, Entry)| {
            let grant = &listed.member.relationship.grant;
            let is_suspended =
                grant.subject.set.is_none() && graph.is_suspended(grant.subject.object.view(), entry.holder.grant.0);
            ReviewLine {
                is_suspended,
                is_dormant: entry.is_dormant && !is_suspended,
                resource_name: name(Some(&grant.resource)),
                via_name: name(listed.via.as_ref().map(|it| &it.object)),
                granter_name: name(granter(&listed).as_ref()),
                shows_terms: entry.shows_details,
                listed,
            }
        };
        Ok(lines.into_iter().zip(entries).map(line).collect())
    }
}
