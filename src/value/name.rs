//! What a column's name says. Names are evidence only: the search also works without them.

use super::vocabulary::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Identifier,
    Code,
    Contact,
    Calendar,
    Amount,
    Rate,
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    /// In lower case: `customerID2` gives `customer`, `id2`.
    words: Vec<String>,
    /// The words that say what is identified: `customer`.
    stem: Vec<String>,
    pub meaning: Meaning,
}

impl Name {
    pub fn new(name: &str) -> Self {
        let words = words(name);
        let bare: Vec<&str> = words
            .iter()
            .map(|word| without_digits(word))
            .filter(|word| !word.is_empty())
            .collect();
        let (first, last) = (*bare.first().unwrap_or(&""), *bare.last().unwrap_or(&""));
        let has = |list: &[&str]| bare.iter().any(|word| list.contains(word));
        let at_an_end = |list: &[&str]| list.contains(&first) || list.contains(&last);
        let is_contact = |word: &&str| {
            CONTACTS.contains(word) || CONTACT_STARTS.iter().any(|start| word.starts_with(start))
        };
        let meaning = if at_an_end(IDENTIFIERS) || glued(last, GLUED_IDENTIFIERS).is_some() {
            Meaning::Identifier
        } else if bare.iter().any(is_contact) {
            Meaning::Contact
        } else if has(CALENDAR) {
            Meaning::Calendar
        } else if at_an_end(CODES)
            || CODE_ENDINGS.contains(&last)
            || glued(last, GLUED_CODES).is_some()
        {
            Meaning::Code
        } else if bare
            .iter()
            .any(|word| TOTALS.iter().any(|total| word.contains(total)))
        {
            Meaning::Amount
        } else if has(RATES) || last.ends_with("price") {
            Meaning::Rate
        } else if has(AMOUNTS) {
            Meaning::Amount
        } else {
            Meaning::Unknown
        };
        Self {
            stem: stem(&words),
            words,
            meaning,
        }
    }

    /// How far this name speaks of what `key` identifies: 1 if it starts with it, as
    /// `customer_city` does for `customer_id`, and a half if it holds it.
    pub fn likeness_to(&self, key: &Self) -> f64 {
        let speaks_of = |word: &String| key.stem.iter().any(|stem| is_same_word(word, stem));
        let mut telling = self.words.iter().filter(|word| !is_marker(word));
        match telling.position(speaks_of) {
            Some(0) => 1.0,
            Some(_) => 0.5,
            None => 0.0,
        }
    }

    /// Whether this name starts as `key` does.
    pub fn starts_like(&self, key: &Self) -> bool {
        self.first_word()
            .zip(key.first_word())
            .is_some_and(|(word, stem)| is_same_word(word, stem))
    }

    /// Whether both names start with one word, as `ship_city` and `ship_region` do.
    pub fn shares_prefix_with(&self, other: &Self) -> bool {
        self.words.len().min(other.words.len()) > 1
            && self.words[0] == other.words[0]
            && !is_marker(&self.words[0])
    }

    fn bare_words(&self) -> impl DoubleEndedIterator<Item = &str> {
        let words = self.words.iter().map(|word| without_digits(word));
        words.filter(|word| !word.is_empty())
    }

    fn has(&self, list: &[&str]) -> bool {
        self.bare_words().any(|word| list.contains(&word))
    }

    /// Whether it names something that is counted or measured, whatever else it holds: `key_rate`.
    pub fn is_quantity(&self) -> bool {
        let is_measure = |word: &str| {
            [TOTALS, AMOUNTS, RATES]
                .iter()
                .any(|list| list.contains(&word))
        };
        let ends_so = self.bare_words().next_back().is_some_and(is_measure);
        matches!(self.meaning, Meaning::Amount | Meaning::Rate) || ends_so
    }

    pub fn is_version(&self) -> bool {
        let mut telling = self.bare_words().filter(|word| !is_marker(word));
        let ends_so = telling
            .next_back()
            .is_some_and(|word| VERSIONS.contains(&word));
        ends_so || (self.has(&VERSIONS[..1]) && !self.has(DATES) && !self.is_quantity())
    }

    pub fn is_date(&self) -> bool {
        let is_glued = self
            .bare_words()
            .next_back()
            .is_some_and(|last| last.ends_with("date") || last.ends_with("datum"));
        (self.has(DATES) || is_glued) && self.meaning != Meaning::Identifier
    }

    pub fn is_birth(&self) -> bool {
        self.bare_words()
            .any(|word| BIRTHS.iter().any(|start| word.starts_with(start)))
    }

    pub fn is_time(&self) -> bool {
        self.has(TIMES_OF_DAY) || self.bare_words().any(|word| word.ends_with("time"))
    }

    pub fn is_place(&self) -> bool {
        self.has(PLACES)
    }

    /// Whether it is only the name of a kind of code, such as `sku` or `fips`.
    pub fn is_bare_code(&self) -> bool {
        self.stem.is_empty() && self.meaning == Meaning::Code
    }

    /// Its words, with a space between them.
    pub fn spaced(&self) -> String {
        self.words.join(" ")
    }

    pub fn is_label(&self) -> bool {
        self.words
            .last()
            .is_some_and(|word| LABELS.contains(&&**word))
    }

    /// `item class` for `ItemClassName`.
    pub fn label_of(&self) -> Option<String> {
        let (_, named) = self.words.split_last().filter(|_| self.is_label())?;
        Some(named.join(" "))
    }

    /// Whether it is `key` with words in front, as `parent_account_id` is `account_id`.
    pub fn is_role_of(&self, key: &Self) -> bool {
        !key.stem.is_empty() && self.stem.len() > key.stem.len() && self.stem.ends_with(&key.stem)
    }

    pub fn is_duration(&self) -> bool {
        self.has(DURATIONS)
    }

    pub fn first_word(&self) -> Option<&str> {
        self.stem.first().map(String::as_str)
    }

    /// What a table with this key is called; empty for a bare `id`.
    pub fn subject(&self) -> String {
        match &self.words[..] {
            [only] if self.stem.is_empty() && self.meaning != Meaning::Identifier => only.clone(),
            _ => self.stem.join("_"),
        }
    }
}

fn without_digits(word: &str) -> &str {
    word.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// A word that says what kind of column this is, and not what it is about.
fn is_marker(word: &str) -> bool {
    [IDENTIFIERS, CODES, CODE_ENDINGS, LABELS]
        .iter()
        .any(|list| list.contains(&word))
}

/// What stands before one of `endings` in `word`.
fn glued<'a>(word: &'a str, endings: &[&str]) -> Option<&'a str> {
    let is_ordinary = |ending: &&str| word.ends_with(ending);
    let start = endings
        .iter()
        .find_map(|ending| word.strip_suffix(ending))?;
    (start.len() >= 3 && !NOT_GLUED.iter().any(is_ordinary)).then_some(start)
}

fn stem(words: &[String]) -> Vec<String> {
    let mut stem: Vec<String> = words
        .iter()
        .filter(|word| !is_marker(word))
        .cloned()
        .collect();
    // A letter in front, as in `l_linenumber`, abbreviates some table.
    if stem.len() > 1 && stem[0].len() == 1 {
        stem.remove(0);
    }
    if let Some(last) = stem.last_mut().filter(|last| Some(&**last) == words.last()) {
        // A short ending such as the "num" of "tailnum" is part of the word.
        let endings: Vec<&str> = GLUED_CODES
            .iter()
            .copied()
            .filter(|ending| ending.len() > 3 || *ending == "cd")
            .chain(GLUED_IDENTIFIERS.iter().copied())
            .collect();
        *last = glued(last, &endings).unwrap_or(last).to_owned();
    }
    stem
}

/// Equal, or but for an ending: `employees`, `employee`; `customername`, `customer`; `顧客名`, `顧客`.
fn is_same_word(word: &str, stem: &str) -> bool {
    let has_number = without_digits(stem).len() < stem.len();
    word == stem
        || (!has_number
            && stem.len() >= 4
            && word.starts_with(stem.strip_suffix('y').unwrap_or(stem)))
}

/// Splits at signs, where lower case turns to upper, and between ASCII and scripts without case.
fn words(name: &str) -> Vec<String> {
    let characters: Vec<char> = name.chars().collect();
    let is_caseless = |c: char| c.is_alphabetic() && !c.is_lowercase() && !c.is_uppercase();
    let mut spaced = String::new();
    for (index, &character) in characters.iter().enumerate() {
        let before = index
            .checked_sub(1)
            .map_or(' ', |before| characters[before]);
        let is_lower = |ahead: usize| {
            characters
                .get(index + ahead)
                .is_some_and(|c| c.is_lowercase())
        };
        let starts_word =
            character.is_uppercase() && (!before.is_uppercase() || (is_lower(1) && is_lower(2)));
        let changes_script =
            before.is_alphabetic() && is_caseless(before) != is_caseless(character);
        if !character.is_alphanumeric()
            || starts_word
            || (changes_script && character.is_alphabetic())
        {
            spaced.push(' ');
        }
        if character.is_alphanumeric() {
            spaced.extend(character.to_lowercase());
        }
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// An English plural as its singular; any other word as it is.
pub(crate) fn singular(word: &str) -> String {
    let is_no_plural = ["ss", "us", "is", "species", "series", "news", "ics"];
    let endings = [
        ("ies", "y"),
        ("sses", "ss"),
        ("ches", "ch"),
        ("shes", "sh"),
        ("xes", "x"),
        ("s", ""),
    ];
    let changed =
        |&(plural, single): &(&str, &str)| Some(format!("{}{single}", word.strip_suffix(plural)?));
    match word {
        "movies" => "movie".into(),
        _ if word.len() < 4 || is_no_plural.iter().any(|ending| word.ends_with(ending)) => {
            word.into()
        }
        _ => endings.iter().find_map(changed).unwrap_or(word.into()),
    }
}

/// The words of a name, cut at their digits too: `customerID2` gives `customer`, `id`.
pub(crate) fn letter_words(name: &str) -> Vec<String> {
    let words = words(name);
    let runs = (words.iter()).flat_map(|word| word.split(|c: char| !c.is_alphabetic()));
    Vec::from_iter(runs.filter(|run| !run.is_empty()).map(String::from))
}

#[cfg(test)]
mod tests {
    use super::{Meaning, Name};

    #[test]
    fn names_in_several_styles_and_languages() {
        let cases = [
            ("PurchaseOrderID", Meaning::Identifier, "purchase_order"),
            ("id_cliente", Meaning::Identifier, "cliente"),
            ("productid", Meaning::Identifier, "product"),
            ("顧客ID", Meaning::Identifier, "顧客"),
            ("Kundennummer", Meaning::Code, "kunden"),
            ("tailnum", Meaning::Code, "tailnum"),
            ("PostalCode", Meaning::Contact, "postal"),
            ("num_orders", Meaning::Unknown, "orders"),
            ("prepaid", Meaning::Unknown, "prepaid"),
        ];
        for (name, meaning, subject) in cases {
            let found = Name::new(name);
            assert_eq!(
                (found.meaning, &*found.subject()),
                (meaning, subject),
                "{name}"
            );
        }
    }
}
