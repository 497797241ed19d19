//! `graphfly-sssp ARGS` is `graphfly sssp ARGS`.

fn main() -> std::process::ExitCode {
    graphfly_apps::main(Some(graphfly_apps::Algorithm::Sssp))
}
