//! The audit log and the access review as CSV, written as they are read.
//!
//! A failure on the way breaks the connection, so a file that was cut short is never taken for a whole one.

use axum::body::Body;
use axum::response::{IntoResponse, Response};
use futures_util::{Stream, StreamExt, TryStreamExt, stream};
use http::header;
use rolegate_core::model::{AuditEvent, Error, Listed, Result, Subject, Time, limits};
use rolegate_service::service::Pager;
use rolegate_service::service::visit::ReviewLine;

use super::audit::filter;
use super::audit::sentences::SentenceWriter;
use super::screen::Screen;
use crate::exchange::spreadsheet::Writer;

fn csv<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut writer = Writer::new(&mut bytes);
    rows.into_iter().try_for_each(|row| writer.row(row.iter().map(String::as_str))).map_err(Error::internal)?;
    writer.finish().map_err(Error::internal)?;
    Ok(bytes)
}

/// The first rows are read before anything is sent, so that a refusal can be a page.
async fn download<const N: usize>(
    name: &str,
    columns: [&str; N],
    rows: impl Stream<Item = Result<Vec<[String; N]>>> + Send + 'static,
) -> Result<Response> {
    let mut rows = rows.boxed();
    let first = csv([columns.map(str::to_owned)].into_iter().chain(rows.try_next().await?.unwrap_or_default()))?;
    // Without the byte-order mark, Excel misreads accents.
    let start = stream::iter([Ok("\u{feff}".into()), Ok(first)]);
    let day = Time::now().to_string().chars().take(10).collect::<String>();
    let headers = [
        (header::CONTENT_TYPE, "text/csv; charset=utf-8".to_owned()),
        (header::CONTENT_DISPOSITION, format!("attachment; filename=\"{name}-{day}.csv\"")),
    ];
    Ok((headers, Body::from_stream(start.chain(rows.map(|rows| csv(rows?))))).into_response())
}

const EVENT: [&str; 17] = [
    "time",
    "outcome",
    "what_happened",
    "reason",
    "action",
    "actor",
    "actor_name",
    "subject",
    "subject_name",
    "role",
    "resource",
    "resource_name",
    "refusal",
    "detail",
    "changes",
    "caller",
    "revision",
];

fn event_row(writer: &SentenceWriter<'_>, event: &AuditEvent) -> [String; 17] {
    let label = |id: &str| {
        Subject::parse(id).ok().and_then(|it| Some(writer.names.get(&it.object)?.name.clone())).unwrap_or_default()
    };
    let changes: Vec<String> = event.changes.iter().map(|change| writer.change(change)).collect();
    [
        event.time.to_string(),
        event.outcome.name().to_owned(),
        writer.text(event),
        event.reason.clone(),
        event.action.clone(),
        event.actor.clone(),
        label(&event.actor),
        event.subject.clone(),
        label(&event.subject),
        event.role.clone(),
        event.resource.clone(),
        label(&event.resource),
        event.refusal.clone(),
        event.detail.clone(),
        changes.join("\n"),
        event.caller.clone(),
        event.revision.clone(),
    ]
}

/// All that the page's filters find. The actor's right is judged again for each thousand.
pub async fn audit(screen: Screen) -> Result<Response> {
    let filter = filter::read(&screen).await?;
    let size = limits::DEFAULT_PAGE as i64;
    let pages = stream::try_unfold((screen.visit, Some(String::new())), move |(visit, token)| {
        let filter = filter.clone();
        async move {
            let Some(token) = token else { return Ok(None) };
            let (page, names) = visit.audit(filter, Pager::new(size, &token, &[])?).await?;
            let writer = SentenceWriter { policy: &visit.policy, names: &names };
            let rows = page.lines.iter().map(|event| event_row(&writer, event)).collect();
            Ok(Some((rows, (visit, Some(page.next).filter(|next| !next.is_empty())))))
        }
    });
    download("audit-log", EVENT, pages).await
}

const GRANT: [&str; 17] = [
    "name",
    "email",
    "subject",
    "role",
    "resource_name",
    "resource",
    "via_name",
    "via",
    "expires_at",
    "condition",
    "suspended",
    "dormant",
    "granted_at",
    "granted_by_name",
    "granted_by",
    "caller",
    "reason",
];

fn review_row(
    ReviewLine { listed, is_suspended, is_dormant, resource_name, via_name, granter_name, shows_terms }: ReviewLine,
) -> [String; 17] {
    let Listed { member, via, stored_label, .. } = listed;
    let grant = member.relationship.grant;
    let terms = member.relationship.terms;
    let text = |value: Option<String>| value.unwrap_or_default();
    [
        stored_label.name,
        stored_label.email,
        grant.subject.to_string(),
        grant.relation.into(),
        resource_name,
        grant.resource.into(),
        via_name,
        text(via.map(Into::into)),
        // An empty cell would say that the role is permanent, to a reader and to `import`.
        if shows_terms { text(terms.expires_at.map(Into::into)) } else { "hidden".to_owned() },
        text(terms.condition.map(|it| it.name.to_string())),
        if is_suspended { "yes" } else { "no" }.to_owned(),
        if is_dormant { "yes" } else { "no" }.to_owned(),
        text(Some(member.granted_at).filter(|time| time.micros() > 0).map(Into::into)),
        granter_name,
        member.granted_by,
        member.caller,
        member.reason,
    ]
}

pub async fn review(screen: Screen) -> Result<Response> {
    let pages = stream::try_unfold(screen.visit.review().await?, |mut review| async move {
        let lines = review.next().await?;
        Ok((!lines.is_empty()).then(|| (lines.into_iter().map(review_row).collect(), review)))
    });
    download("access-review", GRANT, pages).await
}
