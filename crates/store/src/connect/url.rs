//! Reads a `postgres://` URL or a list of `key=value`, and the `PG*` variables behind it, as libpq does.
//!
//! A keyword that we cannot honour is refused, unless ignoring it weakens nothing. No message repeats a
//! value, since any of them could be a piece of a password that was not escaped.

use std::collections::BTreeMap;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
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
        let mut this = Self(BTreeMap::new());
        match url.strip_prefix("postgres://").or_else(|| url.strip_prefix("postgresql://")) {
            Some(rest) => this.read_url(rest)?,
            None => this.read_pairs(url)?,
        }
        this.complete(variable)
    }

    fn read_url(&mut self, rest: &str) -> StoreResult<()> {
        let rest = self.read_user(rest)?;
        let (place, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (hosts, database) = place.split_once('/').unwrap_or((place, ""));
        self.read_hosts(hosts)?;
        // Postgres would repeat these, as the name of a database or a host that does not exist.
        if place.contains("password=") {
            return Err(unusable("its parameters must start with \"?\""));
        }
        self.set("dbname", decode(database)?);
        let mut follows_secret = false;
        for parameter in query.split('&').filter(|parameter| !parameter.is_empty()) {
            let (key, value) = parameter.split_once('=').ok_or_else(|| unusable("a parameter has no \"=\""))?;
            let key = decode(key)?;
            let value = decode(value)?;
            self.read_parameter(&key, value).map_err(|error| match follows_secret {
                true => unusable("the parameter after a password is unknown; is there a \"&\" to write as %26?"),
                false => error,
            })?;
            follows_secret = key.ends_with("password");
        }
        Ok(())
    }

    /// Reads `host=db password='a b'`.
    fn read_pairs(&mut self, mut text: &str) -> StoreResult<()> {
        let malformed =
            || unusable("it must start with postgres://, or be a list like: host=db user=app password='a b'");
        loop {
            let is_word =
                |key: &str| key.trim().chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter));
            let (key, rest) = text.split_once('=').filter(|(key, _)| is_word(key)).ok_or_else(malformed)?;
            let rest = rest.trim_start();
            let is_quoted = rest.starts_with('\'');
            let mut letters = rest[usize::from(is_quoted)..].chars();
            let mut value = String::new();
            loop {
                match letters.next() {
                    None if is_quoted => return Err(malformed()),
                    None => break,
                    Some('\\') => value.extend(letters.next()),
                    Some(letter) if if is_quoted { letter == '\'' } else { letter.is_ascii_whitespace() } => break,
                    Some(letter) => value.push(letter),
                }
            }
            // After a password, an unknown key may be a piece of it, so it is not repeated.
            let has_secret = self.get("password").or(self.get("sslpassword")).is_some();
            self.read_parameter(key.trim(), value).map_err(|error| match has_secret {
                true => unusable("a key after the password is unknown, or a value needs quotes"),
                false => error,
            })?;
            text = letters.as_str();
            if text.trim().is_empty() {
                return Ok(());
            }
        }
    }

    /// Adds what the variables say, and refuses what cannot be honoured.
    fn complete(mut self, variable: impl Fn(&str) -> Option<String>) -> StoreResult<Self> {
        let legacy = variable("PGREQUIRESSL").filter(|value| value == "1").map(|_| "require".to_owned());
        for (key, name, support) in KEYWORDS {
            let is_inherited = self.get(key).is_none() && !name.is_empty();
            if is_inherited {
                self.set(key, variable(name).or(legacy.clone().filter(|_| *key == "sslmode")).unwrap_or_default());
            }
            if let (Some(value), Only(values, advice)) = (self.get(key), support)
                && !values.contains(&value)
            {
                let source = if is_inherited { format!(" (from {name})") } else { String::new() };
                let only =
                    if values.is_empty() { String::new() } else { format!(", except as {}", values.join(" or ")) };
                let url = (*advice == USE_VERIFY_FULL && !is_inherited).then(|| self.verified_url()).flatten();
                let url = url.map(|url| format!(": {url}")).unwrap_or_default();
                return Err(unusable(format_args!("{key}{source} is not supported{only}; {advice}{url}")));
            }
        }
        Ok(self)
    }

    /// The same URL with `sslmode=verify-full` in place of what is refused, and a word for each secret. `None` if a piece of
    /// the password may have been taken for something else.
    fn verified_url(&self) -> Option<String> {
        const KEPT: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_').remove(b'/').remove(b',');
        let text = |key: &str| Some(utf8_percent_encode(self.get(key)?, KEPT).to_string());
        let is_plain = |key: &str| text(key).is_none_or(|value| !value.contains(['%', '/', ',']));
        if !["host", "port", "dbname"].into_iter().all(is_plain) {
            return None;
        }
        let password = if self.get("password").is_some() { ":PASSWORD" } else { "" };
        let user = text("user").map(|user| format!("{user}{password}@")).unwrap_or_default();
        let port = text("port").map(|port| format!(":{port}")).unwrap_or_default();
        let mut url = format!("postgres://{user}{}{port}/{}?", text("host")?, text("dbname").unwrap_or_default());
        let placed =
            ["user", "password", "host", "port", "dbname", "sslmode", "sslpassword", "channel_binding", "require_auth"];
        for key in self.0.keys().filter(|key| !placed.contains(&key.as_str())) {
            let is_secret = key == "sslkey" && self.get(key)?.contains("-----BEGIN");
            url += &format!("{key}={}&", if is_secret { "KEY".to_owned() } else { text(key)? });
        }
        Some(url + "sslmode=verify-full")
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
            // Supabase's and Prisma's. A pooler is noticed by itself, and the rest are for their own pools.
            ("pgbouncer" | "supa" | "workaround" | "connection_limit" | "pool_timeout" | "schema", _) => return Ok(()),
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
            ("postgres://u@h:6543/db?pgbouncer=true&supa=base-pooler.x", "dbname=db host=h port=6543 user=u"),
            (r" host = a,b password='p \'q\\' user=u\ v dbname='' ", r"host=a,b password=p 'q\ user=u v"),
        ] {
            assert_eq!(read(url, &[]).as_deref(), Ok(keywords), "{url}");
        }
    }

    #[test]
    fn another_tools_url_or_a_misspelt_key_is_named_as_the_cause() {
        for url in ["jdbc:postgresql://h/db?user=a", "psql 'postgresql://h/db?sslmode=require'"] {
            assert!(read(url, &[]).unwrap_err().contains("must start with postgres://"));
        }
        assert!(read("host=h dbnmae=a", &[]).unwrap_err().contains("did you mean \"dbname\""));
        assert!(!read("password=a s3cret=b", &[]).unwrap_err().contains("s3cret"));
    }

    #[test]
    fn channel_binding_is_refused_with_the_url_to_use_and_no_piece_of_the_password() {
        let query = "?sslmode=require&channel_binding=require&options=endpoint%3Dep-1";
        let refusal = |start: &str| read(&format!("{start}@ep-1.example.com/neondb{query}"), &[]).unwrap_err();
        let advised = "postgres://ann:PASSWORD@ep-1.example.com/neondb?options=endpoint%3Dep-1&sslmode=verify-full";
        assert!(refusal("postgresql://ann:s3cret").ends_with(advised));
        assert!(read(advised, &[]).is_ok());
        assert!(!refusal("postgresql://ann:12/s3cret").contains("s3cret"));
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
