//! Plans a filter: a check whose row is left unknown.
//!
//! The policy gives a [`RowRule`], whose leaves are single facts about a row. A walk from the subject finds the ids and
//! values for which each leaf holds, and [`Findings::into_filter`] puts those in the leaves' places. So the work follows
//! what the subject reaches, and never the number of rows.

mod leaves;
mod outcome;
mod places;

use std::sync::Arc;

use self::leaves::Finder;
use self::outcome::Outcome;
use super::evaluator::unknown_permission;
use super::row::{NOTHING, Row};
use super::{Evaluator, Goal};
use crate::graph::NodeId;
use crate::model::{Error, Filter, Gap, InField, ObjectRef, Reason, Result, SubjectRef, gaps};
use crate::policy::{Bound, Policy, Reading, RowRule, TypeId};

#[derive(Clone, Copy)]
pub struct FilterQuery<'a> {
    pub subject: SubjectRef<'a>,
    pub permission: &'a str,
    pub resource_type: &'a str,
    pub within: Option<ObjectRef<'a>>,
}

/// What some tenants have to say to a [`FilterQuery`]. Those of several add up.
pub struct Findings {
    policy: Arc<Policy>,
    policy_version: i64,
    ty: TypeId,
    goal: Goal,
    /// For each leaf of the rule, the rows on which it may hold.
    leaves: Vec<Vec<Group>>,
    /// The rows that lie in `within`.
    inside: Filter,
    /// The rows on which the subject has nothing, wherever else it comes from.
    barred: Filter,
    is_suspended: bool,
}

/// Rows on which a leaf comes out alike.
struct Group {
    rows: Filter,
    /// Those of them that agree with what is stored. On the rest, the leaf allows nothing but still takes away.
    agreeing: Filter,
    outcomes: Outcomes,
}

/// With all the subject's roles, and without those that it has where it is suspended.
type Outcomes = [Outcome; 2];

impl Evaluator<'_> {
    pub fn plan_filter(&self, query: FilterQuery<'_>) -> Result<Filter> {
        Findings::into_filter(vec![self.findings(query)?])
    }

    pub fn findings(&self, query: FilterQuery<'_>) -> Result<Findings> {
        let graph = self.graph;
        let policy = self.policy();
        let permission = query.permission;
        let asker = self.asker(query.subject)?;
        let ty = policy.type_named(query.resource_type).field("resource_type")?;
        let custom = || graph.custom_relation(ty.id, permission).map(Goal::Custom);
        let goal =
            ty.find(permission).map(Goal::Slot).or_else(custom).ok_or_else(|| unknown_permission(ty, permission))?;
        let within = query.within.map(|within| self.locate(within)).transpose()?;
        let row = Row { ty: ty.id, values: &NOTHING, is_open: true, is_placed: false };
        let eval = Evaluator { row: (!ty.fields.is_empty()).then_some(row), ..*self };
        if let Goal::Slot(slot) = goal {
            if policy.audited.contains(&slot) {
                let message = format!(
                    "{permission} is audited, and a filter would allow with no record; filter by a permission that is \
                     not audited, and check each row that you show"
                );
                return Err(Error::new(Reason::NotFilterable, message));
            }
            eval.refuse_unfilterable(slot)?;
        }

        with_reading(policy, ty.id, goal, |reading| {
            let finder = Finder::new(&eval, query.subject, asker, ty, reading, within);
            let find = || finder.leaves().map(|leaves| (leaves, finder.inside(), finder.barred()));
            let (leaves, inside, barred) = if finder.is_local() { in_one_tenant(find) } else { find() }?;
            if matches!(goal, Goal::Custom(_)) && leaves.first().is_none_or(Vec::is_empty) {
                self.goal(Some(self.everywhere(asker, query.subject)), ty, NodeId::UNKNOWN, permission)?;
            }
            Ok(Findings {
                policy: graph.shared_policy(),
                policy_version: graph.policy_version(),
                ty: ty.id,
                goal,
                leaves,
                inside,
                barred,
                is_suspended: asker.suspensions.is_some(),
            })
        })
    }

    fn locate<'q>(&self, within: ObjectRef<'q>) -> Result<(ObjectRef<'q>, NodeId)> {
        let node = self.graph.lookup(self.policy().type_named(within.ty).field("within")?.id, within.id);
        self.graph.require_here(within, node)?;
        self.graph.need_restrictions(node);
        Ok((within, node))
    }
}

fn with_reading<T>(policy: &Policy, ty: TypeId, goal: Goal, work: impl FnOnce(&Reading) -> Result<T>) -> Result<T> {
    match goal {
        Goal::Slot(slot) => work(policy.reading(slot)?),
        Goal::Custom(role) => work(&policy.custom_reading(ty, role)?),
    }
}

/// For work that is about one tenant, and need not bring the subject's others into memory.
fn in_one_tenant<T>(work: impl FnOnce() -> T) -> T {
    let (done, lacking) = gaps::noting(work);
    lacking.into_iter().flat_map(|it| *it).filter(|gap| !matches!(gap, Gap::Tenant(_))).for_each(gaps::note);
    done
}

impl Findings {
    /// About the [`crate::model::effort`] that [`Self::into_filter`] takes for it.
    pub fn weight(&self) -> u64 {
        let rows = self.leaves.iter().flatten().map(|group| &group.rows).chain([&self.inside, &self.barred]);
        rows.map(|rows| 4 * rows.values() as u64 + 16).sum()
    }

    /// `parts` must have all of the subject's tenants between them.
    pub fn into_filter(parts: Vec<Self>) -> Result<Filter> {
        let mut parts = parts.into_iter();
        let mut whole = parts.next().ok_or_else(|| Error::internal("no tenant had a turn"))?;
        for part in parts {
            if part.policy_version != whole.policy_version {
                return Err(Error::new(Reason::Stale, "the policy changed while the filter was planned; try again"));
            }
            whole.leaves.iter_mut().zip(part.leaves).for_each(|(groups, more)| groups.extend(more));
            whole.inside = Filter::any([whole.inside, part.inside]);
            whole.barred = Filter::any([whole.barred, part.barred]);
            whole.is_suspended |= part.is_suspended;
        }
        let place = Filter::all([std::mem::take(&mut whole.inside), !std::mem::take(&mut whole.barred)]);
        with_reading(&whole.policy, whole.ty, whole.goal, |reading| {
            // A suspension only ever takes away, so a row must pass both with and without the roles that it mutes.
            let views = [false, true].into_iter().filter(|is_muted| !is_muted || whole.is_suspended);
            let allowed = views.map(|is_muted| whole.fill(&reading.rule, Bound::Sure, is_muted));
            Filter::all([place].into_iter().chain(allowed)).finish()
        })
    }

    fn fill(&self, rule: &RowRule, bound: Bound, is_muted: bool) -> Filter {
        let of = |rule: &RowRule, bound: Bound| self.fill(rule, bound, is_muted);
        match rule {
            RowRule::Any(parts) => Filter::any(parts.iter().map(|part| of(part, bound))),
            RowRule::All(parts) => Filter::all(parts.iter().map(|part| of(part, bound))),
            RowRule::Except(sides) => Filter::all([of(&sides[0], bound), !of(&sides[1], bound.opposite())]),
            RowRule::Undecided => Filter::Constant(bound == Bound::Possible),
            RowRule::Leaf(leaf) => Filter::any(self.leaves[*leaf].iter().map(|group| {
                let agreeing = if bound == Bound::Sure { group.agreeing.clone() } else { Filter::ALWAYS };
                Filter::all([group.rows.clone(), agreeing, group.outcomes[usize::from(is_muted)].at(bound).clone()])
            })),
        }
    }
}
