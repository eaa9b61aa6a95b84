//! Every limit, defined once. Messages and docs take their figures from here.

use super::{Error, Result};

/// Bytes in an id.
pub const ID_BYTES: usize = 1024;
/// Bytes in the name of a type, role, permission or condition.
pub const NAME_BYTES: usize = 128;
/// Bytes in the name of a type in an OpenFGA model, as OpenFGA allows.
pub const OPENFGA_TYPE_BYTES: usize = 254;
/// Bytes in a relationship's resource, relation and subject together, which must fit one Postgres index entry.
pub const RELATIONSHIP_BYTES: usize = 2660;
/// Bytes in a reason or a description.
pub const TEXT_BYTES: usize = 4096;
/// Bytes in an email address.
pub const EMAIL_BYTES: usize = 320;
/// Bytes in the name of a label, and in a search.
pub const LABEL_BYTES: usize = 512;
/// Checks in a batch, changes in a write, labels in a call, contextual relationships in a request, and entries in a page.
pub const BATCH: usize = 10_000;
/// Steps in a `BatchWrite`.
pub const STEPS: usize = 1000;
/// Bytes in the id of a request.
pub const REQUEST_ID_BYTES: usize = 128;
/// How long the id of a request is remembered.
pub const REQUEST_ID_LIFE: std::time::Duration = std::time::Duration::from_hours(24);
/// How long a session of the console may last.
pub const SESSION_LIFE: std::time::Duration = std::time::Duration::from_hours(12);
/// How long one lasts when the request does not say.
pub const DEFAULT_SESSION_LIFE: std::time::Duration = std::time::Duration::from_mins(15);
/// Rows in one import.
pub const IMPORT_ROWS: usize = 5_000_000;
/// One import, as its messages are encoded.
pub const IMPORT_BYTES: usize = 1 << 30;
/// Entries in a page when the request names no size.
pub const DEFAULT_PAGE: usize = 1000;
/// Relationships followed in a row by one evaluation.
pub const DEPTH: u32 = 256;
/// Shapes of hierarchy beneath one resource that a guard tries.
pub const SHAPES: usize = 2000;
/// Bytes in a gRPC message or an HTTP body.
pub const MESSAGE_BYTES: usize = 4 << 20;
/// Bytes that a message may take in memory, as it came and decoded.
pub const DECODED_BYTES: usize = 24_000_000;
/// Bytes in a message of `Follow`, of health and of reflection.
pub const SMALL_MESSAGE_BYTES: usize = 32 << 10;
/// Values in a request in JSON. Each takes hundreds of bytes while it is read, however short its text.
pub const JSON_VALUES: usize = 200_000;
/// Bytes in a form of the console.
pub const FORM_BYTES: usize = 1 << 20;
/// Bytes of entries after which a page ends early, so that its reply fits in a message.
pub const PAGE_BYTES: usize = 3 << 20;
/// Bytes in a policy, all its files together.
pub const POLICY_BYTES: usize = 1 << 20;
/// Bytes in any other file that is read whole.
pub const FILE_BYTES: usize = 128 << 20;
/// Parentheses inside one another in an expression.
pub const EXPRESSION_NESTING: usize = 32;
/// Roles, permissions and parts of expressions on one type.
pub const SLOTS_PER_TYPE: usize = 4096;
/// Fields on one type.
pub const FIELDS: usize = 64;
/// Tests in a filter.
pub const FILTER_TESTS: usize = 10_000;
/// Values in all the tests of a filter.
pub const FILTER_VALUES: usize = 50_000;
/// Filters inside one another. Any deeper, and protobuf clients could not read them.
pub const FILTER_NESTING: usize = 40;
/// Roles and links in a policy.
pub const RELATIONS: usize = 1 << 16;
/// Types, and distinct subject sets such as `group#member`, in a policy.
pub const SUBJECT_KINDS: usize = 1 << 11;
/// Distinct names of custom roles in a store.
pub const CUSTOM_ROLE_NAMES: usize = 900_000;
/// Custom roles in one scope.
pub const CUSTOM_ROLES_PER_SCOPE: usize = 1000;
/// Bytes of context stored with a relationship or an invitation, as JSON.
pub const STORED_CONTEXT_BYTES: usize = 32 << 10;
/// Maps and lists inside one another in stored context. Any deeper, and protobuf clients could not read it back.
pub const STORED_CONTEXT_DEPTH: usize = 16;
/// Bytes in the CEL expression of a condition.
pub const CONDITION_BYTES: usize = 4096;
/// Estimated steps in one evaluation of a condition.
pub const CONDITION_COST: u64 = 1_000_000;
/// Days that an invitation lasts when the request names no expiry.
pub const DEFAULT_INVITE_DAYS: u64 = 7;

/// Refuses a `count` of `unit` that is above `limit`.
pub fn at_most(count: usize, limit: usize, unit: &str) -> Result<()> {
    if count > limit {
        return Err(Error::over_limit(format!("{count} {unit} is over the limit of {limit}")));
    }
    Ok(())
}
/// The gap between the numbers of two rows of the audit log, which the schema sets.
pub const EVENTS_IN_A_ROW: usize = 256;
