//! What must hold after every write, an operator's included.

pub mod barred_invites;
pub mod capacity;
pub mod holders;
pub mod inspection;
pub mod losses;
