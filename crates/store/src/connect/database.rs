//! Where a store's database is: its hosts, and how to reach each.

use std::path::PathBuf;
use std::time::Duration;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};
use sqlx::ConnectOptions;
use sqlx::postgres::{PgConnectOptions, PgSslMode};

use super::tls::Tls;
use super::url::{Keywords, unusable};
use crate::{SHORT_TIMEOUT, StoreError, StoreResult, files};

pub struct Database {
    /// Each host, once for each way of securing it, in the order to try them.
    routes: Vec<Route>,
    tls: Tls,
    password_file: Option<PathBuf>,
    /// Whether a primary that is read-only is passed over, as a standby is.
    pub(super) must_be_writable: bool,
    /// For each host.
    pub(super) timeout: Duration,
}

#[derive(Clone)]
struct Route {
    options: PgConnectOptions,
    /// In sqlx's own form. Parsing it is the only way to have sqlx look in libpq's password file.
    url: Option<String>,
}

impl From<PgConnectOptions> for Database {
    fn from(options: PgConnectOptions) -> Self {
        Self {
            routes: vec![Route { options: ours(options, None), url: None }],
            password_file: None,
            tls: Tls::default(),
            must_be_writable: false,
            timeout: SHORT_TIMEOUT * 2,
        }
    }
}

impl Database {
    /// Reads a URL, or libpq's `key=value` form, and the files that it names. Nothing is connected yet.
    pub fn parse(url: &str, password_file: Option<PathBuf>) -> StoreResult<Self> {
        let keywords = Keywords::read(url, |name| std::env::var(name).ok())?;
        let tls = Tls::read(&keywords)?;
        let mut routes = Vec::new();
        for Route { options, url } in hosts(&keywords)? {
            // libpq never uses TLS on a Unix socket.
            let modes = if options.get_socket().is_some() { &[PgSslMode::Disable] } else { &tls.modes[..] };
            routes
                .extend(modes.iter().map(|mode| Route { options: options.clone().ssl_mode(*mode), url: url.clone() }));
        }
        let seconds = keywords.get("connect_timeout").map(str::parse::<i32>).transpose();
        let seconds = seconds.map_err(|_| unusable("connect_timeout must be a number of seconds"))?;
        let this = Self {
            routes,
            tls,
            password_file,
            must_be_writable: keywords.get("target_session_attrs") == Some("read-write"),
            timeout: (seconds.filter(|seconds| *seconds > 0))
                .map_or(SHORT_TIMEOUT * 2, |seconds| Duration::from_secs(seconds.unsigned_abs().into())),
        };
        (0..this.route_count()).try_for_each(|route| this.options(route).map(drop))?;
        Ok(this)
    }

    pub(super) fn route_count(&self) -> usize {
        self.routes.len()
    }

    /// With the password and the certificates as their files now have them.
    pub(super) fn options(&self, route: usize) -> StoreResult<PgConnectOptions> {
        let Route { mut options, url } = self.routes[route].clone();
        if let Some(url) = url {
            options =
                ours(url.parse().map_err(unusable)?, options.get_application_name()).ssl_mode(options.get_ssl_mode());
        }
        if let Some(file) = &self.password_file {
            let unread = |error| StoreError::Unusable(format!("--database-password-file: {error:#}"));
            let text = files::read_text(file).map_err(unread)?;
            let password = text.trim();
            if password.is_empty() || password.contains(['\r', '\n']) {
                let message = format!("--database-password-file: {} must have one line, the password", file.display());
                return Err(StoreError::Unusable(message));
            }
            options = options.password(password);
        }
        if matches!(options.get_ssl_mode(), PgSslMode::Disable) { Ok(options) } else { self.tls.secure(options) }
    }

    pub(super) fn describe(&self, route: usize) -> String {
        let options = &self.routes[route].options;
        let host = options.get_socket().map_or(options.get_host().to_owned(), |path| path.display().to_string());
        format!("{host}:{}", options.get_port())
    }
}

fn hosts(keywords: &Keywords) -> StoreResult<Vec<Route>> {
    let [names, addresses, ports] = ["host", "hostaddr", "port"].map(|key| keywords.list(key));
    let count = names.len().max(addresses.len()).max(1);
    if [&names, &addresses].iter().any(|list| ![0, count].contains(&list.len()))
        || ![0, 1, count].contains(&ports.len())
    {
        return Err(unusable("host, hostaddr and port must list as many entries as each other"));
    }
    let host = |index: usize| {
        let address = addresses.get(index).copied().filter(|address| !address.is_empty());
        // An address wins over the folder of a socket, which would do without TLS.
        let is_name = |name: &&str| !(name.is_empty() || (address.is_some() && name.starts_with('/')));
        let name = names.get(index).copied().filter(is_name).or(address);
        let port = ports.get(index).or(ports.first()).copied().filter(|port| !port.is_empty()).unwrap_or("5432");
        if !port.parse::<u16>().is_ok_and(|port| port > 0) {
            return Err(unusable(
                "a port is not a number from 1 to 65535; is there a \"/\" to escape in the password?",
            ));
        }
        let place = [("host", name), ("hostaddr", address), ("port", Some(port))];
        let query =
            (place.into_iter().filter_map(|(key, value)| Some((key, value?))).chain(keywords.for_sqlx())).map(|pair| {
                <[&str; 2]>::from(pair).map(|it| utf8_percent_encode(it, NON_ALPHANUMERIC).to_string()).join("=")
            });
        let url = format!("postgres://?{}", query.collect::<Vec<_>>().join("&"));
        let name = keywords.get("application_name").or(keywords.get("fallback_application_name"));
        Ok(Route { options: ours(url.parse().map_err(unusable)?, name), url: Some(url) })
    };
    (0..count).map(host).collect()
}

fn ours(options: PgConnectOptions, name: Option<&str>) -> PgConnectOptions {
    // PgBouncer refuses start-up parameters that it does not know.
    options.application_name(name.unwrap_or("rolegate")).extra_float_digits(None).disable_statement_logging()
}
