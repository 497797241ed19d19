//! `graphfly-bfs ARGS` is `graphfly bfs ARGS`.

fn main() -> std::process::ExitCode {
    graphfly_apps::main(Some("bfs"))
}
