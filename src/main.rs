//! The `rolegate` command.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    rolegate_service::replica::huge_pages::defer();
    rolegate::cli::main()
}
