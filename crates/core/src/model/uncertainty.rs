//! What an answer about the future may hang on.

use smol_str::SmolStr;

/// Something that the future may or may not bring, and on which an answer about it hangs.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Uncertainty {
    /// This moment, in microseconds, has passed.
    Passed(i64),
    /// This condition holds, with this stored context in JSON.
    Condition(SmolStr, String),
    /// The subject has come to meet this `requires`, as the policy writes it.
    Requirement(SmolStr),
    /// The subject has been given this side of an `and`, by the number of its type and of its slot there.
    Operand(usize, usize),
    /// This is so of a row that Rolegate has not seen.
    Row(RowFact),
}

/// Fields, slots and subjects are by their numbers.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum RowFact {
    Flag {
        field: u32,
    },
    /// A condition that reads the row holds, with this stored context in JSON.
    Condition(SmolStr, String),
    Names {
        field: u32,
        subject: u32,
    },
    /// The subject has `slot` on what the field names.
    Follows {
        field: u32,
        slot: u32,
        subject: u32,
    },
}
