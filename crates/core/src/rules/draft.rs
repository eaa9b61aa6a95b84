//! A write in the making: a changed copy of the graph, and the list of what changed.

use hashbrown::HashSet;
use indexmap::IndexSet;

use super::invariant::inspection;
use super::invariant::inspection::Fault;
use super::write::drift::Drift;
use super::write::import_rows::Imported;
use crate::eval::Evaluator;
use crate::graph::Graph;
use crate::model::{
    Change, DeletedTenant, Error, Grant, Invite, Object, Reason, Relationship, Restriction, Result, SideChange, Terms,
};

/// What an accepted write does.
#[derive(Debug)]
pub struct Effect {
    pub graph: Graph,
    pub changes: Vec<Change>,
    /// The places in `changes` of each deletion and write that are one grant under a new name. It keeps its record
    /// of who gave it.
    pub moves: Vec<[usize; 2]>,
    pub side_changes: Vec<SideChange>,
    /// Resources that ceased to exist. A later one of the same name does not see their history.
    pub ended: Vec<Object>,
    /// The invitation that the write was about.
    pub invite: Option<Invite>,
    pub write_summary: WriteSummary,
    /// The people whose invitations it would have to close, and did not have. It passes either way.
    pub unread: Vec<String>,
    pub imported: Option<Imported>,
    /// Of a sync.
    pub drift: Option<Box<Drift>>,
}

/// What a reply tells of a write, such as what became of the rows of an import.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct WriteSummary {
    pub relationships: u64,
    pub custom_roles: u64,
    pub unchanged: u64,
    pub expired: u64,
    pub records: u64,
    /// The items that a cascade left as they were.
    pub skipped: u64,
    /// Whether the role of an accepted invitation counts for nothing yet.
    pub is_dormant: bool,
}

impl Effect {
    /// Whether it needs no revision and no event, like a note that someone is out who was out already.
    pub fn is_empty(&self) -> bool {
        self.changes.is_empty() && self.write_summary.records == 0 && !self.side_changes.iter().any(SideChange::is_news)
    }
}

/// A relationship between its two names.
pub struct Lifted {
    from: usize,
    pub new: Relationship,
}

pub struct Draft<'a> {
    /// The graph as it was.
    pub before: Evaluator<'a>,
    pub effect: Effect,
    /// Resources deleted on purpose, which need keep no holder.
    pub deleted: HashSet<Object>,
    /// What the rule itself found wrong. It is reported with the invariants, in order of precedence.
    found: Vec<Fault>,
    /// The graph just after a change of policy, and how many changes led to it.
    adopted: Option<(Graph, usize)>,
    /// Whether the rule has checked the invariants itself.
    verified: bool,
}

impl<'a> Draft<'a> {
    pub fn new(before: Evaluator<'a>) -> Self {
        let effect = Effect {
            graph: before.graph.clone(),
            changes: Default::default(),
            moves: Default::default(),
            side_changes: Default::default(),
            ended: Default::default(),
            invite: Default::default(),
            write_summary: Default::default(),
            imported: None,
            drift: None,
            unread: Default::default(),
        };
        Self { before, effect, deleted: HashSet::new(), found: Vec::new(), adopted: None, verified: false }
    }

    pub fn graph(&self) -> &Graph {
        &self.effect.graph
    }

    /// Evaluates the graph as it stands now.
    pub fn eval(&self) -> Evaluator<'_> {
        Evaluator { graph: self.graph(), ..self.before }
    }

    /// What is already so is left as it is, so that repeating a write makes no revision and no event.
    pub fn apply(&mut self, change: Change) -> Result<()> {
        if !self.graph().has(&change) {
            self.effect.graph.apply(&change)?;
            self.effect.changes.push(change);
        }
        Ok(())
    }

    pub fn write(&mut self, relationship: Relationship) -> Result<()> {
        self.apply(Change::Write(relationship))
    }

    pub fn delete(&mut self, grant: Grant) {
        if self.effect.graph.delete(&grant) {
            self.effect.changes.push(Change::Delete(grant));
        }
    }

    /// The first half of renaming a stored relationship.
    pub fn lift(&mut self, old: Grant, new: Relationship) -> Lifted {
        let from = self.effect.changes.len();
        self.delete(old);
        Lifted { from, new }
    }

    /// The second half, once the new name means something. Of two that come to one name, the more lasting stays.
    pub fn set_down(&mut self, Lifted { from, new }: Lifted) -> Result<()> {
        let graph = self.graph();
        let to = self.effect.changes.len();
        let other = graph.locate(&new.grant).map(|(node, edge)| graph.relationship(node, edge).terms);
        let now = self.before.now;
        let clashes = |other: &Terms| {
            [other, &new.terms].iter().all(|it| !it.has_expired(now))
                && !other.covers(&new.terms)
                && !new.terms.covers(other)
        };
        if other.as_ref().is_some_and(clashes) {
            let message = format!("{} twice after the renaming, on different terms; revoke one first", new.grant);
            return Err(Error::new(Reason::PolicyConflict, message).about(vec![new.grant.resource.to_string()]));
        }
        if other.is_none_or(|other| other != new.terms && (other.has_expired(now) || new.terms.covers(&other))) {
            self.write(new)?;
            self.effect.moves.push([from, to]);
        }
        Ok(())
    }

    /// Notes it if the subject of `grant`, as things stand, lacks what the role requires.
    pub fn require_eligible(&mut self, grant: &Grant) -> Result<()> {
        let eval = self.eval();
        let policy = self.graph().policy();
        let role = policy.relation_of(grant).and_then(|relation| policy.role(relation));
        if let Some(slot) = role.and_then(|role| role.eligible)
            && !eval.holds(eval.asker(grant.subject.view())?.acting(), eval.graph.find(grant.resource.view()), slot)?
        {
            let Grant { resource, relation, subject } = grant;
            let message =
                format!("{subject} cannot be {relation} of {resource} without {}; give that first", policy[slot].name);
            self.found.push(Fault::of(grant, Error::new(Reason::NotEligible, message)));
        }
        Ok(())
    }

    /// Refuses the write, unless something that takes precedence does.
    pub fn refuse_later(&mut self, error: Error) {
        self.found.push(Fault { grant: None, error });
    }

    pub fn all_eligible(&self) -> bool {
        self.found.iter().all(|fault| fault.error.reason() != Reason::NotEligible)
    }

    /// Goes on from `graph`, which is this one under another policy.
    pub fn adopt(&mut self, graph: Graph, change: Change) {
        self.effect.changes.push(change);
        self.effect.graph = graph;
    }

    /// Notes that the graph has been checked whole, so that only later changes need to be.
    pub fn vouch(&mut self) {
        self.adopted = Some((self.graph().clone(), self.effect.changes.len()));
    }

    /// Every invariant that the changes break, the one that takes precedence first.
    pub fn faults(&mut self) -> Vec<Fault> {
        self.verified = true;
        let (graph, from) = self.adopted.as_ref().map_or((self.before.graph, 0), |(graph, from)| (graph, *from));
        let mut faults = inspection::check(
            Evaluator { graph, ..self.before },
            self.graph(),
            &self.effect.changes[from..],
            &self.deleted,
        );
        faults.append(&mut self.found);
        faults.sort_by_key(|fault| fault.error.reason());
        faults
    }

    pub fn finish(mut self) -> Result<Effect> {
        if let Some(fault) = (!self.verified).then(|| self.faults()).into_iter().flatten().next() {
            return Err(fault.error);
        }
        self.clear_up_after_endings()?;
        Ok(self.effect)
    }

    /// A resource ends when its last relationship goes, by whatever write. Its name may then be taken by
    /// anyone, so nothing of it may remain.
    fn clear_up_after_endings(&mut self) -> Result<()> {
        let before = self.before.graph;
        let after = self.graph();
        let deletes = self.effect.changes.iter().filter(|change| matches!(change, Change::Delete(_)));
        let named: IndexSet<&Object> = deletes.flat_map(Change::names).collect();
        let has_ended = |object: &&Object| !after.has_resource(object) && before.has_resource(object);
        // What a moving tenant has beside the graph stays until it is purged.
        let is_here = |object: &&Object| before.move_of(object).is_none();
        let ended: Vec<Object> = named.into_iter().filter(has_ended).filter(is_here).cloned().collect();
        let roles: Vec<_> =
            ended.iter().flat_map(|scope| after.roles().in_scope(scope)).map(|role| role.definition.clone()).collect();
        let restrictions: Vec<Restriction> = ended.iter().flat_map(|place| after.restrictions().on(place)).collect();
        let tenants: Vec<DeletedTenant> = ended.iter().filter_map(|it| deleted_tenant(before, it)).collect();
        restrictions.into_iter().try_for_each(|restriction| self.apply(Change::Lift(restriction)))?;
        for role in roles {
            self.apply(Change::DeleteRole { scope: role.scope, name: role.name })?;
        }
        // A person's label goes only when they are erased.
        let things = ended.iter().filter(|it| !before.policy().holds_roles(&it.ty));
        let place = |thing: &Object| {
            let place = before.object(*before.label_places(before.find(thing.view())).first()?);
            self.graph().has_resource(&place).then_some(place)
        };
        let things: Vec<_> = things.map(|thing| (thing.clone(), place(thing))).collect();
        let changes = &mut self.effect.side_changes;
        changes.extend((!things.is_empty()).then_some(SideChange::Unlabel(things)));
        changes.extend((!ended.is_empty()).then(|| SideChange::Drop(ended.clone())));
        changes.extend((!tenants.is_empty()).then_some(SideChange::DeleteTenants(tenants)));
        self.effect.ended = ended;
        Ok(())
    }
}

/// What outlives `resource`, if it is a tenant in `graph`.
fn deleted_tenant(graph: &Graph, resource: &Object) -> Option<DeletedTenant> {
    let policy = graph.policy();
    let ty = policy.find_type(&resource.ty).filter(|ty| ty.is_tenant)?;
    let node = graph.find(resource.view());
    let kept = ty.roles.iter().filter(|role| policy.is_kept(**role)).flat_map(|role| graph.subjects(node).of(*role));
    let named = kept.filter(|edge| !edge.has_terms() && policy[edge.kind()].set.is_none());
    let owners = named.map(|edge| graph.object(edge.node())).filter(|owner| !graph.is_suspended(owner.view(), node));
    Some(DeletedTenant {
        resource: resource.clone(),
        owners: owners.collect(),
        seats: graph.restrictions().seats(resource),
    })
}
