//! What came of running some files.

use serde::Serialize;

#[derive(Debug, Default, Serialize)]
pub struct Report {
    pub passed: usize,
    /// One for each assertion that did not hold.
    pub failures: Vec<String>,
    /// One for each file that could not be run.
    pub errors: Vec<String>,
}

impl Report {
    pub(super) fn judge(&mut self, fault: Option<String>, label: impl FnOnce() -> String) {
        match fault {
            Some(fault) => self.failures.push(format!("{}: {fault}", label())),
            None => self.passed += 1,
        }
    }
}
