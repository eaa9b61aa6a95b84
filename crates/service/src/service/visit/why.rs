//! Why somebody has a permission on the visited resource, or lacks it.

use rolegate_core::analysis::matrix::Has;
use rolegate_core::eval::{Evaluator, Explanation};
use rolegate_core::graph::{Graph, NodeId};
use rolegate_core::model::{Context, Object, Relationship, Result, Subject, Terms};
use rolegate_core::policy::SlotId;
use rolegate_core::rules::{Actor, Invites, Visibility, read};

use super::lists::Page;
use super::names::Names;
use super::place::{Visit, absent};
use crate::service::{MembershipLine, MembershipQuery, Pager};

/// A need such as `view from parent on workspace:lab`, as the same on that parent. Also returns where it is needed.
fn locate(graph: &Graph, need: &str) -> Option<(String, Object)> {
    let (what, place) = need.split_once(" on ")?;
    let place = Object::parse(place).ok()?;
    let [name, "from", link] = what.split(' ').collect::<Vec<_>>()[..] else { return Some((need.to_owned(), place)) };
    let mut above = graph.lineage(graph.find(place.view())).skip(1).map(|node| graph.object(node));
    let found = above.find(|it| link == "parent" || it.ty == link);
    Some(found.map_or((need.to_owned(), place), |it| (format!("{name} on {it}"), it)))
}

/// All that somebody has.
pub struct Holdings {
    /// Each permission of the visited resource, in the order of the policy.
    pub permissions: Vec<(SlotId, Has)>,
    /// The first of their roles, here and beneath.
    pub roles: Page<MembershipLine>,
}

impl Visit {
    /// For the same people as [`Self::why`].
    pub async fn holdings(&self, subject: &Subject, most: usize) -> Result<Holdings> {
        let may = self.outline.abilities;
        (may.members || may.holds_any).then_some(()).ok_or_else(absent)?;
        let query =
            MembershipQuery { subject: subject.clone(), resource_type: None, within: Some(self.resource.clone()) };
        let roles = self.service.memberships(self.reader(), query, Pager::first(most)).await?.into();
        let here = self.resource.clone();
        let asked = subject.clone();
        let is_own = self.visitor.is(subject);
        let policy = self.policy.clone();
        let slots = self.ty().permissions.clone();
        let work = move |eval: Evaluator<'_>, _: &Actor, _: &Invites| {
            let nothing = Context::new();
            let theirs = if is_own { eval } else { Evaluator { context: &nothing, ..eval } };
            Ok(slots
                .iter()
                .map(|slot| (*slot, Has::of(&theirs.check(asked.view(), &policy[*slot].name, here.view()))))
                .collect())
        };
        Ok(Holdings { permissions: self.look(&self.resource, work).await?, roles })
    }

    /// Whoever may list the members may ask about them, and anyone who has something here about themself. It is no
    /// check, and so leaves no denial on record.
    pub async fn why(&self, subject: &Subject, permission: &str) -> Result<(Explanation, Names)> {
        let is_own = self.visitor.is(subject);
        if !self.outline.abilities.members && !self.outline.abilities.holds_any {
            return Err(absent());
        }
        let here = self.resource.clone();
        let asked = subject.clone();
        let permission = permission.to_owned();
        let reachable: Vec<Object> = self.outline.trail.iter().chain([&here]).cloned().collect();
        let work = move |eval: Evaluator<'_>, actor: &Actor, _: &Invites| {
            let graph = eval.graph;
            let nothing = Context::new();
            (!is_own).then(|| read::members(eval, actor, &here, None)).transpose()?;
            // The actor's context says nothing of anybody else's.
            let theirs = if is_own { eval } else { Evaluator { context: &nothing, ..eval } };
            let lists_roles = |node: NodeId| read::roles(eval, actor, &graph.object(node)).is_ok();
            let mut why = theirs.explain_to(asked.view(), &permission, here.view(), lists_roles)?;
            why.allowing_roles.retain(|(place, _)| reachable.contains(place));
            let node = graph.find(here.view());
            let visibility = Visibility::new(eval, actor)?;
            let place = |it: &Relationship| graph.find(it.grant.resource.view());
            let is_own = |it: &Relationship| is_own && (*actor == Actor::Operator || graph.is_near(place(it), node));
            let is_shown = |it: &Relationship| is_own(it) || visibility.sees_grant(&it.grant, node);
            let shows_terms = |it: &Relationship| is_own(it) || visibility.sees_details_from(node, place(it));
            why.expired.retain(shows_terms);
            for list in [&mut why.path, &mut why.expired, &mut why.blocked_by] {
                list.retain(is_shown);
                list.iter_mut().filter(|it| !shows_terms(it)).for_each(|it| it.terms = Terms::default());
            }
            if *actor != Actor::Operator && graph.tenant(node).is_none() && graph.has_bridges() {
                why.missing.clear();
            }
            let mut places = Vec::new();
            for need in &mut why.missing {
                let Some((located, place)) = locate(graph, need) else { continue };
                *need = located;
                places.extend(graph.exists(graph.find(place.view())).then_some(place));
            }
            Ok((Explanation { summary: String::new(), ..why }, places))
        };
        self.candidate(subject).await?;
        let (why, places) = self.look(&self.resource, work).await?;
        let grants = why.path.iter().chain(&why.expired).chain(&why.blocked_by).map(|it| &it.grant);
        let named: Vec<Object> = grants
            .flat_map(|it| [&it.resource, &it.subject.object])
            .chain([&subject.object])
            .chain(&places)
            .cloned()
            .collect();
        Ok((why, self.names_of(named).await?))
    }
}
