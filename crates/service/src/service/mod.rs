//! What each call means, in the model's types: who may make it, what it sees, where it runs and what it leaves
//! on record. Nothing here knows how a call is carried.

mod audit;
mod checks;
mod counters;
pub mod credentials;
mod decider;
mod directory;
mod dry_run;
mod export;
mod import;
mod invitations;
mod labels;
mod listings;
mod members;
mod overview;
mod pages;
mod places;
mod policies;
mod reads;
mod records;
mod relay;
mod roles;
mod sessions;
mod view;
pub mod visit;
mod watch;
mod workers;
mod writes;

pub use self::counters::Counters;
pub use self::credentials::Caller;
pub use self::decider::{Decider, Misses};
pub use self::export::Export;
pub use self::import::ImportBuilder;
pub use self::invitations::Invitation;
pub use self::members::{Census, MemberLine, MemberQuery};
pub use self::overview::{Overview, ReplicaState};
pub use self::pages::{Listing, Pager};
pub use self::places::{Child, MembershipLine, MembershipQuery};
pub use self::reads::Reader;
pub use self::relay::{Held, Relay};
pub use self::roles::{Permission, Role};
pub use self::sessions::Visitor;
pub use self::view::{At, Question, View};
pub use self::watch::{Feed, Interest, Piece, PieceKind};
pub use self::writes::Service;
