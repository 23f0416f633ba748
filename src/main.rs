//! The `tabdecomp` command.

fn main() -> std::process::ExitCode {
    tabdecomp::cli::main()
}
