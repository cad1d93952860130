//! The `cliffedge` command.

fn main() -> std::process::ExitCode {
    cliffedge::run_command_line()
}
