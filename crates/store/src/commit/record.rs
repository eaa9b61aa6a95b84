//! What one write, or one step of a batch, leaves to be stored.

use std::borrow::Cow;

use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use rolegate_core::model::{Change, Footprint, Grant, Object, SideChange, Time};
use rolegate_core::rules::Imported;
use rolegate_core::rules::audit::AuditTrail;

#[derive(Default)]
pub struct Record {
    pub position: i16,
    pub changes: Vec<Change>,
    /// As in [`rolegate_core::rules::Effect`].
    pub moves: Vec<[usize; 2]>,
    pub side_changes: Vec<SideChange>,
    pub ended: Vec<Object>,
    /// `None` if it needs no revision.
    pub footprint: Option<Footprint>,
    pub trail: Option<AuditTrail>,
    pub granted_by: String,
    pub caller: String,
    pub reason: String,
    pub imported: Option<Imported>,
}

/// Who gave a role, when and why, as its row is to have it.
pub(crate) struct Granting<'a> {
    pub by: Cow<'a, str>,
    pub at: Time,
    pub caller: Cow<'a, str>,
    pub reason: Cow<'a, str>,
}

impl Record {
    /// The caller of the writes that the server makes by itself.
    pub const SERVER: &str = "rolegate";

    /// That of the write, made at `time`, unless an imported row has its own.
    pub(crate) fn granting(&self, grant: &Grant, time: Time) -> Granting<'_> {
        let origin = self.imported.as_ref().and_then(|imported| imported.rows.origin_of(grant)).unwrap_or_default();
        Granting {
            by: origin.granted_by.map_or(Cow::from(&self.granted_by), Cow::from),
            at: origin.granted_at.unwrap_or(time),
            caller: origin.caller.map_or(Cow::from(&self.caller), Cow::from),
            reason: origin.reason.map_or(Cow::from(&self.reason), Cow::from),
        }
    }

    /// Each renamed grant's old and new identity.
    pub fn moved(&self) -> impl Iterator<Item = [&Grant; 2]> {
        self.moves
            .iter()
            .filter_map(|[from, to]| Some([self.changes.get(*from)?.grant()?, self.changes.get(*to)?.grant()?]))
    }

    /// The changes that are no part of a renaming. They are stored after it, so those that it overwrites are left out.
    pub fn unmoved(&self) -> impl DoubleEndedIterator<Item = &Change> {
        let moved: FixedBitSet = self.moves.iter().flatten().copied().collect();
        let targets: HashMap<&Grant, usize> =
            self.moves.iter().filter_map(|[_, to]| Some((self.changes.get(*to)?.grant()?, *to))).collect();
        let stands = move |(place, change): &(usize, &Change)| {
            !moved.contains(*place) && change.grant().and_then(|it| targets.get(it)).is_none_or(|to| to < place)
        };
        self.changes.iter().enumerate().filter(stands).map(|(_, change)| change)
    }
}
