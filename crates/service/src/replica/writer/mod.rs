//! Commits writes. Each is judged on a snapshot, holding only its own tenants. Then it takes the head's lock,
//! confirms that nothing it rests on has changed since, and gets its revision. If something has, it is judged again.
//!
//! [`small`] writes share a commit. One that runs out of its budget there is [`long`], and gets a
//! connection and a thread of its own. Neither commits in the caller's task, so a cancelled call leaves nothing half done.

mod attempt;
mod batching;
mod fitting;
mod long;
mod small;

use std::sync::Arc;
use std::time::Duration;

use rolegate_core::graph::Graph;
use rolegate_core::model::{Gap, Gaps, Result, TenantKey, effort, gaps};
use rolegate_core::rules::{Claim, Command, Invites, Write};
use tokio::sync::{mpsc, oneshot};

use self::attempt::{Desk, outcome_unknown};
use self::small::{Job, Verdict};
use super::budget::{Keeper, Purpose, Quest, StoredTenants};
use super::queues::{Bounds, Line, Queues};
use super::{Receipt, Replica, aside};

/// Only long writes take turns, and each has a connection.
const BOUNDS: Bounds = Bounds { what: "writes", places: 1024, turns: (1, 3) };
/// How long a write waits before it asks again whether its tenant is busy: at first, and at most.
const PAUSES: (Duration, Duration) = (Duration::from_millis(5), Duration::from_millis(160));

pub struct Writer {
    desk: Desk,
    queues: Arc<Queues>,
    small: mpsc::UnboundedSender<Job>,
}

impl Writer {
    /// Its task runs until it is dropped.
    pub fn start(replica: Arc<Replica>, tenants: Arc<StoredTenants>, keeper: Option<Arc<Keeper>>) -> Self {
        let ((small, jobs), desk) =
            (mpsc::unbounded_channel(), Desk { store: tenants.store.clone(), replica, tenants, keeper });
        tokio::spawn(batching::run(desk.clone(), jobs));
        Self { desk, queues: Queues::new(BOUNDS), small }
    }

    pub async fn submit(&self, write: Write) -> Result<Receipt> {
        let (mut quest, write) = (Quest::default(), Arc::new(write));
        let _rows = matches!(write.command, Command::Import(_)).then(|| aside::Heavy(write.clone()));
        let line = self.line(&write, &mut quest).await?;
        let place = Arc::new(self.queues.join(line)?);
        let (mut claim, mut pause, stopping) =
            (Claim::default(), PAUSES.0, || outcome_unknown("the server is stopping"));
        loop {
            let (reply, verdict) = oneshot::channel();
            self.small
                .send(Job { write: write.clone(), line, claim, reply, _place: place.clone() })
                .map_err(|_| stopping())?;
            match verdict.await.map_err(|_| stopping())? {
                Verdict::Done(outcome) => return *outcome,
                Verdict::Later(wider) => claim = wider,
                Verdict::Lacking(gaps) if self.stock(&mut quest, &gaps).await? => {
                    claim = Claim::default();
                    continue;
                }
                Verdict::Long | Verdict::Lacking(_) => break,
            }
            tokio::time::sleep(pause.mul_f64(rand::random_range(0.5..1.0))).await;
            pause = (2 * pause).min(PAUSES.1);
        }
        let (turn, (reply, outcome)) = (place.turn().await?, oneshot::channel());
        tokio::spawn(long::run(self.desk.clone(), write, quest, reply, turn));
        outcome.await.map_err(|_| stopping())?
    }

    /// Loads what a small write names, since only that tells whose queue is its own.
    async fn line(&self, write: &Write, quest: &mut Quest) -> Result<Line> {
        let mut snapshot = self.desk.replica.current()?;
        if snapshot.graph.portion().is_some() && !matches!(write.command, Command::Import(_)) {
            let claim = || gaps::without(|| Claim::of(&snapshot.graph, &Invites::default(), write));
            if let Some(Err(gaps)) = effort::within(4096, claim) {
                drop(snapshot);
                snapshot = quest.fill(self.desk.keeper()?, *gaps, Purpose::Write).await?;
            }
        }
        Ok(gaps::ignoring(|| line(&snapshot.graph, &write.command)))
    }

    /// Loads `gaps` into the replica's own graph, on which batches are judged. False if they will not all stay there,
    /// so that the write needs a graph to itself.
    async fn stock(&self, quest: &mut Quest, gaps: &Gaps) -> Result<bool> {
        let is_new = |gap: &Gap| !matches!(gap, Gap::Everything | Gap::RoleName(_)) && !quest.gaps().contains(gap);
        if !gaps.iter().all(is_new) {
            return Ok(false);
        }
        quest.fill(self.desk.keeper()?, gaps.iter().cloned(), Purpose::Write).await?;
        let current = self.desk.replica.current()?;
        Ok(current.graph.portion().is_none_or(|portion| quest.gaps().iter().all(|gap| portion.fills(gap))))
    }
}

/// The tenant in whose queue a write waits.
fn line(graph: &Graph, command: &Command) -> Line {
    let is_tenant = |ty: &str| graph.policy().find_type(ty).is_some_and(|ty| ty.is_tenant);
    let resource = match command {
        Command::AssignRole { grant, .. } | Command::RevokeRole { grant, .. } => &grant.resource,
        Command::CreateResource { resource, parent: Some(parent), .. } if !is_tenant(&resource.ty) => parent,
        Command::RemoveMember { resource, .. }
        | Command::CreateResource { resource, .. }
        | Command::SetSeats { resource, .. }
        | Command::MoveResource { resource, .. }
        | Command::DeleteResource(resource)
        | Command::DeleteRole { scope: resource, .. } => resource,
        Command::SuspendMember { resource, .. } | Command::ReinstateMember { resource, .. } => resource.as_ref()?,
        Command::Invite(new) => &new.resource,
        Command::CreateSession(new) => new.resource.as_ref()?,
        Command::CreateRole(role) | Command::UpdateRole { role, .. } => &role.scope,
        Command::WriteRelationships { writes, deletes, .. } => {
            &writes.first().map(|it| &it.grant).or(deletes.first())?.resource
        }
        Command::Batch(steps) => return line(graph, &steps.first()?.command),
        Command::Prune { grants, .. } => &grants.first()?.resource,
        // Its tenants are not known yet, and it must not wait behind whatever else has none.
        Command::Import(_) => return Some(TenantKey(rand::random())),
        Command::AcceptInvite(_)
        | Command::ResendInvite { .. }
        | Command::DeclineInvite { .. }
        | Command::SetLabels { .. }
        | Command::RevokeInvite(_)
        | Command::DeleteSubject { .. }
        | Command::ApplyPolicy { .. } => return None,
    };
    graph.home(resource.view()).tenant().or_else(|| is_tenant(&resource.ty).then(|| TenantKey::of(resource.view())))
}
