//! Runs a batch of writes through the rules, and shapes what comes of them for the store.

use super::{Receipt, Snapshot};
use crate::graph::Graph;
use crate::model::{Grant, Invite, Object, Outcome, Result, Time};
use crate::rules::{self, Command, Invites, Write};
use crate::store::{Batch, Entry, Found, Record, Wanted};

pub fn wanted_invites<'a>(writes: impl Iterator<Item = &'a Write>) -> Wanted {
    let mut wanted = Wanted::default();
    for write in writes {
        match &write.command {
            Command::RevokeInvite(id) => wanted.ids.push(*id),
            Command::AcceptInvite { token, subject, .. } => {
                wanted.tokens.push(*token);
                wanted.subjects.push(subject.to_string());
            }
            Command::RemoveMember { subject, .. } | Command::RevokeRole { grant: Grant { subject, .. }, .. } => {
                wanted.leavers.push(subject.to_string())
            }
            Command::DeleteSubject { subject, email } => {
                wanted.leavers.push(subject.to_string());
                wanted.inviters.push(subject.to_string());
                wanted.addresses.extend(email.as_deref().map(Invite::fold_email));
            }
            _ => {}
        }
    }
    wanted
}

impl From<Found> for Invites {
    fn from(found: Found) -> Self {
        Self::new(found.invites, found.uses, found.removals)
    }
}

/// Writes that have been through the rules, and are ready to commit.
pub struct Judged {
    pub batch: Batch,
    graph: Graph,
    outcomes: Vec<Result<Receipt>>,
}

/// Runs `writes` in order, each on the result of those before. A refused one leaves only its audit event.
pub fn judge<'a>(base: &Snapshot, invites: &mut Invites, writes: impl Iterator<Item = &'a Write>, now: Time) -> Judged {
    let (previous, next) = (base.revision, base.revision.next(rand::random()));
    let mut batch =
        Batch { previous, revision: previous, time: now, records: Vec::new(), events: Vec::new(), policy: None };
    let (mut graph, mut outcomes) = (base.graph.clone(), Vec::new());
    for (position, write) in (0_i16..).zip(writes) {
        let outcome = rules::execute(&graph, invites, write, now);
        if outcome.as_ref().is_ok_and(|effect| !effect.is_empty()) {
            batch.revision = next;
        }
        for mut event in rules::audit::events(&graph, invites, write, &outcome, now) {
            event.moment = if batch.revision == next { (next.number, position) } else { (previous.number, i16::MAX) };
            if event.outcome == Outcome::Changed {
                event.revision = next.to_string();
            }
            batch.events.push(event);
        }
        outcomes.push(outcome.map(|effect| {
            let receipt = Receipt::of(&effect, batch.revision);
            effect.invite_changes.iter().for_each(|change| invites.apply(change));
            // The role of an invitation comes from the inviter, for the invitation's reason.
            let invite = effect.invite.filter(|_| matches!(write.command, Command::AcceptInvite { .. }));
            let granted_by =
                invite.as_ref().map_or(write.actor.subject(), |invite| invite.inviter.as_ref()).map(Object::to_string);
            batch.records.push(Record {
                position,
                changes: effect.changes,
                invite_changes: effect.invite_changes,
                ended: effect.ended,
                granted_by: granted_by.unwrap_or_default(),
                caller: write.caller.clone(),
                reason: invite
                    .filter(|_| write.reason.is_empty())
                    .map_or_else(|| write.reason.clone(), |invite| invite.reason),
            });
            graph = effect.graph;
            receipt
        }));
    }
    batch.policy = (graph.policy_version() != base.graph.policy_version()).then(|| graph.shared_policy());
    Judged { batch, graph, outcomes }
}

impl Judged {
    /// The resources whose links must be read, and the writes judged again, before this is worth committing.
    pub fn lacking(&self) -> Vec<String> {
        self.outcomes.iter().filter_map(|outcome| outcome.as_ref().err()).flat_map(Invites::lacking).cloned().collect()
    }

    /// The next snapshot, if anything changed, and each write's outcome.
    pub fn committed(self, base: &Snapshot) -> (Option<Snapshot>, Vec<Result<Receipt>>) {
        let Batch { previous, revision, records, .. } = self.batch;
        let changes = records.into_iter().flat_map(|record| record.changes).collect();
        let entry = (revision != previous).then_some(Entry { revision, previous_id: previous.id, changes });
        (entry.map(|entry| base.then(self.graph, entry)), self.outcomes)
    }
}
