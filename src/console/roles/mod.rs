//! The Roles page, and its dialogs.

mod dialogs;
pub mod features;
mod list;

use axum::response::Response;
use rolegate_core::model::Result;

use crate::console::screen::Screen;

pub async fn page(screen: &Screen) -> Result<Response> {
    let step = match screen.request.query.get("do") {
        "new" => Ok(Some(dialogs::create(screen).await)),
        "edit" => dialogs::edit(screen).await.map(Some),
        "rename" => dialogs::rename(screen).await.map(Some),
        "delete" => dialogs::delete(screen).await.map(Some),
        _ => Ok(None),
    };
    screen.show("Roles", step, list::list(screen)).await
}
