//! What every giving or taking of a role must pass: permission, rank and escalation.

use super::authority::{Guard, Site};
use super::escalation::ProvenRights;
use crate::model::{Error, Object, Reason, Result, Subject, Terms, Truth};
use crate::policy::{Needs, RelationId};

/// A role that a write gives or takes.
pub struct Transfer<'a> {
    pub site: Site<'a>,
    pub role: RelationId,
    /// What lets the actor do it.
    pub needs: Needs,
    /// The subject and the terms, if the role is given.
    pub to: Option<(Subject, Terms)>,
}

impl<'a> Transfer<'a> {
    /// A role whose taking is part of a larger write, which has a permission of its own.
    pub fn taken(site: Site<'a>, role: RelationId) -> Self {
        Self { site, role, needs: Needs::Anyone, to: None }
    }
}

impl Guard<'_> {
    /// Passes all of `transfers`, or refuses with the reason that takes precedence.
    pub fn pass(&self, transfers: &[Transfer<'_>]) -> Result<()> {
        let Some((actor, _)) = self.actor else { return Ok(()) };
        for transfer in transfers {
            let verb = if transfer.to.is_some() { "give" } else { "take" };
            let role = self.graph().relation_name(transfer.role);
            self.require(&transfer.site, transfer.needs, format_args!("{verb} the role {role} on"))?;
        }
        transfers.iter().try_for_each(|transfer| self.check_rank(transfer))?;
        let mut rights = ProvenRights::new(self);
        for transfer in transfers {
            rights.check_role(&transfer.site, transfer.role)?;
            self.check_extension(actor, transfer)?;
        }
        Ok(())
    }

    fn check_rank(&self, Transfer { site, role, .. }: &Transfer<'_>) -> Result<()> {
        let Some((actor, asker)) = self.actor else { return Ok(()) };
        let policy = self.graph().policy();
        let rank_of = |role: RelationId| policy.role(role).and_then(|role| role.rank);
        let Some(rank) = rank_of(*role) else { return Ok(()) };
        let high_enough = site.ty.roles.iter().filter(|own| rank_of(**own).is_some_and(|own| own <= rank));
        if Truth::any(high_enough.map(|own| self.eval.holds(asker, site.node, policy[*own].slot).into())).or_fail()? {
            return Ok(());
        }
        let message = format!(
            "{} outranks every role of {actor} on {}; ask someone of that rank",
            policy[*role].name, site.object
        );
        Err(Error::new(Reason::RankTooLow, message))
    }

    /// Nobody extends a grant of their own, whatever their rights.
    fn check_extension(&self, actor: &Object, Transfer { site, role, to, .. }: &Transfer<'_>) -> Result<()> {
        let Some((subject, terms)) = to.as_ref().filter(|(subject, _)| subject.is(actor)) else { return Ok(()) };
        let graph = self.graph();
        let own = graph.grants_to(site.node, subject).into_iter().filter(|edge| edge.relation() == *role);
        let mut own = own.filter_map(|edge| graph.terms(site.node, edge));
        if own.any(|old| !old.has_expired(self.eval.now) && !old.covers(terms)) {
            let role = graph.relation_name(*role);
            let place = &site.object;
            let message = format!("{actor} may not lengthen their own role {role} on {place}; ask someone else");
            return Err(Error::new(Reason::Escalation, message));
        }
        Ok(())
    }
}
