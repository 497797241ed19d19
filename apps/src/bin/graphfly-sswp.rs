//! `graphfly-sswp ARGS` is `graphfly sswp ARGS`.

fn main() -> std::process::ExitCode {
    graphfly_apps::main(Some("sswp"))
}
