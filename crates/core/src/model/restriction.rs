//! Suspensions and limits on seats. The log stores these as JSON, so the names here are a format.

use serde::{Deserialize, Serialize};

use super::{Grant, Object};

/// No policy has a type of this name.
pub const NO_TYPE: &str = "*";

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Restriction {
    /// With no `resource`, everywhere.
    Suspension {
        subject: Object,
        resource: Option<Object>,
    },
    SeatLimit {
        resource: Object,
        seats: u32,
    },
}

impl Restriction {
    /// Stands for the resource of a suspension that names none.
    pub fn everywhere() -> Object {
        Object { ty: NO_TYPE.into(), id: "everywhere".into() }
    }

    pub fn resource(&self) -> Option<&Object> {
        match self {
            Self::Suspension { resource, .. } => resource.as_ref(),
            Self::SeatLimit { resource, .. } => Some(resource),
        }
    }

    /// Its resource, or [`Self::everywhere`].
    pub fn place(&self) -> Object {
        self.resource().cloned().unwrap_or_else(Self::everywhere)
    }

    pub fn subject(&self) -> Option<&Object> {
        if let Self::Suspension { subject, .. } = self { Some(subject) } else { None }
    }
}

/// A file has a subject, a role and a resource on each row, so there a restriction is spelled as a role.
impl Restriction {
    pub const SUSPENDED: &str = "#suspended";
    pub const SEATS: &str = "#seats";

    pub fn spelled(Grant { resource, relation, subject }: &Grant) -> Option<Self> {
        if subject.set.is_some() || subject.view().is_wildcard() {
            return None;
        }
        match relation.as_str() {
            Self::SUSPENDED => {
                let resource = Some(resource.clone()).filter(|it| *it != Self::everywhere());
                Some(Self::Suspension { subject: subject.object.clone(), resource })
            }
            Self::SEATS if subject.object.ty == NO_TYPE => {
                let is_plain = |seats: &u32| *seats > 0 && subject.object.id == seats.to_string();
                let seats = subject.object.id.parse().ok().filter(is_plain)?;
                Some(Self::SeatLimit { resource: resource.clone(), seats })
            }
            _ => None,
        }
    }

    pub fn spelling(&self) -> Grant {
        match self {
            Self::Suspension { subject, .. } => Grant::new(&self.place(), Self::SUSPENDED, subject.clone()),
            Self::SeatLimit { resource, seats } => {
                Grant::new(resource, Self::SEATS, Object { ty: NO_TYPE.into(), id: seats.to_string().into() })
            }
        }
    }
}
