//! Reads a `postgres://` URL, and the `PG*` variables behind it, as libpq does.
//!
//! A keyword that we cannot honour is refused, unless ignoring it weakens nothing. No message repeats a
//! value, since any of them could be a piece of a password that was not escaped.

use std::collections::BTreeMap;

use percent_encoding::percent_decode_str;
use rolegate_core::model::{hint, quoted};

use crate::{StoreError, StoreResult};

/// What becomes of a keyword.
#[derive(Clone, Copy)]
enum Support {
    /// It is honoured, or it changes nothing that matters to us.
    Any,
    /// Only these values are, for this reason.
    Only(&'static [&'static str], &'static str),
}

use Support::{Any, Only};

const USE_VERIFY_FULL: &str = "take it out, and guard against a false server with sslmode=verify-full";
const NO_CRL: &str = "Rolegate checks no revocation lists";
const NOT_SUPPORTED: Support = Only(&[], "take it out");

/// Each of libpq's keywords, with the variable that stands in for it.
const KEYWORDS: &[(&str, &str, Support)] = &[
    ("host", "PGHOST", Any),
    ("hostaddr", "PGHOSTADDR", Any),
    ("port", "PGPORT", Any),
    ("dbname", "PGDATABASE", Any),
    ("user", "PGUSER", Any),
    ("password", "PGPASSWORD", Any),
    ("application_name", "PGAPPNAME", Any),
    ("fallback_application_name", "", Any),
    ("connect_timeout", "PGCONNECT_TIMEOUT", Any),
    // sqlx reads PGOPTIONS itself, and puts the URL's after it.
    ("options", "", Any),
    ("statement-cache-capacity", "", Any),
    ("sslmode", "PGSSLMODE", Any),
    ("sslrootcert", "PGSSLROOTCERT", Any),
    ("sslcert", "PGSSLCERT", Any),
    ("sslkey", "PGSSLKEY", Any),
    ("sslpassword", "", Any),
    ("sslsni", "", Any),
    ("sslcompression", "", Any),
    ("client_encoding", "", Any),
    ("keepalives", "", Any),
    ("keepalives_idle", "", Any),
    ("keepalives_interval", "", Any),
    ("keepalives_count", "", Any),
    ("tcp_user_timeout", "", Any),
    ("load_balance_hosts", "", Any),
    ("krbsrvname", "", Any),
    ("gsslib", "", Any),
    ("gssdelegation", "", Any),
    ("max_protocol_version", "", Any),
    (
        "target_session_attrs",
        "PGTARGETSESSIONATTRS",
        Only(&["any", "read-write", "primary"], "Rolegate needs the primary"),
    ),
    ("channel_binding", "PGCHANNELBINDING", Only(&["disable", "prefer"], USE_VERIFY_FULL)),
    ("require_auth", "PGREQUIREAUTH", Only(&[], USE_VERIFY_FULL)),
    ("gssencmode", "PGGSSENCMODE", Only(&["disable", "prefer"], "encrypt with sslmode instead")),
    ("sslcertmode", "PGSSLCERTMODE", Only(&["allow"], "take it out")),
    ("sslnegotiation", "PGSSLNEGOTIATION", Only(&["postgres"], "take it out")),
    (
        "ssl_min_protocol_version",
        "PGSSLMINPROTOCOLVERSION",
        Only(&["TLSv1", "TLSv1.1", "TLSv1.2"], "set that minimum on the server instead"),
    ),
    ("ssl_max_protocol_version", "PGSSLMAXPROTOCOLVERSION", Only(&["TLSv1.3"], "take it out")),
    ("sslcrl", "PGSSLCRL", Only(&[], NO_CRL)),
    ("sslcrldir", "PGSSLCRLDIR", Only(&[], NO_CRL)),
    ("min_protocol_version", "PGMINPROTOCOLVERSION", Only(&["3.0"], "take it out")),
    ("replication", "", Only(&["false", "off", "no", "0"], "take it out")),
    ("passfile", "", Only(&[], "name the file in PGPASSFILE instead")),
    ("service", "PGSERVICE", Only(&[], "put the service's settings in the URL")),
    ("requirepeer", "PGREQUIREPEER", NOT_SUPPORTED),
    ("sslkeylogfile", "", NOT_SUPPORTED),
];

pub fn unusable(cause: impl std::fmt::Display) -> StoreError {
    StoreError::Unusable(format!("the database URL cannot be used: {cause}"))
}

/// The settings of a connection, under libpq's names. None is empty.
pub struct Keywords(BTreeMap<String, String>);

impl Keywords {
    pub fn read(url: &str, variable: impl Fn(&str) -> Option<String>) -> StoreResult<Self> {
        let rest = url.strip_prefix("postgres://").or_else(|| url.strip_prefix("postgresql://"));
        let rest =
            rest.ok_or_else(|| StoreError::Unusable("the database URL must start with postgres://".to_owned()))?;
        let mut this = Self(BTreeMap::new());
        let rest = this.read_user(rest)?;
        let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (hosts, database) = place.split_once('/').unwrap_or((place, ""));
        this.read_hosts(hosts)?;
        // Postgres would repeat these, as the name of a database or a host that does not exist.
        if place.contains("password=") {
            return Err(unusable("its parameters must start with \"?\""));
        }
        this.set("dbname", decode(database)?);
        let mut follows_secret = false;
        for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
            let (key, value) = parameter.split_once('=').ok_or_else(|| unusable("a parameter has no \"=\""))?;
            let key = decode(key)?;
            let value = decode(value)?;
            this.read_parameter(&key, value).map_err(|error| match follows_secret {
                true => unusable("the parameter after a password is unknown; is there a \"&\" to write as %26?"),
                false => error,
            })?;
            follows_secret = key.ends_with("password");
        }

        let legacy = variable("PGREQUIRESSL").filter(|value| value == "1").map(|_| "require".to_owned());
        for (key, name, support) in KEYWORDS {
            let is_inherited = this.get(key).is_none() && !name.is_empty();
            if is_inherited {
                this.set(key, variable(name).or(legacy.clone().filter(|_| *key == "sslmode")).unwrap_or_default());
            }
            if let (Some(value), Only(values, advice)) = (this.get(key), support)
                && !values.contains(&value)
            {
                let source = if is_inherited { format!(" (from {name})") } else { String::new() };
                let only = if values.is_empty() { String::new() } else { format!(" but as {}", values.join(" or ")) };
                return Err(unusable(format_args!("{key}{source} is not supported{only}; {advice}")));
            }
        }
        Ok(this)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    /// The entries of a keyword that has one for each host.
    pub fn list(&self, key: &str) -> Vec<&str> {
        self.get(key).map(|list| list.split(',').map(str::trim).collect()).unwrap_or_default()
    }

    /// Those that go to sqlx as they are: the user, the database, and the session's settings.
    pub fn for_sqlx(&self) -> impl Iterator<Item = (&str, &str)> {
        let plain = ["user", "password", "dbname", "options", "statement-cache-capacity"];
        let all = self.0.iter().map(|(key, value)| (key.as_str(), value.as_str()));
        all.filter(move |(key, _)| plain.contains(key) || key.starts_with("options["))
    }

    fn set(&mut self, key: &str, value: String) {
        if !value.is_empty() {
            self.0.insert(key.to_owned(), value);
        }
    }

    /// Reads `user:password@`, and returns what follows. The password may have any mark but `/` unescaped.
    fn read_user<'a>(&mut self, rest: &'a str) -> StoreResult<&'a str> {
        let is_query = |at: &usize| KEYWORDS.iter().any(|(key, ..)| rest[at + 1..].starts_with(&format!("{key}=")));
        let query = rest.match_indices('?').map(|(at, _)| at).find(is_query);
        let end = rest.find('/').into_iter().chain(query).min().unwrap_or(rest.len());
        let Some(at) = rest[..end].rfind('@') else { return Ok(rest) };
        let (user, password) = rest[..at].split_once(':').unwrap_or((&rest[..at], ""));
        self.set("user", decode(user)?);
        self.set("password", decode(password)?);
        Ok(&rest[at + 1..])
    }

    fn read_hosts(&mut self, list: &str) -> StoreResult<()> {
        let mut hosts = Vec::new();
        let mut ports = Vec::new();
        for entry in list.split(',') {
            let (host, port) = match entry.strip_prefix('[') {
                Some(inner) => (inner.split_once(']'))
                    .and_then(|(host, rest)| Some((host, if rest.is_empty() { rest } else { rest.strip_prefix(':')? })))
                    .ok_or_else(|| unusable("an IPv6 address is written as [ADDRESS] or [ADDRESS]:PORT"))?,
                None => entry.split_once(':').unwrap_or((entry, "")),
            };
            hosts.push(decode(host)?);
            ports.push(decode(port)?);
        }
        self.set("host", hosts.join(","));
        self.set("port", ports.join(","));
        Ok(())
    }

    fn read_parameter(&mut self, key: &str, value: String) -> StoreResult<()> {
        let (key, value) = match (key, value.as_str()) {
            ("ssl", "true") | ("requiressl", "1") => ("sslmode", "require".to_owned()),
            ("requiressl", "0") => ("sslmode", "prefer".to_owned()),
            // sqlx's own spellings.
            ("ssl-mode", _) => ("sslmode", value),
            ("ssl-root-cert" | "ssl-ca", _) => ("sslrootcert", value),
            ("ssl-cert", _) => ("sslcert", value),
            ("ssl-key", _) => ("sslkey", value),
            _ => (key, value),
        };
        let known = || KEYWORDS.iter().map(|(key, ..)| *key);
        if !known().any(|known| known == key) && !key.starts_with("options[") {
            return Err(unusable(format_args!("unknown parameter {}{}", quoted(key), hint(key, known()))));
        }
        self.set(key, value);
        Ok(())
    }
}

fn decode(text: &str) -> StoreResult<String> {
    let text = percent_decode_str(text).decode_utf8().map_err(|_| unusable("an escape in it is not UTF-8"))?;
    if text.contains('\0') { Err(unusable("it has a NUL character")) } else { Ok(text.into_owned()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(url: &str, variables: &[(&str, &str)]) -> Result<String, String> {
        let variable = |name: &str| variables.iter().find(|(known, _)| *known == name).map(|(_, it)| it.to_string());
        let Keywords(all) = Keywords::read(url, variable).map_err(|error| error.to_string())?;
        Ok(all.iter().map(|(key, value)| format!("{key}={value}")).collect::<Vec<_>>().join(" "))
    }

    #[test]
    fn a_url_reads_as_libpq_reads_it() {
        for (url, keywords) in [
            ("postgresql://", ""),
            ("postgres://a:1,[::1],b:3/db", "dbname=db host=a,::1,b port=1,,3"),
            ("postgres://u:p%40%2F+?#@h/d%20b", "dbname=d b host=h password=p@/+?# user=u"),
            ("postgres://u:p@q@h", "host=h password=p@q user=u"),
            ("postgres://h?user=a@b&password=1+1", "host=h password=1+1 user=a@b"),
            ("postgres://%2Frun%2Fpg/db?port=7", "dbname=db host=/run/pg port=7"),
            ("postgres://a/db?host=b,c&ssl=true", "dbname=db host=b,c sslmode=require"),
        ] {
            assert_eq!(read(url, &[]).as_deref(), Ok(keywords), "{url}");
        }
    }

    #[test]
    fn a_variable_counts_where_the_url_is_silent() {
        let variables = [("PGSSLMODE", "verify-full"), ("PGHOST", "far"), ("PGCHANNELBINDING", "require")];
        let read = |url| read(url, &variables);
        assert_eq!(
            read("postgres://near?channel_binding=prefer").as_deref(),
            Ok("channel_binding=prefer host=near sslmode=verify-full")
        );
        assert!(read("postgres://near").unwrap_err().contains("channel_binding (from PGCHANNELBINDING)"));
    }
}
