//! The data folder: its lock, its layout, and the user that Postgres runs as.
//!
//! ```text
//! lock                  held by the running server
//! postgres/             open to nobody but the server's user
//!   home/               owned by Postgres's user; has the socket and postgres.log
//!     data/
//! ```
//!
//! Postgres refuses to run as root, and its own user may be unable to enter the folders above, such as
//! `/root`. A socket's path is also short. On Linux, naming `home` by an inherited descriptor solves both.

use std::fs::{self, File, Permissions, TryLockError};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::process::Stdio;

use anyhow::{Context, bail};
use nix::fcntl::OFlag;
use nix::unistd::{Uid, User};
use tokio::process::Command;

/// Bytes that the folder of a socket may take, on every system.
const SOCKET_FOLDER: usize = 80;

pub struct Folder {
    /// The real path of `home`.
    pub home: PathBuf,
    /// The path of `home` for this process and its children.
    pub handle: PathBuf,
    /// The user and group to switch to, when running as root.
    user: Option<(u32, u32)>,
    _lock: File,
    _descriptor: Option<OwnedFd>,
}

impl Folder {
    pub fn open(path: &Path) -> anyhow::Result<Self> {
        let cannot = || format!("cannot use the data folder {}; choose another with --data-dir", path.display());
        fs::create_dir_all(path).with_context(cannot)?;
        let path = path.canonicalize().with_context(cannot)?;
        let lock = File::options().create(true).append(true).open(path.join("lock")).with_context(cannot)?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                bail!("another server is using the data folder {}; stop it, or pass another --data-dir", path.display())
            }
            Err(TryLockError::Error(error)) => return Err(error).with_context(cannot),
        }
        let home = path.join("postgres/home");
        fs::DirBuilder::new().recursive(true).mode(0o700).create(&home).with_context(cannot)?;
        let user = Uid::effective().is_root().then(|| unprivileged(&home)).transpose()?;
        if let Some((user, group)) = user {
            std::os::unix::fs::chown(&home, Some(user), Some(group)).with_context(cannot)?;
        }

        let is_awkward = user.is_some()
            || home.as_os_str().len() > SOCKET_FOLDER
            || home.to_str().is_none_or(|text| text.contains('"'));
        let descriptor = (is_awkward && Path::new("/proc/self/fd").is_dir())
            .then(|| nix::fcntl::open(&home, OFlag::O_RDONLY | OFlag::O_DIRECTORY, nix::sys::stat::Mode::empty()))
            .transpose()
            .with_context(cannot)?;
        let must_pass = user.is_some() && descriptor.is_none();
        fs::set_permissions(path.join("postgres"), Permissions::from_mode(if must_pass { 0o711 } else { 0o700 }))
            .with_context(cannot)?;
        let handle = descriptor
            .as_ref()
            .map_or_else(|| home.clone(), |descriptor| format!("/proc/self/fd/{}", descriptor.as_raw_fd()).into());
        if handle.as_os_str().len() > SOCKET_FOLDER {
            bail!("the path {} is too long for a socket; choose a shorter --data-dir", path.display());
        }
        Ok(Self { home, handle, user, _lock: lock, _descriptor: descriptor })
    }

    /// The major version of Postgres that wrote the data, if there is any.
    pub fn version(&self) -> Option<u32> {
        fs::read_to_string(self.home.join("data/PG_VERSION")).ok()?.trim().parse().ok()
    }

    /// One of Postgres's programs, set to run as its user, out of reach of the terminal's Ctrl-C.
    pub fn command(&self, program: PathBuf) -> Command {
        let mut command = Command::new(program);
        command.current_dir("/").stdin(Stdio::null()).process_group(0).env("LC_ALL", "C");
        for (name, _) in std::env::vars_os()
            .filter(|(name, _)| ["PG", "ROLEGATE_"].iter().any(|prefix| name.to_string_lossy().starts_with(prefix)))
        {
            command.env_remove(name);
        }
        if let Some((user, group)) = self.user {
            command.uid(user).gid(group);
        }
        command
    }
}

/// Whoever owns the data already, or else the system's `postgres` or `nobody`.
fn unprivileged(home: &Path) -> anyhow::Result<(u32, u32)> {
    let owner = fs::metadata(home)?;
    if owner.uid() != 0 {
        return Ok((owner.uid(), owner.gid()));
    }
    let user = ["postgres", "nobody"].into_iter().find_map(|name| User::from_name(name).ok().flatten());
    let user = user.context(
        "Postgres cannot run as root, and there is no user \"postgres\" or \"nobody\"; run as an ordinary user",
    )?;
    Ok((user.uid.as_raw(), user.gid.as_raw()))
}
