//! The two lengths of help: `-h` has the common options, and `--help` all of them.
//!
//! clap's own way to hide an option from `-h` would give each option of `--help` three lines.

use std::ffi::OsString;

use clap::Command;

pub(super) const EXAMPLES: &str = "\
Examples:
  tabdecomp normalize export.csv            Find the tables behind a flat export
  tabdecomp normalize export.csv --sqlite shop.db
                                            Make a typed database of it
  tabdecomp shirts.csv --out parts/         Write the factors of a product
  tabdecomp orders.csv --shared customer    Undo a join on a known column
  tabdecomp grid panel.csv                  List the combinations that a panel lacks
  tabdecomp join parts/ > shirts2.csv       Rebuild the table";

pub(super) const LIMITS: &str = "\
The table is held in memory: one to four bytes a cell, plus its distinct values.
For a larger one, the Python package's command has --engine duckdb or spark.
Exit status: 0 done, also if nothing splits; 1 --check, --schema or verify says no; 2 error.";

const POINTER: &str = "--help lists every option.";

/// The options that only `--help` shows, in any command.
const RARE: &[&str] = &[
    "algorithm",
    "color",
    "comment",
    "decimal-comma",
    "decimal-point",
    "dialect",
    "effort",
    "encoding",
    "escape",
    "extract",
    "fill-down",
    "format",
    "keep-empty-rows",
    "limit",
    "max-key",
    "min-saving",
    "no-headers",
    "not-key",
    "quote",
    "ragged",
    "select",
    "skip-last",
    "skip-rows",
    "threads",
    "tolerance",
    "trim",
];

/// Whether the help that these arguments may lead to is the short one.
pub(super) fn asks_for_summary(arguments: &[OsString]) -> bool {
    let mut flags = arguments.iter().take_while(|word| *word != "--");
    arguments.len() <= 1 || flags.any(|word| word == "-h")
}

/// `command` with its rare options hidden, and the others in one list. It parses as before.
pub(super) fn summary(command: Command) -> Command {
    let ending = match command.has_subcommands() {
        true => EXAMPLES.into(),
        false => command
            .get_after_help()
            .map_or_else(String::new, ToString::to_string),
    };
    command
        .after_help(format!("{ending}\n\n{POINTER}"))
        .mut_args(|argument| match argument.get_long() {
            Some(name) if RARE.contains(&name) => argument.hide(true),
            _ => argument.help_heading(None),
        })
        .mut_subcommands(summary)
}
