//! Folder masks: a parent's grants are copied to its contents on create, move and cascade, and never inherited.

use crate::eval::Evaluator;
use crate::graph::{Edge, Graph, NodeId};
use crate::model::{Change, Error, Grant, Object, Relationship, Result, Subject, Terms, Time, Uncertainty};
use crate::policy::{Authority, Mask, Needs, RelationId, Type};
use crate::rules::draft::Draft;
use crate::rules::grants::live_grants;
use crate::rules::guard::authority::{Guard, Site};
use crate::rules::guard::transfer::Transfer;

/// The mask by which resources of type `ty` copy the grants of `folder`.
fn mask_of<'a>(graph: &Graph, ty: &'a Type, folder: NodeId) -> Option<&'a Mask> {
    ty.rules.mask.as_ref().filter(|mask| mask.from.contains(&graph.ty(folder)))
}

fn live_roles(graph: &Graph, node: NodeId, now: Time) -> impl Iterator<Item = Edge> {
    let edges = graph.subjects(node).iter();
    edges.filter(move |edge| graph.policy().role(edge.relation()).is_some() && !graph.has_expired(node, *edge, now))
}

pub fn check_cascade(graph: &Graph, folder: &Site<'_>) -> Result<()> {
    let mut masks = graph.policy().types.iter().filter_map(|ty| ty.rules.mask.as_ref());
    if !masks.any(|mask| mask.from.contains(&folder.ty.id)) {
        return Err(Error::invalid(format!("nothing copies the grants of a {}", folder.ty.name)).in_field("cascade"));
    }
    Ok(())
}

/// The items beneath `folder` that its grants would be copied to, and on which `holder`, if one is named, has a role.
pub fn items(graph: &Graph, folder: NodeId, holder: Option<&Subject>) -> Vec<NodeId> {
    let Some(holder) = holder else { return contents(graph, folder).into_iter().skip(1).collect() };
    let copies = |item: NodeId| graph.parent(item).is_some_and(|it| mask_of(graph, graph.type_of(item), it).is_some());
    let is_content = |item: &NodeId| *item != folder && graph.lineage(*item).take_while(|it| *it != folder).all(copies);
    let mut items: Vec<NodeId> =
        graph.held_within(holder, folder).into_iter().map(|(item, _)| item).filter(is_content).collect();
    items.sort_by_cached_key(|item| graph.object(*item));
    items.dedup();
    items
}

/// Those of `among` on which the actor has the authority that `pick` selects, each with its role called `role`.
pub fn shareable<'a>(
    guard: &Guard<'a>,
    among: Vec<NodeId>,
    role: &str,
    pick: impl Fn(Authority) -> Needs,
) -> Result<Vec<(Site<'a>, RelationId)>> {
    let graph = guard.graph();
    let policy = graph.policy();
    let mut items = Vec::new();
    for item in among.into_iter().map(|node| Site::at(graph, node)) {
        let role = policy.find_relation(item.ty, role).filter(|role| !policy.is_link(*role));
        let may = |role: RelationId| match guard.allows(item.node, pick(policy.authority(item.ty, role))).or_fail() {
            // No request has the rows of all the items.
            Err(error) if matches!(error.uncertainty(), Some(Uncertainty::Row(_))) => Ok(false),
            answer => answer,
        };
        if let Some(role) = role
            && may(role)?
        {
            items.push((item, role));
        }
    }
    Ok(items)
}

/// `root`, and the items beneath it that its grants would be copied to.
fn contents(graph: &Graph, root: NodeId) -> Vec<NodeId> {
    if root == NodeId::UNKNOWN {
        return Vec::new();
    }
    graph.subtree_where(root, |folder, item| item.rules.mask.as_ref().is_some_and(|mask| mask.from.contains(&folder)))
}

/// Copies the grants of `folder` to `item`, if its type takes them.
pub fn copy(draft: &mut Draft<'_>, folder: NodeId, item: &Site<'_>) -> Result<()> {
    let before = draft.before;
    let roles =
        live_roles(before.graph, folder, before.now).filter(|_| mask_of(before.graph, item.ty, folder).is_some());
    for edge in roles {
        let mut copied = before.graph.relationship(folder, edge);
        copied.grant.resource = item.object.clone();
        merge(draft, copied)?;
    }
    Ok(())
}

/// The other roles of `subject` on `item` whose place a copy of `role` takes, or `None` if the copy is left out.
///
/// It takes the place only of a grant that is no higher and holds no longer. Otherwise it stands beside that grant if it
/// can and would add something.
pub fn displaced(
    eval: Evaluator<'_>,
    item: NodeId,
    subject: &Subject,
    role: RelationId,
    new: &Terms,
) -> Option<Vec<Edge>> {
    let graph = eval.graph;
    let policy = graph.policy();
    let mut replaced = Vec::new();
    for old in graph.grants_to(item, subject) {
        let terms = graph.relationship(item, old).terms;
        let is_same = old.relation() == role;
        if !is_same && !graph.type_of(item).one_role_each {
            continue;
        }
        let can_pair = !is_same && terms.expires_at.is_some() != new.expires_at.is_some();
        if terms.has_expired(eval.now) || (policy.includes(role, old.relation()) && new.covers(&terms)) {
            replaced.extend((!is_same).then_some(old));
        } else if !can_pair || (policy.includes(old.relation(), role) && terms.covers(new)) {
            return None;
        }
    }
    Some(replaced)
}

/// Writes a copy, as far as [`displaced`] lets it.
pub fn merge(draft: &mut Draft<'_>, new: Relationship) -> Result<()> {
    let graph = draft.graph();
    let role = graph.check(&new)?;
    let item = graph.find(new.grant.resource.view());
    let Some(replaced) = displaced(draft.eval(), item, &new.grant.subject, role, &new.terms) else { return Ok(()) };
    let replaced: Vec<Grant> = replaced.into_iter().map(|edge| graph.grant(item, edge)).collect();
    draft.write(new)?;
    replaced.into_iter().for_each(|grant| draft.delete(grant));
    Ok(())
}

/// Changes the grants of a moved item, and of those beneath it, wherever the mover is the owner.
pub fn carry(
    guard: &Guard<'_>,
    draft: &mut Draft<'_>,
    moved: &Site<'_>,
    from: Option<NodeId>,
    to: NodeId,
) -> Result<()> {
    let graph = guard.graph();
    let policy = graph.policy();
    let Some((mover, _)) = guard.actor else { return Ok(()) };
    let mut transfers = Vec::new();
    for item in contents(graph, moved.node).into_iter().map(|node| Site::at(graph, node)) {
        let Some(mask) = &item.ty.rules.mask else { continue };
        let owns = Needs::Slot(policy[mask.owner].slot);
        if !guard.allows(item.node, owns).or_fail()? {
            continue;
        }
        let first_change = draft.effect.changes.len();
        if let Some(folder) = from.filter(|folder| mask_of(graph, item.ty, *folder).is_some()) {
            drop_matched(guard, draft, folder, &item, mask);
        }
        copy(draft, to, &item)?;
        keep_owner(guard, draft, mover, &item, mask)?;
        for change in &draft.effect.changes[first_change..] {
            let (grant, to) = match change {
                Change::Write(Relationship { grant, terms }) => (grant, Some((grant.subject.clone(), terms.clone()))),
                Change::Delete(grant) => (grant, None),
                _ => continue,
            };
            transfers.extend(graph.find_relation(item.ty, &grant.relation).map(|role| Transfer {
                site: item.clone(),
                role,
                needs: owns,
                to,
            }));
        }
    }
    guard.pass(&transfers)
}

/// Drops the grants of `item` that `folder` matches or exceeds, but not the mover's own ownership.
fn drop_matched(guard: &Guard<'_>, draft: &mut Draft<'_>, folder: NodeId, item: &Site<'_>, mask: &Mask) {
    let graph = guard.graph();
    let policy = graph.policy();
    for edge in live_roles(graph, item.node, guard.eval.now) {
        let Relationship { grant, terms } = graph.relationship(item.node, edge);
        let on_item = |held: Edge| policy.find_relation(item.ty, &graph.relation_name(held.relation()));
        let is_matched = live_grants(guard, folder, &grant.subject)
            .filter(|held| graph.relationship(folder, *held).terms.covers(&terms))
            .filter_map(on_item)
            .any(|role| policy.includes(role, edge.relation()));
        if is_matched && !(guard.is_actor(&grant.subject) && policy.includes(edge.relation(), mask.owner)) {
            draft.delete(grant);
        }
    }
}

/// A mover who was owner only through a group that the move dropped becomes owner by name, for as long
/// as they would have been.
fn keep_owner(guard: &Guard<'_>, draft: &mut Draft<'_>, mover: &Object, item: &Site<'_>, mask: &Mask) -> Result<()> {
    let graph = guard.graph();
    let policy = graph.policy();
    let owner = &policy[mask.owner];
    if draft.eval().check(mover.view().into(), &owner.name, item.object.view())? {
        return Ok(());
    }
    let why = guard.eval.explain(mover.view().into(), &owner.name, item.object.view())?;
    // Requirements stay in force by themselves: only the chain of grants limits the new one.
    let above: Vec<Object> = graph.lineage(item.node).skip(1).map(|node| graph.object(node)).collect();
    let chain = || why.path.iter().filter(|step| !above.contains(&step.grant.resource)).map(|step| &step.terms);
    let terms = Terms {
        expires_at: chain().filter_map(|terms| terms.expires_at).min(),
        condition: chain().find_map(|terms| terms.condition.clone()),
    };
    merge(draft, Grant::new(&item.object, &owner.name, Subject::from(mover.clone())).on(terms))
}
