//! Draws a policy's types and roles in Mermaid.

use hashbrown::HashSet;
use indexmap::IndexSet;

use crate::policy::{Policy, RelationId, SlotId, SlotKind, Term};

pub fn mermaid(policy: &Policy) -> String {
    let mut lines = vec!["flowchart TB".to_owned()];
    // Names have only letters, digits and a few marks, none of which needs escaping inside quotes.
    for ty in &policy.types {
        if ty.roles.is_empty() {
            lines.push(format!("  t{}[\"{}\"]", ty.id.0, ty.name));
            continue;
        }
        lines.push(format!("  subgraph t{}[\"{}\"]", ty.id.0, ty.name));
        lines.extend(ty.roles.iter().map(|role| format!("    r{}([\"{}\"])", role.0, policy[*role].name)));
        lines.push("  end".to_owned());
    }
    for ty in &policy.types {
        lines.extend(policy.parent_types(ty.id).map(|parent| format!("  t{} ==>|contains| t{}", parent.0, ty.id.0)));
        for role in &ty.roles {
            for giver in givers(policy, *role) {
                let arrow = if policy[giver].ty == ty.id { "-->|includes|" } else { "-.->|inherits|" };
                lines.push(format!("  r{} {arrow} r{}", giver.0, role.0));
            }
        }
    }
    lines.join("\n")
}

/// The nearest roles whose holders hold `role` too.
fn givers(policy: &Policy, role: RelationId) -> IndexSet<RelationId> {
    let mut found = IndexSet::new();
    let mut seen = HashSet::new();
    let mut pending: Vec<SlotId> = vec![policy[role].slot];
    while let Some(slot) = pending.pop() {
        match policy[slot].kind {
            _ if !seen.insert(slot) => {}
            SlotKind::Role(giver) if giver != role => drop(found.insert(giver)),
            _ => pending.extend(policy[slot].terms.iter().flat_map(|term| match term {
                Term::Slot(other) | Term::Except(other, _) | Term::Ancestor { climb: other, .. } => vec![*other],
                Term::All(parts) => parts.iter().copied().take(1).collect(),
                Term::From(_, targets) => targets.iter().map(|(_, target)| *target).collect(),
                _ => Vec::new(),
            })),
        }
    }
    found
}
