//! Nobody uses a temporary or conditional right to leave themself more than they would have had without it.
//!
//! A write that may touch its own actor is run again, on the actor's rights as they may be at any later moment
//! and in any context. Wherever it would then be refused or do less, the actor must gain nothing by it.
//! Whatever cannot be worked out counts against the write.

use hashbrown::HashMap;
use indexmap::{IndexMap, IndexSet};

use super::authority::{Guard, Site};
use super::escalation::ProvenRights;
use super::takeable_roles;
use crate::eval::{Assumption, Evaluator, Future, Rows};
use crate::graph::Graph;
use crate::model::{Change, Error, Grant, Object, Reason, Result, Subject, Truth};
use crate::policy::{Feed, Policy, SlotId, SlotKind};
use crate::rules::Invites;
use crate::rules::draft::Draft;
use crate::rules::write::custom_role;

fn refusal(actor: &Object, place: &Object, way: Option<&Grant>) -> Error {
    let way = way.map(|way| format!(", as they could by becoming {} of {}", way.relation, way.resource));
    let message = format!(
        "{actor} may not lengthen their own access to {place}{}; let it end with their right to do this, or ask someone else",
        way.unwrap_or_default()
    );
    Error::new(Reason::Escalation, message)
}

/// `draft` is the write as it passed now, and `rerun` makes it again under another evaluator.
pub fn check(
    guard: &Guard<'_>,
    draft: &Draft<'_>,
    invites: &Invites,
    rerun: impl Fn(Evaluator<'_>) -> Result<Draft<'_>>,
) -> Result<()> {
    let Some((actor, _)) = guard.actor else { return Ok(()) };
    let this = BorrowedRights { guard, actor, draft };
    let Touched { own, shared } = this.touched();
    if own.is_empty() && shared.is_empty() {
        return Ok(());
    }
    // First as things stand. Then for what lies dormant, until somebody else wakes it.
    for (assumption, assumption_in_gains) in
        [(Assumption::Requirements, Assumption::Requirements), (Assumption::Unhindered, Assumption::Operands)]
    {
        let mut lapses = false;
        for (future, otherwise) in Future::open(assumption).explore(|future| this.otherwise(future, &rerun)) {
            let baselines = match &otherwise {
                Ok(None) => continue,
                Ok(Some(less)) => vec![guard.graph(), less],
                Err(_) => vec![guard.graph()],
            };
            lapses = true;
            for (place, singles_out) in &own {
                let future = future.with(if *singles_out { assumption_in_gains } else { assumption });
                if this.gains(&guard.site(place, "resource")?, draft.graph(), &baselines, &future).is_possible() {
                    return Err(refusal(actor, place, None));
                }
            }
            this.check_joining(&shared, invites, &baselines, &future)?;
        }
        if !lapses {
            break;
        }
    }
    Ok(())
}

/// Whether the write would come out the same at any later moment. If so, [`check`] passes whoever it is about.
pub fn is_steady(guard: &Guard<'_>, draft: &Draft<'_>, rerun: impl Fn(Evaluator<'_>) -> Result<Draft<'_>>) -> bool {
    let Some((actor, _)) = guard.actor else { return true };
    let this = BorrowedRights { guard, actor, draft };
    let futures = Future::open(Assumption::Requirements).explore(|future| this.otherwise(future, &rerun));
    futures.into_iter().all(|(_, otherwise)| matches!(otherwise, Ok(None)))
}

struct BorrowedRights<'a> {
    guard: &'a Guard<'a>,
    actor: &'a Object,
    draft: &'a Draft<'a>,
}

#[derive(Default)]
struct Touched {
    /// The resources on which the write may change what the actor has. With each, whether it gives a role to
    /// the actor or a group of theirs, rather than to everyone, on the strength of which more can be woken.
    own: IndexMap<Object, bool>,
    /// The relationships that it changes for a group, and the links.
    shared: Vec<Grant>,
}

impl BorrowedRights<'_> {
    fn touched(&self) -> Touched {
        let graph = self.guard.graph();
        let policy = graph.policy();
        let mut touched = Touched::default();
        let mut concerned = HashMap::new();
        let mut note = |grant: &Grant, is_gift: bool| {
            if self.draft.deleted.contains(&grant.resource) {
                return;
            }
            let is_link = policy.relation_of(grant).is_some_and(|it| policy.is_link(it));
            let is_among = || self.guard.is_among(&grant.subject, [graph, self.draft.graph()]).is_possible();
            let mut concerns = || *concerned.entry(grant.subject.clone()).or_insert_with(is_among);
            if is_link || concerns() {
                *touched.own.entry(grant.resource.clone()).or_default() |=
                    is_gift && !is_link && !grant.subject.view().is_wildcard();
            }
            touched.shared.extend((is_link || grant.subject.set.is_some()).then(|| grant.clone()));
        };
        for change in &self.draft.effect.changes {
            match change {
                Change::Write(new) => note(&new.grant, true),
                Change::Delete(grant) => note(grant, false),
                Change::WriteRole(role) => (custom_role::assignments(graph, &role.scope, &role.name).into_iter())
                    .for_each(|(node, edge)| note(&graph.grant(node, edge), true)),
                _ => {}
            }
        }
        for change in &self.draft.effect.changes {
            if let Change::Impose(restriction) | Change::Lift(restriction) = change
                && let Some(place) = restriction.resource().filter(|_| restriction.subject() == Some(self.actor))
            {
                *touched.own.entry(place.clone()).or_default() |= matches!(change, Change::Impose(_));
            }
        }
        touched
    }

    /// Refuses if the actor would gain by the write once they had let themself in somewhere.
    fn check_joining(&self, shared: &[Grant], invites: &Invites, baselines: &[&Graph], future: &Future) -> Result<()> {
        let subjects: IndexSet<&Subject> = shared.iter().map(|grant| &grant.subject).collect();
        let doors =
            subjects.into_iter().flat_map(|subject| takeable_roles::doors(self.guard.graph(), subject)).collect();
        let ways = takeable_roles::ways(self.draft.eval(), future, invites, self.actor, &doors)?;
        let places: IndexSet<&Object> = shared.iter().map(|grant| &grant.resource).collect();
        for way in ways {
            let joined = |graph: &Graph| {
                let mut graph = graph.clone();
                // It fails only for a role that the actor's type cannot have.
                graph.write(&way.clone().permanent()).ok().map(|()| graph)
            };
            let Some(after) = joined(self.draft.graph()) else { continue };
            let baselines: Vec<Graph> =
                baselines.iter().map(|it| joined(it).unwrap_or_else(|| (*it).clone())).collect();
            let baselines: Vec<&Graph> = baselines.iter().collect();
            for place in &places {
                if self.gains(&self.guard.site(place, "resource")?, &after, &baselines, future).is_possible() {
                    return Err(refusal(self.actor, place, Some(&way)));
                }
            }
        }
        Ok(())
    }

    fn at<'e>(&'e self, graph: &'e Graph, future: &'e Future) -> Evaluator<'e> {
        Evaluator { graph, future: Some(future), ..self.guard.eval }
    }

    /// The graph that the write would leave on the actor's rights in `future`, or `None` if it is the same.
    fn otherwise(&self, future: &Future, rerun: impl Fn(Evaluator<'_>) -> Result<Draft<'_>>) -> Result<Option<Graph>> {
        let other = rerun(self.at(self.guard.graph(), future))?;
        // One who is not eligible even now is refused for that, with the invariants.
        if self.draft.all_eligible() && !other.all_eligible() {
            return Ok(Some(self.guard.graph().clone()));
        }
        Ok((other.effect.changes != self.draft.effect.changes).then_some(other.effect.graph))
    }

    /// Whether `after` ever gives the actor something on `site` that none of `baselines` does, or rids them of a
    /// restriction that all of them have.
    fn gains(&self, site: &Site<'_>, after: &Graph, baselines: &[&Graph], future: &Future) -> Truth {
        let policy = self.guard.graph().policy();
        let values = self.guard.eval.lasting_values(site.node, site.ty.id);
        let turns = |to: bool, holds: &dyn Fn(Evaluator<'_>) -> Result<bool>| {
            future.clone().ever(|future| {
                let holds_in = |graph: &Graph| holds(self.at(graph, future).with_rows(Rows::Supposed(&values)));
                let is = |graph: &Graph, value: bool| Truth::from(holds_in(graph).map(|it| it == value));
                is(after, to).and(|| Truth::all(baselines.iter().map(|graph| is(graph, !to))))
            })
        };
        let actor = self.actor.view().into();
        let place = site.object.view();
        let by_slot = |slot: &SlotId| {
            let holds = |eval: Evaluator<'_>| eval.holds(eval.asker(actor)?, eval.graph.find(place), *slot);
            let restricts = || ProvenRights::new(self.guard).slot_restricts(site.node, *slot);
            let is_role = Truth::from(is_whole_role(policy, *slot));
            let is_wanted = Truth::from(policy.is_of_use(*slot)).or(|| is_role.and(|| !restricts()));
            let is_shed = || Truth::from(policy[*slot].may_restrict).and(|| turns(false, &holds)).and(restricts);
            is_wanted.and(|| turns(true, &holds)).or(is_shed)
        };
        let custom = after.custom_roles_used(after.find(place)).map(|role| &role.definition.name);
        Truth::any(site.ty.slots.iter().map(by_slot))
            .or(|| Truth::any(custom.map(|name| turns(true, &|eval| eval.check(actor, name, place)))))
    }
}

/// A check may ask for a role by its name, so one that is no block is worth having even if it gives nothing.
/// One side of an `and` is judged by what the two give together.
fn is_whole_role(policy: &Policy, slot: SlotId) -> bool {
    let is_operand = policy[slot].feeds.iter().any(|feed| matches!(feed, Feed::Operand(_)));
    matches!(policy[slot].kind, SlotKind::Role(_)) && !is_operand
}
