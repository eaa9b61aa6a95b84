//! Answers questions about a graph. No I/O, no clock and no cache: the answer is a function of the arguments.
//!
//! The meaning is the least set of facts that the rules support. So a cycle among groups adds nothing, and
//! a cycle through `but not`, which supports neither answer, denies. A failed condition, or nesting past
//! the limit, is an error exactly when the answer depends on it.
//!
//! [`fast_path`] settles ordinary checks without allocating, and [`solver`] settles all the rest in time
//! linear in the edges that it meets. Both take a wide [`fan`] from its narrower end. Listings have several [`ways`].

mod check;
mod circuit;
mod drivers;
mod evaluator;
mod explain;
mod fan;
mod fast_path;
mod filter;
mod future;
mod holders;
mod memberships;
mod outward;
mod page;
mod record;
mod resources;
mod row;
mod row_places;
mod row_subjects;
mod row_values;
mod solver;
mod subjects;
mod suspension;
mod unseen_rows;
mod ways;

pub use self::check::Access;
pub use self::evaluator::{Asker, Evaluator, Goal};
pub use self::explain::Explanation;
pub use self::filter::{FilterQuery, Findings};
pub use self::future::{Assumption, Future};
pub use self::holders::{Holders, Inherited};
pub use self::memberships::Membership;
pub use self::page::{Page, PageRequest};
pub use self::row::{Row, Rows};
pub use self::row_values::{check_row, id_in, kept_row, parent_in, with_kept_row};
pub use self::subjects::SubjectFilter;
pub use self::ways::Way;
