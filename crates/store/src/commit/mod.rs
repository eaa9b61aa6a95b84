//! Stores writes, and gives each its revision.

pub mod large;
pub mod locks;
pub mod record;
pub mod restrictions;
pub mod rows;
pub mod side;
pub mod small;
