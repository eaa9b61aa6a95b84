//! Any bytes as a file to import. A row that is read must be written back as the same row.

#![no_main]

use rolegate::exchange;
use rolegate::exchange::{Options, records};
use rolegate_core::model::{Change, Result, SideRecord, TransferRow};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    let mut check = |_: u64, row: Result<TransferRow>| {
        match &row {
            Ok(row @ TransferRow::Change(Change::Write(relationship), _)) => {
                assert_eq!(records::relationship(records::to_json(row)).as_ref(), Ok(relationship));
            }
            Ok(row @ TransferRow::Record(record)) => {
                assert_eq!(SideRecord::from_json(records::to_json(row)).as_ref(), Ok(record));
            }
            _ => {}
        }
        Ok(())
    };
    exchange::read(file.path(), &Options::default(), &mut check).ok();
});
