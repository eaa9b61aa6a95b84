//! Replays the log, and finds each write that could not have been accepted at the place where it was committed.
//!
//! A name that ends in `~X` was written or deleted by `user:X`, who had to be a system admin to do so.

use std::collections::BTreeSet;

/// The tenant that has a limit on seats, and that limit.
pub const SEATED: &str = "tenant:seated";
pub const SEATS: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Step {
    /// `subject role resource`.
    Write(String),
    Delete(String),
    /// With whether it has the role `extra`.
    Policy(bool),
}

pub fn parts(grant: &str) -> [&str; 3] {
    grant.split(' ').collect::<Vec<_>>().try_into().unwrap()
}

/// What is stored after `log`, and what was wrong on the way.
pub fn replay(log: &[Step]) -> (BTreeSet<String>, Vec<String>) {
    let mut stored = BTreeSet::<String>::new();
    let mut found = Vec::new();
    let mut has_extra = false;
    let mut placed = BTreeSet::new();
    let mut seated = BTreeSet::new();
    for step in log {
        let (grant, is_write) = match step {
            Step::Write(grant) => (grant, true),
            Step::Delete(grant) => (grant, false),
            Step::Policy(has) => {
                has_extra = *has;
                let misfit = stored.iter().find(|grant| !has_extra && parts(grant)[1] == "extra");
                found.extend(misfit.map(|grant| format!("judged on old data: a policy with no place for {grant}")));
                continue;
            }
        };
        let [subject, role, resource] = parts(grant);
        if resource == SEATED && subject.starts_with("user:") {
            _ = if is_write { seated.insert(subject) } else { seated.remove(subject) };
        }
        let actor =
            if is_write { subject.split_once('~') } else { resource.split_once('~').filter(|_| role == "parent") };
        let is_stale = actor.is_some_and(|(_, actor)| !stored.contains(&format!("user:{actor} admin system:s")))
            || (is_write && resource == SEATED && seated.len() > SEATS)
            || (is_write && role == "extra" && !has_extra)
            || (role == "parent"
                && if is_write { !placed.insert(resource.to_owned()) } else { !placed.remove(resource) })
            || (!is_write
                && role == "owner"
                && ["x", "y"].iter().any(|it| !stored.contains(&format!("user:{it} owner {resource}"))));
        found.extend(is_stale.then(|| format!("judged on old data: {step:?}")));
        if is_write {
            stored.insert(grant.clone())
        } else {
            stored.remove(grant)
        };
    }
    (stored, found)
}
