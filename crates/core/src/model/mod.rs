//! The words that every other layer speaks: names, relationships, changes, revisions and limits.
//!
//! A value of one of these types has been checked for form. Whether the policy knows it is a later question.

mod audit;
pub mod bounds;
mod change;
pub mod effort;
mod erasure;
mod error;
mod event_record;
pub mod filter;
mod footprint;
pub mod gaps;
mod invite;
pub mod label;
pub mod limits;
mod names;
pub mod numbers;
mod reachable;
mod relationship;
mod request;
mod restriction;
mod revision;
pub mod search;
mod selection;
mod session;
mod side;
mod side_record;
#[cfg(feature = "grpc-status")]
mod status;
pub mod stored_context;
mod suggest;
mod tenant_move;
pub mod text;
mod time;
mod transfer;
mod truth;
mod uncertainty;

pub use audit::{AuditEvent, AuditFilter, ENDED, NAMED, Outcome, ReaderLimits, scope_name};
pub use change::{Change, CustomRole, PolicySource};
pub use erasure::Erasure;
pub use error::{Code, Error, InField, Reason, Result};
pub use event_record::{EventPart, EventRecord};
pub use filter::Filter;
pub use footprint::{Footprint, TenantKey, digest};
pub use gaps::{Gap, Gaps};
pub use invite::{Invite, InviteFilter, InviteKey, InviteToken, Removal, TokenHash};
pub use label::{Label, StoredLabel, Within};
pub use names::{Object, ObjectRef, Subject, SubjectRef, WILDCARD, check_id, check_name, check_text, sort_by_id};
pub(crate) use reachable::reachable;
pub use relationship::{Condition, Context, Grant, Member, Relationship, Terms};
pub use request::{Answer, Remembered, RequestId};
pub use restriction::{NO_TYPE, Restriction};
pub use revision::{Consistency, Revision};
pub use search::Search;
pub use selection::{Listed, MemberOrder, MemberSelection, Place};
pub use session::{ConsoleSession, SessionToken};
pub use side::{DeletedTenant, SideChange};
pub use side_record::{Digits, SideRecord};
pub use suggest::{hint, quoted, some_of};
pub use tenant_move::{MoveStage, TenantMove};
pub use time::{Expiry, Time, parse_duration};
pub use transfer::{Origin, RowDetails, TenantPart, TransferRow, UnstatedTerms};
pub use truth::Truth;
pub use uncertainty::{RowFact, Uncertainty};
