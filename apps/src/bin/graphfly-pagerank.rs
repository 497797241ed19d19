//! `graphfly-pagerank ARGS` is `graphfly pagerank ARGS`.

fn main() -> std::process::ExitCode {
    graphfly_apps::main(Some(graphfly_apps::Algorithm::Pagerank))
}
