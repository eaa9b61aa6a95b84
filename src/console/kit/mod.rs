//! What pages are made of.

pub mod assets;
pub mod form;
pub mod layout;
pub mod parts;
pub mod words;

/// The rows in a page of a list.
pub const PAGE: usize = 50;
