//! Reads the filters of the listings in `AccessService`.

use rolegate_client::v1;
use rolegate_core::model::{AuditFilter, Error, MemberOrder, Outcome, Result, Search, quoted};
use rolegate_service::service::{MemberQuery, MembershipQuery, Pager};
use rolegate_service::wire::convert;
use rolegate_service::wire::convert::{object, optional, subject};

pub fn members(request: &v1::ListMembersRequest) -> Result<(MemberQuery, Pager)> {
    let (order, by) = match v1::Order::try_from(request.order) {
        Ok(v1::Order::Unspecified | v1::Order::Role) => (MemberOrder::Role, ""),
        Ok(v1::Order::Name) => (MemberOrder::Name, "name"),
        Ok(v1::Order::Newest) => (MemberOrder::Newest, "newest"),
        _ => return Err(Error::invalid("is not ORDER_ROLE, ORDER_NAME or ORDER_NEWEST").in_field("order")),
    };
    let query = MemberQuery {
        resource: object(&request.resource, "resource")?,
        search: Search::parse(&request.search)?,
        role: optional(&request.role, "role", convert::name)?,
        subject: optional(&request.subject, "subject", subject)?,
        inherited: request.inherited,
        order,
        with_actions: request.with_actions,
    };
    let options = [
        request.search.as_str(),
        &request.role,
        &request.subject,
        by,
        if request.inherited { "inherited" } else { "" },
    ];
    let listing = Pager::with_options(&["members", &request.resource], &options);
    Ok((query, Pager::new(request.page_size.into(), &request.page_token, &listing)?))
}

pub fn memberships(request: &v1::ListMembershipsRequest) -> Result<(MembershipQuery, Pager)> {
    let query = MembershipQuery {
        subject: subject(&request.subject, "subject")?,
        resource_type: Some(request.resource_type.clone()).filter(|ty| !ty.is_empty()),
        within: optional(&request.within, "within", object)?,
    };
    let listing = ["memberships", &request.subject, &request.resource_type, &request.within];
    Ok((query, Pager::new(request.page_size.into(), &request.page_token, &listing)?))
}

pub fn audit(request: &v1::ListAuditEventsRequest) -> Result<AuditFilter> {
    let outcome = |text: &str, field: &str| {
        Outcome::named(text).ok_or_else(|| {
            Error::invalid(format!("{} is not changed, refused, denied or allowed", quoted(text))).in_field(field)
        })
    };
    let action = |text: &str, field: &str| {
        let known = || {
            rolegate_service::wire::methods::all().map(|method| method.name().to_owned()).chain(["Prune".to_owned()])
        };
        known().find(|name| name == text).ok_or_else(|| {
            let hint = rolegate_core::model::hint(text, known().collect::<Vec<_>>().iter().map(String::as_str));
            Error::unknown(format!("unknown action {}{hint}", quoted(text))).in_field(field)
        })
    };
    Ok(AuditFilter {
        resource: optional(&request.resource, "resource", object)?.map(Into::into),
        actor: optional(&request.filter_actor, "filter_actor", object)?.map(Into::into),
        subject: optional(&request.subject, "subject", subject)?.map(Into::into),
        action: optional(&request.action, "action", action)?,
        outcome: optional(&request.outcome, "outcome", outcome)?,
        since: request.since.map(|time| convert::time(time, "since")).transpose()?,
        until: request.until.map(|time| convert::time(time, "until")).transpose()?,
        ..AuditFilter::default()
    })
}
