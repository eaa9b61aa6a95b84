//! `SetSeats`.

use crate::model::{Change, Error, Object, Reason, Restriction, Result};
use crate::rules::draft::Draft;
use crate::rules::guard::authority::Guard;

pub fn set(guard: &Guard<'_>, draft: &mut Draft<'_>, resource: &Object, seats: u32) -> Result<()> {
    let site = guard.site(resource, "resource")?;
    if guard.actor.is_some() {
        return Err(Error::new(Reason::MissingPermission, "only an operator sets seats; use as_operator"));
    }
    site.must_exist(guard.graph())?;
    replace(draft, resource, seats)
}

pub fn replace(draft: &mut Draft<'_>, resource: &Object, seats: u32) -> Result<()> {
    let limit = |seats: u32| Restriction::SeatLimit { resource: resource.clone(), seats };
    if let Some(old) = draft.graph().restrictions().seats(resource).filter(|old| *old != seats) {
        draft.apply(Change::Lift(limit(old)))?;
    }
    if seats == 0 { Ok(()) } else { draft.apply(Change::Impose(limit(seats))) }
}
