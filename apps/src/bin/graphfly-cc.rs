//! `graphfly-cc ARGS` is `graphfly cc ARGS`.

fn main() -> std::process::ExitCode {
    graphfly_apps::main(Some("cc"))
}
