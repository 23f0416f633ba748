//! The ways in which a file may differ from ordinary CSV, besides its delimiter.

use crate::message::{Flag, Message, flag, message};
use crate::read::options::ReadOptions;
use crate::text::quoted;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::read) struct Dialect {
    pub(super) quote: Option<u8>,
    pub(super) escape: Option<u8>,
    /// Whether the escape works outside quotes too, as in MySQL but not in Spark.
    pub(super) escapes_anywhere: bool,
    pub(super) comment: Option<u8>,
    /// Whether spaces after a delimiter belong to it.
    pub(super) skips_spaces: bool,
    pub(super) frame: Option<Frame>,
}

/// A table drawn for people, with a ruler under its header.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Frame {
    /// Bars stand between its cells.
    Bars { has_sides: bool },
    /// Its columns are aligned by spaces, under runs of dashes.
    Aligned,
}

impl Dialect {
    pub(super) const ORDINARY: Self = Self {
        quote: Some(b'"'),
        escape: None,
        escapes_anywhere: false,
        comment: None,
        skips_spaces: false,
        frame: None,
    };

    /// As the user says, and otherwise ordinary.
    pub fn given(options: &ReadOptions) -> Self {
        let quote = options.quote.unwrap_or(Some(b'"'));
        let escape = (options.escape.flatten()).filter(|&escape| Some(escape) != quote);
        Self {
            quote,
            escape,
            escapes_anywhere: escape.is_some(),
            comment: options.comment.flatten(),
            ..Self::ORDINARY
        }
    }

    /// Whether the program that wrote one part of a table so will have written the others so.
    pub fn is_of_a_writer(&self, options: &ReadOptions) -> bool {
        let given = Self::given(options);
        self.frame.is_none() && (self.escape != given.escape || self.quote != given.quote)
    }

    /// For each way in which it differs from `given`: what it assumes, the option that says so,
    /// and the option that denies it.
    fn departures(&self, given: &Self) -> Vec<(&'static str, Option<Flag>, Flag)> {
        let departures = [
            (
                self.quote != given.quote && self.quote.is_none(),
                (
                    "quotes are data",
                    Some(flag("quote").with("none")),
                    flag("quote").with("'\"'"),
                ),
            ),
            (
                self.quote != given.quote && self.quote.is_some(),
                (
                    "values are in single quotes",
                    Some(flag("quote").with("\"'\"")),
                    flag("quote").with("'\"'"),
                ),
            ),
            (
                self.escape != given.escape,
                (
                    "a backslash escapes quotes and delimiters",
                    Some(flag("escape").with("'\\'")),
                    flag("escape").with("none"),
                ),
            ),
            (
                self.comment != given.comment,
                (
                    "lines that start with # are comments",
                    Some(flag("comment").with("'#'")),
                    flag("comment").with("none"),
                ),
            ),
            (
                self.skips_spaces,
                (
                    "spaces after a delimiter are not part of the value",
                    None,
                    flag("quote").with("none"),
                ),
            ),
        ];
        let present = departures.into_iter().filter(|(is_present, _)| *is_present);
        present.map(|(_, words)| words).collect()
    }

    /// Notes on what was detected.
    pub(super) fn notes(&self, given: &Self) -> Vec<String> {
        if self.frame.is_some() {
            return vec![
                "read a table drawn for people, without its rulers and the spaces around its values"
                    .into(),
            ];
        }
        let note = |(assumption, _, denial)| {
            message!("detected that {assumption}; {} overrides that", denial).for_command
        };
        self.departures(given).into_iter().map(note).collect()
    }

    /// The cause and the way out, for a pipe that turns out too late to be in this dialect.
    pub(super) fn found_too_late(&self, given: &Self) -> (String, Message) {
        let (assumptions, options): (Vec<_>, Vec<_>) = (self.departures(given).into_iter())
            .map(|(assumption, option, _)| (assumption, option))
            .unzip();
        let save = "save the input as a file, which can be read a second time";
        let together = (options.into_iter().map(|option| option.map(Message::from)))
            .reduce(|all, next| Some(message!("{} {}", all?, next?)));
        let remedy = (together.flatten()).map_or_else(
            || save.into(),
            |options| message!("give {}, or {save}", options),
        );
        (
            format!(
                "this line fits the table only if {}",
                assumptions.join(" and ")
            ),
            remedy,
        )
    }
}

/// A delimiter as messages and `--delimiter` spell it.
pub(super) fn spelled(delimiter: u8) -> String {
    if delimiter == b'\t' {
        "tab".into()
    } else {
        quoted(&(delimiter as char).to_string())
    }
}
