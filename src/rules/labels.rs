//! `SetLabels`. Labels decide nothing, so the caller's credential is the only guard.

use hashbrown::HashSet;

use super::draft::Draft;
use crate::model::{Error, InField, Label, Result, SideChange, effort};

pub fn set(draft: &mut Draft<'_>, labels: &[Label]) -> Result<()> {
    let (policy, mut seen) = (draft.before.graph.policy(), HashSet::new());
    for (index, Label { object, .. }) in labels.iter().enumerate() {
        let once =
            |_| seen.insert(object).then_some(()).ok_or_else(|| Error::invalid("is named twice in this request"));
        policy.type_named(&object.ty).and_then(once).field(format_args!("labels[{index}].object"))?;
    }
    effort::spend(4 * labels.len() as u64);
    let is_blank = |label: &Label| label.name.is_none() && label.email.is_none();
    let (blank, set): (Vec<Label>, Vec<Label>) = labels.iter().cloned().partition(is_blank);
    let blank: Vec<_> = blank.into_iter().map(|label| label.object).collect();
    draft.effect.side_changes.extend((!blank.is_empty()).then_some(SideChange::Unlabel(blank)));
    draft.effect.side_changes.push(SideChange::Label(set));
    Ok(())
}
