//! What each call means, in the model's types: who may make it, what it sees, where it runs and what it leaves
//! on record. Nothing here knows how a call is carried.

mod counters;
pub mod credentials;
mod decider;
mod import;
mod listings;
mod pages;
mod policies;
mod reads;
mod roles;
mod watch;
mod workers;
mod writes;

pub use self::counters::Counters;
pub use self::credentials::Caller;
pub use self::decider::{Decider, Question, View};
pub use self::import::Intake;
pub use self::listings::Held;
pub use self::pages::{Listing, Pager};
pub use self::reads::{Invitation, Reader};
pub use self::roles::{Permission, Role};
pub use self::watch::{Feed, Piece, PieceKind};
pub use self::writes::Service;
