//! Counts decisions and refused writes.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use opentelemetry::KeyValue;
use opentelemetry::metrics::{Counter, Meter};
use rolegate_core::model::{Error, Result};

#[derive(Clone)]
pub struct Counters {
    refusals: Counter<u64>,
    /// Allowed, denied and failed. Plain counters, read when metrics are collected, since a batch adds to them per check.
    decisions: Arc<[AtomicU64; 3]>,
}

impl Counters {
    pub fn new(meter: &Meter) -> Self {
        let decisions = Arc::new([const { AtomicU64::new(0) }; 3]);
        let counts = decisions.clone();
        (meter.u64_observable_counter("rolegate.decisions").with_description("Checks, by result"))
            .with_callback(move |counter| {
                for (result, count) in ["allowed", "denied", "error"].into_iter().zip(counts.iter()) {
                    counter.observe(count.load(Relaxed), &[KeyValue::new("result", result)]);
                }
            })
            .build();
        Self {
            refusals: meter
                .u64_counter("rolegate.refusals")
                .with_description("Writes that did not succeed, by reason")
                .build(),
            decisions,
        }
    }

    #[inline]
    pub fn count_decision(&self, answer: &Result<bool>) {
        self.decisions[answer.as_ref().map_or(2, |allowed| usize::from(!allowed))].fetch_add(1, Relaxed);
    }

    pub fn count_refusal(&self, error: &Error) {
        self.refusals.add(1, &[KeyValue::new("reason", error.reason().name())]);
    }
}
