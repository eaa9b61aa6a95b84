//! What an actor can see of a resource at all, so that a screen offers only that. Doubt counts as no.

use indexmap::IndexSet;
use smol_str::SmolStr;

use super::read;
use crate::eval::Evaluator;
use crate::graph::NodeId;
use crate::model::{Grant, Object, Result};
use crate::policy::{Needs, SlotId, SlotKind, Term, TypeId};
use crate::rules::Actor;
use crate::rules::guard::authority::{Guard, Site};

/// Each is what the read or the write of that name needs.
#[derive(Clone, Copy, Debug, Default)]
pub struct AllowedActions {
    pub members: bool,
    pub member_details: bool,
    pub invitations: bool,
    pub roles: bool,
    pub defines_roles: bool,
    pub audit: bool,
    /// Whether the actor has a permission there, or a role that counts for something by itself.
    pub holds_any: bool,
}

/// A type of resource that the actor can go down to.
#[derive(Clone, Debug)]
pub struct ChildType {
    pub ty: SmolStr,
    /// Whether they may list the children of that type, rather than only find their own roles beneath.
    pub is_listable: bool,
}

pub struct Visibility<'a> {
    guard: Guard<'a>,
    actor: &'a Actor,
}

impl<'a> Visibility<'a> {
    pub fn new(eval: Evaluator<'a>, actor: &'a Actor) -> Result<Self> {
        Ok(Self { guard: Guard::new(eval, actor)?, actor })
    }

    fn meets(&self, node: NodeId, mut alternatives: impl Iterator<Item = Needs>) -> bool {
        self.guard.actor.is_none() || alternatives.any(|needs| self.guard.allows(node, needs).is_certain())
    }

    pub fn lists_members(&self, node: NodeId) -> bool {
        self.meets(node, self.guard.graph().type_of(node).rules.list_members.iter().copied())
    }

    pub fn sees_details(&self, node: NodeId) -> bool {
        self.meets(node, self.guard.graph().type_of(node).rules.member_details.iter().copied())
    }

    /// For a grant on `place` that a listing of `here` has, since it gives a role there.
    pub fn sees_details_from(&self, here: NodeId, place: NodeId) -> bool {
        self.sees_details(here) && (place == here || self.sees_details(place))
    }

    /// A reason is written for the audit log.
    pub fn reads_log(&self, node: NodeId) -> bool {
        let is_operator = self.guard.actor.is_none();
        is_operator
            || (node != NodeId::UNKNOWN && self.guard.may_audit(&Site::at(self.guard.graph(), node)).is_certain())
    }

    /// Whether the actor may see who is in `group`, as they look at `here`. Who is in another tenant's group is that
    /// tenant's own affair.
    pub fn opens_group(&self, group: NodeId, here: NodeId) -> bool {
        self.guard.actor.is_none() || (self.guard.graph().is_near(group, here) && self.lists_members(group))
    }

    /// Whether the actor, who may list the members of `here`, may be told that someone has something there by `grant`.
    /// A group's grant would tell who is in it, and one above may be of a custom role.
    pub fn sees_grant(&self, Grant { resource, relation, subject }: &Grant, here: NodeId) -> bool {
        let graph = self.guard.graph();
        let place = graph.find(resource.view());
        let is_public_above =
            graph.lineage(here).any(|above| above == place) && graph.type_of(place).find(relation).is_some();
        (place == here || is_public_above || self.opens_group(place, here))
            && (subject.set.is_none() || self.opens_group(graph.find(subject.object.view()), here))
    }

    /// A block gives nothing, and neither does one side of an `and`.
    pub fn holds_any(&self, node: NodeId) -> bool {
        let policy = self.guard.graph().policy();
        let counts = |slot: &SlotId| {
            let is_role = matches!(policy[*slot].kind, SlotKind::Role(_));
            !(is_role && (policy[*slot].may_restrict || policy.ands(*slot).next().is_some()))
        };
        self.meets(node, self.guard.graph().type_of(node).sorted.iter().copied().filter(counts).map(Needs::Slot))
    }

    /// The audited permissions that the actor has, among those that `rules` on `node` name. A read that they let through
    /// is as much on record as a check of them.
    pub fn audited(&self, node: NodeId, rules: &[Needs]) -> Vec<(Object, SmolStr)> {
        let graph = self.guard.graph();
        let policy = graph.policy();
        let slots =
            rules.iter().filter_map(|needs| if let Needs::Slot(slot) = needs { Some((node, *slot)) } else { None });
        let mut named: IndexSet<(NodeId, SlotId)> = slots.filter(|_| self.guard.actor.is_some()).collect();
        let mut next = 0;
        while let Some((node, slot)) = named.get_index(next).copied() {
            next += 1;
            let is_expression = matches!(policy[slot].kind, SlotKind::Rule | SlotKind::Part);
            for term in policy[slot].terms.iter().filter(|_| is_expression) {
                match term {
                    Term::Slot(part) | Term::Except(part, _) | Term::Ancestor { climb: part, .. } => {
                        named.extend([(node, *part)])
                    }
                    Term::All(parts) => named.extend(parts.iter().map(|part| (node, *part))),
                    Term::From(link, targets) => {
                        for (ty, part) in targets.iter() {
                            named.extend(
                                graph.subjects(node).of_kind(*link, ty.kind()).map(|edge| (edge.node(), *part)),
                            );
                        }
                    }
                    _ => {}
                }
            }
        }
        let is_used = |(node, slot): &(NodeId, SlotId)| {
            policy.audited.contains(slot) && self.guard.allows(*node, Needs::Slot(*slot)).is_certain()
        };
        named.into_iter().filter(is_used).map(|(node, slot)| (graph.object(node), policy[slot].name.clone())).collect()
    }

    /// Whether the actor could know the name of any resource of type `ty` at or beneath the nearest place to `here` in
    /// which one can lie. That goes for one that was deleted there too.
    pub fn may_name_any(&self, ty: TypeId, here: NodeId) -> bool {
        let graph = self.guard.graph();
        let holders = graph.policy().ancestor_types(ty);
        let above = graph.lineage(here).find(|above| holders.contains(&graph.ty(*above)));
        let Some((graph, bare)) = above.and_then(|above| graph.with_bare_descendant(above, ty)) else { return false };
        Visibility { guard: self.guard.on(&graph), actor: self.actor }.may_name(bare, here)
    }

    /// Whether the actor may read the log of a resource of type `ty` that is gone, and lay beneath `above`.
    pub fn reads_former_log(&self, ty: TypeId, above: NodeId) -> bool {
        let Some((graph, bare)) = self.guard.graph().with_bare_descendant(above, ty) else { return false };
        Visibility { guard: self.guard.on(&graph), actor: self.actor }.reads_log(bare)
    }

    fn lists_children(&self, node: NodeId, child: TypeId) -> bool {
        self.meets(node, self.guard.graph().type_of(node).rules.listing_children(child).into_iter())
    }

    /// What does not exist shows nothing, but to an operator, who may give it its first member.
    pub fn abilities(&self, resource: &Object) -> Result<AllowedActions> {
        let guard = &self.guard;
        let policy = self.guard.graph().policy();
        let site @ Site { ty, node, .. } = &guard.site(resource, "resource")?;
        if guard.actor.is_some() && !guard.graph().exists(*node) {
            return Ok(AllowedActions::default());
        }
        let has_roles = !ty.roles.is_empty() || ty.custom_scope.is_some();
        let is_scope = policy.scopes.contains(&ty.id);
        Ok(AllowedActions {
            members: has_roles && self.meets(*node, ty.rules.list_members.iter().copied()),
            member_details: self.sees_details(*node),
            invitations: has_roles && read::invites(guard.eval, self.actor, resource).is_ok(),
            roles: (has_roles || is_scope) && self.meets(*node, ty.rules.listing_roles()),
            defines_roles: is_scope && self.meets(*node, [ty.rules.custom_roles].into_iter()),
            audit: guard.may_audit(site).is_certain(),
            holds_any: *node != NodeId::UNKNOWN && self.holds_any(*node) || guard.actor.is_none(),
        })
    }

    /// Whether the actor has to do with `node`, other than by reading its audit log, which has only ids.
    fn deals_with(&self, node: NodeId) -> bool {
        let graph = self.guard.graph();
        let deals = |it: AllowedActions| it.members || it.invitations || it.roles || it.holds_any;
        let mut children = graph.type_of(node).children.iter().map(|link| graph.policy()[*link].ty);
        self.abilities(&graph.object(node)).is_ok_and(deals) || children.any(|ty| self.lists_children(node, ty))
    }

    /// Whether there is anything to show the actor there.
    pub fn may_open(&self, node: NodeId) -> bool {
        self.guard.graph().exists(node) && (self.deals_with(node) || self.reads_log(node))
    }

    /// Whether the actor may know the label of `node`, while they look at `here`. The name of a secret or of an
    /// incident can say much.
    pub fn may_name(&self, node: NodeId, here: NodeId) -> bool {
        let graph = self.guard.graph();
        let is_listed = || graph.parent(node).is_some_and(|parent| self.lists_children(parent, graph.ty(node)));
        let is_member = || {
            let mut roles = graph.held_by(node).filter(|(_, edge)| !graph.policy().is_link(edge.relation()));
            roles.any(|(place, _)| graph.lineage(here).any(|it| it == place)) && self.lists_members(here)
        };
        graph.exists(node) && (is_listed() || self.deals_with(node) || (graph.exists(here) && is_member()))
    }

    /// In the order of the policy. A type that lies beneath a listable one is reached through that.
    pub fn descents(&self, node: NodeId) -> Result<Vec<ChildType>> {
        let graph = self.guard.graph();
        let policy = graph.policy();
        if !graph.exists(node) || graph.type_of(node).children.is_empty() {
            return Ok(Vec::new());
        }
        let children = graph.type_of(node).children.iter().map(|link| policy[*link].ty);
        let (listable, hidden): (Vec<TypeId>, Vec<TypeId>) = children.partition(|ty| self.lists_children(node, *ty));
        let mut own = Vec::new();
        if let Some((actor, _)) = self.guard.actor.filter(|_| !hidden.is_empty()) {
            let held = self.guard.eval.memberships(actor.view().into(), Some(node), None)?;
            own.extend(held.iter().filter(|it| it.resource != node).map(|it| graph.ty(it.resource)));
        }
        let is_hidden =
            |ty: TypeId| hidden.contains(&ty) || policy.ancestor_types(ty).iter().any(|it| hidden.contains(it));
        let types = policy
            .types_as_written()
            .filter(|ty| listable.contains(&ty.id) || (is_hidden(ty.id) && own.contains(&ty.id)));
        Ok(types.map(|ty| ChildType { ty: ty.name.clone(), is_listable: listable.contains(&ty.id) }).collect())
    }
}
