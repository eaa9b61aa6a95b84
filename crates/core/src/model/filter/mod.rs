//! A filter: a tree of tests on the fields of a row. It passes a row or does not, also where a field is null.
//!
//! Negations lie only on tests, and the constructors keep it so.

mod simplify;

use std::collections::BTreeSet;

use smol_str::SmolStr;

use super::{Error, Result, Time, limits};

/// The name by which a filter tests the resource's own id.
pub const ID: &str = "id";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Filter {
    Constant(bool),
    Any(Vec<Self>),
    All(Vec<Self>),
    Among(Among),
    Compare(Comparison),
    /// It could not be worked out. Unless the rest makes it irrelevant, the whole filter fails with this.
    Failed(Error),
}

/// Whether a field is one of some values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Among {
    pub field: SmolStr,
    pub values: BTreeSet<Scalar>,
    pub is_negated: bool,
}

/// Unless negated, it is false on a null.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Comparison {
    pub field: SmolStr,
    pub order: Order,
    pub value: Scalar,
    pub is_negated: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Order {
    Less,
    AtMost,
    Greater,
    AtLeast,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Scalar {
    Null,
    True,
    Int(i64),
    Time(Time),
    Text(SmolStr),
}

impl Default for Filter {
    fn default() -> Self {
        Self::NEVER
    }
}

impl Filter {
    pub const NEVER: Self = Self::Constant(false);
    pub const ALWAYS: Self = Self::Constant(true);

    pub fn among(field: &str, values: impl IntoIterator<Item = Scalar>) -> Self {
        Among { field: field.into(), values: values.into_iter().collect(), is_negated: false }.into()
    }

    pub fn is_null(field: &str) -> Self {
        Self::among(field, [Scalar::Null])
    }

    pub fn compare(field: &str, order: Order, value: Scalar) -> Self {
        Self::Compare(Comparison { field: field.into(), order, value, is_negated: false })
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        simplify::join(parts, true)
    }

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        simplify::join(parts, false)
    }

    /// [`Self::simplified`], unless a failure is left in it.
    pub fn finish(self) -> Result<Self> {
        let filter = self.simplified()?;
        filter.failure().cloned().map_or(Ok(filter), Err)
    }

    /// How many values its tests have.
    pub fn values(&self) -> usize {
        match self {
            Self::Any(parts) | Self::All(parts) => parts.iter().map(Self::values).sum(),
            Self::Among(test) => test.values.len(),
            Self::Compare(_) => 1,
            Self::Constant(_) | Self::Failed(_) => 0,
        }
    }

    fn failure(&self) -> Option<&Error> {
        match self {
            Self::Any(parts) | Self::All(parts) => parts.iter().find_map(Self::failure),
            Self::Failed(error) => Some(error),
            Self::Constant(_) | Self::Among(_) | Self::Compare(_) => None,
        }
    }

    /// The simplest form that can be found, unless that is too large to send.
    pub fn simplified(self) -> Result<Self> {
        let filter = simplify::in_context(self, &[]);
        let mut size = Size::default();
        size.add(&filter, 1);
        let counts = [
            (size.values, limits::FILTER_VALUES, "values in a filter"),
            (size.tests, limits::FILTER_TESTS, "tests in a filter"),
            (size.bytes, limits::PAGE_BYTES, "bytes in a filter"),
            (size.nesting, limits::FILTER_NESTING, "levels in a filter"),
        ];
        for (count, limit, unit) in counts {
            limits::at_most(count, limit, unit).map_err(|error| {
                Error::over_limit(format!("{error}; narrow it with within, or give the policy a field for an ancestor"))
            })?;
        }
        Ok(filter)
    }

    /// Whether it passes the row whose fields are `row`. A flag that is false is null there.
    pub fn passes(&self, row: &impl Fn(&str) -> Scalar) -> Result<bool> {
        let all = |parts: &[Self]| parts.iter().map(|part| part.passes(row)).collect::<Result<Vec<bool>>>();
        Ok(match self {
            Self::Constant(passes) => *passes,
            Self::Any(parts) => all(parts)?.contains(&true),
            Self::All(parts) => !all(parts)?.contains(&false),
            Self::Among(test) => test.passes(&row(&test.field)),
            Self::Compare(Comparison { field, order, value, is_negated }) => {
                let given = row(field);
                let is_so = match order {
                    Order::Less => given < *value,
                    Order::AtMost => given <= *value,
                    Order::Greater => given > *value,
                    Order::AtLeast => given >= *value,
                };
                (given != Scalar::Null && is_so) != *is_negated
            }
            Self::Failed(error) => return Err(error.clone()),
        })
    }
}

impl Among {
    fn passes(&self, value: &Scalar) -> bool {
        self.values.contains(value) != self.is_negated
    }
}

impl From<Among> for Filter {
    fn from(test: Among) -> Self {
        if test.values.is_empty() { Self::Constant(test.is_negated) } else { Self::Among(test) }
    }
}

impl std::ops::Not for Filter {
    type Output = Self;

    fn not(self) -> Self {
        match self {
            Self::Constant(passes) => Self::Constant(!passes),
            Self::Any(parts) => Self::All(parts.into_iter().map(Self::not).collect()),
            Self::All(parts) => Self::Any(parts.into_iter().map(Self::not).collect()),
            Self::Among(test) => Self::Among(Among { is_negated: !test.is_negated, ..test }),
            Self::Compare(test) => Self::Compare(Comparison { is_negated: !test.is_negated, ..test }),
            failed @ Self::Failed(_) => failed,
        }
    }
}

#[derive(Default)]
struct Size {
    tests: usize,
    values: usize,
    bytes: usize,
    nesting: usize,
}

impl Size {
    /// What a message takes for a test or a value, beside its text.
    const FRAME: usize = 16;

    fn add(&mut self, filter: &Filter, level: usize) {
        self.nesting = self.nesting.max(level);
        let (field, values) = match filter {
            Filter::Constant(_) => return,
            Filter::Any(parts) | Filter::All(parts) => return parts.iter().for_each(|it| self.add(it, level + 1)),
            Filter::Failed(_) => return self.tests += 1,
            Filter::Among(test) => (&test.field, Vec::from_iter(&test.values)),
            Filter::Compare(test) => (&test.field, vec![&test.value]),
        };
        let length = |value: &&Scalar| Self::FRAME + if let Scalar::Text(text) = value { text.len() } else { 16 };
        self.tests += 1;
        self.values += values.len();
        self.bytes += 2 * (Self::FRAME + field.len()) + values.iter().map(length).sum::<usize>();
    }
}
