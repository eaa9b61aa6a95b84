//! An access review: every role at and beneath a resource, at one revision, wherever the actor may list the members.

use super::place::Visit;
use crate::eval::{Evaluator, Inherited};
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Caption, Listed, Object, Result, effort, limits};
use crate::rules::{Actor, Invites, Sight, read};
use crate::service::directory::listed;
use crate::service::members::{is_dormant, roles_at};

pub struct ReviewLine {
    pub listed: Listed,
    pub is_suspended: bool,
    pub is_dormant: bool,
    pub resource_name: String,
    pub via_name: String,
    pub granter_name: String,
}

/// Its lines are a few numbers each until they are read.
pub struct Review {
    visit: Visit,
    graph: Graph,
    /// Each with whether it is dormant.
    left: std::vec::IntoIter<(Inherited, bool)>,
}

fn gather(eval: Evaluator<'_>, actor: &Actor, resource: &Object) -> Result<Vec<(Inherited, bool)>> {
    let (graph, sight, root) = (eval.graph, Sight::new(eval, actor)?, eval.graph.find(resource.view()));
    read::members(eval, actor, resource, None)?;
    if !graph.exists(root) {
        return Ok(Vec::new());
    }
    let may_open = |group: NodeId| *actor == Actor::Operator || graph.is_near(group, root);
    let inherited = eval.holders(root, &roles_at(eval, resource)?, may_open).inherited;
    let mut found: Vec<(Inherited, bool)> = inherited.into_iter().map(|it| (it, false)).collect();
    // From above the tenants, it stops at them. Each has a review of its own.
    let mut places = graph.subtree_where(root, |_, child| graph.type_of(root).is_tenanted || !child.is_tenanted);
    places.get_mut(1..).into_iter().for_each(|beneath| graph.sort_by_name(beneath));
    for node in places.into_iter().take_while(|_| effort::spend(1)) {
        let is_role =
            |edge: &Edge| !graph.policy().is_link(edge.relation()) && !graph.has_expired(node, *edge, eval.now);
        let mut roles = graph.subjects(node).iter().filter(is_role).peekable();
        if roles.peek().is_some() && sight.lists_members(node) {
            let own = roles.map(|edge| Inherited::direct(graph, node, edge));
            let place = graph.object(node);
            let judge = |it: Inherited| (it, is_dormant(eval, &listed(graph, &it), &place));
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
        Ok(Review { visit: self, graph, left: found.into_iter() })
    }
}

impl Review {
    /// The next lines, until there are none.
    pub async fn next(&mut self) -> Result<Vec<ReviewLine>> {
        let (graph, service) = (&self.graph, &self.visit.service);
        let holders: Vec<(Inherited, bool)> = self.left.by_ref().take(limits::DEFAULT_PAGE).collect();
        let mut lines: Vec<Listed> = holders.iter().map(|(holder, _)| listed(graph, holder)).collect();
        service.add_records(&mut lines).await?;
        let granter = |line: &Listed| Object::parse(&line.member.granted_by).ok();
        let subjects = lines.iter().flat_map(|it| it.via.iter().chain([&it.member.relationship.grant.subject]));
        let mut names = service
            .label_all(subjects.map(|it| it.object.clone()).chain(lines.iter().filter_map(granter)).collect())
            .await?;
        let resources: Vec<Object> = lines.iter().map(|it| it.member.relationship.grant.resource.clone()).collect();
        names.extend(self.visit.names_of(resources).await?);
        let caption = |object: Option<&Object>| object.and_then(|it| names.get(it)).cloned().unwrap_or_default();
        let line = |(mut listed, (holder, is_dormant)): (Listed, (Inherited, bool))| {
            let grant = &listed.member.relationship.grant;
            let Caption { name: resource_name, .. } = caption(Some(&grant.resource));
            let is_suspended =
                grant.subject.set.is_none() && graph.is_suspended(grant.subject.object.view(), holder.grant.0);
            let (via_name, granter_name) =
                (caption(listed.via.as_ref().map(|it| &it.object)).name, caption(granter(&listed).as_ref()).name);
            listed.caption = caption(Some(&grant.subject.object));
            ReviewLine {
                listed,
                is_suspended,
                is_dormant: is_dormant && !is_suspended,
                resource_name,
                via_name,
                granter_name,
            }
        };
        Ok(lines.into_iter().zip(holders).map(line).collect())
    }
}
