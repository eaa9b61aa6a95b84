//! The record of a run, and the checker that judges it.

use std::collections::{BTreeMap, BTreeSet};
use std::time::{Duration, Instant};

use super::order::{SEATED, SEATS, Step, parts, replay};

pub const MAX_STALENESS: Duration = Duration::from_secs(2);
/// How many may accept each invitation.
pub const USES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Acknowledged,
    Refused,
    /// It may have taken effect, or may yet.
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub struct Write {
    pub began: Instant,
    pub ended: Instant,
    pub outcome: Outcome,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    Default,
    /// With the revision of the last acknowledged write to the same grant.
    AtLeast,
    Latest,
}

#[derive(Clone, Debug)]
pub struct Read {
    pub grant: String,
    pub mode: Mode,
    pub server: usize,
    pub began: Instant,
    pub ended: Instant,
    pub allowed: bool,
}

#[derive(Clone, Default)]
pub struct History {
    /// For each `subject role resource`, its giving and its taking.
    pub grants: BTreeMap<String, (Write, Option<Write>)>,
    pub reads: Vec<Read>,
    pub writes: BTreeMap<Outcome, usize>,
    pub failed_reads: usize,
    pub lost_revisions: Vec<String>,
    pub ownerless: Vec<String>,
    /// The rarer kinds of write that were acknowledged, and how often.
    pub feats: BTreeMap<&'static str, usize>,
    /// Those that the store has as such, at the end.
    pub large_writes: usize,
    /// The grants that were sent in one `BatchWrite`.
    pub batches: Vec<[String; 2]>,
}

/// The state once every fault is mended.
#[derive(Clone, Default)]
pub struct Ending {
    pub stored: BTreeSet<String>,
    pub replicas: Vec<BTreeSet<String>>,
    /// Every change in the log, in order, and in the audit events.
    pub logged: Vec<Step>,
    pub audited: Vec<Step>,
}

impl Ending {
    /// What is stored, less the restrictions and the roles of those who are suspended.
    fn counting(&self) -> BTreeSet<String> {
        let counts = |grant: &&String| {
            let [subject, role, resource] = parts(grant);
            !role.starts_with('#') && !self.stored.contains(&format!("{subject} #suspended {resource}"))
        };
        self.stored.iter().filter(counts).cloned().collect()
    }
}

impl History {
    /// What the answer must be if it reflects every write acknowledged before `since`, and none begun after `until`.
    fn required(&self, grant: &str, since: Instant, until: Instant) -> Option<bool> {
        let (given, taken) = self.grants[grant];
        let is_done = |write: Write| write.outcome == Outcome::Acknowledged && write.ended <= since;
        let may_be_done = |write: Write| write.outcome != Outcome::Refused && write.began <= until;
        if !may_be_done(given) || taken.is_some_and(is_done) {
            return Some(false);
        }
        (is_done(given) && !taken.is_some_and(may_be_done)).then_some(true)
    }

    pub fn violations(&self, ending: &Ending) -> Vec<String> {
        let mut found = Vec::new();
        for read in &self.reads {
            let since = if read.mode == Mode::Default { read.began - MAX_STALENESS } else { read.began };
            if self.required(&read.grant, since, read.ended) == Some(!read.allowed) {
                found.push(format!(
                    "wrong or stale answer: a {:?} check of {} on server {} said {}",
                    read.mode, read.grant, read.server, read.allowed
                ));
            }
        }
        let end = Instant::now();
        let counting = ending.counting();
        for (grant, (given, _)) in
            self.grants.iter().filter(|(grant, _)| self.required(grant, end, end) == Some(!counting.contains(*grant)))
        {
            found.push(format!(
                "{}: {grant}",
                if given.outcome == Outcome::Refused { "refused write visible" } else { "acknowledged write lost" }
            ));
        }
        found.extend(self.lost_revisions.iter().map(|grant| format!("acknowledged revision lost: {grant}")));
        let logged: BTreeSet<&Step> = ending.logged.iter().collect();
        let halved = self.batches.iter().filter(|batch| {
            let [first, second] = (*batch).clone().map(|grant| logged.contains(&Step::Write(grant)));
            first != second
        });
        found.extend(halved.map(|batch| format!("half a batch: {batch:?}")));

        let tenants: BTreeSet<&str> = ending
            .stored
            .iter()
            .filter_map(|grant| grant.rsplit(' ').next())
            .filter(|it| it.starts_with("tenant:"))
            .collect();
        let unowned = tenants
            .into_iter()
            .filter(|tenant| !ending.stored.iter().any(|grant| grant.ends_with(&format!(" owner {tenant}"))));
        found.extend(
            unowned.chain(self.ownerless.iter().map(String::as_str)).map(|tenant| format!("no owner: {tenant}")),
        );

        let mut uses = BTreeMap::<&str, usize>::new();
        ending
            .stored
            .iter()
            .filter_map(|grant| grant.strip_prefix("user:+")?.split('-').next())
            .for_each(|invite| *uses.entry(invite).or_default() += 1);
        found.extend(
            uses.into_iter()
                .filter(|(_, count)| *count > USES)
                .map(|(invite, count)| format!("invitation overspent: {invite}, {count} times")),
        );

        let (replayed, stale) = replay(&ending.logged);
        found.extend(stale);
        found
            .extend(replayed.symmetric_difference(&ending.stored).next().map(|it| format!("the log differs: on {it}")));
        let sorted = |steps: &[Step]| {
            let mut changes: Vec<Step> = steps.iter().filter(|it| !matches!(it, Step::Policy(_))).cloned().collect();
            changes.sort();
            changes
        };
        found.extend(
            (sorted(&ending.logged) != sorted(&ending.audited))
                .then(|| format!("no audit event: {} changes, {} audited", ending.logged.len(), ending.audited.len())),
        );
        let differing = ending.replicas.iter().enumerate().filter(|(_, replica)| **replica != counting);
        found.extend(differing.map(|(server, replica)| {
            format!("replica differs: {server}, on {:?}", replica.symmetric_difference(&counting).next())
        }));
        found
    }

    pub fn summary(&self) -> String {
        let reads = |mode: Mode| self.reads.iter().filter(|read| read.mode == mode).count();
        let default = reads(Mode::Default);
        let at_least = reads(Mode::AtLeast);
        let latest = reads(Mode::Latest);
        format!(
            "writes: {:?}, among them {:?}; checks: {default} default, {at_least} at_least, {latest} latest, {} failed",
            self.writes, self.feats, self.failed_reads
        )
    }

    /// Whether every outcome and mode was met, on every server.
    pub fn is_telling(&self) -> bool {
        let was_read =
            |server: usize, mode: Mode| self.reads.iter().any(|read| read.server == server && read.mode == mode);
        self.writes.len() == 3
            && self.feats.len() == 8
            && (0..4).all(|server| {
                [Mode::Default, Mode::AtLeast, Mode::Latest].into_iter().all(|mode| was_read(server, mode))
            })
    }
}

#[test]
fn the_checker_catches_each_kind_of_planted_fault() {
    let start = Instant::now() - Duration::from_secs(20);
    let at = |second: u64| start + Duration::from_secs(second);
    let write = |second: u64, outcome: Outcome| Write { began: at(second), ended: at(second + 1), outcome };
    let kept = "user:k owner tenant:t";
    let taken = "user:t member tenant:t";
    let refused = "user:r member tenant:t";
    let done = write(0, Outcome::Acknowledged);
    let undone = write(4, Outcome::Acknowledged);
    let grants = [(kept, (done, None)), (taken, (done, Some(undone))), (refused, (write(0, Outcome::Refused), None))];
    let read = |mode: Mode, second: u64| Read {
        grant: taken.to_owned(),
        mode,
        server: 0,
        began: at(second),
        ended: at(second),
        allowed: true,
    };
    let history = History {
        grants: grants.map(|(grant, writes)| (grant.to_owned(), writes)).into(),
        reads: vec![read(Mode::Default, 6)],
        ..History::default()
    };
    let audited = vec![Step::Write(kept.to_owned())];
    let ending = Ending {
        stored: [kept.to_owned()].into(),
        replicas: vec![[kept.to_owned()].into()],
        logged: audited.clone(),
        audited,
    };
    assert_eq!(history.violations(&ending), [""; 0]);

    type Plant<'a> = &'a dyn Fn(&mut History, &mut Ending);
    let plants: [(&str, Plant<'_>); 18] = [
        ("stale answer", &|history, _| history.reads.push(read(Mode::Latest, 6))),
        ("stale answer", &|history, _| history.reads.push(read(Mode::AtLeast, 6))),
        ("stale answer", &|history, _| history.reads.push(read(Mode::Default, 8))),
        ("acknowledged write lost", &|_, ending| ending.stored.clear()),
        ("acknowledged write lost", &|_, ending| ending.stored.extend([taken.to_owned()])),
        ("refused write visible", &|_, ending| ending.stored.extend([refused.to_owned()])),
        ("no owner", &|_, ending| ending.stored.extend(["user:m member tenant:other".to_owned()])),
        ("overspent", &|_, ending| ending.stored.extend((0..=USES).map(|n| format!("user:+1-{n} guest tenant:t")))),
        ("no audit event", &|_, ending| ending.audited.clear()),
        ("the log differs", &|_, ending| ending.logged.clear()),
        ("old data", &|_, ending| ending.logged.push(Step::Write("user:1~gone member tenant:t".to_owned()))),
        ("old data", &|_, ending| ending.logged.push(Step::Write("user:1 extra tenant:t".to_owned()))),
        ("old data", &|_, ending| ending.logged.push(Step::Delete(kept.to_owned()))),
        ("old data", &|_, ending| {
            ending.logged.extend(["a", "b"].map(|it| Step::Write(format!("tenant:{it} parent folder:f"))))
        }),
        ("old data", &|_, ending| {
            ending.logged.extend((0..=SEATS).map(|n| Step::Write(format!("user:{n} guest {SEATED}"))))
        }),
        ("acknowledged write lost", &|_, ending| ending.stored.extend([kept.replace("owner", "#suspended")])),
        ("half a batch", &|history, _| history.batches.push([kept, refused].map(str::to_owned))),
        ("replica differs", &|_, ending| ending.replicas[0].clear()),
    ];
    for (wanted, plant) in plants {
        let mut history = history.clone();
        let mut ending = ending.clone();
        plant(&mut history, &mut ending);
        assert!(history.violations(&ending).iter().any(|violation| violation.contains(wanted)), "{wanted}");
    }
}
