//! The listings that are read from the store, each for those who may see it.

use std::sync::Arc;

use indexmap::IndexSet;
use rolegate_core::eval::Evaluator;
use rolegate_core::model::{Context, Error, Grant, InField, Member, Object, Result};
use rolegate_core::policy::{Needs, WriteRules};
use rolegate_core::rules::{Actor, DryRuns, Invites, Visibility, as_placed, read};
use rolegate_store::{RelationshipFilter, Wanted};
use smol_str::SmolStr;

use super::decider::{Start, Work};
use super::{Listing, Pager, Permission, Question, RequestRow, Role, Service, View, roles};

/// Who reads, and the context for the conditions on their roles.
#[derive(Clone)]
pub struct Reader {
    pub actor: Actor,
    /// The name of the credential that the call came with.
    pub caller: String,
    pub context: Context,
    /// If it is [`RequestRow::Asked`], it is of whatever the read is about.
    pub row: RequestRow,
}

pub(super) fn relayed() -> Error {
    Error::internal("only a sidecar relays")
}

/// The place of a relationship in a listing. No name has a line break in it.
fn cursor(member: &Member) -> String {
    let Grant { resource, relation, subject } = &member.relationship.grant;
    format!("{resource}\n{relation}\n{subject}")
}

pub(super) fn parse_cursor(cursor: &str) -> Option<[String; 3]> {
    cursor.split('\n').map(str::to_owned).collect::<Vec<_>>().try_into().ok()
}

impl Service {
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
        let found = self.read(None, self.storage.relationships(filter, pager.fetch())).await?;
        Ok(pager.listing(found, cursor, snapshot.token.clone()))
    }

    /// The latest view of the resource that a read is `about`, with the reader's context and row.
    pub(super) async fn latest_for(&self, reader: &Reader, about: &str) -> Result<View> {
        let row = match (reader.row.clone(), Object::parse(about)) {
            (RequestRow::Asked(values), Ok(resource)) => RequestRow::Named(Box::new((resource, values))),
            (RequestRow::Asked(values), Err(_)) if !values.is_empty() => {
                return Err(Error::invalid("needs a resource, whose row it is").in_field("row"));
            }
            (RequestRow::Asked(_), Err(_)) => RequestRow::None,
            (row, _) => row,
        };
        Ok(View { row, ..self.latest(about, reader.context.clone()).await? })
    }

    /// Runs the `rule` for a read: here if that is brief, and otherwise on a worker.
    pub(super) async fn admit<T: Send + 'static>(
        &self,
        view: View,
        about: &str,
        rule: impl Work<T>,
    ) -> Result<(View, T)> {
        let placed = move |eval: Evaluator<'_>| as_placed(eval, &rule);
        let (view, outcome) = self.decider.evaluate(view, about, Start::Here, placed).await?;
        Ok((view, outcome.ok_or_else(relayed)?))
    }

    /// For a read that `rules` have let through on `places`: stores an event for each audited permission among them.
    pub(super) async fn record_read(
        &self,
        view: View,
        reader: &Reader,
        places: Vec<Object>,
        rules: impl Fn(&WriteRules) -> Vec<Needs> + Send + Sync + 'static,
    ) -> Result<View> {
        let Some(first) = places.first().map(Object::to_string) else { return Ok(view) };
        if reader.actor == Actor::Operator || view.snapshot.graph.policy().audited.is_empty() {
            return Ok(view);
        }
        let actor = reader.actor.clone();
        let work = move |eval: Evaluator<'_>| {
            let visibility = Visibility::new(eval, &actor)?;
            let mut used = IndexSet::new();
            for place in &places {
                let rules = rules(&eval.graph.policy().type_named(&place.ty)?.rules);
                used.extend(visibility.audited(eval.graph.find(place.view()), &rules));
            }
            let allow = |(place, permission): (Object, SmolStr)| {
                let ty = eval.graph.policy().find_type(&place.ty);
                let row =
                    ty.and_then(|ty| eval.row_of(eval.graph.find(place.view()), ty.id)).cloned().unwrap_or_default();
                Question { row, ..Question::new(&actor.name(), &permission, &place.to_string()) }
            };
            Ok(Vec::from_iter(used.into_iter().map(allow)))
        };
        let (view, allows) = self.admit(view, &first, work).await?;
        self.decider.record_allows(&reader.caller, &view, &allows).await?;
        Ok(view)
    }

    /// [`Self::admit`], for dry runs. Few of those need to know of open links, so they are read only on demand.
    pub(super) async fn try_out<T: Send + 'static>(
        &self,
        mut view: View,
        about: &str,
        work: impl Fn(Evaluator<'_>, &Invites) -> Result<T> + Send + Sync + 'static,
    ) -> Result<T> {
        let work = Arc::new(work);
        let mut invites = Invites::default().with_links_only_to(&[]);
        let mut linked = Vec::new();
        loop {
            let work = work.clone();
            let outcome;
            (view, outcome) = self.admit(view, about, move |eval: Evaluator<'_>| Ok(work(eval, &invites))).await?;
            match outcome {
                Err(error) if !Invites::lacking(&error).is_empty() => {
                    linked.extend_from_slice(Invites::lacking(&error))
                }
                outcome => return outcome,
            }
            let wanted = Wanted { linked: linked.clone(), ..Wanted::default() };
            invites = self.storage.invites(wanted).await?.with_links_only_to(&linked);
        }
    }

    /// The first page also has the catalogue of permissions.
    pub async fn roles(&self, reader: Reader, scope: Object, pager: Pager) -> Result<(Listing<Role>, Vec<Permission>)> {
        let name = scope.to_string();
        let page = pager.request.clone();
        let view = self.latest_for(&reader, &name).await?;
        let view =
            self.record_read(view, &reader, vec![scope.clone()], |rules| rules.listing_roles().collect()).await?;
        let revision = view.snapshot.token.clone();
        let work = move |eval: Evaluator<'_>, invites: &Invites| {
            read::roles(eval, &reader.actor, &scope)?;
            let policy = eval.graph.policy();
            let ty = eval.graph.policy().type_named(&scope.ty)?;
            let mut found = roles::roles(eval, &scope, ty);
            found.retain(|role| page.after.as_ref().is_none_or(|after| role.key > *after));
            let mut dry_runs = DryRuns::new(eval, &reader.actor, invites)?;
            for role in found.iter_mut().take(page.size).filter(|role| role.resource_type == ty.name) {
                (role.can_assign, role.can_invite) =
                    (dry_runs.can_assign(&scope, &role.name)?, dry_runs.can_invite(&scope, &role.name)?);
            }
            Ok((found, if page.after.is_none() { roles::catalogue(policy, ty) } else { Vec::new() }))
        };
        let (found, permissions) = self.try_out(view, &name, work).await?;
        Ok((pager.listing(found, |role| role.key.clone(), revision), permissions))
    }
}
