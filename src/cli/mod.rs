//! The command line. Only this module prints or exits; it is not part of the library's API.

mod algorithm;
mod args;
mod bar;
mod console;
mod cover;
mod cover_view;
mod export;
mod failure;
mod formula;
mod grid;
mod grid_view;
mod help;
mod hint;
mod input;
mod interrupt;
mod join;
mod normalize;
mod preview;
mod read_args;
mod reason;
mod repair_advice;
mod result_view;
mod shell;
mod split;
mod split_args;
mod split_view;
mod tree_view;
mod verify;

use std::io::Write;
use std::process::ExitCode;
use std::sync::Mutex;

use clap::CommandFactory;

use self::args::{Cli, Command};
use self::console::Console;
use self::failure::{Failure, Result};

/// How a command turned out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Exit {
    Done = 0,
    /// A `--check`, `verify` or `--schema` says no.
    No = 1,
    Failed = 2,
}

impl Exit {
    fn unless(is_no: bool) -> Self {
        if is_no { Self::No } else { Self::Done }
    }
}

/// Runs the command.
pub fn main() -> ExitCode {
    ExitCode::from(main_with(std::env::args_os()))
}

/// Runs the command on `arguments`, the first of which is its name, and returns its exit status.
pub fn main_with(arguments: impl IntoIterator<Item = std::ffi::OsString>) -> u8 {
    let cli = Cli::from_arguments(arguments);
    // A damaged Parquet file can panic its decoder, which the reader turns into an error.
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    std::panic::set_hook(Box::new(|panic| {
        if let Ok(mut last) = LAST_PANIC.lock() {
            *last = panic.to_string().replace('\n', " ");
        }
    }));
    let outcome = std::panic::catch_unwind(|| run(&cli)).unwrap_or_else(|_| {
        let panic = LAST_PANIC
            .lock()
            .map(|last| last.clone())
            .unwrap_or_default();
        Err(Failure::new(
            &format!("internal fault: {}", crate::text::printable(&panic)),
            "this is a bug in tabdecomp; please report it, with the input if you can",
        ))
    });
    let (exit, message) = match outcome {
        Ok(exit) => (exit, None),
        Err(Failure::BrokenPipe) => (Exit::Done, None),
        Err(Failure::Misfit(message)) => (Exit::No, Some(message)),
        Err(Failure::Message(message)) => (Exit::Failed, Some(message)),
    };
    if let Some(message) = message {
        // With standard error closed there is nobody left to tell.
        let _ = writeln!(std::io::stderr(), "error: {message}");
    }
    exit as u8
}

fn run(cli: &Cli) -> Result<Exit> {
    let console = Console::new(&cli.general);
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(cli.general.threads.map_or(0, usize::from))
        .use_current_thread();
    pool.build_global().map_err(|error| {
        Failure::new(
            &format!("cannot start threads: {error}"),
            "ask for fewer with --threads",
        )
    })?;
    match &cli.command {
        None => split::run(&cli.split, &console),
        Some(Command::Normalize(args)) => normalize::run(args, &console),
        Some(Command::Join(args)) => join::run(args, &console),
        Some(Command::Verify(args)) => verify::run(args, &console),
        Some(Command::Grid(args)) => grid::run(args, &console),
        Some(Command::Cover(args)) => cover::run(args, &console),
        Some(Command::Poly(args)) => formula::run_poly(args, &console),
        Some(Command::Dnf(args)) => formula::run_dnf(args, &console),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Cli::command(), "tabdecomp", &mut script);
            console::write_line(String::from_utf8_lossy(&script).trim_end()).map(|()| Exit::Done)
        }
    }
}
