//! Nobody uses a temporary or conditional right to leave themself more than they would have had without it.
//!
//! A write that touches its own actor is run again, on the actor's rights as they may be at any later moment
//! and in any context. Wherever it would then be refused or do less, the actor must gain nothing by it.
//! Whatever cannot be worked out counts against the write.

use hashbrown::HashMap;
use indexmap::IndexMap;

use super::custom_role;
use super::draft::Draft;
use super::escalation::Reach;
use super::guard::{Guard, Site};
use crate::eval::{Evaluator, Future, Luck};
use crate::graph::Graph;
use crate::model::{Change, Error, Grant, Object, Reason, Result, Subject, Truth};
use crate::policy::{Feed, Policy, SlotId, SlotKind};

fn refusal(actor: &Object, place: impl std::fmt::Display) -> Error {
    let message = format!(
        "{actor} may not lengthen their own access to {place}; let it end with their right to do this, or ask someone else"
    );
    Error::new(Reason::Escalation, message)
}

/// `draft` is the write as it passed now, and `rerun` makes it again under another evaluator.
pub fn check(guard: &Guard<'_>, draft: &Draft<'_>, rerun: impl Fn(Evaluator<'_>) -> Result<Draft<'_>>) -> Result<()> {
    let Some((actor, _)) = guard.actor else { return Ok(()) };
    let this = Lengthening { guard, actor, draft };
    let places = this.places();
    // First as things stand. Then for what lies dormant, until somebody else wakes it.
    for (luck, luck_in_gains) in [(Luck::Requirements, Luck::Requirements), (Luck::Unhindered, Luck::Operands)] {
        let mut lapses = false;
        let outcomes = Future::open(luck).explore(|future| this.otherwise(future, &rerun));
        for (future, otherwise) in outcomes.take(if places.is_empty() { 0 } else { usize::MAX }) {
            let baselines = match &otherwise {
                Ok(None) => continue,
                Ok(Some(less)) => vec![guard.graph(), less],
                Err(_) => vec![guard.graph()],
            };
            lapses = true;
            for (place, singles_out) in &places {
                let future = future.with(if *singles_out { luck_in_gains } else { luck });
                if this.gains(&guard.site(place, "resource")?, &baselines, &future).is_possible() {
                    return Err(refusal(actor, place));
                }
            }
        }
        if !lapses {
            break;
        }
    }
    Ok(())
}

struct Lengthening<'a> {
    guard: &'a Guard<'a>,
    actor: &'a Object,
    draft: &'a Draft<'a>,
}

impl Lengthening<'_> {
    /// The resources on which the write may change what the actor has. With each, whether it gives a role to
    /// the actor or a group of theirs, rather than to everyone, on the strength of which more can be woken.
    fn places(&self) -> IndexMap<Object, bool> {
        let (graph, policy) = (self.guard.graph(), self.guard.graph().policy());
        let (mut places, mut concerned) = (IndexMap::new(), HashMap::new());
        let mut note = |grant: &Grant, is_gift: bool| {
            let ty = policy.find_type(&grant.resource.ty);
            let is_link =
                ty.and_then(|ty| policy.find_relation(ty, &grant.relation)).is_some_and(|it| policy.is_link(it));
            let mut concerns = || {
                *concerned.entry(grant.subject.clone()).or_insert_with(|| self.is_among(&grant.subject).is_possible())
            };
            if !self.draft.deleted.contains(&grant.resource) && (is_link || concerns()) {
                *places.entry(grant.resource.clone()).or_default() |=
                    is_gift && !is_link && !grant.subject.view().is_wildcard();
            }
        };
        for change in &self.draft.effect.changes {
            match change {
                Change::Write(new) => note(&new.grant, true),
                Change::Delete(grant) => note(grant, false),
                Change::WriteRole(role) => (custom_role::assignments(graph, &role.scope, &role.name).into_iter())
                    .for_each(|(node, edge)| note(&graph.grant(node, edge), true)),
                Change::DeleteRole { .. } | Change::Policy { .. } => {}
            }
        }
        places
    }

    /// Whether the actor is `subject`, or is ever among those for whom it stands.
    fn is_among(&self, subject: &Subject) -> Truth {
        let Some(set) = &subject.set else {
            let is_everyone = subject.view().is_wildcard() && subject.object.ty == self.actor.ty;
            return (subject.is(self.actor) || is_everyone).into();
        };
        let futures = [Luck::Requirements, Luck::Operands].map(Future::open);
        let views =
            futures.iter().flat_map(|it| [self.guard.graph(), self.draft.graph()].map(|graph| self.at(graph, it)));
        Truth::any(views.map(|eval| eval.check(self.actor.view().into(), set, subject.object.view()).into()))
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

    /// Whether the write ever leaves the actor something of use on `site` that none of `baselines` gives them,
    /// or rids them of a restriction that all of them have.
    fn gains(&self, site: &Site<'_>, baselines: &[&Graph], future: &Future) -> Truth {
        let policy = self.guard.graph().policy();
        let holds = |graph: &Graph, slot: SlotId, future: &Future| {
            let eval = self.at(graph, future);
            let asker = eval.asker(self.actor.view().into());
            Truth::from(asker.and_then(|asker| eval.holds(asker, graph.find(site.object.view()), slot)))
        };
        let turns = |slot: SlotId, to: bool| {
            let is = |truth: Truth, value: bool| if value { truth } else { !truth };
            future.clone().ever(|future| {
                let differs = baselines.iter().map(|graph| is(holds(graph, slot, future), !to));
                is(holds(self.draft.graph(), slot, future), to).and(|| Truth::all(differs))
            })
        };
        Truth::any(site.ty.slots.iter().map(|slot| {
            let is_gained = Truth::from(is_of_use(policy, *slot)).and(|| turns(*slot, true));
            let restricts = || Reach::new(self.guard).slot_restricts(site.node, *slot);
            is_gained.or(|| Truth::from(policy.has_exclusions).and(|| turns(*slot, false)).and(restricts))
        }))
    }
}

fn is_of_use(policy: &Policy, slot: SlotId) -> bool {
    let is_right = matches!(policy[slot].kind, SlotKind::Permission { .. } | SlotKind::Rule);
    (is_right && !policy.is_for_placing(slot))
        || policy[slot].feeds.iter().any(|feed| matches!(feed, Feed::Linked(..) | Feed::Set(_)))
}
