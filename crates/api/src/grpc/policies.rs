//! Serves `ApplyPolicy`, and its dry run as a stream.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use async_stream::try_stream;
use rolegate_client::v1;
use rolegate_core::analysis::impact::{AccessChange, Impact, Progress, Total};
use rolegate_core::analysis::settings::SettingChanges;
use rolegate_core::model::{Error, InField, PolicySource, Result, hint, quoted};
use rolegate_core::policy::builtin;
use rolegate_core::rules::Command;
use rolegate_service::service::{Caller, Service};
use rolegate_service::wire::convert;
use tokio_util::sync::CancellationToken;
use tokio_util::task::AbortOnDropHandle;

use super::commands::operate;
use super::streaming;

pub type Stream = streaming::Stream<v1::ReadPolicyImpactResponse>;

fn policy_source(given: Option<v1::PolicySource>) -> Result<PolicySource> {
    let given = given
        .filter(|given| !given.name.is_empty() || !given.text.is_empty())
        .ok_or_else(|| Error::invalid("is empty"))?;
    let unknown = || {
        Error::unknown(format!(
            "has no text, and no built-in policy is called {}{}",
            quoted(&given.name),
            hint(&given.name, builtin::names())
        ))
    };
    if given.text.is_empty() { builtin::source(&given.name).ok_or_else(unknown) } else { convert::policy_source(given) }
}

pub async fn apply(
    service: &Service,
    caller: &Caller,
    request: v1::ApplyPolicyRequest,
    progress: Arc<Progress>,
) -> Result<v1::ApplyPolicyResponse> {
    let tenant = convert::optional(&request.within, "within", convert::object)?;
    if tenant.is_some() && !request.dry_run {
        return Err(Error::invalid("is only for a dry run, since a policy holds in every tenant").in_field("within"));
    }
    let policy = service.compile(policy_source(request.policy).field("policy")?).await?;
    let expected_version = Some(request.expected_version).filter(|version| *version != 0);
    let write = operate(caller, &request.reason, Command::ApplyPolicy { policy, expected_version })?;
    let (receipt, impact) = match request.dry_run {
        true => service.impact(write, tenant, progress).await?,
        false => (service.submit(write, false).await?, Impact::default()),
    };
    let change =
        |AccessChange { subject, resource, gains, loses }| v1::AccessChange { subject, resource, gains, loses };
    let setting = |(name, SettingChanges { added, removed })| v1::PolicyChange { name, added, removed };
    let total = |((resource_type, name), Total { gains, loses, examples }): (_, Total)| v1::AccessTotal {
        resource_type,
        name,
        gains,
        loses,
        examples: examples.into_iter().map(change).collect(),
    };
    Ok(v1::ApplyPolicyResponse {
        version: receipt.policy_version,
        changes: impact.changes.into_iter().map(change).collect(),
        policy_changes: impact.settings.into_iter().map(setting).collect(),
        totals: impact.totals.into_iter().map(total).collect(),
        more_changes: impact.has_more,
        revision: receipt.revision.to_string(),
    })
}

/// The dry run ends when the stream is dropped.
pub fn impact(
    service: Service,
    caller: Caller,
    request: v1::ReadPolicyImpactRequest,
    stopping: CancellationToken,
) -> Stream {
    let v1::ReadPolicyImpactRequest { policy, expected_version, within } = request;
    let request = v1::ApplyPolicyRequest { policy, expected_version, within, dry_run: true, reason: String::new() };
    let progress = Arc::new(Progress::default());
    let watched = progress.clone();
    let mut run = AbortOnDropHandle::new(tokio::spawn(async move { apply(&service, &caller, request, watched).await }));
    let messages = try_stream! {
        let mut is_done = false;
        while !is_done {
            let outcome = tokio::time::timeout(Duration::from_secs(1), &mut run).await.ok();
            let result = outcome.map(|joined| joined.map_err(Error::internal).flatten()).transpose()?;
            is_done = result.is_some();
            yield v1::ReadPolicyImpactResponse {
                compared: progress.compared.load(Relaxed),
                found: progress.found.load(Relaxed),
                revision: result.as_ref().map(|result| result.revision.clone()).unwrap_or_default(),
                result,
            };
        }
    };
    streaming::until(stopping, messages)
}
