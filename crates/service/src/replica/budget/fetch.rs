//! One load: reads from the source, and joins what it read to the replica's graph at exactly the same revision.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rolegate_core::graph::{Loader, PartialGraph};
use rolegate_core::model::{Change, Code, Error, Gap, Object, Reason, Result, Revision, TenantKey};
use tokio::sync::{Mutex, broadcast, mpsc, watch};

use super::eviction::{Additions, Eviction};
use super::extra_memory::ExtraMemory;
use super::loaded::{Purpose, Room};
use super::source::{Large, LoadChunk, LoadRequest, Source};
use crate::replica::log_subscription::LogSubscription;
use crate::replica::snapshot::advance;
use crate::replica::{Replica, Snapshot};

/// Of the names that one load finds to be unknown, only so many are kept for others.
const MOST_MENTIONS: usize = 2048;

pub struct Fetcher {
    pub replica: Arc<Replica>,
    pub source: Arc<dyn Source>,
    pub eviction: Eviction,
    pub budget: u64,
    pub extra_memory: ExtraMemory,
    /// The bytes of all the tenants that were ever added to the cache.
    pub bytes_added: watch::Sender<u64>,
    /// Tells of each tenant as it begins to load.
    pub arrivals: broadcast::Sender<TenantKey>,
    arranging: Arc<Mutex<()>>,
}

pub struct Fetched {
    pub snapshot: Arc<Snapshot>,
    pub room: Room,
    pub large: Vec<Large>,
    /// The bytes of the tenants that it read.
    pub bytes: u64,
    /// Whether the source was asked, and had nothing to give.
    pub was_in_vain: bool,
}

/// A copy of the replica's graph, and what it takes to bring that back.
#[derive(Clone)]
struct Branch {
    partial: PartialGraph,
    revision: Revision,
    log_subscription: LogSubscription,
    /// [`Fetcher::bytes_added`] when it was made.
    bytes_added: u64,
}

/// What a load has brought besides its tenants.
#[derive(Default)]
struct Received {
    additions: Additions,
    roles: Vec<LoadChunk>,
    large: Vec<Large>,
    bytes: u64,
}

impl Fetcher {
    pub fn new(replica: Arc<Replica>, source: Arc<dyn Source>, budget: u64) -> Result<Arc<Self>> {
        let bytes_added = watch::Sender::new(0);
        let arrivals = broadcast::Sender::new(1024);
        let eviction = Eviction::new(budget)?;
        let arranging = Arc::default();
        let extra_memory = ExtraMemory::new(Room { budget, shared: 0 }.extra());
        Ok(Arc::new(Self { replica, source, eviction, budget, extra_memory, bytes_added, arrivals, arranging }))
    }

    pub fn room(&self, snapshot: &Snapshot) -> Room {
        Room { budget: self.budget, shared: snapshot.graph.partial().map_or(0, PartialGraph::shared_bytes) }
    }

    fn copy(&self) -> Result<(Arc<Snapshot>, Option<Branch>)> {
        let bytes_added = *self.bytes_added.borrow();
        let log_subscription = self.replica.log_subscriptions.open();
        let base = self.replica.current()?;
        let copy = base.graph.partial().cloned().map(|partial| Branch {
            partial,
            revision: base.revision,
            log_subscription,
            bytes_added,
        });
        Ok((base, copy))
    }

    /// Returns when the loads that have been delivered are in the replica's graph, or have been given up.
    pub async fn settled(&self) {
        drop(self.arranging.lock().await);
    }

    /// Fills `gaps` as far as the limits in `load_request` allow.
    pub async fn fetch(
        self: &Arc<Self>,
        gaps: &[&Gap],
        load_request: &LoadRequest,
        purpose: Purpose,
    ) -> Result<Fetched> {
        for _ in 0..4 {
            self.settled().await;
            let (snapshot, copy) = self.copy()?;
            let mut load_request = load_request.clone();
            let room = self.room(&snapshot);
            let lacking = gaps.iter().filter(|gap| copy.as_ref().is_some_and(|it| !it.partial.fills(gap)));
            lacking.for_each(|gap| load_request.add(gap));
            let Some(copy) = copy.filter(|_| !load_request.is_empty()) else {
                return Ok(Fetched { snapshot, room, large: Vec::new(), bytes: 0, was_in_vain: false });
            };
            drop(snapshot);
            load_request.max_tenant_bytes = room.for_one_tenant(purpose);
            let (sink, chunks) = mpsc::channel(4);
            match tokio::join!(self.source.read(load_request, sink), self.receive(copy, chunks)) {
                (Ok(()), Ok(Some((copy, received)))) => return self.deliver(copy, received, room, purpose).await,
                (Err(error), _) if error.reason() != Reason::NotReady => return Err(error),
                (_, Err(error)) => return Err(error),
                // The store has moved in a way that this graph could not follow.
                _ => self.replica.latest().await?,
            };
        }
        Err(Error::new(Reason::NotReady, "this replica is reloading; try again"))
    }

    async fn receive(
        self: &Arc<Self>,
        mut copy: Branch,
        mut chunks: mpsc::Receiver<LoadChunk>,
    ) -> Result<Option<(Branch, Received)>> {
        let Some(LoadChunk::Start(revision)) = chunks.recv().await else { return Ok(None) };
        if self.replica.current()?.revision.number < revision.number {
            self.replica.latest().await?;
        }
        let this = self.clone();
        let join = move || {
            copy = match copy.at(revision)? {
                Some(copy) => copy,
                None => return Ok(None),
            };
            let mut received = Received::default();
            while let Some(chunk) = chunks.blocking_recv() {
                match chunk {
                    // What was asked for has been made since, in a tenant that is here.
                    LoadChunk::SmallTenant { name, .. } if copy.partial.bytes_of(&name).is_some() => {}
                    LoadChunk::Tenant(name) if copy.partial.bytes_of(&name).is_some() => {
                        read_tenant(&mut chunks, |_| Ok(()))?;
                    }
                    LoadChunk::SmallTenant { name, contents, bytes } => {
                        let fill = |loader: &mut Loader| loader.add_contents(&contents).map(|()| bytes);
                        copy.partial = this.graft(copy.partial, name, fill, &mut received)?;
                    }
                    LoadChunk::Tenant(name) => {
                        let fill = |loader: &mut Loader| read_tenant(&mut chunks, |change| loader.add(change));
                        copy.partial = this.graft(copy.partial, name, fill, &mut received)?;
                    }
                    LoadChunk::Large(large) => received.large.push(large),
                    LoadChunk::Mentions(name, mentions) => received.additions.mentions.push((name, mentions)),
                    LoadChunk::RoleName { .. } => received.roles.push(chunk),
                    _ => return Err(cut_short()),
                }
            }
            Ok(Some((copy, received)))
        };
        tokio::task::spawn_blocking(join).await.map_err(Error::internal)?
    }

    fn graft(
        &self,
        partial: PartialGraph,
        top: Object,
        fill: impl FnOnce(&mut Loader) -> Result<u64>,
        received: &mut Received,
    ) -> Result<PartialGraph> {
        self.arrivals.send(TenantKey::of(top.view())).ok();
        let partial = partial.graft(&top, fill).map_err(|error| match error.code() {
            Code::Unavailable => error,
            _ => Error::internal(format!("{top} cannot be loaded: {error}")),
        })?;
        self.replica.tenant_loads.fetch_add(1, Relaxed);
        received.bytes += partial.bytes_of(&top).unwrap_or(0);
        received.additions.tenants.push(top);
        Ok(partial)
    }

    async fn deliver(
        self: &Arc<Self>,
        copy: Branch,
        received: Received,
        room: Room,
        purpose: Purpose,
    ) -> Result<Fetched> {
        let Received { mut additions, roles, large, bytes } = received;
        let was_in_vain = bytes == 0 && additions.mentions.iter().all(|(_, it)| it.tenants.is_empty());
        let mut own = copy.partial.clone();
        let revision = copy.revision;
        let kept = additions.mentions.iter().take(MOST_MENTIONS).cloned().collect();
        let mentions = std::mem::replace(&mut additions.mentions, kept);
        if purpose != Purpose::Survey && (bytes > 0 || !mentions.is_empty()) {
            // Nobody waits for this. By the time that it evicts, most have let go of `own`, so less has to be copied.
            let alone = self.arranging.clone().lock_owned().await;
            let this = self.clone();
            tokio::spawn(async move {
                this.publish(copy, additions, bytes)
                    .await
                    .unwrap_or_else(|error| tracing::warn!("a load was not kept: {error}"));
                drop(alone);
            });
        }
        let is_many = mentions.len() > MOST_MENTIONS;
        let learn = move || {
            mentions.into_iter().for_each(|(name, mentions)| own.learn(name, mentions));
            for chunk in roles {
                let LoadChunk::RoleName { name, types, names_in_store } = chunk else { continue };
                own.learn_role(name, &types, names_in_store)?;
            }
            Result::<_>::Ok(Arc::new(Snapshot::new(own.into_graph(), revision)))
        };
        let snapshot =
            if is_many { tokio::task::spawn_blocking(learn).await.map_err(Error::internal)? } else { learn() };
        Ok(Fetched { snapshot: snapshot?, room, large, bytes, was_in_vain })
    }

    /// The bytes that a large tenant would take, unless it has gone.
    pub async fn weigh(&self, top: &Object) -> Result<Option<u64>> {
        let load_request = LoadRequest {
            resources: vec![top.clone()],
            with_large: true,
            only_tenants: true,
            max_total_bytes: 1,
            ..LoadRequest::default()
        };
        let (sink, mut chunks) = mpsc::channel(4);
        self.source.read(load_request, sink).await?;
        let bytes = |chunk| if let LoadChunk::Large(large) = chunk { large.bytes } else { None };
        Ok(std::iter::from_fn(|| chunks.try_recv().ok()).find_map(bytes))
    }

    /// Makes room for `reserved`, and sets the caches right.
    pub async fn tidy(self: &Arc<Self>, reserved: Option<(Object, u64)>) -> Result<()> {
        let _alone = self.arranging.lock().await;
        let Some(copy) = self.copy()?.1 else { return Ok(()) };
        let bytes = reserved.as_ref().map_or(0, |(_, bytes)| *bytes);
        self.arrange(copy, Additions { reserved, is_in_doubt: true, ..Additions::default() }, bytes).await
    }

    /// Makes `copy` the replica's graph. That undoes the loads which ended meanwhile, so it is done only if it is worth more.
    async fn publish(self: &Arc<Self>, copy: Branch, additions: Additions, bytes: u64) -> Result<()> {
        let undone = *self.bytes_added.borrow() - copy.bytes_added;
        if undone > bytes {
            Ok(())
        } else {
            self.arrange(copy, Additions { is_in_doubt: undone > 0, ..additions }, bytes).await
        }
    }

    async fn arrange(self: &Arc<Self>, mut copy: Branch, additions: Additions, bytes: u64) -> Result<()> {
        let this = self.clone();
        let work = move || {
            this.eviction.arrange(&mut copy.partial, additions);
            loop {
                let current = this.replica.current()?;
                let Some(later) = copy.at(current.revision)? else { return Ok(()) };
                copy = later;
                if this
                    .replica
                    .succeed(&current, Arc::new((*current).clone().with(copy.partial.clone().into_graph(), None)))
                {
                    this.bytes_added.send_modify(|bytes_added| *bytes_added += bytes);
                    return Ok(());
                }
            }
        };
        tokio::task::spawn_blocking(work).await.map_err(Error::internal)?
    }
}

impl Branch {
    /// The same tenants at a `revision` that the replica has reached, if the log leads there.
    fn at(self, revision: Revision) -> Result<Option<Self>> {
        let Some(entries) = self.log_subscription.between(self.revision, revision) else { return Ok(None) };
        Ok(advance(self.partial, &entries)?.map(|partial| Self { partial, revision, ..self }))
    }
}

/// Gives `each` the changes of the tenant that has begun to arrive, and returns its bytes.
fn read_tenant(chunks: &mut mpsc::Receiver<LoadChunk>, mut each: impl FnMut(&Change) -> Result<()>) -> Result<u64> {
    loop {
        match chunks.blocking_recv() {
            Some(LoadChunk::Changes(changes)) => changes.iter().try_for_each(&mut each)?,
            Some(LoadChunk::End { bytes }) => return Ok(bytes),
            _ => return Err(cut_short()),
        }
    }
}

fn cut_short() -> Error {
    Error::new(Reason::StoreUnavailable, "a tenant was cut short as it loaded; try again")
}
