//! The Invitations page, and its dialogs. A token is stored only as a hash, so it is shown once, when it is made.

use std::time::Duration;

use axum::response::Response;
use maud::{Markup, html};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use rolegate_core::model::{Error, Expiry, InField, Invite, InviteToken, Reason, Result, Search, parse_duration};
use rolegate_core::rules::{Command, NewInvite};
use rolegate_service::replica::Receipt;
use rolegate_service::service::{Invitation, MemberQuery, Pager};
use rolegate_service::wire::convert;
use uuid::Uuid;

use super::kit::form::{Dialog, SPANS, options};
use super::kit::parts::Item;
use super::kit::{PAGE, parts, words};
use super::request::Fields;
use super::screen::{Screen, Step};

pub async fn page(screen: &Screen) -> Result<Response> {
    let step = match screen.request.query.get("do") {
        "invite" => create(screen, true).await.map(Some),
        "link" => create(screen, false).await.map(Some),
        "resend" => resend(screen).await.map(Some),
        "revoke" => revoke(screen).await.map(Some),
        _ => Ok(None),
    };
    screen.show("Invitations", step, list(screen)).await
}

async fn list(screen: &Screen) -> Result<Markup> {
    let request = &screen.request;
    let visit = &screen.visit;
    let page = visit.invitations(request.pager(PAGE)?).await?;
    let offers = visit.offers(true).await?;
    let buttons = html! {
        @if !offers.is_empty() {
            a .button href=(request.here(&[("do", "link")])) { "Create a link" }
            a .button .primary href=(request.here(&[("do", "invite")])) { "Invite by address" }
        }
    };
    Ok(html! {
        (parts::section("Invitations", "An invitation gives its role once it is accepted.", buttons))
        .card {
            @if page.lines.is_empty() {
                (parts::empty("No invitations", "Invite someone by their address, or create a link for several people."))
            } @else {
                table .rows {
                    thead { tr { th { "For" } th { "Role" } th { "Status" } th { "Created" } th { span .unseen { "Actions" } } } }
                    tbody { @for it in &page.lines { (line(screen, it, offers.contains(&it.invite.role))) } }
                }
            }
            (parts::pages(request, &request.filters(), "", &page.next))
        }
    })
}

fn recipient(invite: &Invite) -> &str {
    invite.email.as_deref().unwrap_or("Anyone with the link")
}

fn line(screen: &Screen, Invitation { invite, obstacle, inviter_name, .. }: &Invitation, may_manage: bool) -> Markup {
    let (status, tone) = match obstacle {
        _ if invite.is_used_up() && invite.max_uses == Some(1) => ("Accepted", ""),
        _ if invite.is_used_up() => ("Used up", ""),
        None => (if invite.email.is_some() { "Pending" } else { "Active" }, "good"),
        Some(Reason::InviteExpired) => ("Expired", "warn"),
        Some(Reason::InviterLostAuthority) => ("Stopped: its sender may no longer invite", "warn"),
        Some(Reason::SeatsFull) => ("Waiting for a free seat", "warn"),
        Some(Reason::InviteDeclined) => ("Declined", ""),
        Some(_) => ("Revoked", ""),
    };
    let item = |action: &str, label: &'static str| Item {
        label,
        link: screen.request.here(&[("do", action), ("id", &invite.id.to_string())]),
        is_destructive: action == "revoke",
    };
    let renew = item("resend", if invite.email.is_some() { "Resend" } else { "Replace the link" });
    let items = if may_manage && !tone.is_empty() { vec![renew, item("revoke", "Revoke")] } else { Vec::new() };
    let inviter =
        invite.inviter.as_ref().map(|it| if inviter_name.is_empty() { it.to_string() } else { inviter_name.clone() });
    html! {
        tr {
            td {
                bdi .name { (recipient(invite)) }
                @if invite.email.is_none() {
                    .detail { "Used " (words::number(invite.uses)) @match invite.max_uses {
                        Some(most) => { " of " (words::count(most as usize, "time")) }
                        None => ", with no limit",
                    } }
                }
            }
            td {
                .line {
                    span .role { (screen.role_name(&invite.role)) }
                    @if let Some(span) = invite.role_lifetime { span .tag .warn { "For " (words::span(span)) } }
                }
            }
            td { .line { span .tag .(tone) { (status) } @if obstacle.is_none() { span .muted { "until " (parts::day(invite.expires_at)) } } } }
            td .muted {
                (parts::day(invite.created_at)) @if let Some(inviter) = inviter { " by " bdi { (inviter) } }
                @if !invite.reason.is_empty() { div { q .detail { bdi { (invite.reason) } } } }
            }
            td .actions { (parts::menu(&format!("the invitation for {}", recipient(invite)), &items)) }
        }
    }
}

fn span(form: &Fields, name: &str) -> Result<Option<Duration>> {
    form.has(name).then(|| parse_duration(form.get(name)).field(name)).transpose()
}

fn read(screen: &Screen, form: &Fields, is_addressed: bool, token: &InviteToken) -> Result<Vec<Command>> {
    let uses = || {
        let count = form.get("number_of_uses").trim().parse().ok().filter(|count| *count > 0);
        count.ok_or_else(|| Error::invalid("must be a whole number, 1 or more").in_field("number_of_uses"))
    };
    Ok(vec![Command::Invite(NewInvite {
        id: Uuid::now_v7(),
        token_hash: token.hash(),
        resource: screen.visit.resource.clone(),
        role: Some(convert::name(form.get("role"), "role")?),
        email: is_addressed.then(|| convert::recipient(form.get("email"), "email")).transpose()?,
        expiry: span(form, "expiry")?.map(Expiry::In),
        max_uses: if is_addressed { Some(1) } else { (!form.has("unlimited")).then(uses).transpose()? },
        role_lifetime: span(form, "role_lifetime")?,
        replace: is_addressed,
    })])
}

async fn create(screen: &Screen, is_addressed: bool) -> Result<Step> {
    let token = InviteToken::from_random(rand::random());
    let form = match screen.attempt(&[], |form| read(screen, form, is_addressed, &token)).await {
        Ok(receipt) => return hand_out(screen, &receipt, &token).await,
        Err(form) => form,
    };
    let visit = &screen.visit;
    let offers = screen.visit.offers(true).await?;
    let default =
        visit.ty().rules.default_role.map(|role| &visit.policy[role].name).filter(|role| offers.contains(role));
    let body = html! {
        @if visit.is_full().await? { p .caution { "Every seat is taken. Nobody can accept this until one is free." } }
        @if is_addressed {
            (form.input("email", "Email address", "email", "", true))
            p .hint { "It takes the place of any pending invitation to this address." }
        }
        (screen.role_field(&form, &offers, default.map_or("", |role| role)))
        .pair {
            (form.select("expiry", if is_addressed { "The invitation lasts" } else { "The link lasts" }, &options(SPANS), "7d"))
            (form.select("role_lifetime", "The role lasts", &options([("", "For good")].into_iter().chain(SPANS)), ""))
        }
        @if !is_addressed {
            div data-unless="unlimited=on" { (form.input("number_of_uses", "How many people may use it", "number", "10", false)) }
            (form.checkbox("unlimited", "Any number of people may use it"))
        }
        (form.reason())
    };
    let (title, button) =
        if is_addressed { ("Invite by address", "Create invitation") } else { ("Create a link", "Create link") };
    Ok(Step::Show(form.dialog(title.to_owned(), button, body)))
}

/// Whether a member here has this address. It is only advice, so a failure to find out counts as no.
async fn is_member(screen: &Screen, email: &str) -> bool {
    let query =
        MemberQuery { search: Search::parse(email).ok().flatten(), inherited: false, ..screen.visit.everyone() };
    let found = screen.visit.members(query, Pager::first(PAGE)).await;
    found.is_ok_and(|(page, _)| {
        page.lines
            .iter()
            .any(|row| Invite::fold_email(&row.line.listed.stored_label.email) == Invite::fold_email(email))
    })
}

async fn hand_out(screen: &Screen, receipt: &Receipt, token: &InviteToken) -> Result<Step> {
    let invite = receipt.step().invite.ok_or_else(|| Error::internal("no invitation was made"))?;
    let link = screen.request.console.invite_url.as_ref().map(|url| url.with(&token.reveal()));
    let (what, secret) = link.map_or_else(|| ("code", token.reveal()), |link| ("link", link));
    let escape = |text: &str| utf8_percent_encode(text, NON_ALPHANUMERIC).to_string();
    let mail = |to: &str| {
        let to = to.split('@').map(escape).collect::<Vec<_>>().join("@");
        format!("mailto:{to}?subject={}&body={}", escape(&format!("Join {}", screen.name())), escape(&secret))
    };
    let body = html! {
        @if let Some(email) = &invite.email {
            @if is_member(screen, email).await { p .caution { "A member here already has this address. To give them another role, use Change role on the Members page." } }
        }
        p {
            @match &invite.email {
                Some(email) => { "Send this " (what) " to " bdi .name { (email) } ". Only they can use it, to become " }
                None => { "Anyone who has this " (what) " can become " }
            }
            (screen.role_name(&invite.role)) ". It works until " (words::moment(invite.expires_at)) "."
        }
        .finder {
            .field { label for="secret" { "Invitation " (what) } input #secret readonly value=(secret) autofocus; }
            button .primary type="button" data-copy="secret" aria-live="polite" { "Copy" }
        }
        p .hint { "It is shown only now, and no message is sent for you. "
            @if let Some(email) = &invite.email { a href=(mail(email)) { "Write an email with it" } "." }
        }
    };
    let title = format!("The invitation {what} is ready");
    Ok(Step::Show(Box::new(Dialog { title, refusal: None, body, button: None, is_destructive: false })))
}

async fn find(screen: &Screen) -> Result<Invite> {
    screen.visit.invitation(screen.request.query.get("id").parse().unwrap_or_default()).await
}

fn card(screen: &Screen, invite: &Invite) -> Markup {
    html! { .subject { .line { bdi .name { (recipient(invite)) } span .tag { (screen.role_name(&invite.role)) } } } }
}

async fn resend(screen: &Screen) -> Result<Step> {
    let invite = find(screen).await?;
    let token = InviteToken::from_random(rand::random());
    let renew = |form: &Fields| {
        let expiry = span(form, "expiry")?;
        Ok(vec![Command::ResendInvite { id: invite.id, token_hash: token.hash(), expiry: expiry.map(Expiry::In) }])
    };
    let form = match screen.attempt(&[], renew).await {
        Ok(receipt) => return hand_out(screen, &receipt, &token).await,
        Err(form) => form,
    };
    let body = html! {
        (card(screen, &invite))
        p .caution { "You get a new link to pass on, and the one that was sent before stops working." }
        (form.select("expiry", "The new link lasts", &options(SPANS), "7d"))
        (form.reason())
    };
    let (title, button) =
        if invite.email.is_some() { ("Resend this invitation?", "Resend") } else { ("Replace this link?", "Replace") };
    Ok(Step::Show(form.dialog(title.to_owned(), button, body)))
}

async fn revoke(screen: &Screen) -> Result<Step> {
    let invite = find(screen).await?;
    let Err(form) = screen.attempt(&[], |_| Ok(vec![Command::RevokeInvite(invite.id)])).await else {
        return Ok(Step::Done("withdrawn"));
    };
    let body = html! {
        (card(screen, &invite))
        p .caution { "Its link will stop working for good. Anyone who has already accepted it keeps their role." }
        (form.reason())
    };
    Ok(Step::Show(form.warning("Revoke this invitation?".to_owned(), "Revoke", body)))
}
