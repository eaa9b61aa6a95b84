//! What a call says besides its request: its trace, and the hint by which a mesh picks a replica.

use http::{HeaderMap, HeaderName, HeaderValue};
use opentelemetry::propagation::Injector;
use percent_encoding::{AsciiSet, CONTROLS, utf8_percent_encode};

pub const TENANT: &str = "x-rolegate-tenant";
const PASSED_ON: [&str; 3] = ["traceparent", "tracestate", TENANT];
/// Whoever sent a header must not be able to make a call fail with it.
const LONGEST: usize = 1024;

fn set(headers: &mut HeaderMap, name: &str, value: &[u8]) {
    let is_fit = (1..=LONGEST).contains(&value.len()) && value.iter().all(|byte| (b' '..=b'~').contains(byte));
    if let (true, Ok(name), Ok(value)) = (is_fit, HeaderName::try_from(name), HeaderValue::from_bytes(value)) {
        headers.insert(name, value);
    }
}

pub fn pass_on(headers: &mut HeaderMap, incoming: &HeaderMap) {
    for name in PASSED_ON {
        incoming.get(name).into_iter().for_each(|value| set(headers, name, value.as_bytes()));
    }
}

/// Every language's client spells a hint in the same way, so that all reach the same replica.
pub fn set_tenant(headers: &mut HeaderMap, tenant: &str) {
    const ESCAPED: &AsciiSet = &CONTROLS.add(b' ');
    let hint = utf8_percent_encode(tenant, ESCAPED).to_string();
    set(headers, TENANT, &hint.as_bytes()[..hint.len().min(LONGEST)]);
}

/// `headers`, with the active OpenTelemetry span in place of the trace that was passed on.
pub fn traced(headers: &HeaderMap) -> HeaderMap {
    struct Carrier(HeaderMap);

    impl Injector for Carrier {
        fn set(&mut self, name: &str, value: String) {
            set(&mut self.0, name, value.as_bytes());
        }
    }

    let mut carrier = Carrier(headers.clone());
    opentelemetry::global::get_text_map_propagator(|propagator| propagator.inject(&mut carrier));
    carrier.0
}
