//! Pipes that stay open, close early, or are interrupted.

use crate::support::{Dir, brief, undo_nohup};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

/// These runs are tiny, so this only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(60);

/// A running command whose standard input stays open.
pub struct Live {
    pub child: Child,
    lines: Receiver<String>,
}

impl Live {
    pub fn start(dir: &Dir, line: &str) -> Self {
        Self::of(dir.command(line))
    }

    pub fn of(mut command: Command) -> Self {
        undo_nohup(&mut command);
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (send, lines) = channel();
        let output = BufReader::new(child.stdout.take().unwrap());
        std::thread::spawn(move || output.lines().map_while(Result::ok).try_for_each(|line| send.send(line)));
        Live { child, lines }
    }

    pub fn send(&mut self, text: &str) {
        self.child.stdin.as_mut().unwrap().write_all(text.as_bytes()).unwrap();
    }

    /// Waits for the next line, which must start with `want`.
    #[track_caller]
    pub fn expect(&self, want: &str) {
        let line = self.lines.recv_timeout(PATIENCE).expect(want);
        assert!(line.starts_with(want), "wanted `{want}`, got `{line}`");
    }

    /// Waits for an end that does not come from closing standard input, and gives standard error.
    #[track_caller]
    pub fn ends_with(mut self, status: i32) -> String {
        let deadline = Instant::now() + PATIENCE;
        while self.child.try_wait().unwrap().is_none() {
            assert!(Instant::now() < deadline, "the run does not end");
            std::thread::sleep(Duration::from_millis(5));
        }
        let mut errors = String::new();
        self.child.stderr.take().unwrap().read_to_string(&mut errors).unwrap();
        assert_eq!(self.child.wait().unwrap().code(), Some(status), "{errors}");
        errors
    }

    pub fn interrupt(&self) {
        self.signal(Signal::SIGINT);
    }

    pub fn signal(&self, signal: Signal) {
        kill(Pid::from_raw(self.child.id() as i32), signal).unwrap();
    }
}

impl Drop for Live {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn edge() -> Dir {
    Dir::new(&[("graph", "1 2\n")])
}

#[test]
fn changes_arrive_while_the_pipe_is_open_and_ctrl_c_writes_the_result() {
    let dir = edge();
    let mut live =
        Live::start(&dir, "bfs graph --source 1 --stream - --max-wait 5ms --changes - --output out");
    ["batch\tvertex\tlevel", "0\t1\t0", "0\t2\t1"].into_iter().for_each(|line| live.expect(line));
    live.send("a 2 3\n");
    live.expect("1\t3\t2");
    live.send("d 1 2\n");
    ["2\t2\tinf", "2\t3\tinf"].into_iter().for_each(|line| live.expect(line));
    assert_eq!(dir.names(), ["graph"]);
    live.interrupt();
    live.ends_with(0);
    assert_eq!(brief(&dir.read("out")), "1:0 2:inf 3:inf");
}

#[test]
fn alerts_and_stats_arrive_while_the_pipe_is_open() {
    let dir = edge();
    let outputs = [
        ("--when level=2 --alerts -", &["{\"vertex\":3,"][..]),
        ("--stats -", &["{\"batch\":0,", "{\"batch\":1,"]),
    ];
    for (options, lines) in outputs {
        let mut live = Live::start(&dir, &format!("bfs graph --source 1 --stream - {options}"));
        live.send("a 2 3\n");
        lines.iter().for_each(|line| live.expect(line));
    }
}

#[test]
fn batches_ends_the_run_though_the_pipe_stays_open() {
    let mut live = Live::start(&edge(), "cc --stream - --batch 1 --batches 1");
    live.send("1 2\n");
    ["vertex", "1\t1", "2\t1"].into_iter().for_each(|line| live.expect(line));
    live.ends_with(0);
}

#[test]
fn ctrl_c_ends_the_wait_for_a_fifo_writer() {
    let dir = edge();
    dir.shell("mkfifo fifo").succeeded();
    let live = Live::start(&dir, "cc graph --stream fifo --stats - --output out");
    live.expect("{\"batch\":0,");
    live.interrupt();
    live.ends_with(0);
    assert_eq!(brief(&dir.read("out")), "1:1 2:1");
}

#[test]
fn inputs_and_outputs_may_be_fifos() {
    let script = "mkfifo g s o; (echo 1 2 > g; echo a 2 3 > s) & graphfly bfs g --source 1 --stream s --output o & cat o; wait";
    assert_eq!(edge().shell(script).succeeded().brief(), "1:0 2:1 3:2");
}

#[test]
fn a_closed_output_pipe_ends_the_run_quietly() {
    let dir = edge();
    dir.ok("generate grid --side 200 --output grid");
    let endless = "yes 'a 1 3\nd 1 3' | graphfly cc,degree graph --stream - --batch 1";
    let lines = [
        "graphfly cc grid",
        "graphfly generate rmat --scale 24",
        &format!("{endless} --changes -"),
        &format!("{endless} --stats -"),
    ];
    for line in lines {
        let ran = dir.shell(&format!("({line} 2> errors; echo $? > status) | head -n 1")).succeeded();
        assert_eq!(
            (ran.out.lines().count(), &*dir.read("errors"), &*dir.read("status")),
            (1, "", "0\n"),
            "{line}"
        );
    }
}
