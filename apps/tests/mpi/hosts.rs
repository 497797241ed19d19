//! Jobs on several hosts, which are network namespaces, over TCP. The launcher has a host of its own.

use crate::jobs::{is_mpich, mpirun};
use crate::support::{Dir, Ran, churn};
use std::fs::File;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const SCRIPT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/mpi/hosts.sh");
const ALL: &str = "host1,host2,host3,host4";
const RUN: &str = "sssp,cc,degree graph --source 0 --batch 100";
const TIMEOUT_SECONDS: u64 = 3;

/// Owns the namespaces. They end with it, and so does every process in them.
struct Network(Child);

impl Network {
    fn new() -> Network {
        let mut command = Command::new("unshare");
        command
            .args("--net --mount --uts --pid --fork --kill-child --mount-proc".split(' '))
            .args([SCRIPT, "up"]);
        let mut network = Network(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
        let said = BufReader::new(network.0.stdout.as_mut().unwrap()).lines().next();
        assert_eq!(said.expect("making namespaces needs root and iproute2").unwrap(), "up");
        network
    }

    /// Runs `program` on the launcher's host.
    fn enter(&self, dir: &Dir, program: &Command) -> Command {
        let (mut command, owner) = (Command::new("nsenter"), self.0.id());
        command.args(["--net", "--mount", "--uts", &format!("--target={owner}")]);
        command
            .args([&format!("--pid=/proc/{owner}/ns/pid_for_children"), "env", "--chdir"])
            .arg(dir.path(""));
        command.arg(program.get_program()).args(program.get_args());
        command.envs(program.get_envs().filter_map(|(name, value)| Some((name, value?))));
        command
    }

    fn change(&self, dir: &Dir, how: [&str; 2]) {
        Ran::of(self.enter(dir, Command::new(SCRIPT).args(how)), "").succeeded();
    }

    /// A job with a rank on each of `hosts`.
    fn job(&self, dir: &Dir, hosts: &str, line: &str) -> Command {
        let mut launcher = mpirun(dir, hosts.split(',').count(), true, "eth0");
        if is_mpich() {
            launcher.args(["-hosts", hosts, "-launcher", "rsh", "-launcher-exec", SCRIPT]);
        } else {
            launcher.args(["--host", hosts, "--mca", "plm_rsh_agent", SCRIPT, "--mca", "routed", "direct"]);
        }
        let (run, timeout) = (dir.command(line), format!("GRAPHFLY_HOST_TIMEOUT={TIMEOUT_SECONDS}"));
        launcher
            .args(["env", "GRAPHFLY_TUNING=flow_size=4", &timeout])
            .arg(run.get_program())
            .args(run.get_args());
        self.enter(dir, &launcher)
    }

    fn run(&self, dir: &Dir, hosts: &str, line: &str) -> Ran {
        Ran::of(self.job(dir, hosts, line), "")
    }
}

impl Drop for Network {
    fn drop(&mut self) {
        drop(self.0.stdin.take());
        drop(self.0.wait());
    }
}

#[test]
#[ignore = "needs root"]
fn four_hosts_are_exact_with_and_without_delay() {
    let (dir, network) = (churn(), Network::new());
    let alone = dir.ok(&format!("{RUN} --stream stream")).out;
    let is_exact = |mode: &str, output: &str| {
        network.run(&dir, ALL, &format!("{RUN} --stream stream --mode {mode} --output {output}")).succeeded();
        dir.read(output) == alone
    };
    assert!(is_exact("batch", "prompt.tsv"));
    network.change(&dir, ["delay", "3+1"]);
    assert!(is_exact("batch", "delayed.tsv"));
    assert!(is_exact("event", "events.tsv"));
}

#[test]
#[ignore = "needs root"]
fn a_job_ends_when_a_host_is_cut_off_and_resumes_without_it() {
    let (dir, network) = (churn(), Network::new());
    let rows: Vec<_> = dir.read("stream").split_inclusive('\n').map(str::to_owned).collect();
    let line = format!("{RUN} --state state --output result.tsv");
    let mut command = network.job(&dir, ALL, &format!("{line} --stream /dev/stdin --stats /dev/stdout"));
    let errors = File::create(dir.path("errors")).unwrap();
    let mut job = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(errors).spawn().unwrap();
    let (mut input, mut stats) =
        (job.stdin.take().unwrap(), BufReader::new(job.stdout.take().unwrap()).lines());
    let mut apply = |rows: &[String], batch: &str| {
        input.write_all(rows.concat().as_bytes()).unwrap();
        assert!(stats.any(|line| line.unwrap().contains(batch)), "{}", dir.read("errors"));
    };
    apply(&rows[..100], "\"batch\":1,");
    // The Manager makes no call of MPI while it waits for input, and must not be taken for lost.
    std::thread::sleep(Duration::from_secs(TIMEOUT_SECONDS + 2));
    apply(&rows[100..200], "\"batch\":2,");

    network.change(&dir, ["cut", "host3"]);
    input.write_all(rows[200..300].concat().as_bytes()).unwrap();
    let (status, errors) = (job.wait().unwrap(), dir.read("errors"));
    assert!(
        status.code() == Some(1) && errors.contains("nothing from rank 2 on host3"),
        "{status}: {errors}"
    );
    assert!(!dir.path("result.tsv").exists());

    // The Manager logs a batch before the Workers get it.
    network.run(&dir, "host1,host2,host4", &format!("{line} --stream stream")).ended(0, "holds 300 updates");
    assert_eq!(dir.read("result.tsv"), dir.ok(&format!("{RUN} --stream stream")).out);
}

#[test]
#[ignore = "needs root"]
fn standard_streams_are_safe_or_refused_away_from_the_launcher() {
    let (dir, network, hosts) = (churn(), Network::new(), "host1,host2");
    let mut resumable = network.job(&dir, hosts, "cc --stream - --state state --output result.tsv");
    let ran = resumable.stdin(File::open(dir.path("stream")).unwrap()).output().unwrap();
    assert!(
        !ran.status.success() && String::from_utf8_lossy(&ran.stderr).contains("--stream FILE"),
        "{ran:?}"
    );

    let full = File::options().write(true).open("/dev/full").unwrap();
    let ran = network.job(&dir, hosts, "cc graph").stdout(full).output().unwrap();
    let reason = if is_mpich() { "No space left" } else { "--output FILE" };
    assert!(!ran.status.success() && String::from_utf8_lossy(&ran.stderr).contains(reason), "{ran:?}");
    assert_eq!(
        network.run(&dir, hosts, "cc graph --output /dev/stdout").succeeded().out,
        dir.ok("cc graph").out
    );
}
