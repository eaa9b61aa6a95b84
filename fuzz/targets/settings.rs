//! Any text as a routes file and as a tokens file.

#![no_main]

use rolegate_api::envoy::Config;
use rolegate_service::service::credentials::Credentials;

libfuzzer_sys::fuzz_target!(|text: &str| {
    Credentials::default().add("tokens", text).map_err(|errors| errors.to_string()).ok();
    // That key would have the parser open whatever file the fuzzer made up.
    if !text.contains("jwks_file") {
        Config::parse("routes.yaml".as_ref(), text).map_err(|errors| errors.to_string()).ok();
    }
});
