//! Under a memory budget, makes sure that every tenant fits a new policy.
//!
//! All are looked at while writes go on. Then those that were written meanwhile are looked at again, and only the last
//! few with the writes held off.

use rolegate_core::model::{Change, Object, Revision};
use rolegate_core::rules::Write;
use rolegate_store::Session;

use super::attempt::{Attempt, Failure, WriteContext};
use crate::replica::budget::{Findings, Survey};

/// With no more names than this to look at again, it is time to hold off the writes.
const FEW: usize = 64;

pub struct PolicyFitCheck<'a> {
    context: &'a WriteContext,
    write: &'a Write,
    pub findings: Findings,
    /// The findings cover every write up to here.
    revision: Option<Revision>,
}

impl<'a> PolicyFitCheck<'a> {
    pub fn new(context: &'a WriteContext, write: &'a Write) -> Self {
        Self { context, write, findings: Findings::default(), revision: None }
    }

    /// Does all that can be done while others write.
    pub async fn approach(&mut self, session: &mut Session) -> Attempt<()> {
        for _ in 0..8 {
            let head = self.context.replica.latest().await?.revision;
            if self.reach(session, head).await?.is_some_and(|names| names <= FEW) {
                break;
            }
        }
        Ok(())
    }

    /// Brings the findings up to `head`, which the replica has. Returns how many names that took, unless it was all.
    pub async fn reach(&mut self, session: &mut Session, head: Revision) -> Attempt<Option<usize>> {
        let names = match self.revision.replace(head) {
            Some(from) => Some(written(session, from, head).await?),
            None => None,
        };
        let survey = Survey { tenant_cache: self.context.tenant_cache()?, tenants: &self.context.tenants };
        let count = names.as_ref().map(Vec::len);
        let now = self.context.replica.clock.now();
        session.while_alive(survey.try_policy(self.write, names, now, &mut self.findings)).await??;
        Ok(count)
    }
}

/// The resources that were written between two revisions, and the parents that they left or joined.
async fn written(session: &mut Session, from: Revision, to: Revision) -> Attempt<Vec<Object>> {
    let entries = session.entries(from.number, to.number).await?;
    let last = entries
        .iter()
        .try_fold(from, |at, entry| (entry.follows(at) && entry.large.is_none()).then_some(entry.revision));
    let changes = || entries.iter().flat_map(|entry| &entry.changes);
    if last != Some(to) || changes().any(|change| matches!(change, Change::Policy { .. })) {
        return Err(Failure::Overtaken);
    }
    let parents = changes().filter_map(Change::grant).filter(|it| it.relation == "parent").map(|it| &it.subject.object);
    let names: indexmap::IndexSet<&Object> = changes().filter_map(Change::resource).chain(parents).collect();
    Ok(names.into_iter().cloned().collect())
}
