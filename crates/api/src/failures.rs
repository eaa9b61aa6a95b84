//! Wrong tokens: logged, counted by address, and slowed down once an address has sent too many.
//!
//! Behind a proxy or in a mesh, a stranger has the same address as the real callers. So no address is ever shut out. Its
//! sign-ins take turns, right and wrong alike, and a call with a right token is never held up at all.

use std::hash::BuildHasher;
use std::net::{IpAddr, Ipv6Addr};
use std::sync::Arc;
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use parking_lot::Mutex;
use rolegate_core::model::{Error, Reason, Result, TenantKey};
use rolegate_service::replica::queues::{Bounds, Queues};

/// The failures in one period after which an address is slowed down.
const LIMIT: usize = 10;
const PERIOD: Duration = Duration::from_mins(1);
/// With this many addresses counted, the period ends early.
const MOST_ADDRESSES: usize = 10_000;
/// How long the turn of one sign-in takes, and how long the refusal of a call is held back.
pub const PAUSE: Duration = Duration::from_millis(250);

pub struct Failures {
    recent: Mutex<Recent>,
    sign_ins: Arc<Queues>,
    hasher: foldhash::quality::RandomState,
}

struct Recent {
    since: Instant,
    /// Up to [`LIMIT`] for each network. Those of calls have a hash of their token.
    by_network: HashMap<Option<IpAddr>, Vec<Option<u64>>>,
}

impl Recent {
    fn of(&mut self, address: Option<IpAddr>) -> &mut Vec<Option<u64>> {
        if self.since.elapsed() >= PERIOD || self.by_network.len() >= MOST_ADDRESSES {
            *self = Self { since: Instant::now(), by_network: HashMap::new() };
        }
        self.by_network.entry(address.map(network)).or_default()
    }
}

/// One host commonly has all the addresses of an IPv6 /64.
fn network(address: IpAddr) -> IpAddr {
    match address.to_canonical() {
        IpAddr::V6(address) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).into(),
        address => address,
    }
}

fn describe(address: Option<IpAddr>) -> String {
    address.map_or_else(|| "a Unix socket".to_owned(), |address| address.to_canonical().to_string())
}

fn too_many() -> Error {
    Error::new(Reason::Overloaded, "too many sign-ins from this address have failed")
}

impl Default for Failures {
    fn default() -> Self {
        Self {
            recent: Mutex::new(Recent { since: Instant::now(), by_network: HashMap::new() }),
            sign_ins: Queues::new(Bounds { what: "sign-ins", places: 64, turns: (1, 1) }),
            hasher: Default::default(),
        }
    }
}

impl Failures {
    /// Runs `attempt` within the limit. `client` is whom a proxy says that it speaks for. Anyone can make that up, so it
    /// decides only whose turn is next, and never how many turns there are.
    pub async fn sign_in<T>(
        &self,
        address: Option<IpAddr>,
        client: Option<IpAddr>,
        attempt: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let is_limited = self.recent.lock().of(address).len() >= LIMIT;
        if is_limited {
            let queue = self.hasher.hash_one([address, client].map(|it| it.map(network)));
            let place = self.sign_ins.join(Some(TenantKey(queue.cast_signed()))).map_err(|_| too_many())?;
            // The pause comes first, or one who hangs up would learn from the silence that the guess was wrong.
            let _turn = place.turn().await?;
            tokio::time::sleep(PAUSE).await;
        }
        attempt().map_err(|error| {
            let forwarded_for = client.map(tracing::field::display);
            tracing::warn!(address = describe(address), forwarded_for, "a sign-in to the console failed: {error}");
            let mut recent = self.recent.lock();
            let failures = recent.of(address);
            failures.extend((failures.len() < LIMIT).then_some(None));
            if is_limited { too_many() } else { error }
        })
    }

    /// Counts a call's wrong `token`, and returns whether its refusal is to be held back. The same token counts once,
    /// since a caller that repeats an old one is not guessing.
    pub fn count_call(&self, address: Option<IpAddr>, token: &[u8]) -> bool {
        let token = Some(self.hasher.hash_one(token));
        let mut recent = self.recent.lock();
        let failures = recent.of(address);
        if failures.contains(&token) {
            return false;
        }
        if failures.len() >= LIMIT {
            return true;
        }
        failures.push(token);
        let warning =
            if failures.len() == LIMIT { "; more in this minute are slowed down, and not logged" } else { "" };
        tracing::warn!(address = describe(address), "a call had a token that is not valid{warning}");
        false
    }
}
