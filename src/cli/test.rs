//! What `rolegate test` prints.

use super::{Verdict, output};
use crate::cases::Report;

pub fn print(report: &Report, as_json: bool) -> Verdict {
    if as_json {
        output::json(report)?;
    } else {
        report.errors.iter().for_each(output::note);
        report.failures.iter().try_for_each(output::line)?;
        output::line(format_args!("{} passed, {} failed", report.passed, report.failures.len() + report.errors.len()))?;
    }
    if report.errors.is_empty() { Ok(report.failures.is_empty()) } else { Err(Reported.into()) }
}

/// Files could not be run, and their errors have been printed.
#[derive(Debug, thiserror::Error)]
#[error("some files could not be run")]
pub struct Reported;
