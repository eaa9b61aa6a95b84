//! The one guard of every write: who acts, where, and whether the policy lets them.
//!
//! It always judges the graph as it was before the write. An operator passes all of it.

use crate::eval::{Asker, Assumption, Evaluator, Future, Rows, with_kept_row};
use crate::graph::{Graph, NodeId};
use crate::model::{Context, Error, Grant, InField, Object, Reason, Result, Subject, Truth};
use crate::policy::{Needs, Type};
use crate::rules::Actor;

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
        let site = Site::named(self.graph(), object, field)?;
        self.graph().require_here(object.view(), site.node)?;
        Ok(site)
    }

    pub fn is_actor(&self, subject: &Subject) -> bool {
        self.actor.is_some_and(|(actor, _)| subject.is(actor))
    }

    /// Whether the actor is `subject` or, in any of `graphs`, could ever be among those for whom it stands.
    pub fn is_among(&self, subject: &Subject, graphs: [&Graph; 2]) -> Truth {
        let Some((actor, _)) = self.actor else { return Truth::No };
        let Some(set) = &subject.set else {
            let is_everyone = subject.view().is_wildcard() && subject.object.ty == actor.ty;
            return (subject.is(actor) || is_everyone).into();
        };
        let futures = [Assumption::Requirements, Assumption::Operands].map(Future::open);
        let view = |graph, future| Evaluator { graph, future: Some(future), rows: Rows::Unseen, ..self.eval };
        let views = futures.iter().flat_map(|future| graphs.map(|graph| view(graph, future)));
        Truth::any(views.map(|eval| eval.check(actor.view().into(), set, subject.object.view()).into()))
    }

    /// Whether the actor is suspended on `node`, and so may do nothing there.
    pub fn is_suspended(&self, node: NodeId) -> bool {
        self.actor.is_some_and(|(_, asker)| self.eval.is_suspended(asker, node))
    }

    /// The same actor, with their rights on the records of people who do not belong to their tenant alone.
    #[must_use]
    pub fn as_custodian(self) -> Self {
        Self { actor: self.actor.map(|(actor, asker)| (actor, asker.as_custodian())), ..self }
    }

    pub fn allows(&self, node: NodeId, needs: Needs) -> Truth {
        match (self.actor, needs) {
            (None, _) => Truth::Yes,
            (_, Needs::Anyone) => (!self.is_suspended(node)).into(),
            (_, Needs::Operator) => Truth::No,
            (Some((_, asker)), Needs::Slot(slot)) => self.eval.holds(asker.acting(), node, slot).into(),
        }
    }

    pub fn allows_any(&self, node: NodeId, alternatives: &[Needs]) -> Truth {
        Truth::any(alternatives.iter().map(|needs| self.allows(node, *needs)))
    }

    /// The same actor, on another graph.
    pub fn on<'b>(&self, graph: &'b Graph) -> Guard<'b>
    where
        'a: 'b,
    {
        Guard { eval: Evaluator { graph, ..self.eval }, actor: self.actor }
    }

    /// [`Self::allows`], on a new resource of type `ty` inside `parent`.
    pub fn allows_new(&self, ty: &Type, parent: Option<&Object>, needs: Needs) -> Truth {
        let (Some(_), Some(parent), Needs::Slot(_)) = (self.actor, parent, needs) else {
            return self.allows(parent.map_or(NodeId::UNKNOWN, |it| self.graph().find(it.view())), needs);
        };
        let mut graph = self.graph().clone();
        let new = Object::imaginary(&ty.name, 0);
        if let Err(error) = graph.write(&Grant::new(&new, "parent", parent.clone()).permanent()) {
            return Truth::Unknown(error);
        }
        let rows = match self.eval.rows {
            Rows::Named(own, row) | Rows::Placed(own, row) if own.ty == ty.name && own != parent => {
                Rows::Placed(&new, row)
            }
            _ => Rows::Unseen,
        };
        // A record that is yet to be made cannot be asked where its person belongs.
        let guard = Guard { eval: Evaluator { graph: &graph, rows, ..self.eval }, actor: self.actor };
        guard.as_custodian().allows(graph.find(new.view()), needs)
    }

    /// The nearest `audit` rule decides: the resource's own or, if its type has none, an ancestor's.
    pub fn may_audit(&self, site: &Site<'_>) -> Truth {
        let graph = self.graph();
        let nearest = graph.lineage(site.node).find_map(|node| Some((node, graph.type_of(node).rules.audit?)));
        let (node, needs) = nearest.unwrap_or((site.node, site.ty.rules.audit.unwrap_or_default()));
        self.allows(node, needs)
    }

    /// Refuses unless the actor meets `needs` on `site`. `doing` completes "may not ...".
    pub fn require(&self, site: &Site<'_>, needs: Needs, doing: impl std::fmt::Display) -> Result<()> {
        if self.allows(site.node, needs).or_fail()? {
            Ok(())
        } else if self.is_suspended(site.node) {
            Err(self.refusal(Needs::Anyone, format_args!("{doing} {}", site.object)))
        } else {
            Err(self.refusal(needs, format_args!("{doing} {}", site.object)))
        }
    }

    pub fn refusal(&self, needs: Needs, doing: impl std::fmt::Display) -> Error {
        let why = match needs {
            Needs::Slot(slot) => format!("that needs {}", self.graph().policy()[slot].name),
            Needs::Anyone => "they are suspended".to_owned(),
            Needs::Operator => "the policy leaves that to operators".to_owned(),
        };
        let actor = self.actor.map(|(actor, _)| actor.to_string()).unwrap_or_default();
        Error::new(Reason::MissingPermission, format!("{actor} may not {doing}: {why}"))
    }

    /// The request's context with its row, for an invitation or a session on which the actor is judged later.
    pub fn context_to_keep(&self) -> Context {
        let row = match self.eval.rows {
            Rows::Named(_, row) | Rows::Placed(_, row) => row.clone(),
            _ => Context::new(),
        };
        with_kept_row(self.eval.context, row)
    }

    pub fn operator_only(&self) -> Result<()> {
        self.actor.map_or(Ok(()), |_| Err(self.refusal(Needs::Operator, "do this")))
    }
}
