//! What makes an import a sync: it also removes what its rows lack, and changes nothing outside one resource.
//!
//! It removes only the roles and links that the rows name, each on the type of resource that they name it on. A
//! resource whose parent link they lack is deleted, since its roles would otherwise go on allowing outside any tenant.

use hashbrown::{HashMap, HashSet};
use indexmap::IndexSet;

use super::import::Problems;
use super::import_rows::{ImportRows, Latest};
use crate::graph::{Graph, NodeId};
use crate::model::{Change, Error, Grant, Object, Reason, Restriction, Result, Subject};
use crate::policy::{RelationId, TypeId};
use crate::rules::draft::Draft;
use crate::rules::guard::authority::Site;

pub struct SyncScope<'a> {
    pub within: &'a Object,
    pub rows: &'a ImportRows,
    pub latest: &'a Latest,
}

/// What a sync has yet to remove, once its rows are in place.
#[derive(Default)]
pub struct Removals {
    /// The roles and links that the rows lack, and those that deleted resources hold on the others.
    lacking: Vec<Grant>,
    /// The resources to delete.
    deleted: Vec<Object>,
    /// The new links of the contents that a deleted resource leaves behind.
    kept: Vec<Grant>,
}

/// How a resource is deleted.
#[derive(Clone, Copy)]
enum Deletion {
    WithContents,
    /// Its contents move up to that resource.
    Alone(NodeId),
}

/// What lies at or beneath the resource of a sync, with the rows in place.
struct Contents {
    inside: HashSet<NodeId>,
    deleted: HashMap<NodeId, Deletion>,
}

/// The roles and links that the rows name, by the type of their resource.
type Named = HashMap<TypeId, IndexSet<RelationId>>;

/// The rows that are about something that is stored elsewhere. This comes before any is written, since a row could
/// otherwise bring its resource in.
pub fn admit(graph: &Graph, rows: &ImportRows, within: &Object) -> Result<Problems> {
    if rows.arrival.is_some() {
        return Err(Error::invalid("set this or arrival, not both").in_field("sync_within"));
    }
    if rows.count() == rows.others().len() {
        let message = format!("is empty of relationships, so nothing in {within} was changed; check their source");
        return Err(Error::invalid(message).in_field("rows"));
    }
    let site = Site::named(graph, within, "sync_within")?;
    site.must_exist(graph)?;
    let is_elsewhere = |resource: &&Object| {
        let node = graph.find(resource.view());
        graph.exists(node) && !graph.lineage(node).any(|above| above == site.node)
    };
    let is_own_link = |grant: &Grant| grant.resource == *within && is_parent_link(graph, grant);
    let outside = |resource: &Object| Error::invalid(format!("{resource} lies outside {within}"));
    let unfit = || Error::invalid("a sync takes only relationships, custom roles, suspensions and seat limits");
    let mut problems: Problems = rows.records().iter().map(|(line, _)| (Some(*line), unfit())).collect();
    for row in rows.iter() {
        let problem = match &row.change {
            Change::Write(new) if is_own_link(&new.grant) && !graph.has(&row.change) => {
                Some(Error::invalid(format!("would move {within} itself, which a sync within it does not do")))
            }
            Change::Write(_) | Change::WriteRole(_) | Change::Impose(_) => match row.change.resource() {
                Some(resource) => Some(resource).filter(is_elsewhere).map(outside),
                None => Some(Error::invalid(format!("holds everywhere, and so outside {within}"))),
            },
            _ => Some(unfit()),
        };
        problems.extend(problem.map(|error| (Some(row.line), error)));
    }
    Ok(problems)
}

impl SyncScope<'_> {
    fn has_row(&self, grant: &Grant) -> bool {
        self.rows.identity_of(grant).is_some_and(|identity| self.latest.contains_key(&identity))
    }

    /// Takes each resource that the rows have given a new parent out of its old one.
    pub fn finish_moves(&self, draft: &mut Draft<'_>) {
        let before = draft.before.graph;
        for row in self.rows.iter() {
            let Some(link) = row.change.grant().filter(|grant| is_parent_link(before, grant)) else { continue };
            let Some(parent) = before.parent(before.find(link.resource.view())) else { continue };
            let old = Grant::new(&link.resource, "parent", before.object(parent));
            if !self.has_row(&old) {
                draft.delete(old);
            }
        }
    }

    /// What is to go from `graph`, in which every resource has the parent that the rows give it.
    pub fn plan(&self, graph: &Graph, problems: &mut Problems) -> Removals {
        let named = self.named(graph);
        let nodes = graph.subtree(graph.find(self.within.view()));
        let contents =
            Contents { deleted: self.deletions(graph, &nodes, &named), inside: nodes.iter().copied().collect() };
        for row in self.rows.iter() {
            problems.extend(self.check_row(graph, &contents, &row.change).err().map(|error| (Some(row.line), error)));
        }
        let mut removals = Removals::default();
        for node in nodes {
            if let Some(deletion) = contents.deleted.get(&node) {
                let outcome = self.plan_deletion(graph, &contents, node, *deletion, &mut removals);
                problems.extend(outcome.err().map(|error| (None, error)));
                continue;
            }
            let relations = named.get(&graph.ty(node)).into_iter().flatten();
            let roles = relations.filter(|relation| graph.type_of(node).parent != Some(**relation));
            let stored = roles.flat_map(|role| graph.subjects(node).of(*role)).map(|edge| graph.grant(node, edge));
            removals.lacking.extend(stored.filter(|grant| !self.has_row(grant)));
        }
        // The order of a walk depends on other tenants' writes, so it must not show.
        removals.lacking.sort_unstable();
        removals.deleted.sort_unstable();
        removals.kept.sort_unstable();
        removals
    }

    fn named(&self, graph: &Graph) -> Named {
        let mut named = Named::new();
        for row in self.rows.iter() {
            if let Some(grant) = row.change.grant()
                && let Some(ty) = graph.policy().find_type(&grant.resource.ty)
            {
                named.entry(ty.id).or_default().extend(graph.find_relation(ty, &grant.relation));
            }
        }
        named
    }

    /// Those of `nodes` that go. The first is the resource of the sync, and each comes before its children.
    fn deletions(&self, graph: &Graph, nodes: &[NodeId], named: &Named) -> HashMap<NodeId, Deletion> {
        let mut deleted = HashMap::new();
        for node in nodes.iter().copied().skip(1) {
            let Some(parent) = graph.parent(node) else { continue };
            let ty = graph.type_of(node);
            let is_named = ty.parent.zip(named.get(&ty.id)).is_some_and(|(link, relations)| relations.contains(&link));
            let is_lacking =
                is_named && !self.has_row(&Grant::new(&graph.object(node), "parent", graph.object(parent)));
            let deletion = match deleted.get(&parent) {
                Some(Deletion::WithContents) => Deletion::WithContents,
                _ if !is_lacking => continue,
                _ if !ty.rules.keeps_contents => Deletion::WithContents,
                Some(Deletion::Alone(above)) => Deletion::Alone(*above),
                None => Deletion::Alone(parent),
            };
            deleted.insert(node, deletion);
        }
        deleted
    }

    /// A row that names what the sync deletes would be lost now, and bring that back the next time.
    fn check_row(&self, graph: &Graph, contents: &Contents, change: &Change) -> Result<()> {
        let within = self.within;
        let Some(resource) = change.resource() else { return Ok(()) };
        let node = graph.find(resource.view());
        if !contents.inside.contains(&node) {
            let message = format!("{resource} would lie outside {within}; no chain of parents leads from it to there");
            return Err(Error::invalid(message));
        }
        if let Change::Impose(Restriction::Suspension { .. }) = change
            && let Some(tenant) = graph.tenant(node).filter(|tenant| !contents.inside.contains(tenant))
        {
            let tenant = graph.object(tenant);
            return Err(Error::invalid(format!("a suspension holds in all of {tenant}, and so outside {within}")));
        }
        let subject = change.grant().map(|grant| &grant.subject.object);
        let is_deleted = |name: &&Object| {
            let ty = graph.policy().find_type(&name.ty);
            ty.is_some_and(|ty| contents.deleted.contains_key(&graph.lookup_holder(ty.id, &name.id)))
        };
        let Some(name) = std::iter::once(resource).chain(subject).find(is_deleted) else { return Ok(()) };
        Err(Error::invalid(format!(
            "names {name}, which would be deleted, since the parent row for it or for what it lies in is missing; \
             add that row, or leave this one out"
        )))
    }

    /// Adds `node` to `removals`, with what it holds on the resources that stay.
    fn plan_deletion(
        &self,
        graph: &Graph,
        contents: &Contents,
        node: NodeId,
        deletion: Deletion,
        removals: &mut Removals,
    ) -> Result<()> {
        let name = graph.object(node);
        for (holder, edge) in graph.held_by(node).filter(|(holder, _)| !contents.deleted.contains_key(holder)) {
            let grant = graph.grant(holder, edge);
            // Left in place, it would count for the next resource of this name.
            if !contents.inside.contains(&holder) {
                let message = format!(
                    "{name} has no parent row, so it would be deleted, but {grant}, which lies outside {}; \
                     revoke that first, or delete {name} yourself",
                    self.within
                );
                return Err(Error::new(Reason::PreconditionFailed, message));
            }
            if let Deletion::Alone(above) = deletion
                && is_parent_link(graph, &grant)
            {
                removals.kept.push(Grant::new(&grant.resource, "parent", graph.object(above)));
            }
            removals.lacking.push(grant);
        }
        removals.deleted.push(name);
        Ok(())
    }
}

fn is_parent_link(graph: &Graph, grant: &Grant) -> bool {
    let policy = graph.policy();
    policy.relation_of(grant).is_some_and(|relation| policy.is_parent(relation))
}

impl Removals {
    /// Removes all but the roles of those who are yet to get another on the same resource, since they may be eligible
    /// for the new one by the old. Returns those roles.
    pub fn carry_out(self, draft: &mut Draft<'_>, awaited: &HashSet<(Object, Subject)>) -> Result<Vec<Grant>> {
        for link in self.kept {
            draft.write(link.permanent())?;
            draft.effect.write_summary.relationships += 1;
        }
        let is_replaced = |grant: &Grant| awaited.contains(&(grant.resource.clone(), grant.subject.clone()));
        let (replaced, lacking): (Vec<_>, Vec<_>) = self.lacking.into_iter().partition(is_replaced);
        lacking.into_iter().for_each(|grant| draft.delete(grant));
        for resource in self.deleted {
            let graph = draft.graph();
            let node = graph.find(resource.view());
            let mut own: Vec<Grant> = graph.subjects(node).iter().map(|edge| graph.grant(node, edge)).collect();
            own.sort_unstable();
            own.into_iter().for_each(|grant| draft.delete(grant));
            draft.deleted.insert(resource);
        }
        Ok(replaced)
    }
}
