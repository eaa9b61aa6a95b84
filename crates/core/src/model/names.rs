//! Resources and subjects: `type:id`, `type:id#role` and `type:*`.
//!
//! The borrowed forms let a check run without allocating.

use std::fmt;

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use super::{Error, Result, limits, quoted};

/// The id that stands for every subject of a type.
pub const WILDCARD: &str = "*";

/// A resource, or a single subject, borrowed from a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ObjectRef<'a> {
    pub ty: &'a str,
    pub id: &'a str,
}

/// A subject borrowed from a request.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SubjectRef<'a> {
    pub object: ObjectRef<'a>,
    /// The `member` of `group:eng#member`.
    pub set: Option<&'a str>,
}

impl<'a> ObjectRef<'a> {
    #[inline]
    pub fn parse(text: &'a str) -> Result<Self> {
        Self::usual(text).map_or_else(|| Self::unusual(text), Ok)
    }

    /// The short cut for most names: those of plain characters, with no set and no wildcard.
    #[inline]
    fn usual(text: &'a str) -> Option<Self> {
        let colon = text.bytes().position(|byte| byte == b':')?;
        let ty = text.get(..colon)?;
        let id = text.get(colon + 1..)?;
        let fits = (1..=limits::OPENFGA_TYPE_BYTES).contains(&ty.len()) && (1..=limits::ID_BYTES).contains(&id.len());
        (fits && is_plain(text) && id != WILDCARD).then_some(Self { ty, id })
    }

    fn unusual(text: &'a str) -> Result<Self> {
        let object = Self::split(text)?;
        if object.id == WILDCARD {
            return Err(Error::invalid(format!("{} means everyone of its type; name one, as type:id", quoted(text))));
        }
        Ok(object)
    }

    fn split(text: &'a str) -> Result<Self> {
        if text.is_empty() {
            return Err(Error::invalid("is empty; write it as type:id"));
        }
        let colon = text.bytes().position(|byte| byte == b':');
        let Some((ty, id)) = colon.map(|at| (&text[..at], &text[at + 1..])) else {
            return Err(Error::invalid(format!("{} has no type; write it as type:id", quoted(text))));
        };
        check_word(ty, "type", limits::OPENFGA_TYPE_BYTES, text)?;
        check_word(id, "id", limits::ID_BYTES, text)?;
        Ok(Self { ty, id })
    }

    pub fn to_owned(self) -> Object {
        Object { ty: self.ty.into(), id: self.id.into() }
    }
}

impl<'a> SubjectRef<'a> {
    #[inline]
    pub fn parse(text: &'a str) -> Result<Self> {
        ObjectRef::usual(text).map_or_else(|| Self::unusual(text), |object| Ok(object.into()))
    }

    fn unusual(text: &'a str) -> Result<Self> {
        let Some(hash) = text.bytes().position(|byte| byte == b'#') else {
            return Ok(Self { object: ObjectRef::split(text)?, set: None });
        };
        let set = &text[hash + 1..];
        check_word(set, "name after \"#\"", limits::NAME_BYTES, text)?;
        Ok(Self { object: ObjectRef::parse(&text[..hash])?, set: Some(set) })
    }

    pub fn is_wildcard(self) -> bool {
        self.object.id == WILDCARD
    }

    pub fn to_owned(self) -> Subject {
        Subject { object: self.object.to_owned(), set: self.set.map(Into::into) }
    }
}

impl<'a> From<ObjectRef<'a>> for SubjectRef<'a> {
    fn from(object: ObjectRef<'a>) -> Self {
        Self { object, set: None }
    }
}

/// Checks the form of a role, permission or type name in a request.
pub fn check_name(name: &str) -> Result<&str> {
    if name.is_empty() {
        return Err(Error::invalid("is empty"));
    }
    check_word(name, "name", limits::NAME_BYTES, name).map(|()| name)
}

/// Checks the form of a bare id.
#[inline]
pub fn check_id(id: &str) -> Result<()> {
    if id == WILDCARD {
        return Err(Error::invalid("\"*\" means everyone; name one"));
    }
    check_word(id, "id", limits::ID_BYTES, id)
}

/// Checks a reason or a description.
pub fn check_text(text: &str) -> Result<&str> {
    limits::at_most(text.len(), limits::TEXT_BYTES, "bytes")?;
    if text.contains('\0') {
        return Err(Error::invalid("has a NUL character"));
    }
    Ok(text)
}

/// Whether it has only visible ASCII, and no "#".
#[inline]
fn is_plain(text: &str) -> bool {
    let all = |bytes: &[u8]| bytes.iter().fold(true, |plain, byte| plain & byte.is_ascii_graphic() & (*byte != b'#'));
    match text.as_bytes().last_chunk::<16>() {
        // The last chunk overlaps the others, which spares going through the rest byte by byte.
        Some(last) => text.as_bytes().as_chunks::<16>().0.iter().fold(all(last), |plain, chunk| plain & all(chunk)),
        None => all(text.as_bytes()),
    }
}

#[inline]
fn check_word(word: &str, what: &str, limit: usize, whole: &str) -> Result<()> {
    if is_plain(word) && !word.is_empty() && word.len() <= limit {
        return Ok(());
    }
    check_unusual_word(word, what, limit, whole)
}

#[cold]
fn check_unusual_word(word: &str, what: &str, limit: usize, whole: &str) -> Result<()> {
    limits::at_most(word.len(), limit, &format!("bytes in the {what}"))?;
    let fault = if word.is_empty() {
        "is empty"
    } else if word.contains('#') {
        "contains \"#\""
    } else if word.chars().any(char::is_control) {
        "contains a control character"
    } else if word.trim() != word {
        "starts or ends with white space"
    } else {
        return Ok(());
    };
    Err(Error::invalid(format!("the {what} in {} {fault}", quoted(whole))))
}

/// A resource, or a single subject.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct Object {
    pub ty: SmolStr,
    pub id: SmolStr,
}

/// Whoever can hold a role: one object, a set such as `group:eng#member`, or `user:*`.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct Subject {
    pub object: Object,
    pub set: Option<SmolStr>,
}

impl Object {
    pub fn parse(text: &str) -> Result<Self> {
        ObjectRef::parse(text).map(ObjectRef::to_owned)
    }

    /// An object that no request can name, for asking "what would hold for a new one?".
    pub fn imaginary(ty: &str, number: usize) -> Self {
        Self { ty: ty.into(), id: smol_str::format_smolstr!("#{number}") }
    }

    pub fn is_imaginary(&self) -> bool {
        self.id.starts_with('#')
    }

    pub fn view(&self) -> ObjectRef<'_> {
        ObjectRef { ty: &self.ty, id: &self.id }
    }
}

impl Subject {
    pub fn parse(text: &str) -> Result<Self> {
        SubjectRef::parse(text).map(SubjectRef::to_owned)
    }

    pub fn view(&self) -> SubjectRef<'_> {
        SubjectRef { object: self.object.view(), set: self.set.as_deref() }
    }

    /// Whether this is exactly `object`, rather than a set or a wildcard that may contain it.
    pub fn is(&self, object: &Object) -> bool {
        self.set.is_none() && self.object == *object
    }
}

impl From<Object> for Subject {
    fn from(object: Object) -> Self {
        Self { object, set: None }
    }
}

impl fmt::Display for ObjectRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.ty, self.id)
    }
}

impl fmt::Display for SubjectRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.object.fmt(f)?;
        self.set.map_or(Ok(()), |set| write!(f, "#{set}"))
    }
}

macro_rules! as_text {
    ($($name:ident),*) => {$(
        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.view().fmt(f)
            }
        }

        impl Serialize for $name {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                serializer.collect_str(self)
            }
        }

        impl TryFrom<String> for $name {
            type Error = Error;

            fn try_from(text: String) -> Result<Self> {
                Self::parse(&text)
            }
        }

        impl From<$name> for String {
            fn from(name: $name) -> Self {
                name.to_string()
            }
        }
    )*};
}

as_text!(Object, Subject);

/// Sorts `items` by the group and then the id that `name` gives each. For many of them, work in this order misses
/// the CPU's cache far less than in any other.
pub fn sort_by_id<'a, T: Copy + Ord, G: Ord>(items: &mut [T], name: impl Fn(T) -> (G, &'a str)) {
    // Most ids differ in their first bytes, which spares a look at the rest.
    let key = |item: T| {
        let (group, id) = name(item);
        ((group, u64::from_be_bytes(std::array::from_fn(|at| id.as_bytes().get(at).copied().unwrap_or(0)))), item)
    };
    let mut keys: Vec<_> = items.iter().copied().map(key).collect();
    keys.sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| (name(a.1).1, a.1).cmp(&(name(b.1).1, b.1))));
    items.iter_mut().zip(keys).for_each(|(place, (_, item))| *place = item);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_are_opaque() {
        for id in ["a@example.test", "urn:x:1", "idp|7", "a,b", "Zoë 李", "**", &"x".repeat(1024)] {
            let object = Object::parse(&format!("user:{id}")).unwrap();
            assert_eq!((object.ty.as_str(), object.id.as_str()), ("user", id));
        }
    }

    #[test]
    fn a_malformed_name_is_refused_with_its_cause() {
        let long = format!("user:{}", "x".repeat(1025));
        for (text, cause) in [
            ("", "is empty"),
            ("ann", "has no type"),
            ("user:", "is empty"),
            (":ann", "is empty"),
            ("user: ann", "white space"),
            ("user:ann\u{a0}", "white space"),
            ("user:a\0", "control"),
            ("user:a\u{85}b", "control"),
            ("user:a#b", "\"#\""),
            ("user:*", "everyone"),
            (&long, "limit of 1024"),
        ] {
            let message = Object::parse(text).unwrap_err().to_string();
            assert!(message.contains(cause), "{text:?}: {message}");
        }
    }

    #[test]
    fn the_short_cut_takes_only_what_the_full_reading_takes() {
        for (length, odd) in (1..50).flat_map(|length| ["#", " ", "\0", "\x7f", "é", ":", "*"].map(|odd| (length, odd)))
        {
            for place in 0..=length {
                let text = format!("t:{}{odd}{}", "x".repeat(place), "x".repeat(length - place));
                assert_eq!(ObjectRef::parse(&text), ObjectRef::unusual(&text));
                assert_eq!(SubjectRef::parse(&text), SubjectRef::unusual(&text));
                assert!(odd != "#" || ObjectRef::parse(&text).is_err());
                assert!(odd != "\0" || SubjectRef::parse(&text).is_err());
            }
        }
    }

    #[test]
    fn a_subject_may_be_a_set_or_a_wildcard_but_not_both() {
        assert_eq!(Subject::parse("group:eng#member").unwrap().set.as_deref(), Some("member"));
        assert!(SubjectRef::parse("user:*").unwrap().is_wildcard());
        for text in ["group:*#member", "group:eng#", "group:eng#a#b"] {
            assert!(Subject::parse(text).is_err(), "{text}");
        }
    }
}
