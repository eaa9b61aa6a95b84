//! Where tenants are loaded from: Postgres, or a sidecar's upstream.

use rolegate_core::graph::{Contents, Mentions};
use rolegate_core::model::{Change, Gap, Object, Result, Revision};
use smol_str::SmolStr;
use tokio::sync::mpsc;

/// What to read, all at one revision.
#[derive(Clone, Debug, Default)]
pub struct LoadRequest {
    /// Each brings its tenant or, if it does not exist, its [`Mentions`]. The first are served first.
    pub resources: Vec<Object>,
    pub mentions: Vec<Object>,
    pub role_names: Vec<SmolStr>,
    /// Whether to weigh the [`Large`] tenants, and read those that fit.
    pub with_large: bool,
    /// Whether to pass over those of `mentions` that would take long to find.
    pub is_quick: bool,
    /// For a sidecar, which is not sent the changes that would keep [`Mentions`] true.
    pub only_tenants: bool,
    /// The bytes of one tenant, and of all. The last small one may go past the second.
    pub max_tenant_bytes: u64,
    pub max_total_bytes: u64,
}

impl LoadRequest {
    pub fn add(&mut self, gap: &Gap) {
        match gap {
            Gap::Resource(name) | Gap::Tenant(name) => self.resources.push(name.clone()),
            Gap::Mentions(name) => self.mentions.push(name.clone()),
            Gap::RoleName(name) => self.role_names.push(name.clone()),
            Gap::Everything => {}
        }
    }

    pub fn is_empty(&self) -> bool {
        self.resources.is_empty() && self.mentions.is_empty() && self.role_names.is_empty()
    }
}

/// A tenant that was not read, because it would hold up the others or is past a limit.
#[derive(Clone, Debug)]
pub struct Large {
    pub top: Object,
    /// Those asked for that are in it.
    pub resources: Vec<Object>,
    /// Unless it has still to be weighed.
    pub bytes: Option<u64>,
}

#[derive(Debug)]
pub enum LoadChunk {
    /// Always the first.
    Start(Revision),
    SmallTenant {
        name: Object,
        contents: Contents,
        bytes: u64,
    },
    /// Its changes follow, and then its end.
    Tenant(Object),
    Changes(Vec<Change>),
    End {
        bytes: u64,
    },
    Large(Large),
    Mentions(Object, Mentions),
    RoleName {
        name: SmolStr,
        types: Vec<SmolStr>,
        names_in_store: usize,
    },
}

#[async_trait::async_trait]
pub trait Source: Send + Sync {
    async fn read(&self, load_request: LoadRequest, sink: mpsc::Sender<LoadChunk>) -> Result<()>;
}
