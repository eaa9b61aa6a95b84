//! The invariant that no more people have a role on a resource than it has seats.

use indexmap::IndexMap;

use super::inspection::Fault;
use crate::graph::Graph;
use crate::model::{Change, Error, Grant, Object, Reason, Time};

/// Whether `resource` has a limit on seats, and none is free.
pub fn is_full(graph: &Graph, resource: &Object, now: Time) -> bool {
    let seats = graph.restrictions().seats(resource);
    seats.is_some_and(|seats| graph.seats_taken(graph.find(resource.view()), now) >= seats as usize)
}

/// The newcomers among `changes` for whom there is no seat. A limit that comes with them is a lowered one, and
/// removes nobody.
pub fn faults(before: &Graph, after: &Graph, changes: &[Change], now: Time) -> Vec<Fault> {
    let is_in = |graph: &Graph, Grant { resource, subject, .. }: &Grant| {
        let node = graph.find(resource.view());
        graph.grants_to(node, subject).into_iter().any(|edge| !graph.has_expired(node, edge, now))
    };
    let mut faults = Vec::new();
    let mut joined = IndexMap::new();
    for grant in changes.iter().take_while(|_| before.restrictions().has_seats()).filter_map(Change::grant) {
        let Grant { resource, subject, .. } = grant;
        let Some(seats) = before.restrictions().seats(resource).and(after.restrictions().seats(resource)) else {
            continue;
        };
        let is_seatless = after.policy().find_type(&subject.object.ty).is_some_and(|ty| ty.is_seatless);
        if (is_seatless && subject.set.is_none()) || is_in(before, grant) || !is_in(after, grant) {
            continue;
        }
        if subject.set.is_some() || subject.view().is_wildcard() {
            let message = format!("{resource} has {seats} seats, and {subject} could be any number; name each person");
            faults.push(Fault::of(grant, Error::new(Reason::SeatsFull, message)));
        } else {
            joined.insert(resource, (grant, seats));
        }
    }
    for (resource, (grant, seats)) in joined {
        let node = after.find(resource.view());
        if after.subjects(node).len() > seats as usize && after.seats_taken(node, now) > seats as usize {
            let message =
                format!("{resource} has {seats} seats, and all are taken; remove someone, or raise the limit");
            faults.push(Fault::of(grant, Error::new(Reason::SeatsFull, message).about(vec![resource.to_string()])));
        }
    }
    faults
}
