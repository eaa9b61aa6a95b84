//! Opens a resource for a session: where it lies, and what the actor can see there.

use std::sync::Arc;

use rolegate_core::eval::Evaluator;
use rolegate_core::graph::NodeId;
use rolegate_core::model::{Error, Object, Reason, Result, Within, gaps};
use rolegate_core::policy::{Policy, Type, TypeId};
use rolegate_core::rules::{Actor, AllowedActions, ChildType, Invites, Visibility};
use smol_str::SmolStr;

use super::names::Names;
use crate::service::{Reader, Service, Visitor};

/// A role that can be given on the resource.
#[derive(Clone)]
pub struct RoleChoice {
    pub name: SmolStr,
    pub description: String,
    pub is_custom: bool,
}

#[derive(Clone, Default)]
pub struct Outline {
    pub exists: bool,
    pub abilities: AllowedActions,
    /// What it lies in, from the session's resource down, as far as the actor can open it.
    pub trail: Vec<Object>,
    pub descents: Vec<ChildType>,
    /// Only for one who may list them.
    pub roles: Vec<RoleChoice>,
    /// How many roles are given on it.
    pub grants: usize,
    /// The role that makes the actor an owner here, and that they could hand on.
    pub owner_role: Option<SmolStr>,
    /// All that are given to the actor here.
    pub own_roles: Vec<SmolStr>,
    /// Those of it and its trail whose labels the actor may know.
    named: Vec<Object>,
    pub(super) within: Within,
}

pub struct Visit {
    pub(super) service: Service,
    pub visitor: Arc<Visitor>,
    pub resource: Object,
    pub policy: Arc<Policy>,
    pub outline: Outline,
    /// Of the actor, the resource and its trail.
    pub names: Names,
    ty: TypeId,
}

/// The same for what does not exist, what lies outside the session, and what the actor cannot see.
pub(super) fn absent() -> Error {
    Error::new(Reason::ResourceNotFound, "there is no such thing here, or you have no access to it")
}

/// A kept role that the actor holds by name and for good or, failing that, one that a creator gets.
fn owner_role(eval: Evaluator<'_>, actor: &Object, node: NodeId) -> Option<SmolStr> {
    let graph = eval.graph;
    let policy = eval.graph.policy();
    let ty = eval.graph.type_of(node);
    let held = graph.grants_to(node, &actor.clone().into());
    let kept = ty.roles.iter().filter(|role| policy.is_kept(**role));
    let is_held = |role: &&_| held.iter().any(|edge| edge.relation() == **role && graph.is_lasting(node, *edge));
    kept.chain(ty.rules.creator_gets.first()).find(is_held).map(|role| graph.relation_name(*role))
}

fn outline(eval: Evaluator<'_>, actor: &Actor, root: Option<&Object>, resource: &Object) -> Result<Outline> {
    let graph = eval.graph;
    let policy = eval.graph.policy();
    let visibility = Visibility::new(eval, actor)?;
    // Looking for it in another tenant would load that tenant, and a failure to would tell that it exists.
    if let Some(root) =
        root.filter(|root| policy.find_type(&root.ty).is_some_and(|ty| ty.is_tenanted) && *root != resource)
    {
        let root = Some(graph.find(root.view())).filter(|root| graph.exists(*root)).ok_or_else(absent)?;
        gaps::ignoring(|| graph.lineage(graph.find(resource.view())).find(|it| *it == root)).ok_or_else(absent)?;
    }
    let ty = policy.find_type(&resource.ty).ok_or_else(absent)?;
    let node = graph.find(resource.view());
    let exists = graph.exists(node);
    let is_root = root == Some(resource);
    let mut above: Vec<NodeId> = graph.lineage(node).skip(1).filter(|_| exists && !is_root).collect();
    if let Some(root) = root.filter(|_| !is_root) {
        let top = above
            .iter()
            .position(|it| graph.object(*it) == *root)
            .filter(|_| visibility.may_open(node))
            .ok_or_else(absent)?;
        above.truncate(top + 1);
    }
    let abilities = visibility.abilities(resource)?;
    let descents = visibility.descents(node)?;
    let trail: Vec<NodeId> = above
        .iter()
        .rev()
        .enumerate()
        .filter(|(place, it)| *place == 0 || visibility.may_open(**it))
        .map(|(_, it)| *it)
        .collect();
    let mut named: Vec<Object> =
        trail.iter().chain([&node]).filter(|it| visibility.may_name(**it, node)).map(|it| graph.object(*it)).collect();
    // One who has a role beneath the session's resource was sent here to find it.
    named.extend(root.filter(|_| !named.is_empty() || !descents.is_empty()).cloned());
    named.extend((*actor == Actor::Operator).then(|| resource.clone()));
    let own =
        ty.roles.iter().map(|role| &policy[policy[*role].slot]).map(|slot| (&slot.name, &slot.description, false));
    let mut custom: Vec<_> = exists.then(|| graph.custom_roles_at(node)).into_iter().flatten().collect();
    custom.sort_by_key(|role| &role.definition.name);
    let custom = custom.into_iter().map(|role| (&role.definition.name, &role.definition.description, true));
    let choice = |(name, description, is_custom): (&SmolStr, &String, bool)| RoleChoice {
        name: name.clone(),
        description: description.clone(),
        is_custom,
    };
    Ok(Outline {
        exists,
        abilities,
        trail: trail.into_iter().map(|it| graph.object(it)).collect(),
        descents,
        roles: own.chain(custom).filter(|_| abilities.roles || abilities.invitations).map(choice).collect(),
        grants: graph.holder_counts(node, eval.now).into_iter().map(|(_, count)| count).sum(),
        owner_role: actor.subject().filter(|_| exists).and_then(|actor| owner_role(eval, actor, node)),
        own_roles: actor
            .subject()
            .into_iter()
            .flat_map(|it| graph.grants_to(node, &it.clone().into()))
            .map(|it| graph.relation_name(it.relation()))
            .collect(),
        named,
        within: graph.within(node),
    })
}

impl Service {
    /// With no `resource`, the session's own.
    pub async fn visit(&self, visitor: Arc<Visitor>, resource: Option<Object>) -> Result<Visit> {
        let actor = visitor.actor();
        let root = visitor.session.resource.clone();
        let resource = resource.or_else(|| root.clone()).ok_or_else(absent)?;
        let name = resource.to_string();
        let place = resource.clone();
        let view = self.latest_for(&visitor.reader(), &name).await?;
        let work = move |eval: Evaluator<'_>| outline(eval, &actor, root.as_ref(), &place);
        let (view, outline) = self.admit(view, &name, work).await?;
        let policy = { view }.snapshot.graph.shared_policy();
        let mut names = self.label_all(outline.named.iter().cloned().collect(), &outline.within).await?;
        names.0.extend(visitor.session.actor.clone().map(|actor| (actor, visitor.stored_label.clone())));
        let ty = policy.type_named(&resource.ty)?.id;
        Ok(Visit { service: self.clone(), visitor, resource, policy, outline, names, ty })
    }
}

impl Visit {
    pub fn ty(&self) -> &Type {
        &self.policy[self.ty]
    }

    pub(super) fn reader(&self) -> Reader {
        self.visitor.reader()
    }

    /// Runs `work` on the latest graph that has `about`.
    pub(super) async fn look<T: Send + 'static>(
        &self,
        about: &Object,
        work: impl Fn(Evaluator<'_>, &Actor, &Invites) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let actor = self.visitor.actor();
        let name = about.to_string();
        let view = self.service.latest_for(&self.reader(), &name).await?;
        self.service
            .try_out(view, &name, move |eval: Evaluator<'_>, invites: &Invites| work(eval, &actor, invites))
            .await
    }

    /// The labels of `objects`, and of the actor and the trail.
    pub async fn names_of(&self, objects: impl IntoIterator<Item = Object>) -> Result<Names> {
        let mut names = self.names.clone();
        let unknown = objects.into_iter().filter(|it| names.get(it).is_none()).collect();
        names.extend(self.service.names(&self.visitor, &self.resource, unknown).await?);
        Ok(names)
    }
}
