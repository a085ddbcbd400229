//! The `randlink` program.

fn main() -> std::process::ExitCode {
    randlink::cli::main()
}
