//! What pages are made of.

pub mod assets;
pub mod form;
pub mod layout;
pub mod parts;
pub mod words;
