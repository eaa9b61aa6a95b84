//! The numbers by which the parts of a compiled policy refer to each other.

macro_rules! ids {
    ($($(#[$doc:meta])* $id:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $id(pub u32);

        impl $id {
            pub fn at(index: usize) -> Self {
                Self(u32::try_from(index).unwrap_or(u32::MAX))
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    TypeId,
    SlotId,
    /// A role or link of the policy or, from [`RelationId::FIRST_CUSTOM`] on, the name of a custom role.
    RelationId,
    KindId,
    ConditionId,
    FieldId,
}

impl RelationId {
    pub const FIRST_CUSTOM: Self = Self(crate::model::limits::RELATIONS as u32);

    pub fn is_custom(self) -> bool {
        self >= Self::FIRST_CUSTOM
    }
}

impl TypeId {
    /// The kind of a single subject of this type. Types and their kinds share their numbers.
    pub fn kind(self) -> KindId {
        KindId(self.0)
    }
}
