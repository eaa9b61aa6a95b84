//! Any bytes as a file to import. A row that is read must be written back as the same row.

#![no_main]

use rolegate::exchange::{self, Options, records};
use rolegate::model::{Change, Result};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut check = |_: u64, row: Result<Change>| {
        if let Ok(change @ Change::Write(_)) = row {
            assert_eq!(records::relationship(records::to_json(&change), None).map(Change::Write), Ok(change));
        }
        Ok(())
    };
    exchange::read(file.path(), &Options::default(), &mut check).ok();
});
