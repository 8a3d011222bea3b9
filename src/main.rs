//! The `viewsmith` program.

fn main() -> std::process::ExitCode {
    viewsmith::run()
}
