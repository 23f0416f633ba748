//! The only door to the terminal: results to standard output, notes to standard error.

use std::io::{self, IsTerminal, Write};

use clap::{Args, ColorChoice};

use super::failure::{Failure, Result};
use crate::Progress;
use crate::text::printable;

/// Options that every command takes.
#[derive(Args, Debug)]
#[command(next_help_heading = "General")]
pub(super) struct GeneralArgs {
    /// Print nothing but errors and what --json asks for
    #[arg(short, long, global = true, display_order = 900)]
    pub quiet: bool,

    /// Number of threads [default: one per core]
    #[arg(short = 'j', long, global = true, value_name = "N", display_order = 901,
          value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,

    /// When to use colour
    #[arg(
        long,
        global = true,
        value_name = "WHEN",
        default_value = "auto",
        display_order = 902
    )]
    pub color: ColorChoice,
}

pub(super) struct Console {
    quiet: bool,
    color: bool,
    /// For every job of the command to report to.
    pub progress: Progress,
}

impl Console {
    pub fn new(args: &GeneralArgs) -> Self {
        let unwanted = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
        Self {
            quiet: args.quiet,
            progress: Progress::new(),
            color: match args.color {
                ColorChoice::Always => true,
                ColorChoice::Never => false,
                ColorChoice::Auto => io::stdout().is_terminal() && !unwanted,
            },
        }
    }

    pub fn is_quiet(&self) -> bool {
        self.quiet
    }

    /// Prints a result and a line break. Users' text in it must already be [`printable`].
    pub fn print(&self, text: &str) -> Result<()> {
        if self.quiet { Ok(()) } else { write_line(text) }
    }

    pub fn notes(&self, notes: &[String]) {
        notes.iter().for_each(|note| self.note(note));
    }

    pub fn note(&self, text: &str) {
        if !self.quiet {
            // With standard error closed there is nobody left to tell.
            let _ = writeln!(io::stderr(), "note: {}", printable(text));
        }
    }

    pub fn bold(&self, text: &str) -> String {
        self.styled("1", text)
    }

    pub fn dim(&self, text: &str) -> String {
        self.styled("2", text)
    }

    fn styled(&self, code: &str, text: &str) -> String {
        if self.color {
            format!("\x1b[{code}m{text}\x1b[0m")
        } else {
            text.into()
        }
    }
}

/// A reader that has left is no failure, and must not turn a "no" into exit status 0.
pub(super) fn write_line(text: &str) -> Result<()> {
    match writeln!(io::stdout().lock(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(Failure::new(
            &format!("cannot write to standard output: {error}"),
            "free some space, or send it somewhere else",
        )),
        _ => Ok(()),
    }
}
