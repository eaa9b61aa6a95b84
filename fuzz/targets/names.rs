//! Any text as the small things in a request: a subject, a revision, a path, a date.

#![no_main]

use rolegate::exchange::dates;
use rolegate_api::envoy::decode_path;
use rolegate_core::model::{Revision, Subject};

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(subject) = Subject::parse(text) {
        assert_eq!(subject.to_string(), text);
    }
    if let Ok(revision) = Revision::parse(text) {
        assert_eq!(Revision::parse(&revision.to_string()), Ok(revision));
    }
    if let Some(path) = decode_path(text) {
        assert!(path.split('/').count() == text.split('/').count() && !path.split('/').any(|segment| segment == ".."));
    }
    dates::parse(text, None).ok();
    dates::has_one(text);
});
