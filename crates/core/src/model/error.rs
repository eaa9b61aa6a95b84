//! The one error that a caller can see: a reason to branch on, and a message that says what to do.

use std::fmt;

use super::Uncertainty;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The class of an error. Each is the gRPC status code of the same name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Code {
    InvalidArgument,
    Unauthenticated,
    PermissionDenied,
    NotFound,
    AlreadyExists,
    FailedPrecondition,
    ResourceExhausted,
    Unavailable,
    Internal,
}

macro_rules! reasons {
    ($($code:ident { $($reason:ident = $name:literal,)* })*) => {
        /// Why a request failed, in order of precedence: when several apply, the least is reported.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Reason { $($($reason,)*)* }

        impl Reason {
            pub const ALL: &[Reason] = &[$($(Self::$reason,)*)*];

            pub fn name(self) -> &'static str {
                match self { $($(Self::$reason => $name,)*)* }
            }

            pub fn named(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|reason| reason.name() == name)
            }

            pub fn code(self) -> Code {
                match self { $($(Self::$reason => Code::$code,)*)* }
            }
        }
    };
}

reasons! {
    Unauthenticated { Unauthenticated = "UNAUTHENTICATED", }
    PermissionDenied { LevelTooLow = "LEVEL_TOO_LOW", }
    InvalidArgument {
        InvalidField = "INVALID_FIELD",
        UnknownName = "UNKNOWN_NAME",
        OverLimit = "OVER_LIMIT",
        InvalidPolicy = "INVALID_POLICY",
        MissingContext = "MISSING_CONTEXT",
        ConditionFailed = "CONDITION_FAILED",
    }
    PermissionDenied {
        MissingPermission = "MISSING_PERMISSION",
        RankTooLow = "RANK_TOO_LOW",
        Escalation = "ESCALATION",
    }
    NotFound {
        ResourceNotFound = "RESOURCE_NOT_FOUND",
        InviteNotFound = "INVITE_NOT_FOUND",
        PolicyNotFound = "POLICY_NOT_FOUND",
    }
    AlreadyExists {
        ResourceExists = "RESOURCE_EXISTS",
        RoleExists = "ROLE_EXISTS",
    }
    FailedPrecondition {
        TenantMoved = "TENANT_MOVED",
        CrossTenant = "CROSS_TENANT",
        Cycle = "CYCLE",
        InviteRevoked = "INVITE_REVOKED",
        InviteDeclined = "INVITE_DECLINED",
        InviteExpired = "INVITE_EXPIRED",
        InviteUsedUp = "INVITE_USED_UP",
        InviteWrongRecipient = "INVITE_WRONG_RECIPIENT",
        InviterLostAuthority = "INVITER_LOST_AUTHORITY",
        NotEligible = "NOT_ELIGIBLE",
        AlreadyMember = "ALREADY_MEMBER",
        RoleInUse = "ROLE_IN_USE",
        LastHolder = "LAST_HOLDER",
        SeatsFull = "SEATS_FULL",
        SecondParent = "SECOND_PARENT",
        PreconditionFailed = "PRECONDITION_FAILED",
        PolicyConflict = "POLICY_CONFLICT",
        DepthExceeded = "DEPTH_EXCEEDED",
        NotFilterable = "NOT_FILTERABLE",
        RevisionLost = "REVISION_LOST",
        RevisionPruned = "REVISION_PRUNED",
    }
    ResourceExhausted {
        Overloaded = "OVERLOADED",
        OverBudget = "OVER_BUDGET",
    }
    Unavailable {
        NotReady = "NOT_READY",
        TenantMoving = "TENANT_MOVING",
        Stale = "STALE",
        StoreUnavailable = "STORE_UNAVAILABLE",
        OutcomeUnknown = "OUTCOME_UNKNOWN",
    }
    Internal { Internal = "INTERNAL", }
}

/// A refusal or a failure. Boxed, so that the success path of a check stays small.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Details {
    reason: Reason,
    message: String,
    field: Option<String>,
    resources: Vec<String>,
    uncertainty: Option<Uncertainty>,
    step: Option<usize>,
}

impl Error {
    pub fn new(reason: Reason, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            reason,
            message: message.into(),
            field: None,
            resources: Vec::new(),
            uncertainty: None,
            step: None,
        }))
    }

    pub fn invalid(message: impl Into<String>) -> Self {
        Self::new(Reason::InvalidField, message)
    }

    pub fn unknown(message: impl Into<String>) -> Self {
        Self::new(Reason::UnknownName, message)
    }

    pub fn over_limit(message: impl Into<String>) -> Self {
        Self::new(Reason::OverLimit, message)
    }

    pub fn internal(cause: impl fmt::Display) -> Self {
        Self::new(Reason::Internal, cause.to_string())
    }

    /// The answer to a question about the future, where it hangs on `uncertainty`.
    pub fn in_doubt(uncertainty: Uncertainty) -> Self {
        Self::new(Reason::MissingContext, "that depends on what happens later").hanging_on(uncertainty)
    }

    #[must_use]
    pub fn hanging_on(mut self, uncertainty: Uncertainty) -> Self {
        self.0.uncertainty = Some(uncertainty);
        self
    }

    /// Names the request field at fault. Calls nest: `subject` within `writes[3]` is `writes[3].subject`.
    #[must_use]
    pub fn in_field(mut self, field: impl fmt::Display) -> Self {
        self.0.field = Some(match self.0.field.take() {
            Some(inner) => format!("{field}.{inner}"),
            None => field.to_string(),
        });
        self
    }

    /// Names the request field at fault, in place of the one named so far.
    #[must_use]
    pub fn at_field(mut self, field: &str) -> Self {
        self.0.field = Some(field.to_owned());
        self
    }

    /// Names the step of a batch that is at fault, by its place from 0 and the field that holds its request.
    #[must_use]
    pub fn in_step(mut self, index: usize, kind: Option<&str>) -> Self {
        self.0.step = Some(index + 1);
        match kind {
            _ if self.code() != Code::InvalidArgument => self,
            Some(kind) => self.in_field(format_args!("steps[{index}].{kind}")),
            None => self.in_field(format_args!("steps[{index}]")),
        }
    }

    /// The step of a batch that was refused, from 1.
    pub fn step(&self) -> Option<usize> {
        self.0.step
    }

    /// Lists the resources that stand in the way.
    #[must_use]
    pub fn about(mut self, resources: Vec<String>) -> Self {
        self.0.resources = resources;
        self
    }

    pub fn reason(&self) -> Reason {
        self.0.reason
    }

    pub fn code(&self) -> Code {
        self.0.reason.code()
    }

    /// Without its field and its step.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    pub fn field(&self) -> Option<&str> {
        self.0.field.as_deref()
    }

    pub fn uncertainty(&self) -> Option<&Uncertainty> {
        self.0.uncertainty.as_ref()
    }

    pub fn resources(&self) -> &[String] {
        &self.0.resources
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.0.field, self.0.step) {
            (Some(field), None) => write!(f, "{field}: {}", self.0.message),
            (Some(field), Some(step)) => write!(f, "{field}: {} (in step {step})", self.0.message),
            (None, Some(step)) => write!(f, "step {step}: {}", self.0.message),
            (None, None) => f.write_str(&self.0.message),
        }
    }
}

impl std::error::Error for Error {}

/// [`Error::in_field`] on a result.
pub trait InField<T> {
    fn field(self, name: impl fmt::Display) -> Result<T>;
}

impl<T> InField<T> for Result<T> {
    #[inline]
    fn field(self, name: impl fmt::Display) -> Result<T> {
        self.map_err(|error| error.in_field(name))
    }
}
