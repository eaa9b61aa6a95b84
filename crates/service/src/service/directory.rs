//! The members of a resource as memory has them, searched and sorted with what Postgres knows of their labels.
//!
//! There may be very many, so each is a few numbers until it is known to be near the page that was asked for.

use std::borrow::Cow;

use hashbrown::{HashMap, HashSet};
use indexmap::IndexSet;
use rolegate_core::eval::Inherited;
use rolegate_core::graph::{Graph, NodeId};
use rolegate_core::model::label::LabelKey;
use rolegate_core::model::search::SORT_LETTERS;
use rolegate_core::model::{
    Error, Grant, Listed, Member, MemberOrder, MemberSelection, Object, Result, Search, StoredLabel, Subject, Terms,
    Time, Within,
};

use super::Service;

struct Entry {
    holder: Inherited,
    key: LabelKey,
    /// Whether the search, if there is one, finds it by its id alone.
    is_found: bool,
}

pub struct Directory {
    graph: Graph,
    entries: Vec<Entry>,
    search: Option<Search>,
    /// The resources of whose grants the reader may see no details, and so search no address.
    closed: HashSet<NodeId>,
}

pub fn subject_of(graph: &Graph, holder: &Inherited) -> Subject {
    holder.member.map_or_else(|| graph.subject(holder.grant.1), |member| graph.object(member).into())
}

/// A line with no record and no label yet.
pub fn listed(graph: &Graph, holder: &Inherited) -> Listed {
    let Inherited { grant: (node, edge), member, end, gives } = *holder;
    let mut relationship = graph.relationship(node, edge);
    let via = member.map(|it| std::mem::replace(&mut relationship.grant.subject, graph.object(it).into()));
    relationship.terms = Terms { expires_at: Some(end).filter(|end| *end != Time::FOREVER), ..relationship.terms };
    Listed { via, gives: graph.relation_name(gives), ..Listed::of(Member::unrecorded(relationship)) }
}

impl Directory {
    pub fn new(
        graph: &Graph,
        holders: impl Iterator<Item = Inherited>,
        search: Option<Search>,
        shows_details: impl Fn(NodeId) -> bool,
    ) -> Self {
        let entry = |holder: Inherited| {
            let node = holder.member.unwrap_or(holder.grant.1.node());
            let ty = &graph.type_of(node).name;
            graph.id(node).with_text(|id| {
                let is_found = search.as_ref().is_none_or(|search| search.finds_folded(ty, id, &[]));
                Entry { holder, key: LabelKey::of(ty, id), is_found }
            })
        };
        let entries: Vec<Entry> = holders.map(entry).collect();
        let mut closed: HashSet<NodeId> = entries.iter().map(|entry| entry.holder.grant.0).collect();
        closed.retain(|place| !shows_details(*place));
        Self { graph: graph.clone(), entries, search, closed }
    }

    fn keys(&self, is_found: bool) -> Vec<LabelKey> {
        self.entries.iter().filter(|entry| entry.is_found == is_found).map(|entry| entry.key).collect()
    }

    /// One who has no name goes by their id.
    fn sort_key<'a>(&self, entry: &Entry, known: &'a HashMap<LabelKey, StoredLabel>) -> Cow<'a, str> {
        let by_id = || subject_of(&self.graph, &entry.holder).object.id.to_ascii_lowercase().into();
        let start = |name: &'a str| name.char_indices().nth(SORT_LETTERS).map_or(name, |(end, _)| &name[..end]);
        known.get(&entry.key).filter(|it| !it.name.is_empty()).map_or_else(by_id, |it| start(&it.name).into())
    }

    /// Whether the search finds `entry` by its id and its folded label together.
    fn finds(&self, entry: &Entry, StoredLabel { name, email }: &StoredLabel) -> bool {
        let node = entry.holder.member.unwrap_or(entry.holder.grant.1.node());
        let texts = [name.as_str(), if self.closed.contains(&entry.holder.grant.0) { "" } else { email }];
        let finds = |search: &Search| {
            self.graph.id(node).with_text(|id| search.finds_folded(&self.graph.type_of(node).name, id, &texts))
        };
        self.search.as_ref().is_none_or(finds)
    }

    /// How many the search finds, and some of them that include the next `most`.
    fn shortlist(
        mut self,
        selection: &MemberSelection,
        known: &HashMap<LabelKey, StoredLabel>,
        most: usize,
    ) -> (usize, Vec<Listed>) {
        let mut entries = std::mem::take(&mut self.entries);
        entries.retain(|entry| entry.is_found || known.get(&entry.key).is_some_and(|label| self.finds(entry, label)));
        // The start of each one's place. When a grant was given is not known here, so in that order all tie.
        let lead = |entry: &Entry| match selection.order {
            MemberOrder::Name => self.sort_key(entry, known),
            MemberOrder::Newest => Cow::from(""),
            MemberOrder::Role => {
                let role = self.graph.relation_name(entry.holder.grant.1.relation());
                format!("{role}\n{}", subject_of(&self.graph, &entry.holder)).into()
            }
        };
        let after = selection.after.as_ref().map(|place| match selection.order {
            MemberOrder::Name => place.parts[0].clone(),
            MemberOrder::Newest => String::new(),
            MemberOrder::Role => place.parts[1..].join("\n"),
        });
        let mut left: Vec<(Cow<'_, str>, &Entry)> = entries.iter().map(|entry| (lead(entry), entry)).collect();
        left.retain(|(lead, _)| after.as_deref().is_none_or(|after| **lead >= *after));
        let enough = most + left.iter().filter(|(lead, _)| after.as_deref() == Some(lead)).count();
        if left.len() > enough {
            let last = left.select_nth_unstable_by(enough, |a, b| a.0.cmp(&b.0)).1.0.clone();
            left.retain(|(lead, _)| *lead <= last);
        }
        let line = |(lead, entry): (Cow<'_, str>, &Entry)| {
            let sort_key = if selection.order == MemberOrder::Name { lead.into_owned() } else { String::new() };
            Listed { sort_key, ..listed(&self.graph, &entry.holder) }
        };
        (entries.len(), left.into_iter().map(line).collect())
    }
}

impl Service {
    /// The next `most` lines with no labels yet, and how many there are on all pages.
    pub(super) async fn page_of(
        &self,
        all: Directory,
        selection: &MemberSelection,
        within: &Within,
        most: usize,
    ) -> Result<(Vec<Listed>, usize)> {
        if all.entries.is_empty() {
            return Ok((Vec::new(), 0));
        }
        let mut known = HashMap::new();
        if let Some(search) = &all.search {
            known.extend(self.storage.folded_labels(all.keys(false), within, Some(search)).await?);
        }
        if selection.order == MemberOrder::Name {
            known.extend(self.storage.folded_labels(all.keys(true), within, None).await?);
        }
        let asked = selection.clone();
        let closed: HashSet<Object> = all.closed.iter().map(|place| all.graph.object(*place)).collect();
        let shortlist = tokio::task::spawn_blocking(move || all.shortlist(&asked, &known, most));
        let (count, mut lines) = shortlist.await.map_err(Error::internal)?;
        if selection.order == MemberOrder::Newest {
            self.add_records(&mut lines).await?;
            // The order would tell when they were given.
            let hidden = lines.iter_mut().filter(|line| closed.contains(&line.member.relationship.grant.resource));
            hidden.for_each(|line| line.conceal(false, false));
        }
        let asked = selection.clone();
        let mut page = tokio::task::spawn_blocking(move || asked.page(lines, most)).await.map_err(Error::internal)?;
        if selection.order != MemberOrder::Newest {
            self.add_records(&mut page).await?;
        }
        Ok((page, count))
    }

    /// A set has the label of its group.
    pub(super) async fn add_labels(&self, lines: &mut [Listed], within: &Within) -> Result<()> {
        let asked: Vec<_> = lines.iter().map(|line| (&line.member.relationship.grant.subject.object, within)).collect();
        let stored_labels = self.stored_labels(&asked).await?;
        lines.iter_mut().zip(stored_labels).for_each(|(line, stored_label)| line.stored_label = stored_label);
        Ok(())
    }

    pub(super) async fn add_records(&self, lines: &mut [Listed]) -> Result<()> {
        let grants: IndexSet<Grant> = lines.iter().map(Listed::stored).collect();
        let records = self.storage.records(&grants.iter().collect::<Vec<_>>()).await?;
        let records: HashMap<&Grant, &Member> = records.iter().map(|it| (&it.relationship.grant, it)).collect();
        for line in lines {
            if let Some(record) = records.get(&line.stored()) {
                line.member = Member { relationship: line.member.relationship.clone(), ..(*record).clone() };
            }
        }
        Ok(())
    }
}
