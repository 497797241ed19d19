//! Starting a job.

use crate::support::{Dir, Ran};
use std::os::unix::fs::MetadataExt;
use std::process::Command;

/// Tiny flows that move at every chance, and messages in tiny pieces.
pub const FORCED: &str = "flow_size=4,parallel_from=0,never_restart=1,restless=1,piece_size=100,pack_size=8";
/// The launcher ends a job after this many seconds, which only turns a hang into a failure.
const TIME_LIMIT: &str = "120";

#[derive(Clone, Copy)]
pub struct Job {
    pub ranks: usize,
    pub tuning: &'static str,
    pub over_tcp: bool,
}

impl Job {
    pub fn of(ranks: usize) -> Job {
        Job { ranks, tuning: "", over_tcp: false }
    }

    pub fn forced(ranks: usize) -> Job {
        Job { tuning: FORCED, ..Job::of(ranks) }
    }

    /// Has the launcher start each rank as `program`.
    pub fn launcher(self, dir: &Dir, program: &Command) -> Command {
        let mut command = mpirun(dir, self.ranks, self.over_tcp, "lo");
        if is_mpich() {
            command.args(["-hosts", "127.0.0.1", "-launcher", "fork"]);
        }
        command.arg(program.get_program()).args(program.get_args()).env("GRAPHFLY_TUNING", self.tuning);
        command
    }

    pub fn command(self, dir: &Dir, line: &str) -> Command {
        self.launcher(dir, &dir.command(line))
    }

    pub fn run(self, dir: &Dir, line: &str) -> Ran {
        Ran::of(self.command(dir, line), "")
    }

    #[track_caller]
    pub fn ok(self, dir: &Dir, line: &str) -> Ran {
        self.run(dir, line).succeeded()
    }
}

/// Whether the binaries were built with MPICH, and not with Open MPI.
pub fn is_mpich() -> bool {
    std::env::var_os("MPI").is_some_and(|name| name == "mpich")
}

/// The launcher with its options, for a job that uses no network interface but this one.
pub fn mpirun(dir: &Dir, ranks: usize, over_tcp: bool, interface: &str) -> Command {
    let mut command = Command::new(std::env::var_os("MPIRUN").unwrap_or("mpirun".into()));
    command.args(["-np", &ranks.to_string()]).current_dir(dir.path("")).env_remove("RUST_BACKTRACE");
    if is_mpich() {
        command.args(["-iface", interface]).env("MPIEXEC_TIMEOUT", TIME_LIMIT);
        command
            .env("UCX_TLS", if over_tcp { "self,tcp" } else { "self,sm" })
            .env("UCX_NET_DEVICES", interface);
        command.env("MPIR_CVAR_NOLOCAL", if over_tcp { "1" } else { "0" });
        return command;
    }
    // Jobs that start at the same moment would race to make one folder for their sessions.
    let session = tempfile::tempdir_in(dir.path("")).unwrap().keep();
    command
        .args(["--timeout", TIME_LIMIT])
        .args("--quiet --oversubscribe --bind-to none --mca pml ob1".split(' '));
    command.args(["--mca", "btl", if over_tcp { "self,tcp" } else { "self,vader" }]);
    command.args(["--mca", "oob_tcp_if_include", interface, "--mca", "btl_tcp_if_include", interface]);
    command.args(["--mca", "orte_tmpdir_base"]).arg(&session);
    if session.metadata().unwrap().uid() == 0 {
        command.arg("--allow-run-as-root");
    }
    command
}

/// A shell that runs `script`, in which `$rank` is the number of its rank.
pub fn rank_script(script: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("rank=${{OMPI_COMM_WORLD_RANK:-$PMI_RANK}}; {script}")]);
    shell
}

/// Runs `program`, with each rank's process id in the file `pidRANK`.
pub fn noting_pids(program: &Command) -> Command {
    let mut shell = rank_script(r#"echo $$ > "pid$rank"; exec "$0" "$@""#);
    shell.arg(program.get_program()).args(program.get_args());
    shell
}
