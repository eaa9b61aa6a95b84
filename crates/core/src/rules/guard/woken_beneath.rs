//! What a write wakes beneath the place where its receiver gets something, by what they inherit there.
//!
//! It tries a new resource of every shape of hierarchy. Where something wakes, it goes on to the real resources on which
//! the actor may have less than on a new one: those with a block, and the tenants that have suspended the actor.

use hashbrown::{HashMap, HashSet};
use indexmap::IndexSet;

use super::authority::{Guard, Site};
use super::dormant_roles::{Receiver, turns_on};
use super::escalation::{ProvenRights, handed_down, too_many_shapes};
use crate::eval::{Evaluator, Goal};
use crate::graph::Graph;
use crate::model::{Error, Grant, Object, Reason, Result, Time, limits};
use crate::policy::{Policy, SlotId, Term, Type, TypeId};

/// Above the numbers that [`ProvenRights`] gives its own imaginary resources.
const FIRST_NUMBER: usize = 1 << 24;

/// What a grant gives only together with something else that its receiver has.
fn hinges(policy: &Policy, ty: &Type) -> impl Iterator<Item = SlotId> {
    let is_and = |slot: SlotId| policy[slot].terms.iter().any(|term| matches!(term, Term::All(_)));
    ty.slots.iter().copied().filter(move |slot| is_and(*slot) || policy.has_exemption(*slot))
}

fn has_hinges_beneath(policy: &Policy, ty: TypeId) -> bool {
    policy.has_beneath(ty, |ty| hinges(policy, ty).next().is_some())
}

pub struct WokenBeneath<'s, 'a> {
    guard: &'s Guard<'a>,
    /// The actor's graph, and the receivers' before and after the write, all with the same imaginary resources.
    own: Graph,
    graphs: [Graph; 2],
    imagined: usize,
    /// By type, what it hands down of all that bears on an `and` or a requirement.
    handed_down: HashMap<TypeId, Vec<SlotId>>,
    receivers: Vec<&'s Receiver>,
    /// All that has been found to wake for them.
    woken: IndexSet<SlotId>,
}

impl<'s, 'a> WokenBeneath<'s, 'a> {
    pub fn new(guard: &'s Guard<'a>, graphs: &[Graph; 2]) -> Self {
        Self {
            guard,
            own: guard.graph().clone(),
            graphs: graphs.clone(),
            imagined: 0,
            handed_down: HashMap::new(),
            receivers: Vec::new(),
            woken: IndexSet::new(),
        }
    }

    pub fn check(&mut self, place: &Object, receivers: Vec<&'s Receiver>) -> Result<()> {
        let graph = self.guard.graph();
        let node = graph.find(place.view());
        let is_everywhere = graph.exists(node) && self.graphs.iter().all(|it| it.exists(it.find(place.view())));
        if !is_everywhere {
            return Ok(());
        }
        self.receivers = receivers;
        self.woken.clear();
        if graph.type_of(node).slots.iter().any(|slot| graph.policy().has_exemption(*slot)) {
            self.judge(place, None)?;
        }
        if !has_hinges_beneath(graph.policy(), graph.ty(node)) {
            return Ok(());
        }
        let mut pending = Vec::from_iter(self.beneath(place)?.then_some(node));
        let mut rights = ProvenRights::new(self.guard);
        while let Some(parent) = pending.pop() {
            for child in rights.children_that_may_differ(parent, &self.woken) {
                let object = graph.object(child);
                self.judge(&object, None)?;
                pending.extend(self.beneath(&object)?.then_some(child));
            }
        }
        Ok(())
    }

    /// Judges every shape beneath the real resource `top`. Returns whether anything wakes there.
    fn beneath(&mut self, top: &Object) -> Result<bool> {
        let policy = self.guard.graph().policy();
        let mut parents = vec![top.clone()];
        let mut done: Vec<Object> = Vec::new();
        let mut signatures = HashMap::<_, HashSet<_>>::new();
        let mut wakes = false;
        while let Some(parent) = parents.pop() {
            let [before, after] = self.inherited_from(&parent)?;
            if before == after {
                continue;
            }
            // Most policies have one way down to each type, and then nothing needs to be compared.
            if let Some(first) = done.iter().find(|it| it.ty == parent.ty) {
                let known = signatures.entry(parent.ty.clone()).or_default();
                if known.is_empty() {
                    known.insert(self.signature(first)?);
                }
                if !known.insert(self.signature(&parent)?) {
                    continue;
                }
            }
            let types = policy.type_named(&parent.ty)?.children.iter().map(|link| &policy[policy[*link].ty]);
            for ty in types.filter(|ty| hinges(policy, ty).next().is_some() || has_hinges_beneath(policy, ty.id)) {
                let child = self.imagine(&parent, ty)?;
                wakes |= self.judge(&child, Some(top))?;
                parents.push(child);
            }
            done.push(parent);
            if done.len() + parents.len() > limits::SHAPES {
                return Err(too_many_shapes(top));
            }
        }
        Ok(wakes)
    }

    fn imagine(&mut self, parent: &Object, ty: &Type) -> Result<Object> {
        let child = Object::imaginary(&ty.name, FIRST_NUMBER + self.imagined);
        self.imagined += 1;
        let link = Grant::new(&child, "parent", parent.clone()).permanent();
        self.graphs.iter_mut().chain([&mut self.own]).try_for_each(|graph| graph.write(&link))?;
        Ok(child)
    }

    fn slots_of(&mut self, resource: &Object) -> Result<Vec<SlotId>> {
        let policy = self.guard.graph().policy();
        let ty = policy.type_named(&resource.ty)?;
        let all_hinges = policy.types.iter().flat_map(|ty| hinges(policy, ty));
        Ok(self.handed_down.entry(ty.id).or_insert_with(|| handed_down(policy, ty, all_hinges)).clone())
    }

    /// What `resource` hands down to the receivers, before the write and after it.
    fn inherited_from(&mut self, resource: &Object) -> Result<[Vec<Option<bool>>; 2]> {
        let slots = self.slots_of(resource)?;
        let mut answers = [Vec::new(), Vec::new()];
        for (graph, answers) in self.graphs.iter().zip(&mut answers) {
            let node = graph.find(resource.view());
            for Receiver { person, end, .. } in &self.receivers {
                for time in [self.guard.eval.now, Time::from_micros(end.micros() - 1)] {
                    let eval = Evaluator::without_context(graph, time);
                    let asker = eval.asker(person.view().into())?;
                    answers.extend(slots.iter().map(|slot| eval.holds(asker, node, *slot).ok()));
                }
            }
        }
        Ok(answers)
    }

    /// Resources that have the same are alike in all that lies beneath them.
    fn signature(&mut self, resource: &Object) -> Result<[Vec<Option<bool>>; 3]> {
        let slots = self.slots_of(resource)?;
        let [before, after] = self.inherited_from(resource)?;
        let guard = self.guard.on(&self.own);
        Ok([before, after, ProvenRights::new(&guard).signature(self.own.find(resource.view()), &slots)])
    }

    /// Returns whether anything wakes on `resource`. An imaginary one lies beneath the real one `top`.
    fn judge(&mut self, resource: &Object, top: Option<&Object>) -> Result<bool> {
        let guard = self.guard.on(&self.own);
        let site = Site::at(&self.own, self.own.find(resource.view()));
        let mut rights = ProvenRights::new(&guard);
        let mut wakes = false;
        for Receiver { person, end, place, .. } in &self.receivers {
            let span = [guard.eval.now, *end];
            let turns = |slot: SlotId| {
                turns_on(&self.graphs, span, person, resource, Goal::Slot(slot)).into_iter().map(move |it| (slot, it))
            };
            for (slot, rows) in hinges(self.own.policy(), site.ty).flat_map(turns) {
                wakes = true;
                self.woken.insert(slot);
                rights.check_woken(&site, Goal::Slot(slot), person, &rows).map_err(|error| {
                    let above = self.graphs[1].object(*place);
                    let which = if top == Some(&above) { "every" } else { "some" };
                    let message = format!(
                        "that wakes what {person} inherits on {which} {} in {above}, which the actor lacks; ask someone who has it",
                        resource.ty
                    );
                    if error.reason() == Reason::Escalation { Error::new(Reason::Escalation, message) } else { error }
                })?;
            }
        }
        Ok(wakes)
    }
}
