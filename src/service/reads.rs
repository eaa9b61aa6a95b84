//! The listings that are read from the store, each for those who may see it.

use super::decider::{Start, Work};
use super::{Listing, Pager, Permission, Role, Service, View, roles};
use crate::eval::Evaluator;
use crate::model::{
    AuditEvent, AuditFilter, Context, Error, Grant, InField, Invite, InviteKey, Member, Object, Reason, Result,
    TokenHash,
};
use crate::rules::{self, Actor, read};
use crate::store::{RelationshipFilter, Wanted};

/// Who reads, and the context for the conditions on their roles.
pub struct Reader {
    pub actor: Actor,
    pub context: Context,
}

pub struct Invitation {
    pub invite: Invite,
    /// Why nobody could accept it now, if that is so.
    pub obstacle: Option<Reason>,
}

impl Invitation {
    fn judged(eval: Evaluator<'_>, invite: Invite) -> Self {
        Self { obstacle: rules::unusable(eval, &invite).map(|error| error.reason()), invite }
    }
}

fn relayed() -> Error {
    Error::internal("only a sidecar relays")
}

/// The place of a relationship in a listing. No name has a line break in it.
fn cursor(member: &Member) -> String {
    let Grant { resource, relation, subject } = &member.relationship.grant;
    format!("{resource}\n{relation}\n{subject}")
}

fn parse_cursor(cursor: &str) -> Option<[String; 3]> {
    cursor.split('\n').map(str::to_owned).collect::<Vec<_>>().try_into().ok()
}

impl Service {
    pub async fn members(&self, reader: Reader, resource: Object, pager: Pager) -> Result<Listing<Member>> {
        let (name, place) = (resource.to_string(), resource.clone());
        let view = self.latest(&name, reader.context).await?;
        let (view, ()) =
            self.admit(view, &name, move |eval: Evaluator<'_>| read::members(eval, &reader.actor, &place)).await?;
        let policy = view.snapshot.graph.policy();
        let links = policy.relations.iter().filter(|it| it.role.is_none() && policy[it.ty].name == resource.ty);
        let filter = RelationshipFilter {
            resource: Some(resource.to_string()),
            except_relations: links.map(|link| link.name.to_string()).collect(),
            unexpired_at: Some(view.eval().now),
            after: pager.cursor(parse_cursor)?,
            ..RelationshipFilter::default()
        };
        let found = self.read(view.line(&name), self.ledger.relationships(filter, pager.fetch())).await?;
        Ok(pager.listing(found, cursor, view.snapshot.token.clone()))
    }

    /// For operators.
    pub async fn relationships(&self, filter: RelationshipFilter, pager: Pager) -> Result<Listing<Member>> {
        let snapshot = self.decider.replica.latest().await?;
        let names =
            [("resource", &filter.resource), ("resource_type", &filter.resource_type), ("subject", &filter.subject)];
        for (field, name) in names.into_iter().filter_map(|(field, name)| Some((field, name.as_deref()?))) {
            let ty = name.split_once(':').filter(|_| field != "resource_type").map_or(name, |(ty, _)| ty);
            snapshot.graph.policy().type_named(ty).field(field)?;
        }
        let filter = RelationshipFilter { after: pager.cursor(parse_cursor)?, ..filter };
        let found = self.read(None, self.ledger.relationships(filter, pager.fetch())).await?;
        Ok(pager.listing(found, cursor, snapshot.token.clone()))
    }

    /// Also returns the revision at which it was judged.
    pub async fn invitation(&self, token: TokenHash) -> Result<(Invitation, String)> {
        let invites = self.ledger.invites(Wanted { tokens: vec![token], ..Wanted::default() }).await?;
        let invite = invites.find(InviteKey::Token(token))?.clone();
        let name = invite.resource.to_string();
        let view = self.latest(&name, Context::new()).await?;
        let (view, found) =
            self.admit(view, &name, move |eval: Evaluator<'_>| Ok(Invitation::judged(eval, invite.clone()))).await?;
        Ok((found, view.snapshot.token.clone()))
    }

    pub async fn invitations(&self, reader: Reader, resource: Object, pager: Pager) -> Result<Listing<Invitation>> {
        let (name, place) = (resource.to_string(), resource.clone());
        let view = self.latest(&name, reader.context).await?;
        let (view, roles) =
            self.admit(view, &name, move |eval: Evaluator<'_>| read::invites(eval, &reader.actor, &place)).await?;
        let found = self.ledger.invites_to(&resource, roles, pager.cursor(|id| id.parse().ok())?, pager.fetch());
        let found = self.read(view.line(&name), found).await?;
        let judge =
            move |eval: Evaluator<'_>| Ok(found.iter().map(|it| Invitation::judged(eval, it.clone())).collect());
        let (view, found) = self.admit(view, &name, judge).await?;
        Ok(pager.listing(found, |it| it.invite.id.to_string(), view.snapshot.token.clone()))
    }

    /// Runs the `rule` for a read: here if that is brief, and otherwise on a worker.
    async fn admit<T: Send + 'static>(&self, view: View, about: &str, rule: impl Work<T>) -> Result<(View, T)> {
        let (view, outcome) = self.decider.evaluate(view, about, Start::Here, rule).await?;
        Ok((view, outcome.ok_or_else(relayed)?))
    }

    /// The first page also has the catalogue of permissions.
    pub async fn roles(&self, reader: Reader, scope: Object, pager: Pager) -> Result<(Listing<Role>, Vec<Permission>)> {
        let (name, place) = (scope.to_string(), scope.clone());
        let view = self.latest(&name, reader.context).await?;
        let (view, ()) =
            self.admit(view, &name, move |eval: Evaluator<'_>| read::roles(eval, &reader.actor, &place)).await?;
        let (graph, after) = (&view.snapshot.graph, pager.request.after.as_ref());
        let ty = graph.policy().type_named(&scope.ty)?;
        let mut found = roles::roles(graph, &scope, ty);
        found.retain(|role| after.is_none_or(|after| role.key > *after));
        let permissions = if after.is_none() { roles::catalogue(graph.policy(), ty) } else { Vec::new() };
        Ok((pager.listing(found, |role| role.key.clone(), view.snapshot.token.clone()), permissions))
    }

    pub async fn audit(&self, reader: Reader, filter: AuditFilter, pager: Pager) -> Result<Listing<AuditEvent>> {
        let (before_id, earlier_lives) = (pager.cursor(|id| id.parse().ok())?, reader.actor == Actor::Operator);
        let resource = filter.resource.as_deref().map(Object::parse).transpose().field("resource")?;
        // An operator's read rests on nothing in the graph, so it need not wait for a large write.
        let name = filter.resource.clone().filter(|_| !earlier_lives).unwrap_or_default();
        let view = self.latest(&name, reader.context).await?;
        let rule = move |eval: Evaluator<'_>| read::audit(eval, &reader.actor, resource.as_ref());
        let (view, veils) = self.decider.gather(view, &name, rule).await?;
        let veil = veils.ok_or_else(relayed)?.value.into_iter().flatten().reduce(|mut all, part| {
            all.open.extend(part.open);
            all
        });
        let (line, revision) = (filter.resource.as_ref().and_then(|it| view.line(it)), view.snapshot.token.clone());
        let found = self
            .read(line, self.ledger.audit(AuditFilter { veil, before_id, earlier_lives, ..filter }, pager.fetch()))
            .await?;
        Ok(pager.listing(found, |event| event.id.to_string(), revision))
    }
}
