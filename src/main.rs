//! The `tabdecomp` command.

mod out_of_memory;

#[global_allocator]
static ALLOCATOR: out_of_memory::Allocator = out_of_memory::Allocator {
    when_full: out_of_memory::give_up,
};

fn main() -> std::process::ExitCode {
    tabdecomp::cli::main()
}
