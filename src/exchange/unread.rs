//! Columns and keys that are not read. One that could limit access stops the import until the user says to ignore it.
//!
//! A wrong alarm costs the user one flag, and a missed one lets in somebody who has left. So this errs towards alarms.

use anyhow::bail;
use heck::ToSnakeCase;
use indexmap::IndexMap;
use rolegate_core::model::{quoted, some_of};
use serde_json::Value;

use super::dates;
use super::options::letters;

/// A heading could limit access if it has one of these anywhere.
const HEADING_PARTS: &str = "expir until valid deadline duration lifetime temporar effective condition context caveat restrict \
    status active activat enable disable suspen block locked lockout delet remov revok terminat offboard archiv pending \
    approv denied dormant employed departure separation resign leaving readonly enddate endtime startdate starttime \
    lastday firstday notafter notbefore gültig gueltig ablauf befrist aktiv sperr austritt eintritt statut actif \
    échéance estado activo vencim caduc ativo attivo scadenza";

/// Or one of these as a whole word.
const HEADING_WORDS: &str = "exp ttl end ends ended ending start starts started starting begin begins from to till \
    through thru since date day days hours state ban banned left leave leaver exit deny allow allowed effect when if \
    unless only limit limited scope ip cidr bis von ab ende datum fin début état fecha hasta desde stato";

/// A value is a state if it has one of these as a word, as "Bo Jones (deactivated)" does.
const STATE_WORDS: &str = "inactive deactivated disabled suspended terminated expired revoked blocked locked banned \
    deleted removed archived offboarded deprovisioned departed resigned retired dismissed fired former denied rejected \
    cancelled canceled dormant frozen unverified unconfirmed leaver until inaktiv deaktiviert gesperrt ausgeschieden \
    gekündigt inactif désactivé suspendu inactivo desactivado suspendido inativo desativado disattivato inactief";

/// Or if it is one of these, and nothing else. Spaces do not count.
const STATES: &str = "active activated enabled pending invited provisioned staged approved accepted declined current \
    employed left gone ended closed paused onleave onhold notactive notstarted leftcompany leftthecompany temporary \
    readonly allow deny aktiv actif activo ativo attivo actief baja";

const YES: &str = "yes true on ja wahr oui vrai sí si sì verdadero sim verdadeiro vero waar да はい 是";
const NO: &str = "no false off nein falsch non faux falso não nee onwaar нет いいえ 否";
/// These are also initials and small numbers.
const SHORT_YES: &str = "y t j x 1 ✓ ✔ ☑ ✅";
const SHORT_NO: &str = "n f 0 ✗ ✘ ☐ ❌";

/// The headings of row numbers, which may well be 0 and 1.
const NUMBERINGS: &str = "id no nr row line index number";

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// `None` if `text` is neither a yes nor a no.
pub fn yes_or_no(text: &str) -> Option<bool> {
    let word = text.to_lowercase();
    let is_yes = is_among(YES, &word) || is_among(SHORT_YES, &word);
    (is_yes || is_among(NO, &word) || is_among(SHORT_NO, &word)).then_some(is_yes)
}

fn heading_may_limit(heading: &str) -> bool {
    let name = letters(heading);
    let is_misspelt = |(known, slips): (&str, usize)| strsim::osa_distance(&name, known) <= slips;
    HEADING_PARTS.split(' ').any(|part| name.contains(part))
        || heading.to_snake_case().split('_').any(|word| is_among(HEADING_WORDS, word))
        || [("expiresat", 3), ("condition", 2), ("suspended", 2), ("status", 1)].into_iter().any(is_misspelt)
}

fn has_state_word(value: &str) -> bool {
    // An address such as former@example.com says nothing.
    let pieces = value.split_whitespace().filter(|piece| !piece.contains('@'));
    pieces.flat_map(|piece| piece.split(|letter: char| !letter.is_alphabetic())).any(|word| is_among(STATE_WORDS, word))
}

#[derive(Default)]
struct Column {
    is_limit_by_heading: bool,
    /// People and things are called all sorts, such as "No" or "Launch 2030-01-31".
    holds_names: bool,
    holds_row_numbers: bool,
    /// The first value that could limit access by itself, with its line.
    telling: Option<(u64, String)>,
    /// The first value that could if all were of its kind, such as a 1 or a day number.
    doubtful: Option<(u64, String)>,
    has_harmless_value: bool,
}

impl Column {
    fn new(heading: &str) -> Self {
        let name = letters(heading);
        Self {
            is_limit_by_heading: heading_may_limit(heading),
            holds_names: name.ends_with("name") || name.ends_with("mail"),
            holds_row_numbers: name.is_empty() || is_among(NUMBERINGS, &name),
            ..Self::default()
        }
    }

    fn see(&mut self, line: u64, value: &str) {
        if self.telling.is_some() || ["", "-", "n/a", "N/A", "null", "NULL"].contains(&value) {
            return;
        }
        let lower = value.to_lowercase();
        let is_state = || [STATES, YES, NO].iter().any(|list| is_among(list, &letters(&lower)));
        let is_flag_or_time = || yes_or_no(&lower).is_some() || dates::may_be_a_number_for_one(&lower);
        if has_state_word(&lower) || (!self.holds_names && (is_state() || dates::has_one(&lower))) {
            self.telling = Some((line, value.to_owned()));
        } else if !self.holds_names && !self.holds_row_numbers && is_flag_or_time() {
            self.doubtful.get_or_insert_with(|| (line, value.to_owned()));
        } else {
            self.has_harmless_value = true;
        }
    }

    /// Why it could limit access, if it could.
    fn alarm(&self) -> Option<String> {
        match self.telling.as_ref().or(self.doubtful.as_ref().filter(|_| !self.has_harmless_value)) {
            Some((line, value)) => Some(format!("line {line} has {}", quoted(value))),
            None => self.is_limit_by_heading.then(|| "by its name".to_owned()),
        }
    }
}

#[derive(Default)]
pub struct UnreadColumns(IndexMap<String, Column>);

impl UnreadColumns {
    pub fn see(&mut self, heading: &str, line: u64, value: &str) {
        self.column(heading).see(line, value.trim());
    }

    /// What lies inside a map or a list counts for the key that has it.
    pub fn see_json(&mut self, key: &str, line: u64, value: &Value) {
        match value {
            Value::String(text) => self.see(key, line, text),
            Value::Array(items) => items.iter().for_each(|item| self.see_json(key, line, item)),
            Value::Object(entries) => {
                for (inner_key, item) in entries {
                    if heading_may_limit(inner_key) {
                        self.column(key).telling.get_or_insert_with(|| (line, inner_key.clone()));
                    }
                    self.see_json(key, line, item);
                }
            }
            other => self.see(key, line, &other.to_string()),
        }
    }

    fn column(&mut self, heading: &str) -> &mut Column {
        let place = self.0.get_index_of(heading);
        let place = place.unwrap_or_else(|| self.0.insert_full(heading.to_owned(), Column::new(heading)).0);
        &mut self.0[place]
    }

    /// The notes about those that are harmless, or an error that names all the others. `noun` is "column" or "key".
    pub fn verdict(&self, noun: &str) -> anyhow::Result<Vec<String>> {
        let mut alarms = Vec::new();
        let mut flags = Vec::new();
        for (heading, column) in &self.0 {
            let Some(why) = column.alarm() else { continue };
            if heading.is_empty() {
                bail!("its first column has no heading, and may be meant to limit access ({why}); give it one");
            }
            alarms
                .push(format!("its {noun} {} is not read, and may be meant to limit access ({why})", quoted(heading)));
            let is_one_word = heading.starts_with(char::is_alphanumeric)
                && heading.chars().all(|letter| letter.is_alphanumeric() || "-_".contains(letter));
            flags.push(format!("--ignore-column {}", if is_one_word { heading.clone() } else { quoted(heading) }));
        }
        if !alarms.is_empty() {
            bail!(
                "{}\nPut when a role ends in expires_at, and a yes for whoever is shut out in suspended, or leave those \
                 rows out. To give every role regardless, pass {}",
                some_of(&alarms, "\n"),
                some_of(&flags, " ")
            );
        }
        let headings = self.0.keys().filter(|heading| !heading.is_empty());
        Ok(headings.map(|heading| format!("the {noun} {} is not used", quoted(heading))).collect())
    }
}
