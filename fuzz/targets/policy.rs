//! Any bytes as a YAML policy. One that compiles must also survive the evaluator and the rules.

#![no_main]

use std::sync::Arc;

use rolegate_core::analysis::{diagram, lint};
use rolegate_core::model::{PolicySource, text};
use rolegate_core::policy::Policy;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = text::decode(bytes) else { return };
    match Policy::compile(&PolicySource::new("policy.yaml", text)).map(Arc::new) {
        Ok(policy) => drop((lint::lint(&policy), diagram::mermaid(&policy))),
        Err(errors) => assert!(!errors.to_string().is_empty()),
    }
});
