//! Remembers who a token stands for, so that its signature is checked once and not on every request.
//!
//! A token is remembered only while verifying it again would give the same result. Decisions are never remembered.

use std::ops::RangeInclusive;

use quick_cache::Weighter;
use quick_cache::sync::Cache;
use sha2::{Digest, Sha256};

const BYTES: u64 = rolegate_core::model::bounds::VERIFIED_TOKEN_BYTES;

/// A token, and all else that its verdict rests on.
pub struct PresentedToken {
    digest: [u8; 32],
    bytes: u64,
    /// Grows whenever any issuer's keys change.
    keys_version: u64,
    /// In seconds since 1970.
    now: u64,
}

impl PresentedToken {
    /// `keys_version` must be read before the token is verified, so that a change meanwhile counts against it.
    pub fn new(token: &[u8], keys_version: u64, now: u64) -> Self {
        // Claims take a few times their text once they are parsed.
        Self { digest: Sha256::digest(token).into(), bytes: 512 + 4 * token.len() as u64, keys_version, now }
    }
}

#[derive(Clone)]
struct Verdict<T> {
    identity: T,
    bytes: u64,
    keys_version: u64,
    /// From when it was verified, since before that its `nbf` may lie ahead.
    seconds: RangeInclusive<u64>,
}

#[derive(Clone)]
struct ByBytes;

impl<T> Weighter<[u8; 32], Verdict<T>> for ByBytes {
    fn weight(&self, _: &[u8; 32], verdict: &Verdict<T>) -> u64 {
        verdict.bytes
    }
}

pub struct Verified<T>(Cache<[u8; 32], Verdict<T>, ByBytes>);

impl<T: Clone> Default for Verified<T> {
    fn default() -> Self {
        Self(Cache::with_weighter(BYTES as usize / 2048, BYTES, ByBytes))
    }
}

impl<T: Clone> Verified<T> {
    pub fn recall(&self, token: &PresentedToken) -> Option<T> {
        let holds = |it: &Verdict<T>| it.keys_version == token.keys_version && it.seconds.contains(&token.now);
        self.0.get(&token.digest).filter(holds).map(|verdict| verdict.identity)
    }

    /// `until` is the last second in which the token is valid.
    pub fn remember(&self, token: &PresentedToken, identity: T, until: u64) {
        let PresentedToken { digest, bytes, keys_version, now } = *token;
        self.0.insert(digest, Verdict { identity, bytes, keys_version, seconds: now..=until });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_same_token_is_recalled_with_the_same_keys_and_in_its_time() {
        let verified = Verified::default();
        verified.remember(&PresentedToken::new(b"token", 1, 100), "user:ann", 200);
        let recalls = |token: &[u8], keys, now| verified.recall(&PresentedToken::new(token, keys, now)).is_some();
        assert!(recalls(b"token", 1, 100) && recalls(b"token", 1, 200));
        assert!(!recalls(b"token", 1, 201) && !recalls(b"token", 1, 99));
        assert!(!recalls(b"token", 2, 150) && !recalls(b"tokeN", 1, 150));
    }

    #[test]
    fn many_tokens_stay_within_the_limit() {
        let verified = Verified::default();
        (0..20_000)
            .for_each(|n| verified.remember(&PresentedToken::new(format!("{n:500}").as_bytes(), 1, 1), "user:ann", 2));
        assert!((BYTES / 2..=BYTES).contains(&verified.0.weight()));
    }
}
