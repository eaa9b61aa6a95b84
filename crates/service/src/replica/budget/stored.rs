//! Tenants as Postgres has them.

use std::collections::VecDeque;
use std::pin::pin;
use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};
use hashbrown::HashMap;
use indexmap::IndexMap;
use quick_cache::sync::Cache;
use rolegate_core::graph::{Contents, Mentions, SizeEstimate};
use rolegate_core::model::{Change, Error, Object, Reason, Result, Revision, Subject};
use rolegate_core::policy::{Policy, Type};
use rolegate_store::{Holding, Preamble, Reading, SmallTenant, Store, StoreResult};
use tokio::sync::mpsc::Sender;

use super::holdings::Holdings;
use super::shared::{shared_types, too_much_shared};
use super::source::{Large, LoadChunk, LoadRequest, Source};
use crate::replica::{Consumer, Replica, Snapshot, Turns, holding, produce};

/// A tenant with more rows than this is [`Large`].
const SMALL_ROWS: usize = 10_000;
/// Small tenants in one statement. Those that a load has no room for are read in vain.
const READ_TOGETHER: usize = 4;
/// A larger tenant is read a second time, in the usual way.
const LONE_ROWS: usize = 2000;
/// The most relationships of one subject whose tenants a quick load looks for.
const QUICK_MENTIONS: usize = 2000;

#[derive(Clone, Copy)]
struct Weight {
    bytes: u64,
    /// It holds until then, unless there is another large write.
    until: Instant,
    last_large: i64,
}

pub struct StoredTenants {
    pub store: Store,
    pub(super) replica: Arc<Replica>,
    holdings: Holdings,
    /// Of large tenants, since weighing one takes as long as reading it.
    weights: Cache<Object, Weight>,
    /// Turns for others, so that they leave this replica its connections: for small tenants, large ones, the shared
    /// part and the whole store.
    turns: [Arc<Turns>; 4],
}

impl StoredTenants {
    pub fn new(store: Store, replica: Arc<Replica>) -> Arc<Self> {
        Arc::new(Self {
            store,
            replica,
            holdings: Holdings::default(),
            weights: Cache::new(256),
            turns: [2, 1, 2, 2].map(Turns::new),
        })
    }

    pub async fn holdings(&self, snapshot: &Snapshot, subject: &Subject) -> Result<Option<Arc<[Holding]>>> {
        self.holdings.of(&self.store, snapshot, subject).await
    }

    /// Reads for a sidecar. The stream ends with an error unless it is whole.
    pub async fn serve(
        self: Arc<Self>,
        consumer: &Consumer,
        load_request: LoadRequest,
    ) -> Result<BoxStream<'static, Result<LoadChunk>>> {
        let turn = self.turns[usize::from(load_request.with_large)].take(consumer).await?;
        Ok(holding(turn, produce(2, async move |sink| self.read(load_request, sink).await)))
    }

    /// The revision of the store, and what builds all of it or only its shared part, starting with the policy.
    pub async fn snapshot(
        &self,
        consumer: &Consumer,
        only_shared: bool,
    ) -> Result<(Revision, BoxStream<'static, Result<Vec<Change>>>)> {
        self.of_types(consumer, only_shared, |policy| shared_types(policy).filter(|_| only_shared)).await
    }

    /// Refuses a policy that would put more in the shared part than the budget holds, and so leave no room for a tenant.
    pub async fn check_room(&self, new: &Policy) -> Result<()> {
        let old = self.replica.current()?.graph.shared_policy();
        let leaves = |ty: &Type| ty.is_tenanted && new.find_type(&ty.name).is_some_and(|it| !it.is_tenanted);
        let Some(budget) = self.replica.budget.filter(|_| old.types_as_written().any(leaves)) else { return Ok(()) };
        let (_, mut chunks) = self.of_types(&Consumer::default(), false, |_| shared_types(new)).await?;
        let mut estimate = SizeEstimate::default();
        while let Some(changes) = chunks.try_next().await? {
            changes.iter().for_each(|change| estimate.add(change));
        }
        if estimate.bytes() > budget { Err(too_much_shared(budget, estimate.bytes())) } else { Ok(()) }
    }

    /// [`Self::snapshot`], for the resources of the `types` that are chosen by the stored policy, or else of all.
    async fn of_types(
        &self,
        consumer: &Consumer,
        is_brief: bool,
        types: impl FnOnce(&Policy) -> Option<Vec<String>>,
    ) -> Result<(Revision, BoxStream<'static, Result<Vec<Change>>>)> {
        let turn = self.turns[3 - usize::from(is_brief)].take(consumer).await?;
        let mut session = self.store.session().await?;
        let Preamble { revision, policy_version: version, policy: source } = session.begin_snapshot().await?;
        let mut policy = self.replica.current()?.graph.shared_policy();
        if policy.source != source {
            policy = Arc::new(Policy::reopen(&source)?);
        }
        let types = types(&policy);
        let first = Change::Policy { version, source: Box::new(source) };
        let rest = produce(4, async move |sink| Ok(session.send_changes(types, &sink).await?));
        Ok((revision, holding(turn, stream::iter([Ok(vec![first])]).chain(rest).boxed())))
    }

    /// With the tenant of each of `names` that exists in one.
    async fn open(&self, names: &[&Object]) -> Result<(Reading, HashMap<Object, Object>)> {
        let mut graph = self.replica.current()?.graph.clone();
        for _ in 0..3 {
            let (reading, tops) = self.unless_away(self.store.reading(graph.policy(), names)).await?;
            if reading.policy_version == graph.policy_version() {
                return Ok((reading, tops));
            }
            reading.finish().await?;
            graph = self.replica.latest().await?.graph.clone();
        }
        Err(Error::new(Reason::NotReady, "the policy is changing; try again"))
    }

    /// The short way, for the usual load: one resource, in a small tenant. Returns whether it has sent that.
    async fn send_lone_tenant(&self, load_request: &LoadRequest, sink: &Sender<LoadChunk>) -> Result<bool> {
        let LoadRequest { resources, mentions, role_names, .. } = load_request;
        let ([resource], [], []) = (&resources[..], &mentions[..], &role_names[..]) else { return Ok(false) };
        let graph = self.replica.current()?.graph.clone();
        let found = self.unless_away(self.store.small_tenant(&graph, resource, LONE_ROWS)).await?;
        let Some(SmallTenant { revision, name, contents }) = found else { return Ok(false) };
        let bytes = contents.bytes();
        if bytes > load_request.max_tenant_bytes.min(load_request.max_total_bytes) {
            return Ok(false);
        }
        send(sink, LoadChunk::Start(revision)).await?;
        send(sink, LoadChunk::SmallTenant { name, contents, bytes }).await?;
        Ok(true)
    }

    /// The pool would go on trying to connect for longer than most callers wait.
    async fn unless_away<T>(&self, work: impl Future<Output = StoreResult<T>>) -> Result<T> {
        tokio::select! {
            biased;
            done = work => Ok(done?),
            error = self.replica.next_failure() => Err(error),
        }
    }

    fn known_weight(&self, top: &Object, reading: &Reading) -> Option<u64> {
        let holds = |it: &Weight| it.until > Instant::now() && it.last_large == reading.last_large;
        self.weights.get(top).filter(holds).map(|it| it.bytes)
    }

    /// Goes through a large tenant, sending it on if there is a `sink`.
    async fn pass(&self, reading: &mut Reading, top: &Object, sink: Option<&Sender<LoadChunk>>) -> Result<u64> {
        let mut estimate = SizeEstimate::default();
        let began = Instant::now();
        let last_large = reading.last_large;
        let mut chunks = pin!(reading.contents(top));
        while let Some(changes) = chunks.try_next().await? {
            changes.iter().for_each(|change| estimate.add(change));
            match sink {
                Some(sink) => send(sink, LoadChunk::Changes(changes)).await?,
                None => tokio::task::yield_now().await,
            }
        }
        let until = Instant::now() + Duration::from_secs(5) + 20 * began.elapsed();
        self.weights.insert(top.clone(), Weight { bytes: estimate.bytes(), until, last_large });
        Ok(estimate.bytes())
    }

    async fn send_tenants(
        &self,
        reading: &mut Reading,
        load_request: &LoadRequest,
        tops: &HashMap<Object, Object>,
        sink: &Sender<LoadChunk>,
    ) -> Result<()> {
        let mut tenants = IndexMap::<&Object, Vec<Object>>::new();
        for (name, top) in load_request.resources.iter().filter_map(|name| Some((name, tops.get(name)?))) {
            tenants.entry(top).or_default().push(name.clone());
        }
        let mut unweighed: VecDeque<&Object> =
            tenants.keys().copied().filter(|top| self.known_weight(top, reading).is_none()).collect();
        let mut read_ahead = HashMap::new();
        let mut total = 0;
        for (top, resources) in tenants {
            if total >= load_request.max_total_bytes {
                break;
            }
            if unweighed.front() == Some(&top) {
                let next: Vec<&Object> = unweighed.drain(..unweighed.len().min(READ_TOGETHER)).collect();
                let contents = reading.small_contents(&next, SMALL_ROWS).await?;
                read_ahead.extend(next.into_iter().zip(contents));
            }
            let small = read_ahead.remove(top).flatten();
            let mut bytes = small.as_ref().map(Contents::bytes).or_else(|| self.known_weight(top, reading));
            if bytes.is_none() && load_request.with_large {
                bytes = Some(self.pass(reading, top, None).await?);
            }
            let name = top.clone();
            match (small, bytes.filter(|bytes| *bytes <= load_request.max_tenant_bytes)) {
                (Some(contents), Some(bytes)) => {
                    send(sink, LoadChunk::SmallTenant { name, contents, bytes }).await?;
                    total += bytes;
                }
                (None, Some(bytes)) if load_request.with_large && total + bytes <= load_request.max_total_bytes => {
                    send(sink, LoadChunk::Tenant(name)).await?;
                    let bytes = self.pass(reading, top, Some(sink)).await?;
                    send(sink, LoadChunk::End { bytes }).await?;
                    total += bytes;
                }
                _ => send(sink, LoadChunk::Large(Large { top: name, resources, bytes })).await?,
            }
        }
        Ok(())
    }
}

async fn send_knowledge(
    reading: &mut Reading,
    load_request: &LoadRequest,
    tops: &HashMap<Object, Object>,
    sink: &Sender<LoadChunk>,
) -> Result<()> {
    let absent = load_request.resources.iter().filter(|name| !tops.contains_key(*name));
    let mut names: indexmap::IndexSet<&Object> = absent.chain(&load_request.mentions).collect();
    if load_request.is_quick {
        let crowded = reading.crowded(&Vec::from_iter(&load_request.mentions), QUICK_MENTIONS).await?;
        names.retain(|name| !crowded.contains(*name));
    }
    let mut found = reading.mentions(&Vec::from_iter(names.iter().copied())).await?;
    for name in names {
        let tenants = found.remove(name).map(Arc::from).unwrap_or_default();
        send(sink, LoadChunk::Mentions(name.clone(), Mentions { may_exist: tops.contains_key(name), tenants })).await?;
    }
    if !load_request.role_names.is_empty() {
        let (types, names_in_store) = reading.role_names(&load_request.role_names).await?;
        for (name, types) in load_request.role_names.iter().cloned().zip(types) {
            send(sink, LoadChunk::RoleName { name, types, names_in_store }).await?;
        }
    }
    Ok(())
}

async fn send(sink: &Sender<LoadChunk>, chunk: LoadChunk) -> Result<()> {
    sink.send(chunk).await.map_err(|_| Error::new(Reason::NotReady, "the load was given up; try again"))
}

#[async_trait::async_trait]
impl Source for StoredTenants {
    async fn read(&self, load_request: LoadRequest, sink: Sender<LoadChunk>) -> Result<()> {
        if self.send_lone_tenant(&load_request, &sink).await? {
            return Ok(());
        }
        let names: Vec<&Object> = load_request.resources.iter().chain(&load_request.mentions).collect();
        let (mut reading, tops) = self.open(&names).await?;
        send(&sink, LoadChunk::Start(reading.revision)).await?;
        self.send_tenants(&mut reading, &load_request, &tops, &sink).await?;
        if !load_request.only_tenants {
            send_knowledge(&mut reading, &load_request, &tops, &sink).await?;
        }
        drop(sink);
        Ok(reading.finish().await?)
    }
}
