//! One try at reading a text, and what it learnt for the next.

use super::dialect::Dialect;
use crate::read::options::ReadOptions;

#[derive(Default)]
pub(in crate::read) struct Attempt {
    /// The dialect to use, instead of detecting one.
    pub(super) forced: Option<Dialect>,
    pub(super) used: Option<Dialect>,
    /// A dialect that reads the line at which it stopped.
    pub(super) rival: Option<Dialect>,
}

impl Attempt {
    pub fn new(forced: Option<Dialect>) -> Self {
        Self {
            forced,
            ..Self::default()
        }
    }

    /// The dialect in which the text was read.
    pub fn dialect(&self) -> Option<Dialect> {
        self.used
    }

    /// The dialects to try in turn if this attempt failed. What was detected in one place may not
    /// suit the rest of the file, so the last resort is what the user gave.
    pub fn alternatives(&self, options: &ReadOptions) -> Vec<Dialect> {
        let given = Dialect::given(options);
        let doubts_quote = |used: Dialect| used.frame.is_none() && used.quote != given.quote;
        match self.rival {
            Some(rival) => vec![rival, given],
            None if self.forced.is_none() && self.used.is_some_and(doubts_quote) => vec![given],
            None => Vec::new(),
        }
    }
}
