//! An id in as few bytes as it allows. Whatever its form here, it compares and reads exactly as its text does.

use std::cmp::Ordering;
use std::hash::BuildHasher;
use std::sync::Arc;

use smol_str::SmolStr;
use uuid::Uuid;
use uuid::fmt::Hyphenated;

use crate::model::WILDCARD;
use crate::policy::TypeId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Id<'a>(Form<'a>);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Form<'a> {
    /// Only in lower case and with its four hyphens. Any other spelling is another id.
    Uuid([u8; 16]),
    Text(&'a [u8]),
}

impl<'a> Id<'a> {
    #[inline]
    pub fn of(text: &'a str) -> Self {
        // Digits, hyphens and small letters all have this bit, and capitals do not.
        let is_lower = |bytes: &&[u8; Hyphenated::LENGTH]| bytes.iter().fold(0x20, |all, byte| all & byte) != 0;
        let uuid = text.as_bytes().as_array().filter(is_lower).and_then(|bytes| Uuid::try_parse_ascii(bytes).ok());
        Self(uuid.map_or(Form::Text(text.as_bytes()), |uuid| Form::Uuid(uuid.into_bytes())))
    }

    #[inline]
    pub(super) fn hashed(self, ty: TypeId, hasher: &impl BuildHasher) -> u64 {
        match self.0 {
            Form::Uuid(bytes) => hasher.hash_one((ty.0, u128::from_ne_bytes(bytes))),
            Form::Text(bytes) => hasher.hash_one((ty.0, bytes)),
        }
    }

    pub fn is_wildcard(self) -> bool {
        self.0 == Form::Text(WILDCARD.as_bytes())
    }

    pub fn with_text<T>(self, read: impl FnOnce(&str) -> T) -> T {
        match self.0 {
            Form::Uuid(bytes) => read(Uuid::from_bytes(bytes).hyphenated().encode_lower(&mut [0; Hyphenated::LENGTH])),
            Form::Text(bytes) => read(str::from_utf8(bytes).unwrap_or_default()),
        }
    }

    pub fn text(self) -> SmolStr {
        self.with_text(|text| text.into())
    }

    /// What it takes outside its node.
    pub(super) fn extra_bytes(self) -> u64 {
        match self.0 {
            Form::Text(bytes) if bytes.len() > Name::SHORT => (bytes.len() as u64 + 16).next_multiple_of(16),
            _ => 0,
        }
    }

    /// The first bytes of its text, which order most ids without a look at the rest.
    pub(super) fn prefix(self) -> u64 {
        self.with_text(|text| {
            u64::from_be_bytes(std::array::from_fn(|at| text.as_bytes().get(at).copied().unwrap_or(0)))
        })
    }
}

impl Ord for Id<'_> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self.0, other.0) {
            (Form::Uuid(own), Form::Uuid(other)) => u128::from_be_bytes(own).cmp(&u128::from_be_bytes(other)),
            (Form::Text(own), Form::Text(other)) => own.cmp(other),
            _ => self.with_text(|own| other.with_text(|other| own.cmp(other))),
        }
    }
}

impl PartialOrd for Id<'_> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// A type and an id, in 24 bytes.
#[derive(Clone, Debug)]
pub(super) enum Name {
    Uuid(u16, [u8; 16]),
    Short(u16, u8, [u8; Name::SHORT]),
    Long(u16, Arc<[u8]>),
}

const _: () = assert!(crate::model::limits::SUBJECT_KINDS <= 1 << u16::BITS);

impl Default for Name {
    fn default() -> Self {
        Self::Short(0, 0, [0; Self::SHORT])
    }
}

impl Name {
    const SHORT: usize = 20;

    pub fn new(ty: TypeId, id: Id<'_>) -> Self {
        let ty = ty.0 as u16;
        match id.0 {
            Form::Uuid(bytes) => Self::Uuid(ty, bytes),
            Form::Text(bytes) if bytes.len() > Self::SHORT => Self::Long(ty, bytes.into()),
            Form::Text(bytes) => {
                Self::Short(ty, bytes.len() as u8, std::array::from_fn(|at| bytes.get(at).copied().unwrap_or(0)))
            }
        }
    }

    #[inline]
    pub fn ty(&self) -> TypeId {
        let (Self::Uuid(ty, _) | Self::Short(ty, ..) | Self::Long(ty, _)) = self;
        TypeId(u32::from(*ty))
    }

    #[inline]
    pub fn id(&self) -> Id<'_> {
        Id(match self {
            Self::Uuid(_, bytes) => Form::Uuid(*bytes),
            Self::Short(_, len, bytes) => Form::Text(&bytes[..usize::from(*len).min(Self::SHORT)]),
            Self::Long(_, bytes) => Form::Text(bytes),
        })
    }

    #[inline]
    pub fn is_blank(&self) -> bool {
        matches!(self, Self::Short(_, 0, _))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_is_its_own_id_and_sorts_as_its_text() {
        let uuid = "0f8fad5b-d9cb-469f-a165-70867728950e";
        let others = ["0f8fad5b", "0f8fad5c", "a", "Zoë 李", "12345678901234567890", "123456789012345678901"];
        let mut texts = Vec::from(others.map(str::to_owned));
        texts.extend([uuid.to_owned(), uuid.to_uppercase(), uuid.replace('-', ""), format!("{{{uuid}}}")]);
        texts.extend([uuid.replace('e', "E"), uuid.replace('e', "g"), uuid.replace('0', "f"), uuid.replace('-', "0")]);
        let names: Vec<Name> = texts.iter().map(|text| Name::new(TypeId(2047), Id::of(text))).collect();
        for (text, name) in texts.iter().zip(&names) {
            assert_eq!((name.ty(), name.id().text().as_str()), (TypeId(2047), text.as_str()));
            for (other_text, other) in texts.iter().zip(&names) {
                assert_eq!(name.id().cmp(&other.id()), text.cmp(other_text));
                assert_eq!(name.id() == Id::of(other_text), text == other_text);
            }
        }
        assert_eq!((Id::of(uuid).extra_bytes(), size_of::<Name>()), (0, 24));
    }
}
