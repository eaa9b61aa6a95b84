//! What Rolegate decides, with no I/O and no clock: policies, the graph, the evaluator and the rules of every write.

pub mod analysis;
pub mod eval;
pub mod graph;
pub mod model;
pub mod policy;
pub mod rules;
