//! `SetLabels`. Labels decide nothing, so the caller's credential is the only guard.

use hashbrown::HashSet;

use crate::model::{Error, InField, Label, Object, Result, SideChange, effort};
use crate::rules::draft::Draft;
use crate::rules::guard::authority::Site;

pub fn set(draft: &mut Draft<'_>, labels: &[Label], within: Option<&Object>) -> Result<()> {
    let graph = draft.before.graph;
    let mut seen = HashSet::new();
    for (index, Label { object, .. }) in labels.iter().enumerate() {
        let once =
            |_| seen.insert(object).then_some(()).ok_or_else(|| Error::invalid("is named twice in this request"));
        graph.policy().type_named(&object.ty).and_then(once).field(format_args!("labels[{index}].object"))?;
    }
    if let Some(within) = within {
        let site = Site::named(graph, within, "within")?;
        if !site.ty.is_tenant && site.ty.parent.is_some() {
            return Err(Error::invalid(format!("the type {} is no tenant; name the tenant above it", site.ty.name)))
                .field("within");
        }
        site.must_exist(graph)?;
    }
    effort::spend(4 * labels.len() as u64);
    let clear_if_blank = |label: &Label| match (&label.name, &label.email) {
        (None, None) => Label { name: Some(String::new()), email: Some(String::new()), ..label.clone() },
        _ => label.clone(),
    };
    let labels = labels.iter().map(clear_if_blank).collect();
    draft.effect.side_changes.push(SideChange::Label { labels, within: within.cloned() });
    Ok(())
}
