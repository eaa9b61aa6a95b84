//! Commits writes. Each is judged on a snapshot, holding only its own tenants. Then it takes the head's lock,
//! confirms that nothing it rests on has changed since, and gets its revision. If something has, it is judged again.
//!
//! [`small`] writes share a commit. One that runs out of its budget there is [`long`], and gets a
//! connection and a thread of its own. Neither commits in the caller's task, so a cancelled call leaves nothing half done.

mod attempt;
mod batching;
mod long;
mod policy_fit;
mod small;

use std::sync::Arc;
use std::time::Duration;

use rolegate_core::graph::Graph;
use rolegate_core::model::{Gap, Gaps, Result, TenantKey, bounds, effort, gaps};
use rolegate_core::rules::{Claim, Command, Invites, Write};
use tokio::sync::{mpsc, oneshot};

use self::attempt::{WriteContext, outcome_unknown};
use self::small::{Job, Verdict};
use super::budget::{NeededData, Purpose, StoredTenants, TenantCache};
use super::queues::{Bounds, QueueKey, Queues};
use super::{Receipt, Replica, background};

/// Only long writes take turns, and each has a connection.
const BOUNDS: Bounds = Bounds { what: "writes", places: bounds::WRITES, turns: (1, 3) };
/// How long a write waits before it asks again whether its tenant is busy: at first, and at most.
const PAUSES: (Duration, Duration) = (Duration::from_millis(5), Duration::from_millis(160));

pub struct Writer {
    context: WriteContext,
    queues: Arc<Queues>,
    small: mpsc::UnboundedSender<Job>,
}

impl Writer {
    /// Its task runs until it is dropped.
    pub fn start(replica: Arc<Replica>, tenants: Arc<StoredTenants>, tenant_cache: Option<Arc<TenantCache>>) -> Self {
        let (small, jobs) = mpsc::unbounded_channel();
        let context = WriteContext { store: tenants.store.clone(), replica, tenants, tenant_cache };
        tokio::spawn(batching::run(context.clone(), jobs));
        Self { context, queues: Queues::new(BOUNDS), small }
    }

    pub async fn submit(&self, write: Write) -> Result<Receipt> {
        let mut needed = NeededData::default();
        let write = Arc::new(write);
        let _rows = matches!(write.command, Command::Import(_)).then(|| background::DropInBackground(write.clone()));
        let queue = self.queue_key(&write, &mut needed).await?;
        let place = Arc::new(self.queues.join(queue)?);
        let mut claim = Claim::default();
        let mut pause = PAUSES.0;
        let stopping = || outcome_unknown("the server is stopping");
        loop {
            let (reply, verdict) = oneshot::channel();
            self.small
                .send(Job { write: write.clone(), queue, claim, reply, _place: place.clone() })
                .map_err(|_| stopping())?;
            match verdict.await.map_err(|_| stopping())? {
                Verdict::Done(outcome) => return *outcome,
                Verdict::Later(wider) => claim = wider,
                Verdict::Lacking(gaps) if self.load_into_replica(&mut needed, &gaps).await? => {
                    claim = Claim::default();
                    continue;
                }
                Verdict::LongWrite | Verdict::Lacking(_) => break,
            }
            tokio::time::sleep(pause.mul_f64(rand::random_range(0.5..1.0))).await;
            pause = (2 * pause).min(PAUSES.1);
        }
        let turn = place.turn().await?;
        let (reply, outcome) = oneshot::channel();
        tokio::spawn(long::run(self.context.clone(), write, needed, reply, turn));
        outcome.await.map_err(|_| stopping())?
    }

    /// Loads what a small write names, since only that tells whose queue is its own.
    async fn queue_key(&self, write: &Write, needed: &mut NeededData) -> Result<QueueKey> {
        let mut snapshot = self.context.replica.current()?;
        if snapshot.graph.partial().is_some() && !matches!(write.command, Command::Import(_)) {
            let claim = || gaps::without(|| Claim::of(&snapshot.graph, &Invites::default(), write));
            if let Some(Err(gaps)) = effort::within(4096, claim) {
                drop(snapshot);
                snapshot = needed.fill(self.context.tenant_cache()?, *gaps, Purpose::Write).await?;
            }
        }
        Ok(gaps::ignoring(|| queue_key(&snapshot.graph, &write.command)))
    }

    /// Loads `gaps` into the replica's own graph, on which batches are judged. False if they will not all stay there,
    /// so that the write needs a graph to itself.
    async fn load_into_replica(&self, needed: &mut NeededData, gaps: &Gaps) -> Result<bool> {
        let is_new = |gap: &Gap| !matches!(gap, Gap::Everything | Gap::RoleName(_)) && !needed.gaps().contains(gap);
        if !gaps.iter().all(is_new) {
            return Ok(false);
        }
        needed.fill(self.context.tenant_cache()?, gaps.iter().cloned(), Purpose::Write).await?;
        let current = self.context.replica.current()?;
        Ok(current.graph.partial().is_none_or(|partial| needed.gaps().iter().all(|gap| partial.fills(gap))))
    }
}

/// The tenant in whose queue a write waits.
fn queue_key(graph: &Graph, command: &Command) -> QueueKey {
    let is_tenant = |ty: &str| graph.policy().find_type(ty).is_some_and(|ty| ty.is_tenant);
    let resource = match command {
        Command::CreateResource { resource, parent: Some(parent), .. } if !is_tenant(&resource.ty) => parent,
        Command::MoveTenant { tenant, .. } | Command::PurgeTenant { tenant, .. } => tenant,
        Command::WriteRelationships { writes, deletes, .. } => {
            &writes.first().map(|it| &it.grant).or(deletes.first())?.resource
        }
        Command::Batch(steps) => return queue_key(graph, &steps.first()?.command),
        Command::Prune { grants, .. } => &grants.first()?.resource,
        // Its tenants are not known yet, and it must not wait behind whatever else has none.
        Command::Import(_) => return Some(TenantKey(rand::random())),
        other => other.resource()?,
    };
    graph.home(resource.view()).tenant().or_else(|| is_tenant(&resource.ty).then(|| TenantKey::of(resource.view())))
}
