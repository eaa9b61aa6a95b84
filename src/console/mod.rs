//! The console: pages for a tenant's admin, and for an operator, made on the server.
//!
//! It holds no rule. What a page shows and what a form does both come from a [`rolegate_service::service::visit::Visit`], on every
//! request. `maud` escapes all that it is given, and nothing here asks it not to.

mod audit;
mod authentication;
mod beneath;
mod downloads;
mod invitations;
mod kit;
mod members;
mod operator;
mod request;
mod roles;
mod routes;
mod screen;
mod settings;
mod why;

pub use self::routes::serve;
pub use self::settings::{Console, InviteUrl};
