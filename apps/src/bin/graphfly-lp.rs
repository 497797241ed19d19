//! `graphfly-lp ARGS` is `graphfly lp ARGS`.

fn main() -> std::process::ExitCode {
    graphfly_apps::main(Some("lp"))
}
