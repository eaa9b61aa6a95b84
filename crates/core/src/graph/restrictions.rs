//! Who is suspended where, and which resources have a limit on seats. These are kept by name and make no edges, since
//! they neither give a role nor keep a resource in being.

use std::num::NonZeroU64;

use imbl::{HashMap, OrdMap, OrdSet};
use smallvec::SmallVec;
use smol_str::SmolStr;

use super::{Graph, NodeId};
use crate::model::{Object, ObjectRef, Restriction};

/// Stands for one subject's suspensions. Meaningful only in the graph that gave it, and in its copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Suspensions(NonZeroU64);

#[derive(Clone, Debug, Default)]
pub struct Restrictions {
    /// By id and then by type, so that a check finds its subject with no allocation.
    suspended: HashMap<SmolStr, SmallVec<[(SmolStr, Suspensions); 1]>>,
    issued: u64,
    places: OrdSet<(Suspensions, Object)>,
    /// Each place with each subject that is suspended there.
    by_place: OrdSet<(Object, Object)>,
    seats: OrdMap<Object, u32>,
}

/// Sorts before every name of the type `ty`.
fn first_of(ty: &str) -> Object {
    Object { ty: ty.into(), id: "".into() }
}

impl Restrictions {
    #[inline]
    pub fn has_suspensions(&self) -> bool {
        !self.suspended.is_empty()
    }

    pub(super) fn len(&self) -> usize {
        self.by_place.len() + self.seats.len()
    }

    pub fn has_seats(&self) -> bool {
        !self.seats.is_empty()
    }

    /// `None` unless `subject` is suspended somewhere.
    #[inline]
    pub fn suspensions(&self, subject: ObjectRef<'_>) -> Option<Suspensions> {
        let namesakes = self.has_suspensions().then(|| self.suspended.get(subject.id))??;
        namesakes.iter().find(|(ty, _)| ty == subject.ty).map(|(_, found)| *found)
    }

    pub fn seats(&self, resource: &Object) -> Option<u32> {
        self.seats.get(resource).copied()
    }

    fn places(&self, of: Suspensions) -> impl Iterator<Item = &Object> {
        self.places.range((of, first_of(""))..).take_while(move |(own, _)| *own == of).map(|(_, place)| place)
    }

    /// Those who are suspended on exactly `place`.
    pub fn suspended_on(&self, place: Object) -> impl Iterator<Item = &Object> {
        let from = self.by_place.range((place.clone(), first_of(""))..);
        from.take_while(move |(own, _)| *own == place).map(|(_, subject)| subject)
    }

    pub fn all_suspended(&self) -> impl Iterator<Item = &Object> {
        self.by_place.iter().map(|(_, subject)| subject)
    }

    pub fn of_subject(&self, subject: &Object) -> Vec<Restriction> {
        let places = self.suspensions(subject.view()).into_iter().flat_map(|found| self.places(found));
        places.map(|place| suspension(place, subject)).collect()
    }

    pub fn on(&self, place: &Object) -> Vec<Restriction> {
        let seats = self.seats(place).map(|seats| Restriction::SeatLimit { resource: place.clone(), seats });
        self.suspended_on(place.clone()).map(|subject| suspension(place, subject)).chain(seats).collect()
    }

    /// Whether any resource of this type has a restriction.
    pub fn are_on_type(&self, ty: &str) -> bool {
        let suspended = self.by_place.range((first_of(ty), first_of(""))..).next().map(|(place, _)| place);
        let limited = self.seats.range(first_of(ty)..).next().map(|(place, _)| place);
        suspended.into_iter().chain(limited).any(|place| place.ty == ty)
    }

    pub fn all(&self) -> impl Iterator<Item = Restriction> {
        let seats = self
            .seats
            .iter()
            .map(|(resource, seats)| Restriction::SeatLimit { resource: resource.clone(), seats: *seats });
        self.by_place.iter().map(|(place, subject)| suspension(place, subject)).chain(seats)
    }

    pub fn has(&self, restriction: &Restriction) -> bool {
        match restriction {
            Restriction::Suspension { subject, .. } => self.by_place.contains(&(restriction.place(), subject.clone())),
            Restriction::SeatLimit { resource, seats } => self.seats(resource) == Some(*seats),
        }
    }

    pub(super) fn insert(&mut self, restriction: &Restriction) {
        let place = restriction.place();
        match restriction {
            Restriction::SeatLimit { seats, .. } => drop(self.seats.insert(place, *seats)),
            Restriction::Suspension { subject, .. } => {
                let own = self.suspensions(subject.view()).unwrap_or_else(|| {
                    let new = Suspensions(NonZeroU64::MIN.saturating_add(self.issued));
                    self.issued += 1;
                    self.suspended.entry(subject.id.clone()).or_default().push((subject.ty.clone(), new));
                    new
                });
                self.places.insert((own, place.clone()));
                self.by_place.insert((place, subject.clone()));
            }
        }
    }

    pub(super) fn remove(&mut self, restriction: &Restriction) {
        let place = restriction.place();
        match restriction {
            _ if !self.has(restriction) => {}
            Restriction::SeatLimit { .. } => drop(self.seats.remove(&place)),
            Restriction::Suspension { subject, .. } => {
                self.by_place.remove(&(place.clone(), subject.clone()));
                let Some(own) = self.suspensions(subject.view()) else { return };
                self.places.remove(&(own, place));
                if self.places(own).next().is_none() {
                    let mut namesakes = self.suspended.remove(&subject.id).unwrap_or_default();
                    namesakes.retain(|(_, other)| *other != own);
                    self.suspended.extend((!namesakes.is_empty()).then(|| (subject.id.clone(), namesakes)));
                }
            }
        }
    }
}

fn suspension(place: &Object, subject: &Object) -> Restriction {
    Restriction::Suspension {
        subject: subject.clone(),
        resource: Some(place.clone()).filter(|it| *it != Restriction::everywhere()),
    }
}

impl Graph {
    #[inline]
    pub fn restrictions(&self) -> &Restrictions {
        &self.restrictions
    }

    /// Whether one of `suspensions` is everywhere, on `node` or above it.
    pub fn is_covered(&self, suspensions: Suspensions, node: NodeId) -> bool {
        let above = self.lineage(node).map(|above| self.object(above));
        above.chain([Restriction::everywhere()]).any(|place| self.restrictions.places.contains(&(suspensions, place)))
    }

    /// A tenant's restrictions come with its rows, and an answer such as `self` reads none of those.
    #[inline]
    pub fn need_restrictions(&self, node: NodeId) {
        if self.partial.is_some() {
            self.subjects(node);
        }
    }

    pub fn is_suspended(&self, subject: ObjectRef<'_>, node: NodeId) -> bool {
        self.need_restrictions(node);
        self.restrictions.suspensions(subject).is_some_and(|found| self.is_covered(found, node))
    }

    /// The same relationships, under other restrictions.
    #[must_use]
    pub fn with_restrictions(&self, restrictions: &Restrictions) -> Self {
        Self { restrictions: restrictions.clone(), ..self.clone() }
    }

    /// What would hold if everyone were reinstated.
    #[must_use]
    pub fn unrestricted(&self) -> Self {
        self.with_restrictions(&Restrictions::default())
    }
}
