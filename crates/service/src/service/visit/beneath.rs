//! The way down from a visited resource.
//!
//! The store lists resources in the order of their ids. They are read in large batches, each of which is searched and
//! put in the order of its names. Nearly every list is one batch.

use indexmap::IndexSet;
use rolegate_core::eval::Evaluator;
use rolegate_core::model::search::sort_key;
use rolegate_core::model::{Object, Reason, Result, Search, StoredLabel};
use rolegate_core::rules::{Actor, Invites, Visibility};

use super::lists::Page;
use super::place::{Visit, absent};
use crate::service::{Child, MembershipQuery, Pager};

const BATCH: i64 = 2000;

pub struct Entry {
    pub resource: Object,
    pub name: String,
    pub is_open: bool,
    /// The actor's own, where that is how it was found.
    pub roles: Vec<String>,
}

impl Visit {
    /// The children if the actor may list them, and otherwise the resources beneath on which the actor has a role.
    async fn batch(&self, ty: &str, token: &str) -> Result<Page<Entry>> {
        let descent = self.outline.descents.iter().find(|it| it.ty == ty).ok_or_else(absent)?;
        let reader = self.reader();
        let here = self.resource.clone();
        let pager = Pager::new(BATCH, token, &[ty])?;
        let Some(actor) = reader.actor.subject().filter(|_| !descent.is_listable).cloned() else {
            let Page { lines, next } = self.service.children(reader, here, Some(ty.to_owned()), pager).await?.into();
            let entry = |Child { resource, name }| Entry { resource, name, is_open: true, roles: Vec::new() };
            return Ok(Page { lines: lines.into_iter().map(entry).collect(), next });
        };
        let query = MembershipQuery { subject: actor.into(), resource_type: Some(ty.to_owned()), within: Some(here) };
        let Page { lines: held, next } = self.service.memberships(reader, query, pager).await?.into();
        let mut lines = Vec::new();
        for same in held.chunk_by(|a, b| a.key[0] == b.key[0]) {
            let roles: IndexSet<String> = same.iter().map(|it| it.key[1].clone()).collect();
            let resource = Object::parse(&same[0].key[0])?;
            let name = same[0].name.clone();
            lines.push(Entry { resource, name, is_open: true, roles: roles.into_iter().collect() });
        }
        Ok(Page { lines, next })
    }

    async fn try_opening(&self, entries: &mut [Entry]) -> Result<()> {
        let resources: Vec<Object> = entries.iter().map(|it| it.resource.clone()).collect();
        let Some(first) = resources.first().cloned() else { return Ok(()) };
        let work = move |eval: Evaluator<'_>, actor: &Actor, _: &Invites| {
            let visibility = Visibility::new(eval, actor)?;
            Ok(resources.iter().map(|it| visibility.may_open(eval.graph.find(it.view()))).collect::<Vec<_>>())
        };
        match self.look(&first, work).await {
            Ok(verdicts) => entries.iter_mut().zip(verdicts).for_each(|(entry, is_open)| entry.is_open = is_open),
            // Its own page will say so.
            Err(error) if error.reason() == Reason::OverBudget => {}
            Err(error) => return Err(error),
        }
        Ok(())
    }

    /// Those of one type. With a `search`, a page may be empty and still have another after it.
    pub async fn beneath(&self, ty: &str, search: &str, pager: Pager) -> Result<Page<Entry>> {
        let search = Search::parse(search)?;
        let read = |cursor: &str| {
            cursor.split_once(' ').and_then(|(skip, token)| Some((skip.parse::<u16>().ok()?, token.to_owned())))
        };
        let (skip, token) = pager.cursor(read)?.unwrap_or_default();
        let Page { mut lines, next } = self.batch(ty, &token).await?;
        let label = |entry: &Entry| StoredLabel { name: entry.name.clone(), ..StoredLabel::default() };
        lines.retain(|it| search.as_ref().is_none_or(|search| search.finds(&it.resource, &label(it))));
        lines.sort_by_cached_key(|it| (it.name.is_empty(), sort_key(&it.name)));
        let end = usize::from(skip) + pager.request.size;
        let cursor = if lines.len() > end {
            Some(format!("{end} {token}"))
        } else {
            (!next.is_empty()).then(|| format!("0 {next}"))
        };
        let mut lines: Vec<Entry> = lines.into_iter().take(end).skip(skip.into()).collect();
        // Tenants may not fit in memory together, and so are looked at one by one.
        let size = if self.ty().is_tenanted { lines.len().max(1) } else { 1 };
        if self.visitor.session.actor.is_some() {
            for some in lines.chunks_mut(size) {
                self.try_opening(some).await?;
            }
        }
        Ok(Page { lines, next: pager.token(cursor) })
    }
}
