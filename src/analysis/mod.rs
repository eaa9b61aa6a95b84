//! Questions about a policy as a whole: what each role gives, how two policies differ, what looks wrong.
//!
//! The answers come from running the evaluator and the rules on a small sample, not from reading the
//! policy's text, so they cannot disagree with the server. Like those layers, this does no I/O.

pub mod diagram;
pub mod impact;
pub mod lint;
pub mod matrix;
mod sample;
