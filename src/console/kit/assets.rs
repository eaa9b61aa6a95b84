//! The style sheet, the script and the icon, compiled in.

use std::sync::LazyLock;

use axum::response::{IntoResponse, Response};
use http::header;
use rolegate_core::model::digest;

const FILES: [(&str, &str, &str); 3] = [
    ("/console.css", "text/css; charset=utf-8", include_str!("../assets/console.css")),
    ("/console.js", "text/javascript; charset=utf-8", include_str!("../assets/console.js")),
    ("/icon.svg", "image/svg+xml", include_str!("../assets/icon.svg")),
];

static VERSION: LazyLock<i64> = LazyLock::new(|| digest(&FILES.map(|(.., content)| content)));

/// It changes with the content.
pub fn link(base: &str, name: &str) -> String {
    format!("{base}/{name}?v={:x}", *VERSION)
}

/// During an upgrade an old replica may answer a new link, so they are kept only for a while.
pub fn serve(path: &str) -> Option<Response> {
    let (_, media, content) = FILES.into_iter().find(|(name, ..)| *name == path)?;
    Some(([(header::CONTENT_TYPE, media), (header::CACHE_CONTROL, "max-age=900")], content).into_response())
}
