//! The commands, and their help.

use clap::error::{ContextKind, ContextValue};
use clap::parser::ValueSource;
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use super::console::GeneralArgs;
use super::cover::CoverArgs;
use super::formula::{DnfArgs, PolyArgs};
use super::grid::GridArgs;
use super::help::{EXAMPLES, LIMITS, asks_for_summary, summary};
use super::join::JoinArgs;
use super::normalize::NormalizeArgs;
use super::split_args::SplitArgs;
use super::verify::VerifyArgs;

/// Undo joins: split a CSV, Parquet or Excel table into the smaller tables whose Cartesian product, or
/// join on shared columns, is exactly that table.
#[derive(Debug, Parser)]
#[command(
    name = "tabdecomp",
    version,
    after_help = format!("{EXAMPLES}\n\n{LIMITS}"),
    override_usage = "tabdecomp <INPUT>... [OPTIONS]\n       tabdecomp <COMMAND> ...",
    subcommand_negates_reqs = true,
    arg_required_else_help = true,
    max_term_width = 100
)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,

    #[command(flatten)]
    pub split: SplitArgs,

    #[command(flatten)]
    pub general: GeneralArgs,
}

#[derive(Debug, Subcommand)]
pub(super) enum Command {
    /// Make a typed database of a flat export: its tables and keys, with numbers and dates
    #[command(
        after_help = "Examples:\n  tabdecomp normalize export.csv\n  tabdecomp normalize export.csv --sqlite shop.db --report shop.html\n  tabdecomp normalize export.csv --out shop/ --dialect postgres\n\nNothing is lost: tabdecomp join gives the input's text back from the folder."
    )]
    Normalize(Box<NormalizeArgs>),

    /// Rebuild the table from an output folder
    #[command(
        after_help = "Examples:\n  tabdecomp join parts/ | head\n  tabdecomp join parts/ --out table.parquet\n\nOnly the components are held in memory. Row order is not kept."
    )]
    Join(JoinArgs),

    /// Check that a folder joins back to a table, and show rows that differ
    #[command(
        after_help = "Example:\n  tabdecomp verify shirts.csv parts/\n\nThe options that made the folder are applied again. Exit status 1 means that the two differ."
    )]
    Verify(VerifyArgs),

    /// Find the axes of a panel or sweep, and its missing and repeated combinations
    #[command(
        after_help = "Examples:\n  tabdecomp grid panel.csv\n  tabdecomp grid panel.csv --axes country,year --out gaps/\n  tabdecomp grid sweep.parquet --check --quiet"
    )]
    Grid(GridArgs),

    /// Write a table as a union of as few Cartesian products as can be found
    #[command(
        after_help = "Examples:\n  tabdecomp cover rules.csv\n  tabdecomp cover matrix.csv --disjoint --json\n  tabdecomp cover variants.parquet --ignore sku --out blocks/\n\nBlocks may overlap, so duplicate rows need --distinct or --disjoint."
    )]
    Cover(CoverArgs),

    /// Factor a multilinear polynomial over GF(2)
    #[command(
        after_help = "Examples:\n  echo 'x*u + x*v + y*u + y*v' | tabdecomp poly -\n  tabdecomp poly f.txt --sum\n  tabdecomp poly f.txt --max-defect 3\n\nIt reads what SymPy, Sage and PyEDA print, PLA files, and its own output. # starts a comment."
    )]
    Poly(PolyArgs),

    /// AND-decompose a unate or full DNF
    #[command(
        after_help = "Example:\n  echo 'x & u | x & v | y & u | y & v' | tabdecomp dnf -\n\n! or ~ negates. It reads what SymPy and PyEDA print, PLA files, and its own output. # starts a comment."
    )]
    Dnf(DnfArgs),

    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(tabdecomp completions bash)")]
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

/// The Python package's command takes these options before they come here.
fn with_tip_on_engines(mut error: clap::Error) -> clap::Error {
    let unknown = error.get(ContextKind::InvalidArg).map(ToString::to_string);
    if matches!(unknown.as_deref(), Some("--engine" | "--memory-limit")) {
        let tip = "engines come with the Python package's command: in a checkout, pip install '.[duckdb]'";
        error.remove(ContextKind::SuggestedArg);
        error.insert(
            ContextKind::Suggested,
            ContextValue::StyledStrs(vec![tip.into()]),
        );
    }
    error
}

impl Cli {
    /// Parses the arguments, or exits with help or a usage error.
    pub fn from_arguments(arguments: impl IntoIterator<Item = std::ffi::OsString>) -> Self {
        let arguments = Vec::from_iter(arguments);
        let mut command = match asks_for_summary(&arguments) {
            true => summary(Self::command()),
            false => Self::command(),
        };
        let matches = command
            .try_get_matches_from_mut(arguments)
            .unwrap_or_else(|error| with_tip_on_engines(error).exit());
        // An option of the split before a command would otherwise be ignored in silence.
        let is_given =
            |id: &clap::Id| matches.value_source(id.as_str()) == Some(ValueSource::CommandLine);
        let stray = command.get_arguments().find(|argument| {
            !argument.is_global_set()
                && matches
                    .ids()
                    .any(|id| id == argument.get_id() && is_given(id))
        });
        if let (Some(name), Some(stray)) = (matches.subcommand_name(), stray) {
            let message = format!("'{stray}' stands before the command; put '{name}' first");
            command
                .error(clap::error::ErrorKind::ArgumentConflict, message)
                .exit();
        }
        let mut cli = Self::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
        cli.split.output.is_limit_given = is_given(&"limit".into());
        let output = match &mut cli.command {
            Some(Command::Cover(args)) => Some(&mut args.output),
            Some(Command::Normalize(args)) => Some(&mut args.output),
            _ => None,
        };
        if let (Some(output), Some((_, matches))) = (output, matches.subcommand()) {
            output.is_limit_given = matches.value_source("limit") == Some(ValueSource::CommandLine);
        }
        cli
    }
}
