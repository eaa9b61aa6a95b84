//! What `--policy` does to a store that already has a policy.
//!
//! A restart must never undo `policy apply`. So on a shared database the flag does nothing, since an old pod may restart
//! at any time. On the embedded one it is applied when it is not what the server was last started with.

use std::sync::Arc;

use anyhow::Context;
use rolegate_core::model::{PolicySource, Result};
use rolegate_core::policy::{Policy, builtin};
use rolegate_core::rules::{Actor, Command, Write};
use rolegate_service::replica::{PostgresStorage, Replica, Storage};
use rolegate_store::{PolicyVersion, Record, Store};

/// For the embedded database.
pub async fn apply_if_changed(given: &Arc<Policy>, replica: &Replica, storage: &PostgresStorage) -> anyhow::Result<()> {
    let store = storage.store();
    let source = &given.source;
    if !source.same_text(&replica.current()?.graph.policy().source) {
        if !was_given_before(source, store).await? {
            let advice = "--policy cannot replace the stored policy; for a fresh start, pass another --data-dir";
            apply(given, storage).await.context(advice)?;
        } else if is_builtin(source)
            && store.policy_versions(1).await?.iter().any(|running| is_from_flag(running, source))
            && let Err(error) = apply(given, storage).await
        {
            // Only the release has changed, and an upgrade must start whether or not the data fits the new text.
            tracing::warn!("this release's {} cannot be applied: {error}", source.name);
        }
    }
    Ok(store.set_start_policy(source).await?)
}

pub fn warn_if_unused(given: &Policy, running: &Policy) {
    if !given.source.same_text(&running.source) {
        tracing::warn!(
            "--policy {} differs from the stored policy, {}, which stays; to change it, run `rolegate policy apply`",
            given.source.name,
            running.source.name
        );
    }
}

fn is_builtin(source: &PolicySource) -> bool {
    builtin::source(&source.name).is_some_and(|builtin| builtin.same_text(source))
}

fn is_from_flag(version: &PolicyVersion, given: &PolicySource) -> bool {
    version.caller == Record::SERVER && version.name == given.name
}

async fn was_given_before(given: &PolicySource, store: &Store) -> Result<bool> {
    // A built-in is the same one in every release, whatever its text.
    let is_same = |other: PolicySource| other.same_text(given) || (other.name == given.name && is_builtin(given));
    if let Some(last) = store.start_policy().await? {
        return Ok(is_same(last));
    }
    // With no record, as when no start has had the flag, any policy that the store has had may have been the flag's.
    for version in store.policy_versions(usize::MAX).await? {
        if store.policy(version.version).await?.is_some_and(is_same) {
            return Ok(true);
        }
    }
    Ok(false)
}

async fn apply(policy: &Arc<Policy>, storage: &PostgresStorage) -> Result<()> {
    let command = Command::ApplyPolicy { policy: policy.clone(), expected_version: None };
    let version = storage.commit(Write::new(Actor::Operator, Record::SERVER, command)).await?.policy_version;
    tracing::info!(version, "applied --policy");
    Ok(())
}
