//! `CreateSession`. A session gives nothing: each of its requests is judged as the actor's own. So any actor may have
//! one, and a stranger learns from it not even whether the resource exists.

use crate::model::{Condition, ConsoleSession, Error, Expiry, InField, Result, SideChange, limits};
use crate::rules::command::NewSession;
use crate::rules::draft::Draft;
use crate::rules::guard::authority::Guard;

pub fn create(guard: &Guard<'_>, draft: &mut Draft<'_>, new: &NewSession, caller: &str) -> Result<()> {
    match &new.resource {
        Some(resource) => drop(guard.site(resource, "resource")?),
        None if guard.actor.is_none() => {}
        None => return Err(Error::invalid("is empty; only an operator has the whole store").in_field("resource")),
    }
    let expires_at = new.expiry.unwrap_or(Expiry::In(limits::DEFAULT_SESSION_LIFE)).resolve(guard.eval.now)?;
    if expires_at > guard.eval.now.plus(limits::SESSION_LIFE) {
        let hours = limits::SESSION_LIFE.as_secs() / 3600;
        return Err(Error::over_limit(format!("is over the limit of {hours} hours")).in_field("expires_in"));
    }
    let context = guard.context_to_keep();
    Condition::check_storable(&context).field("context")?;
    let session = ConsoleSession {
        actor: guard.actor.map(|(actor, _)| actor.clone()),
        resource: new.resource.clone(),
        context,
        caller: caller.to_owned(),
        proof: new.proof,
        opened_at: guard.eval.now,
        expires_at,
    };
    draft.effect.side_changes.push(SideChange::OpenSession(new.link, Box::new(session)));
    Ok(())
}
