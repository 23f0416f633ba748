//! Which of two near spellings is the true one, where a key holds both equally often.
//!
//! The rest of the column decides: a true value is often some other key's too, and is made of the
//! runs of characters that the column's values have. Between two random numbers nothing decides.

use std::sync::OnceLock;

use foldhash::HashMap;

use crate::search::schema::facts::profile::text_of;
use crate::search::schema::facts::spelling::{Likeness, likeness};
use crate::table::Column;

/// The runs of characters are counted in this many of the column's values.
const MOST_VALUES: u32 = 8192;
const LONGEST_RUN: usize = 3;

/// One spelling must be this many times as likely as the other.
const LEAST_ODDS: f64 = 10.0;

/// Dropping a character is about this many times as likely as adding a given one.
const ALPHABET: f64 = 20.0;

/// Runs of characters, padded at the front. Those that end in `ANY` count what may follow.
type Runs = HashMap<[char; LONGEST_RUN], u32>;
const PAD: char = '\0';
const ANY: char = '\u{1}';
const EDGE: char = '\u{2}';

pub(super) struct Plausibility<'a> {
    values: &'a Column,
    runs: OnceLock<Runs>,
}

/// For each character of `text` and for its end, the runs that lead up to it, the shortest first.
fn runs_of(text: &str) -> impl Iterator<Item = [[char; LONGEST_RUN]; LONGEST_RUN]> {
    let mut before = [EDGE; 2];
    text.chars().chain([EDGE]).map(move |next| {
        let [a, b] = before;
        before = [b, next];
        [[PAD, PAD, next], [PAD, b, next], [a, b, next]]
    })
}

fn counted(texts: impl Iterator<Item = String>) -> Runs {
    let mut runs = Runs::default();
    for text in texts {
        for [a, b, next] in runs_of(&text).flatten() {
            *runs.entry([a, b, next]).or_default() += 1;
            *runs.entry([a, b, ANY]).or_default() += 1;
        }
    }
    runs
}

impl<'a> Plausibility<'a> {
    pub fn new(values: &'a Column) -> Self {
        Self {
            values,
            runs: OnceLock::new(),
        }
    }

    /// Whether `other` is spelt like `code` and is far less likely to be true. Each has `rows` in the key.
    pub fn prefers(&self, code: u32, other: u32, rows: u32) -> bool {
        let texts = [code, other].map(|code| text_of(self.values, code));
        if likeness(&texts[0], &texts[1]) > Likeness::NearMiss {
            return false;
        }
        let sampled = MOST_VALUES.min(self.values.distinct() as u32);
        let text = |code| text_of(self.values, code);
        let all = self.runs.get_or_init(|| counted((0..sampled).map(text)));
        // Neither value may vouch for itself.
        let own = counted(
            [code, other]
                .into_iter()
                .filter(|&code| code < sampled)
                .map(text),
        );
        let count = |run| f64::from(all.get(&run).unwrap_or(&0) - own.get(&run).unwrap_or(&0));
        let ln_chance = |code: u32, text: &str| {
            let smoothed = |shorter: f64, [a, b, next]: [char; LONGEST_RUN]| {
                (count([a, b, next]) + 2.0 * shorter) / (count([a, b, ANY]) + 2.0)
            };
            let chances = runs_of(text).map(|runs| runs.into_iter().fold(0.01, smoothed).ln());
            let as_new = f64::from(sampled).ln() + chances.sum::<f64>();
            let length = text.matches(char::is_alphanumeric).count() as f64;
            let as_known = f64::from(self.values.groups().sizes()[code as usize] - rows).ln();
            as_new.max(as_known) + length * ALPHABET.ln()
        };
        ln_chance(code, &texts[0]) - ln_chance(other, &texts[1]) >= LEAST_ODDS.ln()
    }
}
