//! `graphfly-sssp ARGS` is `graphfly sssp ARGS`.

fn main() -> std::process::ExitCode {
    graphfly_apps::main(Some("sssp"))
}
