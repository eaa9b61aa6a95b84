//! Sorts a resource's roles into classes that the guards cannot tell apart for one actor. A tenant may have a thousand
//! custom roles, and one dry run then speaks for a class.

use hashbrown::HashMap;
use indexmap::IndexSet;
use smol_str::SmolStr;

use crate::eval::{Assumption, Evaluator, Future};
use crate::policy::{Needs, RelationId, SlotId};
use crate::rules::guard::authority::{Guard, Site};
use crate::rules::guard::escalation::ProvenRights;

#[derive(PartialEq, Eq, Hash)]
enum Class {
    Named(SmolStr),
    Custom {
        /// Whether the escalation guard refuses one of its permissions.
        is_barred: bool,
        /// Those of its permissions that can make any other difference.
        telling: Vec<SlotId>,
    },
}

/// What a permission in a custom role means to the guards.
#[derive(Clone, Copy)]
struct Standing {
    is_barred: bool,
    is_telling: bool,
}

pub struct RoleClasses<'a> {
    guard: Guard<'a>,
    site: Site<'a>,
    /// Whether the actor may be among those who get the role, and so could gain by it.
    may_gain: bool,
    standings: HashMap<SlotId, Standing>,
    classes: IndexSet<Class>,
    /// The list that was last asked about, and the class of each.
    last: (Vec<SmolStr>, Vec<usize>),
}

impl<'a> RoleClasses<'a> {
    pub fn new(guard: Guard<'a>, site: Site<'a>, may_gain: bool) -> Self {
        Self { guard, site, may_gain, standings: HashMap::new(), classes: IndexSet::new(), last: Default::default() }
    }

    pub fn of_each(&mut self, roles: &[SmolStr]) -> Vec<usize> {
        if self.last.0 != roles {
            self.last = (roles.to_vec(), roles.iter().map(|role| self.of_name(role)).collect());
        }
        self.last.1.clone()
    }

    pub fn of(&mut self, role: RelationId) -> usize {
        self.of_name(&self.guard.graph().relation_name(role))
    }

    pub fn of_name(&mut self, name: &SmolStr) -> usize {
        let graph = self.guard.graph();
        let is_built_in = graph.policy().find_relation(self.site.ty, name).is_some();
        let class = match graph.custom_role_named(self.site.node, name).filter(|_| !is_built_in) {
            None => Class::Named(name.clone()),
            Some(role) => {
                let mut telling = role.permissions.clone();
                let is_barred = telling.iter().any(|permission| self.standing(*permission).is_barred);
                telling.retain(|permission| self.standing(*permission).is_telling);
                telling.sort_unstable();
                Class::Custom { is_barred, telling }
            }
        };
        self.classes.insert_full(class).0
    }

    fn standing(&mut self, permission: SlotId) -> Standing {
        let Self { guard, site, may_gain, standings, .. } = self;
        let judge = || {
            let policy = guard.graph().policy();
            let passes = |guard: &Guard<'_>| ProvenRights::new(guard).check_slots(site, &[permission], "");
            let is_barred = passes(guard).is_err();
            let is_sure = |future: &Future| {
                let guard = Guard { eval: Evaluator { future: Some(future), ..guard.eval }, actor: guard.actor };
                passes(&guard)?;
                Ok(!*may_gain || guard.allows(site.node, Needs::Slot(permission)).or_fail()?)
            };
            let always = |assumption| Future::open(assumption).explore(is_sure).all(|(_, sure)| sure == Ok(true));
            let is_lasting = || [Assumption::Requirements, Assumption::Unhindered].into_iter().all(always);
            let acts_on_others = policy[permission].may_restrict || policy.guard_shortcuts(permission).may_wake;
            Standing { is_barred, is_telling: acts_on_others || !(is_barred || is_lasting()) }
        };
        *standings.entry(permission).or_insert_with(judge)
    }
}
