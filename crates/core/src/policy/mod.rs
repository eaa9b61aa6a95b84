//! Policies: parsed from YAML or from OpenFGA's language, checked, and compiled to one form.
//!
//! Both front ends drive the same [`builder`], so there is one evaluator. A [`Policy`] that exists is
//! valid: every id in it points at something, and no evaluation has to check again.

mod builder;
pub mod builtin;
mod compiled;
pub mod condition;
mod diagnostic;
mod expr;
mod fields;
mod guard_shortcuts;
mod ids;
mod link;
mod lookup;
mod lower;
mod native;
mod numbering;
mod openfga;
pub mod outline;
mod row_rule;
pub mod shape;
mod write_rules;
pub mod yaml;

pub use compiled::*;
pub use diagnostic::{Diagnostics, Place, Word};
pub use fields::{Field, FieldKind};
pub use ids::{ConditionId, FieldId, KindId, RelationId, SlotId, TypeId};
pub use native::json_schema;
pub use openfga::module_paths;
pub use row_rule::{Bound, Leaf, Reading, RowRule};
pub use write_rules::*;

use self::numbering::Numbering;
use crate::model::{PolicySource, limits, text};

impl Policy {
    /// Compiles a policy in either language, or reports everything that is wrong with it.
    pub fn compile(source: &PolicySource) -> Result<Self, Diagnostics> {
        Self::build(source, true, Numbering::default())
    }

    /// Compiles a policy that a store already has. An earlier release may have let through a literal that
    /// cannot work, and that must fail its condition rather than keep the store shut.
    pub fn reopen(source: &PolicySource) -> Result<Self, Diagnostics> {
        Self::build(source, false, Numbering::default())
    }

    /// This policy, with the [`Numbering`] that lets it take the place of `earlier` in a graph.
    pub fn following(&self, earlier: &Self) -> Result<Self, Diagnostics> {
        Self::build(&self.source, false, Numbering::of(self).after(&Numbering::of(earlier)))
    }

    fn build(source: &PolicySource, refuses_flaws: bool, numbering: Numbering) -> Result<Self, Diagnostics> {
        let source = PolicySource {
            name: source.name.clone(),
            text: text::normalize(&source.text),
            modules: source.modules.iter().map(|(path, module)| (path.clone(), text::normalize(module))).collect(),
        };
        let mut diagnostics = Diagnostics::new(&source.name, &source.text);
        let texts = || std::iter::once(&source.text).chain(source.modules.values());
        if let Err(error) = limits::at_most(texts().map(String::len).sum(), limits::POLICY_BYTES, "bytes of policy") {
            return Err(diagnostics.with(Place::default(), error));
        }
        if texts().any(|text| text.contains('\0')) {
            let place = Place::at(source.text.find('\0').unwrap_or(0));
            return Err(diagnostics.with(place, "a policy cannot contain a NUL character"));
        }
        let mut builder = builder::Builder::new(&mut diagnostics, numbering);
        if openfga::recognizes(&source) {
            openfga::compile(&source, &mut builder);
        } else {
            native::compile(&mut builder);
        }
        let mut policy = builder.finish();
        for (place, flaw) in policy.conditions.iter().filter(|_| refuses_flaws).flat_map(|it| it.flaws()) {
            diagnostics.error(place, flaw);
        }
        if !diagnostics.is_empty() {
            return Err(diagnostics);
        }
        policy.source = source;
        link::link(&mut policy);
        fields::check(&policy, &mut diagnostics);
        if diagnostics.is_empty() { Ok(policy) } else { Err(diagnostics) }
    }
}
