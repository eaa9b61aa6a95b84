//! Suspensions and limits on seats.
//!
//! Each is stored and logged as a relationship whose relation no policy can have, so the names here are a format.
//! Whatever loads a tenant then gets its restrictions too.

use super::{Grant, Object};

/// No policy has a type of this name.
pub const NO_TYPE: &str = "*";

#[derive(Clone, Debug, PartialEq, Eq)]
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
    pub const SUSPENDED: &str = "#suspended";
    pub const SEATS: &str = "#seats";

    /// The resource of a suspension that names none.
    pub fn everywhere() -> Object {
        Object { ty: NO_TYPE.into(), id: "everywhere".into() }
    }

    pub fn of(Grant { resource, relation, subject }: &Grant) -> Option<Self> {
        let is_one = || subject.set.is_none() && !subject.view().is_wildcard();
        match relation.as_str() {
            Self::SUSPENDED if is_one() => {
                let resource = Some(resource.clone()).filter(|it| *it != Self::everywhere());
                Some(Self::Suspension { subject: subject.object.clone(), resource })
            }
            Self::SEATS if is_one() && subject.object.ty == NO_TYPE => {
                let is_plain = |seats: &u32| *seats > 0 && subject.object.id == seats.to_string();
                Some(Self::SeatLimit {
                    resource: resource.clone(),
                    seats: subject.object.id.parse().ok().filter(is_plain)?,
                })
            }
            _ => None,
        }
    }

    pub fn grant(&self) -> Grant {
        match self {
            Self::Suspension { subject, resource } => {
                Grant::new(&resource.clone().unwrap_or_else(Self::everywhere), Self::SUSPENDED, subject.clone())
            }
            Self::SeatLimit { resource, seats } => {
                Grant::new(resource, Self::SEATS, Object { ty: NO_TYPE.into(), id: seats.to_string().into() })
            }
        }
    }
}

impl Grant {
    #[inline]
    pub fn is_restriction(&self) -> bool {
        self.relation.starts_with('#')
    }
}
