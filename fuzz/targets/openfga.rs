//! Any text as an OpenFGA model, by itself and as a module.

#![no_main]

use std::sync::Arc;

use rolegate_core::analysis::matrix;
use rolegate_core::model::PolicySource;
use rolegate_core::policy::Policy;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let mut modular = PolicySource::new("fga.mod", "schema: '1.2'\ncontents: [a.fga]");
    modular.modules.insert("a.fga".to_owned(), text.to_owned());
    let source = if text.starts_with("module") { modular } else { PolicySource::new("model.fga", text) };
    match Policy::compile(&source) {
        Ok(policy) => drop(matrix::tables(&Arc::new(policy))),
        Err(errors) => assert!(!errors.to_string().is_empty()),
    }
});
