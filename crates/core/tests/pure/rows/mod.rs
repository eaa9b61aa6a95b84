//! Fields and filters.

mod filters;
mod guards;
mod law;
mod policies;
