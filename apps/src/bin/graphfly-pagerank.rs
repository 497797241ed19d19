//! `graphfly-pagerank ARGS` is `graphfly pagerank ARGS`.

fn main() -> std::process::ExitCode {
    graphfly_apps::main(Some("pagerank"))
}
