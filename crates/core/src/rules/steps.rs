//! A request as a whole: its steps, each judged on the result of those before, and its id.
//!
//! A batch is the calls that it stands for, made in a row and kept only if all succeed. So it can do nothing that they
//! could not. Its one rule of its own is that it does not create what it has deleted: the application would not notice.

use std::borrow::Cow;

use hashbrown::HashSet;

use super::draft::Draft;
use super::guard::authority::Guard;
use super::guard::id_reuse;
use super::{Command, Effect, Invites, Write, execute, unusable};
use crate::eval::Evaluator;
use crate::graph::Graph;
use crate::model::{Answer, Error, Invite, Remembered, Result, SideChange, Time, TokenHash, effort, limits};

/// Runs a write, and returns what each of its [`Write::steps`] does.
pub fn execute_steps(graph: &Graph, invites: &Invites, write: &Write, now: Time) -> Result<Vec<Effect>> {
    let earlier = write.request.and_then(|id| {
        let by_anyone = || invites.requests.get(&id.key_without_actor).filter(|it| it.content == id.content);
        invites.requests.get(&id.key).or_else(by_anyone)
    });
    if let Some(earlier) = earlier.filter(|it| it.time.plus(limits::REQUEST_ID_LIFE) > now) {
        if Some(earlier.content) != write.request.map(|id| id.content) {
            return Err(
                Error::invalid("was used for another request; give each request its own").in_field("request_id")
            );
        }
        let eval = Evaluator::new(graph, now, &write.context);
        return Ok(write
            .steps()
            .iter()
            .zip(&earlier.answers)
            .map(|(step, it)| repeat(eval, invites, step, it))
            .collect());
    }

    // A fault in the actor is the whole batch's, and no step's.
    write.is_batch().then(|| Guard::new(Evaluator::new(graph, now, &write.context), &write.actor)).transpose()?;
    let mut effects = Vec::<Effect>::new();
    let mut invites = Cow::Borrowed(invites);
    let mut ended = HashSet::new();
    for (index, step) in write.steps().iter().enumerate() {
        effort::spend(Graph::CHANGE);
        let last = effects.last();
        last.iter().flat_map(|it| &it.side_changes).for_each(|change| invites.to_mut().apply(change));
        let placed =
            |error: Error| if write.is_batch() { error.in_step(index, step.command.step_name()) } else { error };
        ended.extend(last.into_iter().flat_map(|it| it.ended.iter().cloned()));
        let effect = execute(last.map_or(graph, |it| &it.graph), &invites, step, now).map_err(placed)?;
        (!ended.is_empty()).then(|| id_reuse::check_step(&effect, &ended)).transpose().map_err(placed)?;
        effects.push(effect);
    }
    Invites::ask_for(effects.iter_mut().flat_map(|effect| std::mem::take(&mut effect.unread)).collect())?;
    let answer = |effect: &Effect| Answer {
        invite: effect.invite.as_ref().map(|it| (it.id, it.role.clone(), it.expires_at)),
        skipped: effect.write_summary.skipped,
    };
    let memory = write.request.map(|id| Remembered {
        key: id.key,
        content: id.content,
        time: now,
        answers: effects.iter().map(answer).collect(),
    });
    effects.last_mut().into_iter().for_each(|last| last.side_changes.extend(memory.clone().map(SideChange::Remember)));
    Ok(effects)
}

/// The first reply may have been lost, and only it had the token. So an invitation gets another.
fn repeat(eval: Evaluator<'_>, invites: &Invites, step: &Write, answer: &Answer) -> Effect {
    let mut effect = Draft::new(eval).effect;
    effect.write_summary.skipped = answer.skipped;
    let (Command::Invite(new), Some((id, role, expires_at))) = (&step.command, answer.invite.clone()) else {
        return effect;
    };
    // Resending gives it another expiry, and a token that somebody may be using.
    let is_as_sent =
        |stored: &Invite| stored.inviter.as_ref() == step.actor.subject() && stored.expires_at == expires_at;
    effect.invite = Some(match invites.by_id.get(&id) {
        Some(stored) if is_as_sent(stored) && unusable(eval, stored).is_none() => {
            let invite = Invite { token_hash: new.token_hash, ..stored.clone() };
            effect.side_changes.push(SideChange::Resend(Box::new(invite.clone())));
            invite
        }
        _ => Invite { id, token_hash: TokenHash([0; 32]), ..new.invite(role, expires_at, eval.now) },
    });
    effect
}
