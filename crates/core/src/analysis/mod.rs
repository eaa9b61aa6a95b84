//! Questions about a policy as a whole: what each role gives, how two policies differ, what looks wrong.
//!
//! Who has what is found by running the evaluator and the rules, on a small sample or on the stored data. Whether two
//! policies differ at all is found from their [`settings`], since no sample shows everything. This does no I/O.

mod alike;
mod classes;
mod definition;
mod destructive;
pub mod diagram;
pub mod diff;
mod has;
pub mod impact;
pub mod lint;
pub mod matrix;
mod renames;
mod report;
mod rights;
mod sample;
mod sample_rows;
pub mod settings;
mod subject_test;
