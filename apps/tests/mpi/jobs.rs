//! Starting a job.

use crate::support::{Dir, Ran};
use std::os::unix::fs::MetadataExt;
use std::process::Command;

/// Tiny flows that move at every chance, and messages in tiny pieces.
pub const FORCED: &str = "flow_size=4,parallel_from=0,never_restart=1,restless=1,piece_size=100,pack_size=8";
/// `mpirun` ends a job after this many seconds, which only turns a hang into a failure.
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

    /// Has `mpirun` start each rank as `program`.
    pub fn launcher(self, dir: &Dir, program: &Command) -> Command {
        // Jobs that start at the same moment would race to make one folder for their sessions.
        let session = tempfile::tempdir_in(dir.path("")).unwrap().keep();
        let mut command = Command::new("mpirun");
        command.args(["-np", &self.ranks.to_string(), "--timeout", TIME_LIMIT, "--quiet"]);
        command.args("--oversubscribe --bind-to none --mca pml ob1 --mca oob_tcp_if_include lo".split(' '));
        command.args(["--mca", "btl", if self.over_tcp { "self,tcp" } else { "self,vader" }]);
        command.args(["--mca", "btl_tcp_if_include", "lo", "--mca", "orte_tmpdir_base"]).arg(&session);
        if session.metadata().unwrap().uid() == 0 {
            command.arg("--allow-run-as-root");
        }
        command.arg(program.get_program()).args(program.get_args()).current_dir(dir.path(""));
        command.env("GRAPHFLY_TUNING", self.tuning).env_remove("RUST_BACKTRACE");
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
