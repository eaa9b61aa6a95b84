//! What a search finds: every word of it, in any order, whatever the case and the accents.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::label::check_line;
use super::{InField, Object, Result, StoredLabel};

/// How much of a name decides its place in a list.
pub const SORT_LETTERS: usize = 128;

/// Puts "Émile" beside "emily". It is cut short, so that it fits in a page's token.
pub fn sort_key(name: &str) -> String {
    Search::fold(name).chars().take(SORT_LETTERS).collect()
}

/// At least one word, folded.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Search(Vec<String>);

impl Search {
    /// `None` if `text` has no word.
    pub fn parse(text: &str) -> Result<Option<Self>> {
        let folded = Self::fold(check_line(text).field("search")?);
        let words: Vec<String> = folded.split([' ', ',']).filter(|it| !it.is_empty()).map(str::to_owned).collect();
        Ok((!words.is_empty()).then_some(Self(words)))
    }

    /// `text` without case and accents, as it would be typed on any keyboard. The store has these, so this is a format.
    pub fn fold(text: &str) -> String {
        if text.is_ascii() {
            return text.to_ascii_lowercase();
        }
        // By way of upper case, "ß" becomes "ss", and the Turkish "ı" becomes "i".
        let caseless = text.replace('´', "'").nfkd().collect::<String>().to_lowercase().to_uppercase();
        let mut plain = String::with_capacity(text.len());
        for letter in caseless.chars().flat_map(char::to_lowercase).nfd().filter(|it| !is_combining_mark(*it)) {
            // Unicode does not take these apart.
            match letter {
                'ø' => plain.push('o'),
                'ł' => plain.push('l'),
                'đ' | 'ð' | 'ɗ' => plain.push('d'),
                'ɓ' => plain.push('b'),
                'ƙ' => plain.push('k'),
                'ŧ' => plain.push('t'),
                '·' => {}
                'ħ' => plain.push('h'),
                'æ' => plain.push_str("ae"),
                'œ' => plain.push_str("oe"),
                'þ' => plain.push_str("th"),
                '’' | '‘' | 'ʼ' | 'ʻ' => plain.push('\''),
                '‐'..='―' => plain.push('-'),
                other => plain.push(other),
            }
        }
        plain.nfc().collect()
    }

    pub fn words(&self) -> &[String] {
        &self.0
    }

    /// Whether each word is in the id, or in one of `texts`, which are folded.
    pub fn finds_folded(&self, ty: &str, id: &str, texts: &[&str]) -> bool {
        let is_plain = id.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
        // Only a word with a colon looks at the type too, since otherwise "user" would find everyone.
        let is_in_id = |word: &str| match word.contains(':') {
            true => Self::fold(&format!("{ty}:{id}")).contains(word),
            false if is_plain => id.contains(word),
            false => Self::fold(id).contains(word),
        };
        self.0.iter().all(|word| texts.iter().any(|text| text.contains(word)) || is_in_id(word))
    }

    pub fn finds(&self, object: &Object, StoredLabel { name, email }: &StoredLabel) -> bool {
        self.finds_folded(&object.ty, &object.id, &[&Self::fold(name), &Self::fold(email)])
    }

    /// Whether it is the whole of `text`, in some order.
    pub fn is_all_of(&self, text: &str) -> bool {
        let has_all = |a: &Self, b: &Self| a.0.iter().all(|word| b.0.contains(word));
        Self::parse(text).ok().flatten().is_some_and(|other| has_all(self, &other) && has_all(&other, self))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finds(typed: &str, name: &str) -> bool {
        let stored_label = StoredLabel { name: name.to_owned(), email: "x@example.com".to_owned() };
        Search::parse(typed).unwrap().unwrap().finds(&Object::parse("user:U7").unwrap(), &stored_label)
    }

    #[test]
    fn a_search_ignores_case_accents_and_the_order_of_words() {
        for (typed, name) in [
            ("ines munoz", "Inés Muñoz"),
            ("Ine\u{301}s", "Inés"),
            ("inés", "Ine\u{301}s"),
            ("YILMAZ", "Yılmaz"),
            ("ismail", "İsmail"),
            ("GROSS", "Groß"),
            ("groß", "GROẞ"),
            ("O'Neil", "O’Neil"),
            ("O´Neil", "O'Neil"),
            ("soren lukasz", "Søren Łukasz"),
            ("ΟΔΥΣ", "Οδυσσέας"),
            ("Lund,\u{a0}Peter", "Peter J. Lund"),
            ("u7 example peter", "Peter"),
            ("김", "김민준"),
        ] {
            assert!(finds(typed, name), "{typed} {name}");
        }
        assert!(!finds("peter berg", "Peter J. Lund") && !finds("user", "Peter") && !finds("기", "김민준"));
    }
}
