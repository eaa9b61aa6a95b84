//! One request of a console session, about one resource.
//!
//! A [`Visit`] proves that the resource lies within the session. Everything that a console can read or write goes
//! through one, and is then judged as any other call of that actor's.

mod beneath;
mod lists;
mod names;
mod people;
mod place;
mod review;
mod why;
mod writes;

pub use self::beneath::Entry;
pub use self::lists::{Page, Row};
pub use self::names::Names;
pub use self::people::{Candidate, Pool};
pub use self::place::{Outline, RoleChoice, Visit};
pub use self::review::{Review, ReviewLine};
pub use self::why::Holdings;
pub use self::writes::{Consequences, NewTerms};
