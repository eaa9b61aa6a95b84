//! Takes each request to its page, and gives every reply the headers that keep a browser safe.

use std::sync::Arc;

use axum::response::{IntoResponse, Redirect, Response};
use http::request::Parts;
use http::{HeaderValue, Method, Request, StatusCode, header};
use maud::html;
use rolegate_api::json::status_of;
use rolegate_api::paths;
use rolegate_core::model::{Error, Object, Reason, Result, limits};
use tonic::body::Body;

use super::authentication::{Authentication, is_genuine};
use super::kit::layout::notice;
use super::kit::{assets, layout, words};
use super::request::{BrowserRequest, Fields};
use super::screen::Screen;
use super::settings::Console;
use super::{audit, beneath, downloads, invitations, members, operator, roles, why};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; form-action 'self'; \
                      frame-ancestors 'none'; base-uri 'none'";

/// Anyone can send this form.
const SIGN_IN_BYTES: usize = 8 << 10;

pub async fn serve(console: Arc<Console>, request: Request<Body>) -> http::Response<Body> {
    let (head, body) = request.into_parts();
    let mut response = answer(&console, &head, body).await.unwrap_or_else(|error| failure(&console, &error));
    let headers = [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::X_FRAME_OPTIONS, "DENY"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ];
    for (name, value) in headers {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response.map(Body::new)
}

fn failure(console: &Console, error: &Error) -> Response {
    let (title, advice) = words::failure(error);
    notice(
        console,
        status_of(error),
        title,
        html! { p { (advice) } p { a href={ (console.base()) "/" } { "Back to the start" } } },
    )
}

fn forged() -> Error {
    let message =
        "this form is from another site, or from an earlier session; open the page again, and send it from there";
    Error::new(Reason::MissingPermission, message)
}

async fn read(body: Body, most: usize) -> Result<Fields> {
    let bytes = axum::body::to_bytes(axum::body::Body::new(body), most).await;
    bytes
        .map(|bytes| Fields::parse(&bytes))
        .map_err(|_| Error::over_limit(format!("the form is over the limit of {most} bytes")))
}

async fn answer(console: &Arc<Console>, head: &Parts, body: Body) -> Result<Response> {
    let path = head.uri.path().strip_prefix(paths::CONSOLE).unwrap_or_default();
    let query = Fields::parse(head.uri.query().unwrap_or_default().as_bytes());
    let is_post = head.method == Method::POST;
    if let Some(asset) = assets::serve(path).filter(|_| !is_post) {
        return Ok(asset);
    }
    let Some(service) = &console.service else {
        let advice = html! { p { "This is a sidecar. The console is on the servers that it follows." } };
        return Ok(notice(console, StatusCode::NOT_FOUND, "There is no console here", advice));
    };
    // A `HEAD` is what a link checker sends, and must not use a link up.
    if !is_post && head.method != Method::GET && (head.method != Method::HEAD || path == paths::CONSOLE_ENTRY) {
        return Ok((StatusCode::METHOD_NOT_ALLOWED, [(header::ALLOW, "GET, POST")]).into_response());
    }
    let authentication = Authentication { console, service, head };
    if is_post && !authentication.is_own_form() {
        return Err(forged());
    }
    match (path, is_post) {
        ("", false) => return Ok(Redirect::to(&format!("{}/", console.base())).into_response()),
        (paths::CONSOLE_ENTRY, false) => return authentication.enter(query.get("token")).await,
        ("/sign-in", false) => return Ok(authentication.sign_in_page(StatusCode::OK, None)),
        ("/sign-in", true) => return Ok(authentication.sign_in(&read(body, SIGN_IN_BYTES).await?).await),
        ("/signed-out", false) => return Ok(authentication.ended("You are signed out", StatusCode::OK)),
        _ => {}
    }
    let visitor = match authentication.resume().await {
        Err(error) if error.reason() != Reason::Unauthenticated => return Err(error),
        Err(_) if path == "/" && !is_post => return Ok(authentication.sign_in_page(StatusCode::OK, None)),
        Err(_) if is_post => {
            return Ok(authentication.ended("Your session has ended, so nothing was changed", StatusCode::UNAUTHORIZED));
        }
        Err(_) => return Ok(authentication.ended("Your session has ended", StatusCode::UNAUTHORIZED)),
        Ok(visitor) => visitor,
    };
    let form = if is_post { Some(read(body, limits::FORM_BYTES).await?) } else { None };
    if form.as_ref().is_some_and(|form| !is_genuine(&visitor, form)) {
        return Err(forged());
    }
    if is_post && path == "/sign-out" {
        return authentication.sign_out().await;
    }
    let page = path.trim_start_matches('/').to_owned();
    let request =
        Arc::new(BrowserRequest { console: console.clone(), service: service.clone(), visitor, page, query, form });
    Ok(match Box::pin(show(request.clone())).await {
        Ok(response) => response,
        // What they have just done may have taken this page from them.
        Err(error)
            if error.reason() == Reason::ResourceNotFound && request.query.has("done") && request.query.has("at") =>
        {
            Redirect::to(&request.link("", &Fields::default().with(&[("done", request.query.get("done"))])))
                .into_response()
        }
        Err(error) => layout::failure(&request, &error),
    })
}

async fn show(request: Arc<BrowserRequest>) -> Result<Response> {
    let nowhere = || Error::new(Reason::ResourceNotFound, "there is no such page");
    match request.page.as_str() {
        "" if request.visitor.has_whole_store() && !request.query.has("at") => {
            return operator::tenants(&request).await;
        }
        "tenants" => return operator::tenants(&request).await,
        "policy" => return operator::policy(&request).await,
        "replica" => return operator::replica(&request),
        _ => {}
    }
    let at =
        request.query.has("at").then(|| Object::parse(request.query.get("at")).map_err(|_| nowhere())).transpose()?;
    let screen = Screen { visit: request.service.visit(request.visitor.clone(), at).await?, request };
    match screen.request.page.as_str() {
        "" => Ok(screen.start()),
        _ if screen.request.query.has("done") && !screen.is_offered() => Ok(screen.start()),
        "members" => members::page(&screen).await,
        "invitations" => invitations::page(&screen).await,
        "roles" => roles::page(&screen).await,
        "audit" => audit::page(&screen).await,
        "why" => why::page(&screen).await,
        "resources" => beneath::page(&screen).await,
        "audit.csv" => downloads::audit(screen).await,
        "access-review.csv" => downloads::review(screen).await,
        _ => Err(nowhere()),
    }
}
