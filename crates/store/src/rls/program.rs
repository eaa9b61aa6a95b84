//! Compiles a policy to the small tables of rules that the SQL functions run.
//!
//! The functions work outwards from the subject and collect *facts*: a resource and a slot that holds
//! there. Unions are folded away here, so a fact is only kept for a slot that something else reads.

use indexmap::IndexSet;
use rolegate_core::policy::{
    ConditionId, Leaf, Needs, Policy, RelationId, SlotId, SlotKind, Subjects, Term, Type, TypeId,
};
use serde_json::{Map, Value, json};

/// `#delete NAME`, as a permission, asks what the type's `delete` rule asks. If that is `anyone`, it asks for `NAME`.
pub const DELETE_RULE: &str = "#delete";

/// Why the SQL functions cannot decide `slot`, if they cannot.
pub fn obstacle(policy: &Policy, slot: SlotId) -> Option<String> {
    let name = &policy[slot].name;
    let ty = &policy[policy[slot].ty];
    let field = policy.fields_read(slot).first().map(|field| &policy[*field].name);
    let by_field = field.map(|field| format!("{name} on {} depends on the field {field}, which needs a row", ty.name));
    condition_obstacle(policy, slot).or(by_field)
}

/// Why SQL cannot decide `slot` even with a row, if it cannot.
pub fn condition_obstacle(policy: &Policy, slot: SlotId) -> Option<String> {
    let ty = &policy[policy[slot].ty];
    condition_in(policy, slot).map(|condition| refusal(policy, &policy[slot].name, ty, condition))
}

fn refusal(policy: &Policy, name: &str, ty: &Type, condition: ConditionId) -> String {
    format!("{name} on {} depends on the condition {}, which SQL cannot evaluate", ty.name, policy[condition].name)
}

fn condition_on(subjects: &Subjects) -> Option<ConditionId> {
    subjects.accepted.iter().find_map(|accepted| accepted.condition)
}

fn condition_in(policy: &Policy, slot: SlotId) -> Option<ConditionId> {
    policy.inputs(slot).ones().map(|input| &policy.slots[input]).find_map(|input| {
        let custom = input.customizable.then(|| condition_on(&policy[input.ty].custom_subjects)).flatten();
        custom.or_else(|| {
            input.terms.iter().find_map(|term| match term {
                Term::Condition { id, .. } => Some(*id),
                Term::Direct(relation) | Term::From(relation, _) => condition_on(&policy[*relation].subjects),
                _ => None,
            })
        })
    })
}

/// The rules, or `{"error": ...}`, under `TYPE NAME` for each name that a caller may ask about, and under
/// `TYPE` for the name of any custom role. `TYPE #delete` has the `delete` rule, unless that is `anyone`.
/// `#types` has what the rule for a person's record needs.
pub fn compile(policy: &Policy) -> Value {
    let mut table = Map::new();
    for ty in &policy.types {
        for (name, slot) in ty.names().filter_map(|name| Some((name, ty.find(name)?))) {
            table.insert(format!("{} {name}", ty.name), rules_of(policy, slot));
        }
        let delete = match ty.rules.delete {
            Needs::Slot(slot) => Some(rules_of(policy, slot)),
            // With no rules to start from, nothing holds.
            Needs::Operator => Some(json!({"negates": false})),
            Needs::Anyone => None,
        };
        table.extend(delete.map(|rules| (format!("{} {DELETE_RULE}", ty.name), rules)));
        if ty.custom_scope.is_some() {
            let mut inputs = ty.custom_subjects.sets.iter().map(|(_, set)| *set).chain(ty.gate);
            let condition =
                condition_on(&ty.custom_subjects).or_else(|| inputs.find_map(|input| condition_in(policy, input)));
            let error = condition.map(|condition| json!({"error": refusal(policy, "a custom role", ty, condition)}));
            table.insert(ty.name.to_string(), error.unwrap_or_else(|| Program::of(policy, Fact::CustomRole(ty.id))));
        }
    }
    let names = |is: fn(&Type) -> bool| Vec::from_iter(policy.types.iter().filter(|ty| is(ty)).map(|ty| &ty.name));
    let links = policy.relations.iter().filter(|it| it.role.is_none());
    let links: Vec<String> = links.map(|link| format!("{} {}", policy[link.ty].name, link.name)).collect();
    let types = json!({"records": names(|ty| ty.is_record), "tenants": names(|ty| ty.is_tenant), "links": links});
    table.insert("#types".to_owned(), types);
    table.into()
}

fn rules_of(policy: &Policy, slot: SlotId) -> Value {
    obstacle(policy, slot).map_or_else(|| Program::of(policy, Fact::Slot(slot)), |error| json!({"error": error}))
}

/// One program for all of `leaves`, and the number of each one's fact if it rests on relationships. Those are the lowest.
pub fn for_leaves(policy: &Policy, ty: TypeId, leaves: impl Iterator<Item = Leaf>) -> (Value, Vec<Option<usize>>) {
    let mut program = Program::default();
    let goals = leaves.map(|leaf| Fact::of(leaf, ty).map(|fact| program.slots.insert_full(fact).0)).collect();
    (program.finish(policy).into(), goals)
}

/// Whether a `but not` lies on the way to `leaf`.
pub fn negates(policy: &Policy, ty: TypeId, leaf: Leaf) -> bool {
    let (program, _) = for_leaves(policy, ty, std::iter::once(leaf));
    program["negates"] == true
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Fact {
    Slot(SlotId),
    /// This role is given, whether or not it counts. This and the next three are leaves of a row's rule.
    Granted(RelationId),
    /// A custom role that gives this slot is given, whether or not it counts.
    CustomGiving(SlotId),
    Linked(RelationId, SlotId),
    Oneself(TypeId),
    /// The custom role that was asked about by name.
    CustomRole(TypeId),
    /// A custom role that would make this numbered fact is assigned, though its requirement may be unmet.
    Assigned(usize),
}

impl Fact {
    fn of(leaf: Leaf, ty: TypeId) -> Option<Self> {
        match leaf {
            Leaf::Follows(_, slot) => Some(Self::Slot(slot)),
            Leaf::Granted(role) => Some(Self::Granted(role)),
            Leaf::CustomGiving(slot) => Some(Self::CustomGiving(slot)),
            Leaf::Linked(link, slot) => Some(Self::Linked(link, slot)),
            Leaf::Oneself => Some(Self::Oneself(ty)),
            _ => None,
        }
    }
}

#[derive(Default)]
struct Program {
    /// The slots that need facts, the goal first. A slot's position is its number in the rules.
    slots: IndexSet<Fact>,
    /// A relationship to the subject itself, or to its wildcard, makes a fact.
    seeds: Vec<Value>,
    /// A fact on one resource makes a fact on each that has a relationship to it.
    hops: Vec<Value>,
    /// A custom role that has this permission makes a fact, in the manner of a seed or a hop.
    customs: Vec<Value>,
    /// Facts on one resource make another there.
    gates: Vec<Value>,
    selves: Vec<Value>,
}

impl Program {
    fn of(policy: &Policy, goal: Fact) -> Value {
        let mut program = Self::default();
        program.slots.insert(goal);
        let mut rules = program.finish(policy);
        let ty = match goal {
            Fact::Slot(slot) => Some(policy[slot].ty),
            Fact::CustomRole(ty) => Some(ty),
            _ => None,
        };
        rules.extend(ty.filter(|ty| policy[*ty].is_record).map(|_| ("is_record".to_owned(), true.into())));
        rules.into()
    }

    /// Adds the rules for the facts so far, and for all that those need.
    fn finish(mut self, policy: &Policy) -> Map<String, Value> {
        let mut next = 0;
        while let Some(fact) = self.slots.get_index(next).copied() {
            match fact {
                Fact::Slot(slot) => self.add_rules(policy, slot, next),
                Fact::Granted(role) => self.add_direct(policy, role, next),
                Fact::CustomGiving(slot) => {
                    self.add_custom(policy, &policy[policy[slot].ty], Some(givers(policy, slot)), next)
                }
                Fact::Linked(link, slot) => self.add_link(policy, link, slot, next),
                Fact::Oneself(ty) => self.selves.push(json!({"type": policy[ty].name, "gives": next})),
                Fact::CustomRole(ty) => self.add_gated_custom(policy, &policy[ty], None, next),
                Fact::Assigned(_) => {}
            }
            next += 1;
        }
        let Self { seeds, hops, customs, gates, selves, .. } = self;
        let negates = gates.iter().any(|gate| !gate["unless"].is_null());
        let parts = [("seeds", seeds), ("hops", hops), ("customs", customs), ("gates", gates), ("selves", selves)];
        let mut rules: Map<String, Value> = parts
            .into_iter()
            .filter(|(_, rules)| !rules.is_empty())
            .map(|(name, rules)| (name.to_owned(), rules.into()))
            .collect();
        rules.insert("negates".to_owned(), negates.into());
        rules
    }

    fn number(&mut self, slot: SlotId) -> usize {
        self.slots.insert_full(Fact::Slot(slot)).0
    }

    fn add_rules(&mut self, policy: &Policy, id: SlotId, gives: usize) {
        let slot = &policy[id];
        let ty = &policy[policy[id].ty];
        for term in &slot.plan {
            match term {
                Term::Direct(relation) => self.add_direct(policy, *relation, gives),
                Term::From(link, targets) => {
                    for (_, target) in targets.iter() {
                        self.add_link(policy, *link, *target, gives);
                    }
                }
                Term::All(parts) => {
                    let needs: IndexSet<usize> = parts.iter().map(|part| self.number(*part)).collect();
                    self.gates.push(json!({"needs": Vec::from_iter(needs), "gives": gives}));
                }
                Term::Except(base, unless) => {
                    let base = self.number(*base);
                    let unless = self.number(*unless);
                    self.gates.push(json!({"needs": [base], "unless": unless, "gives": gives}));
                }
                Term::Ancestor { climb, .. } => {
                    let climb = self.number(*climb);
                    self.gates.push(json!({"needs": [climb], "gives": gives}));
                }
                Term::Oneself => self.selves.push(json!({"type": ty.name, "gives": gives})),
                // The subject is never a set, and a goal with a condition has no program.
                Term::IsSet | Term::Condition { .. } | Term::Slot(_) | Term::Flag(_) => {}
            }
        }
        if slot.customizable {
            self.add_gated_custom(policy, ty, Some(givers(policy, id)), gives);
        }
    }

    fn add_direct(&mut self, policy: &Policy, relation: RelationId, gives: usize) {
        let relation = &policy[relation];
        let ty = &policy[relation.ty];
        self.seeds.push(json!({"type": ty.name, "relation": relation.name, "gives": gives}));
        for (kind, set) in &relation.subjects.sets {
            let needs = self.number(*set);
            self.hops.push(json!({
                "needs": needs,
                "from": policy[policy[*kind].ty].name,
                "suffix": format!("#{}", policy[*set].name),
                "type": ty.name,
                "relation": relation.name,
                "gives": gives,
            }));
        }
    }

    fn add_link(&mut self, policy: &Policy, link: RelationId, target: SlotId, gives: usize) {
        let needs = self.number(target);
        self.hops.push(json!({
            "needs": needs,
            "from": policy[policy[target].ty].name,
            "suffix": "",
            "type": policy[policy[link].ty].name,
            "relation": policy[link].name,
            "gives": gives,
        }));
    }

    /// [`Self::add_custom`], with what the type requires of every role.
    fn add_gated_custom(&mut self, policy: &Policy, ty: &Type, permissions: Option<Vec<String>>, gives: usize) {
        let mut assigned = gives;
        if let Some(gate) = ty.gate {
            assigned = self.slots.insert_full(Fact::Assigned(gives)).0;
            let needs = [assigned, self.number(gate)];
            self.gates.push(json!({"needs": needs, "gives": gives}));
        }
        self.add_custom(policy, ty, permissions, assigned);
    }

    /// Adds the rules for custom roles that have any of `permissions` or, with none, the name asked about.
    fn add_custom(&mut self, policy: &Policy, ty: &Type, permissions: Option<Vec<String>>, gives: usize) {
        let scope = ty.custom_scope.map(|scope| &policy[scope].name);
        let mut set = |set: SlotId| {
            (Some(self.number(set)), Some(&policy[policy[set].ty].name), format!("#{}", policy[set].name))
        };
        let sets: Vec<_> = ty.custom_subjects.sets.iter().map(|(_, it)| set(*it)).collect();
        for (needs, from, suffix) in sets.into_iter().chain([(None, None, String::new())]) {
            self.customs.push(json!({
                "needs": needs,
                "from": from,
                "suffix": suffix,
                "type": ty.name,
                "scope": scope,
                "permissions": permissions,
                "gives": gives,
            }));
        }
    }
}

/// The names of the permissions by which a custom role gives `slot`.
fn givers(policy: &Policy, slot: SlotId) -> Vec<String> {
    let slot = &policy[slot];
    let givers = policy[slot.ty].permissions.iter().map(|permission| &policy[*permission]);
    let givers =
        givers.filter(|giver| giver.kind == SlotKind::Permission { grantable: true } && giver.gives.contains(slot.bit));
    // A role stored under an earlier policy may name a permission by what is now an alias.
    givers.flat_map(|giver| giver.aliases.iter().cloned().chain([giver.name.to_string()])).collect()
}
