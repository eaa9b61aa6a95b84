//! `SetSeats`.

use super::draft::Draft;
use super::guard::Guard;
use crate::model::{Mark, Object, Result};
use crate::policy::Needs;

pub fn set(guard: &Guard<'_>, draft: &mut Draft<'_>, resource: &Object, seats: u32) -> Result<()> {
    let site = guard.site(resource, "resource")?;
    guard.require(&site, Needs::Operator, "set the seats of")?;
    site.must_exist(guard.graph())?;
    replace(draft, resource, seats)
}

pub fn replace(draft: &mut Draft<'_>, resource: &Object, seats: u32) -> Result<()> {
    let mark = |seats: u32| Mark::Seats { resource: resource.clone(), seats }.grant();
    if let Some(old) = draft.graph().marks().seats(resource).filter(|old| *old != seats) {
        draft.delete(mark(old));
    }
    if seats == 0 { Ok(()) } else { draft.write(mark(seats).permanent()) }
}
