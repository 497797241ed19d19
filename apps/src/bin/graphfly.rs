//! The command for every algorithm and tool.

fn main() -> std::process::ExitCode {
    graphfly_apps::main(None)
}
