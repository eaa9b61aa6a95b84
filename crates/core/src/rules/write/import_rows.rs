//! The rows of an import, kept with each name once: they are in memory beside all that they become.

use std::sync::Arc;

use hashbrown::HashMap;
use indexmap::IndexSet;
use smol_str::SmolStr;
use uuid::Uuid;

use crate::model::{
    Change, Grant, Object, Origin, Relationship, RowDetails, SideRecord, Subject, Terms, Time, TransferRow,
    UnstatedTerms, effort, limits, sort_by_id,
};
use crate::policy::Policy;

pub struct ImportRow {
    pub line: u64,
    pub change: Change,
    pub unstated: UnstatedTerms,
    pub granted_at: Option<Time>,
    /// It was judged when it was first written, and is not judged again.
    pub restored: bool,
    /// The same for two rows exactly if they are about one relationship.
    pub identity: Option<[u32; 4]>,
}

/// The place of the last row about each relationship, by its identity.
pub type Latest = HashMap<[u32; 4], u32>;

/// What an import leaves to be stored beside its changes.
#[derive(Debug)]
pub struct Imported {
    pub rows: Arc<ImportRows>,
    /// The places of the records that are to be stored.
    pub places: Vec<usize>,
}

impl Imported {
    /// Each invitation comes before its uses.
    pub fn records(&self) -> impl Iterator<Item = &SideRecord> {
        self.places.iter().map(|place| &self.rows.records[*place].1)
    }
}

#[derive(Clone, Debug, Default)]
pub struct ImportRows {
    /// The tenant that the rows are a copy of, with the id of its move.
    pub arrival: Option<(Object, Uuid)>,
    /// For a sync: the resource in which what the rows lack is removed.
    pub sync_within: Option<Object>,
    rows: Vec<Packed>,
    objects: IndexSet<Object>,
    words: IndexSet<Option<SmolStr>>,
    terms: Vec<Terms>,
    /// Whatever is not a relationship to write.
    others: Vec<Change>,
    /// By the identity of the relationship, for the rows that have one.
    origins: HashMap<[u32; 4], PackedOrigin>,
    texts: IndexSet<Option<String>>,
    /// Each with its line.
    records: Vec<(u64, SideRecord)>,
}

/// Its texts are places in `texts`.
#[derive(Clone, Debug)]
struct PackedOrigin {
    granted_by: u32,
    granted_at: Option<Time>,
    caller: u32,
    reason: u32,
}

#[derive(Clone, Debug)]
struct Packed {
    line: u64,
    /// The resource, the relation, the subject and its set.
    names: [u32; 4],
    /// A place in `terms`, or in `others` if `is_other`. One past the end stands for no terms.
    extra: u32,
    is_other: bool,
    restored: bool,
    unstated: UnstatedTerms,
}

impl ImportRows {
    /// Of all but the records.
    pub fn count(&self) -> usize {
        self.rows.len()
    }

    pub fn push(&mut self, line: u64, row: TransferRow) {
        let (change, details) = match row {
            TransferRow::Change(change, details) => (change, details),
            TransferRow::Record(record) => return self.records.push((line, record)),
        };
        let RowDetails { unstated, origin, is_restored: restored } = details;
        let Change::Write(Relationship { grant, terms }) = change else {
            let extra = self.others.len() as u32;
            self.rows.push(Packed { line, names: [0; 4], extra, is_other: true, restored, unstated });
            return self.others.push(change);
        };
        let names = [
            self.objects.insert_full(grant.resource).0,
            self.words.insert_full(Some(grant.relation)).0,
            self.objects.insert_full(grant.subject.object).0,
            self.words.insert_full(grant.subject.set).0,
        ]
        .map(|name| name as u32);
        let extra = if terms.is_permanent() { u32::MAX } else { self.terms.len() as u32 };
        self.terms.extend((!terms.is_permanent()).then_some(terms));
        self.rows.push(Packed { line, names, extra, is_other: false, restored, unstated });
        if origin != Origin::default() {
            let mut place = |text: Option<String>| self.texts.insert_full(text).0 as u32;
            let packed = PackedOrigin {
                granted_by: place(origin.granted_by),
                granted_at: origin.granted_at,
                caller: place(origin.caller),
                reason: place(origin.reason),
            };
            self.origins.insert(names, packed);
        }
    }

    pub fn get(&self, index: usize) -> ImportRow {
        let Packed { line, names, extra, is_other, restored, unstated } = self.rows[index];
        let relationship = || {
            let [resource, relation, object, set] = names.map(|name| name as usize);
            let subject = Subject { object: self.objects[object].clone(), set: self.words[set].clone() };
            let relation = self.words[relation].clone().unwrap_or_default();
            let terms = self.terms.get(extra as usize).cloned().unwrap_or_default();
            Change::Write(Grant { resource: self.objects[resource].clone(), relation, subject }.on(terms))
        };
        let change = if is_other { self.others[extra as usize].clone() } else { relationship() };
        let identity = (!is_other).then_some(names);
        let granted_at = identity.and_then(|identity| self.origins.get(&identity)?.granted_at);
        ImportRow { line, change, unstated, granted_at, restored, identity }
    }

    pub fn iter(&self) -> impl Iterator<Item = ImportRow> {
        (0..self.count()).take_while(|_| effort::spend(4)).map(|index| self.get(index))
    }

    /// The rows and their places, in the order in which they are best written: as they came, unless they are many.
    pub fn in_order(&self, policy: &Policy) -> impl Iterator<Item = (u32, ImportRow)> + use<'_> {
        let mut places: Vec<u32> = (0..).take(self.count()).collect();
        let name = |place: u32| {
            let resource = self.objects.get_index(self.rows[place as usize].names[0] as usize);
            resource.map_or((None, ""), |it| (policy.find_type(&it.ty).map(|ty| ty.id), it.id.as_str()))
        };
        if self.count() > limits::DEFAULT_PAGE {
            sort_by_id(&mut places, name);
        }
        places.into_iter().take_while(|_| effort::spend(4)).map(|place| (place, self.get(place as usize)))
    }

    pub fn identity_of(&self, grant: &Grant) -> Option<[u32; 4]> {
        let word = |word: Option<SmolStr>| self.words.get_index_of(&word);
        let resource = self.objects.get_index_of(&grant.resource)?;
        let object = self.objects.get_index_of(&grant.subject.object)?;
        Some(
            [resource, word(Some(grant.relation.clone()))?, object, word(grant.subject.set.clone())?]
                .map(|it| it as u32),
        )
    }

    /// Who gave `grant`, when and why, if its row says.
    pub fn origin_of(&self, grant: &Grant) -> Option<Origin> {
        if self.origins.is_empty() {
            return None;
        }
        let packed = self.origins.get(&self.identity_of(grant)?)?;
        let text = |place: u32| self.texts[place as usize].clone();
        Some(Origin {
            granted_by: text(packed.granted_by),
            granted_at: packed.granted_at,
            caller: text(packed.caller),
            reason: text(packed.reason),
        })
    }

    pub fn records(&self) -> &[(u64, SideRecord)] {
        &self.records
    }

    pub fn others(&self) -> &[Change] {
        &self.others
    }
}
