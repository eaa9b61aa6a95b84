//! Random policies and graphs, through the API and beside OpenFGA. The core crate compares the evaluator with a reference.

mod batches;
mod budgeted;
mod versus_openfga;
mod versus_openfga_conditions;
