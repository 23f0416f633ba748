//! The `tabdecomp` command.

mod out_of_memory;

#[global_allocator]
static ALLOCATOR: out_of_memory::ExitWhenFull = out_of_memory::ExitWhenFull;

fn main() -> std::process::ExitCode {
    tabdecomp::cli::main()
}
