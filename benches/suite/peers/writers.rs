//! Durable writes, with all the contenders up and taking turns. A write mostly waits for threads to wake, and on a
//! shared host that can take twice as long from one minute to the next.

use std::sync::Arc;
use std::time::Duration;

use super::Contender;
use super::trial::WRITES;
use crate::data::Data;
use crate::load::{Script, per_second};
use crate::report::median;
use crate::rig::{LoadCore, Server};

const TURN: Duration = Duration::from_millis(500);
const TURNS: usize = 21;
const WARMING: usize = 2;

pub struct Writer {
    server: Server,
    script: Arc<Script>,
}

impl Writer {
    /// Its relationships are new, after a trial too.
    pub async fn start(contender: &impl Contender, data: &Data) -> Self {
        let script = contender.writes((WRITES..2 * WRITES).map(|number| data.newcomer(number)));
        Self { server: contender.start().await, script }
    }
}

/// The writes a second of each.
pub async fn by_turns(writers: &[Writer], clients: usize) -> Vec<f64> {
    let _core = LoadCore::take();
    let mut turns = vec![Vec::new(); writers.len()];
    for _ in 0..WARMING + TURNS {
        for (writer, rates) in writers.iter().zip(&mut turns) {
            rates.push(per_second(&writer.server, &writer.script, clients, TURN).await);
        }
    }
    turns.into_iter().map(|rates| median(rates.into_iter().skip(WARMING))).collect()
}
