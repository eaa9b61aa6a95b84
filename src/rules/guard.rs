//! The one guard that every way of giving or taking a role passes: permission, rank and escalation.
//!
//! It always judges the graph as it was before the write. An operator passes all of it.

use super::Actor;
use super::escalation::Reach;
use super::lengthening::{Gift, Later};
use crate::eval::{Asker, Evaluator};
use crate::graph::{Graph, NodeId};
use crate::model::{Error, Grant, InField, Object, Reason, Result, Subject, Terms};
use crate::policy::{Needs, RelationId, Type};

/// A resource that a write names, whether or not it exists.
#[derive(Clone)]
pub struct Site<'a> {
    pub object: Object,
    pub ty: &'a Type,
    pub node: NodeId,
}

impl<'a> Site<'a> {
    pub fn named(graph: &'a Graph, object: &Object, field: &str) -> Result<Self> {
        let ty = graph.policy().type_named(&object.ty).field(field)?;
        Ok(Self { object: object.clone(), ty, node: graph.lookup(ty.id, &object.id) })
    }

    pub fn at(graph: &'a Graph, node: NodeId) -> Self {
        Self { object: graph.object(node), ty: graph.type_of(node), node }
    }

    pub fn must_exist(&self, graph: &Graph) -> Result<()> {
        if graph.exists(self.node) {
            return Ok(());
        }
        Err(Error::new(Reason::ResourceNotFound, format!("{} does not exist; create it first", self.object)))
    }
}

/// A role that a write gives or takes.
pub struct Transfer<'a> {
    pub site: Site<'a>,
    pub role: RelationId,
    /// What lets the actor do it.
    pub needs: Needs,
    /// The subject and the terms, if the role is given.
    pub to: Option<(Subject, Terms)>,
}

impl<'a> Transfer<'a> {
    /// A role whose taking is part of a larger write, which has a permission of its own.
    pub fn taken(site: Site<'a>, role: RelationId) -> Self {
        Self { site, role, needs: Needs::Anyone, to: None }
    }
}

#[derive(Clone, Copy)]
pub struct Guard<'a> {
    pub eval: Evaluator<'a>,
    /// `None` for an operator.
    pub actor: Option<(&'a Object, Asker)>,
}

impl<'a> Guard<'a> {
    pub fn new(eval: Evaluator<'a>, actor: &'a Actor) -> Result<Self> {
        Self::of(eval, actor.subject())
    }

    pub fn of(eval: Evaluator<'a>, actor: Option<&'a Object>) -> Result<Self> {
        let Some(actor) = actor else { return Ok(Self { eval, actor: None }) };
        eval.graph.policy().type_named(&actor.ty).field("actor")?;
        Ok(Self { eval, actor: Some((actor, eval.asker(actor.view().into())?)) })
    }

    pub fn graph(&self) -> &'a Graph {
        self.eval.graph
    }

    pub fn site(&self, object: &Object, field: &str) -> Result<Site<'a>> {
        Site::named(self.graph(), object, field)
    }

    pub fn is_actor(&self, subject: &Subject) -> bool {
        self.actor.is_some_and(|(actor, _)| subject.is(actor))
    }

    pub fn allows(&self, node: NodeId, needs: Needs) -> Result<bool> {
        match (self.actor, needs) {
            (None, _) | (_, Needs::Anyone) => Ok(true),
            (_, Needs::Operator) => Ok(false),
            (Some((_, asker)), Needs::Slot(slot)) => self.eval.holds(asker, node, slot),
        }
    }

    /// [`Self::allows`], on a new resource of type `ty` inside `parent`.
    pub fn allows_new(&self, ty: &Type, parent: Option<&Object>, needs: Needs) -> Result<bool> {
        let (Some(_), Some(parent), Needs::Slot(_)) = (self.actor, parent, needs) else {
            return self.allows(NodeId::UNKNOWN, needs);
        };
        let (mut graph, new) = (self.graph().clone(), Object::imaginary(&ty.name, 0));
        graph.write(&Grant::new(&new, "parent", parent.clone()).permanent())?;
        Guard { eval: Evaluator { graph: &graph, ..self.eval }, actor: self.actor }
            .allows(graph.find(new.view()), needs)
    }

    /// Refuses unless the actor meets `needs` on `site`. `doing` completes "may not ...".
    pub fn require(&self, site: &Site<'_>, needs: Needs, doing: impl std::fmt::Display) -> Result<()> {
        if self.allows(site.node, needs)? {
            Ok(())
        } else {
            Err(self.refusal(needs, format_args!("{doing} {}", site.object)))
        }
    }

    pub fn refusal(&self, needs: Needs, doing: impl std::fmt::Display) -> Error {
        let why = match needs {
            Needs::Slot(slot) => format!("that needs {}", self.graph().policy()[slot].name),
            _ => "the policy leaves that to operators".to_owned(),
        };
        let actor = self.actor.map(|(actor, _)| actor.to_string()).unwrap_or_default();
        Error::new(Reason::MissingPermission, format!("{actor} may not {doing}: {why}"))
    }

    pub fn operator_only(&self) -> Result<()> {
        self.actor.map_or(Ok(()), |_| Err(self.refusal(Needs::Operator, "do this")))
    }

    /// Passes all of `transfers`, or refuses with the reason that takes precedence.
    pub fn pass(&self, transfers: &[Transfer<'_>]) -> Result<()> {
        let Some((actor, _)) = self.actor else { return Ok(()) };
        for transfer in transfers {
            let verb = if transfer.to.is_some() { "give" } else { "take" };
            let role = self.graph().relation_name(transfer.role);
            self.require(&transfer.site, transfer.needs, format_args!("{verb} the role {role} on"))?;
        }
        transfers.iter().try_for_each(|transfer| self.check_rank(transfer))?;
        let mut reach = Reach::new(self);
        for transfer in transfers {
            reach.check_role(&transfer.site, transfer.role)?;
            self.check_lengthening(actor, transfer)?;
        }
        Ok(())
    }

    fn check_rank(&self, Transfer { site, role, .. }: &Transfer<'_>) -> Result<()> {
        let Some((actor, asker)) = self.actor else { return Ok(()) };
        let policy = self.graph().policy();
        let rank_of = |role: RelationId| policy.role(role).and_then(|role| role.rank);
        let Some(rank) = rank_of(*role) else { return Ok(()) };
        for own in site.ty.roles.iter().filter(|own| rank_of(**own).is_some_and(|own| own <= rank)) {
            if self.eval.holds(asker, site.node, policy[*own].slot)? {
                return Ok(());
            }
        }
        let message = format!(
            "{} outranks every role of {actor} on {}; ask someone of that rank",
            policy[*role].name, site.object
        );
        Err(Error::new(Reason::RankTooLow, message))
    }

    /// Nobody extends their own grant, or gives themself what would outlast their right to give it.
    fn check_lengthening(&self, actor: &Object, transfer: &Transfer<'_>) -> Result<()> {
        let Transfer { site, role, needs, to: Some((subject, terms)) } = transfer else { return Ok(()) };
        let graph = self.graph();
        if !self.benefits(subject)? {
            return Ok(());
        }
        let own = graph.grants_to(site.node, &actor.clone().into());
        let own = || {
            let all = own.iter().filter_map(|edge| Some((edge.relation(), graph.terms(site.node, *edge)?)));
            all.filter(|(_, old)| !old.has_expired(self.eval.now))
        };
        let grant = Grant::new(&site.object, &graph.relation_name(*role), subject.clone());
        let gift = Gift {
            site,
            end: terms.end(),
            keeps_condition: terms.condition.is_some() && own().any(|(_, old)| old.condition == terms.condition),
            what: &format!("{} on {}", grant.relation, grant.resource),
        };
        if subject.is(actor) && own().any(|(held, old)| held == *role && !old.covers(terms)) {
            return Err(gift.refusal(self));
        }
        let after = || {
            let mut after = graph.clone();
            after.write_assuming_condition(&grant.clone().on(terms.clone()))?;
            Ok(after)
        };
        // One who is not eligible even now is refused for that, with the invariants.
        let eligible = graph.policy().role(*role).and_then(|role| role.eligible).map(Needs::Slot);
        let eligible = eligible.filter(|needs| subject.is(actor) && self.allows(site.node, *needs) == Ok(true));
        gift.check(self, after, |Later { asking, holding }| {
            Ok(asking.allows(site.node, *needs)?
                && holding.check_rank(transfer).is_ok()
                && Reach::new(holding).check_role(site, *role).is_ok()
                && eligible.map_or(Ok(true), |needs| holding.allows(site.node, needs))?)
        })
    }

    /// Whether the actor is `subject`, or is among those for whom it stands.
    pub fn benefits(&self, subject: &Subject) -> Result<bool> {
        let Some((actor, _)) = self.actor else { return Ok(false) };
        match &subject.set {
            Some(set) => self.eval.check(actor.view().into(), set, subject.object.view()),
            None => Ok(subject.object == *actor || (subject.view().is_wildcard() && subject.object.ty == actor.ty)),
        }
    }
}
