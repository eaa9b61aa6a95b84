//! One load: reads from the source, and joins what it read to the replica's graph at exactly the same revision.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use rolegate_core::graph::{Loader, Portion};
use rolegate_core::model::{Error, Gap, Object, Reason, Result, Revision, TenantKey};
use tokio::sync::{Mutex, broadcast, mpsc, watch};

use super::loaded::{Purpose, Room};
use super::overdraft::Overdraft;
use super::shelf::{Shelf, Stock};
use super::source::{Errand, Large, Parcel, Source};
use crate::replica::snapshot::advance;
use crate::replica::tap::Tap;
use crate::replica::{Replica, Snapshot};

/// Of the names that one load finds to be unknown, only so many are kept for others.
const MOST_MENTIONS: usize = 2048;

pub struct Fetcher {
    pub replica: Arc<Replica>,
    pub source: Arc<dyn Source>,
    pub shelf: Shelf,
    pub budget: u64,
    pub overdraft: Overdraft,
    /// The bytes of all the tenants that were ever put on the shelf.
    pub stocked: watch::Sender<u64>,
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
    portion: Portion,
    revision: Revision,
    tap: Tap,
    /// [`Fetcher::stocked`] when it was made.
    stocked: u64,
}

/// What a load has brought besides its tenants.
#[derive(Default)]
struct Haul {
    stock: Stock,
    roles: Vec<Parcel>,
    large: Vec<Large>,
    bytes: u64,
}

impl Fetcher {
    pub fn new(replica: Arc<Replica>, source: Arc<dyn Source>, budget: u64) -> Result<Arc<Self>> {
        let (stocked, arrivals) = (watch::Sender::new(0), broadcast::Sender::new(1024));
        let (shelf, arranging) = (Shelf::new(budget)?, Arc::default());
        let overdraft = Overdraft::new(Room { budget, shared: 0 }.aside());
        Ok(Arc::new(Self { replica, source, shelf, budget, overdraft, stocked, arrivals, arranging }))
    }

    pub fn room(&self, snapshot: &Snapshot) -> Room {
        Room { budget: self.budget, shared: snapshot.graph.portion().map_or(0, Portion::shared_bytes) }
    }

    fn copy(&self) -> Result<(Arc<Snapshot>, Option<Branch>)> {
        let (stocked, tap) = (*self.stocked.borrow(), self.replica.taps.open());
        let base = self.replica.current()?;
        let copy =
            base.graph.portion().cloned().map(|portion| Branch { portion, revision: base.revision, tap, stocked });
        Ok((base, copy))
    }

    /// Returns when the loads that have been delivered are in the replica's graph, or have been given up.
    pub async fn settled(&self) {
        drop(self.arranging.lock().await);
    }

    /// Fills `gaps` as far as the limits in `errand` allow.
    pub async fn fetch(self: &Arc<Self>, gaps: &[&Gap], errand: &Errand, purpose: Purpose) -> Result<Fetched> {
        for _ in 0..4 {
            self.settled().await;
            let ((snapshot, copy), mut errand) = (self.copy()?, errand.clone());
            let room = self.room(&snapshot);
            let lacking = gaps.iter().filter(|gap| copy.as_ref().is_some_and(|it| !it.portion.fills(gap)));
            lacking.for_each(|gap| errand.add(gap));
            let Some(copy) = copy.filter(|_| !errand.is_empty()) else {
                return Ok(Fetched { snapshot, room, large: Vec::new(), bytes: 0, was_in_vain: false });
            };
            drop(snapshot);
            errand.max_tenant_bytes = room.for_one_tenant(purpose);
            let (sink, parcels) = mpsc::channel(4);
            match tokio::join!(self.source.read(errand, sink), self.receive(copy, parcels)) {
                (Ok(()), Ok(Some((copy, haul)))) => return self.deliver(copy, haul, room, purpose).await,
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
        mut parcels: mpsc::Receiver<Parcel>,
    ) -> Result<Option<(Branch, Haul)>> {
        let Some(Parcel::Start(revision)) = parcels.recv().await else { return Ok(None) };
        if self.replica.current()?.revision.number < revision.number {
            self.replica.latest().await?;
        }
        let this = self.clone();
        let join = move || {
            copy = match copy.at(revision)? {
                Some(copy) => copy,
                None => return Ok(None),
            };
            let mut haul = Haul::default();
            while let Some(parcel) = parcels.blocking_recv() {
                match parcel {
                    Parcel::Tenant(top) => copy.portion = this.graft(copy.portion, top, &mut parcels, &mut haul)?,
                    Parcel::Large(large) => haul.large.push(large),
                    Parcel::Mentions(name, mentions) => haul.stock.mentions.push((name, mentions)),
                    Parcel::RoleName { .. } => haul.roles.push(parcel),
                    Parcel::Start(_) | Parcel::Changes(_) | Parcel::End { .. } => return Err(cut_short()),
                }
            }
            Ok(Some((copy, haul)))
        };
        tokio::task::spawn_blocking(join).await.map_err(Error::internal)?
    }

    fn graft(
        &self,
        portion: Portion,
        top: Object,
        parcels: &mut mpsc::Receiver<Parcel>,
        haul: &mut Haul,
    ) -> Result<Portion> {
        let mut fill = |mut loader: Option<&mut Loader>| loop {
            match parcels.blocking_recv() {
                Some(Parcel::Changes(changes)) => {
                    let add = |loader: &mut &mut Loader| changes.iter().try_for_each(|change| loader.add(change));
                    loader
                        .iter_mut()
                        .try_for_each(add)
                        .map_err(|error| Error::internal(format!("{top} cannot be loaded: {error}")))?;
                }
                Some(Parcel::End { bytes }) => return Ok(bytes),
                _ => return Err(cut_short()),
            }
        };
        // What was asked for has been made since, in a tenant that is here.
        if portion.bytes_of(&top).is_some() {
            return fill(None).map(|_| portion);
        }
        self.arrivals.send(TenantKey::of(top.view())).ok();
        let portion = portion.graft(&top, |loader| fill(Some(loader)))?;
        self.replica.tenant_loads.fetch_add(1, Relaxed);
        haul.bytes += portion.bytes_of(&top).unwrap_or(0);
        haul.stock.tenants.push(top);
        Ok(portion)
    }

    async fn deliver(self: &Arc<Self>, copy: Branch, haul: Haul, room: Room, purpose: Purpose) -> Result<Fetched> {
        let Haul { mut stock, roles, large, bytes } = haul;
        let was_in_vain = bytes == 0 && stock.mentions.iter().all(|(_, it)| it.tenants.is_empty());
        let (mut own, revision) = (copy.portion.clone(), copy.revision);
        let kept = stock.mentions.iter().take(MOST_MENTIONS).cloned().collect();
        let mentions = std::mem::replace(&mut stock.mentions, kept);
        if purpose != Purpose::Survey && (bytes > 0 || !mentions.is_empty()) {
            // Nobody waits for this. By the time that it evicts, most have let go of `own`, so less has to be copied.
            let (alone, this) = (self.arranging.clone().lock_owned().await, self.clone());
            tokio::spawn(async move {
                this.publish(copy, stock, bytes)
                    .await
                    .unwrap_or_else(|error| tracing::warn!("a load was not kept: {error}"));
                drop(alone);
            });
        }
        let is_many = mentions.len() > MOST_MENTIONS;
        let learn = move || {
            mentions.into_iter().for_each(|(name, mentions)| own.learn(name, mentions));
            for parcel in roles {
                let Parcel::RoleName { name, types, names_in_store } = parcel else { continue };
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
        let errand = Errand {
            resources: vec![top.clone()],
            with_large: true,
            only_tenants: true,
            max_total_bytes: 1,
            ..Errand::default()
        };
        let (sink, mut parcels) = mpsc::channel(4);
        self.source.read(errand, sink).await?;
        let bytes = |parcel| if let Parcel::Large(large) = parcel { large.bytes } else { None };
        Ok(std::iter::from_fn(|| parcels.try_recv().ok()).find_map(bytes))
    }

    /// Makes room for `reserved`, and sets the caches right.
    pub async fn tidy(self: &Arc<Self>, reserved: Option<(Object, u64)>) -> Result<()> {
        let _alone = self.arranging.lock().await;
        let (Some(copy), bytes) = (self.copy()?.1, reserved.iter().map(|(_, bytes)| bytes).sum()) else {
            return Ok(());
        };
        self.arrange(copy, Stock { reserved, is_in_doubt: true, ..Stock::default() }, bytes).await
    }

    /// Makes `copy` the replica's graph. That undoes the loads which ended meanwhile, so it is done only if it is worth more.
    async fn publish(self: &Arc<Self>, copy: Branch, stock: Stock, bytes: u64) -> Result<()> {
        let undone = *self.stocked.borrow() - copy.stocked;
        if undone > bytes {
            Ok(())
        } else {
            self.arrange(copy, Stock { is_in_doubt: undone > 0, ..stock }, bytes).await
        }
    }

    async fn arrange(self: &Arc<Self>, mut copy: Branch, stock: Stock, bytes: u64) -> Result<()> {
        let this = self.clone();
        let work = move || {
            this.shelf.arrange(&mut copy.portion, stock);
            loop {
                let current = this.replica.current()?;
                let Some(later) = copy.at(current.revision)? else { return Ok(()) };
                copy = later;
                if this
                    .replica
                    .succeed(&current, Arc::new((*current).clone().with(copy.portion.clone().into_graph(), None)))
                {
                    this.stocked.send_modify(|stocked| *stocked += bytes);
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
        let Some(entries) = self.tap.between(self.revision, revision) else { return Ok(None) };
        Ok(advance(self.portion, &entries)?.map(|portion| Self { portion, revision, ..self }))
    }
}

fn cut_short() -> Error {
    Error::new(Reason::StoreUnavailable, "a tenant was cut short as it loaded; try again")
}
