//! The Members page, and its dialogs.

mod exits;
mod grants;
mod list;
mod target;

use axum::response::Response;
use rolegate_core::model::Result;

use self::target::Target;
use crate::console::screen::{Screen, Step};

pub async fn page(screen: &Screen) -> Result<Response> {
    screen.show("Members", dialog(screen).await, list::list(screen)).await
}

async fn dialog(screen: &Screen) -> Result<Option<Step>> {
    let target = || Target::find(screen);
    Ok(Some(match screen.request.query.get("do") {
        "add" => grants::add(screen).await?,
        "change" => grants::change(screen, &target().await?).await?,
        "transfer" => grants::transfer(screen, &target().await?).await?,
        "revoke" => exits::revoke(screen, &target().await?).await,
        "suspend" => exits::suspend(screen, &target().await?).await,
        "reinstate" => exits::reinstate(screen, &target().await?).await,
        "remove" => exits::remove(screen, &target().await?).await?,
        _ => return Ok(None),
    }))
}
