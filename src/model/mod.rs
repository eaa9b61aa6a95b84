//! The words that every other layer speaks: names, relationships, changes, revisions and limits.
//!
//! A value of one of these types has been checked for form. Whether the policy knows it is a later question.

mod audit;
mod change;
mod doubt;
pub mod effort;
mod error;
mod footprint;
pub mod gaps;
mod invite;
pub mod label;
pub mod limits;
mod mark;
mod names;
mod relationship;
mod request;
mod revision;
mod roster;
mod session;
mod side;
mod suggest;
pub mod text;
mod time;
mod truth;

pub use audit::{AuditEvent, AuditFilter, Outcome, Veil};
pub use change::{Change, CustomRole, PolicySource};
pub use doubt::Doubt;
pub use error::{Code, Error, InField, Reason, Result};
pub use footprint::{Footprint, TenantKey, digest};
pub use gaps::{Gap, Gaps};
pub use invite::{Invite, InviteKey, InviteToken, Removal, TokenHash};
pub use label::{Caption, Label};
pub use mark::{Mark, NO_TYPE};
pub use names::{Object, ObjectRef, Subject, SubjectRef, WILDCARD, check_name, check_text, sort_by_id};
pub use relationship::{Condition, Context, Grant, Member, Relationship, Terms};
pub use request::{Answer, Remembered, RequestId};
pub use revision::{Consistency, Revision};
pub use roster::{Listed, MemberOrder, Place, Roster};
pub use session::{ConsoleSession, SessionToken};
pub use side::SideChange;
pub use suggest::{hint, quoted, some_of};
pub use time::{Expiry, Time, parse_duration};
pub use truth::Truth;
