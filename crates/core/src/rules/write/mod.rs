//! What each write does. A file has one family of RPCs.

pub mod accept_invite;
pub mod apply_policy;
pub mod assign;
pub mod custom_role;
pub mod drift;
pub mod import;
pub mod import_rows;
pub mod invite;
pub mod labels;
pub mod mask;
pub mod move_resource;
pub mod operator;
pub mod remove_member;
pub mod resource;
pub mod seats;
pub mod session;
pub mod suspension;
pub mod sync;
pub mod tenant;
