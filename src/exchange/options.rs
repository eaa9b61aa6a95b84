//! How a file is to be read, and where its rows go.

use super::DateOrder;
use crate::model::{Change, Result};

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub encoding: Option<&'static encoding_rs::Encoding>,
    pub date_order: Option<DateOrder>,
    pub progress: Option<indicatif::ProgressBar>,
}

/// Takes each row with its line number. An error from it stops the reading.
pub type Sink<'a> = dyn FnMut(u64, Result<Change>) -> anyhow::Result<()> + 'a;
