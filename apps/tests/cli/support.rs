//! A scratch directory to run commands in, and ways to look at what they print.

use serde_json::Value;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

/// Long enough for any machine: it only turns a hang into a failure.
const PATIENCE: Duration = Duration::from_secs(300);

pub fn binaries() -> &'static Path {
    Path::new(env!("CARGO_BIN_EXE_graphfly")).parent().unwrap()
}

pub struct Dir(tempfile::TempDir);

impl Dir {
    pub fn new(files: &[(&str, &str)]) -> Self {
        let dir = Dir(tempfile::tempdir().unwrap());
        files.iter().for_each(|(name, text)| dir.write(name, text));
        dir
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn names(&self) -> Vec<String> {
        let entries = fs::read_dir(self.0.path()).unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    /// `line` is arguments for `graphfly`, or starts with a per-algorithm binary.
    pub fn command(&self, line: &str) -> Command {
        let mut words = shlex::split(line).unwrap();
        let own = words.first().is_some_and(|first| first.starts_with("graphfly-"));
        let mut command =
            Command::new(binaries().join(if own { words.remove(0) } else { "graphfly".into() }));
        command.args(words).current_dir(self.0.path());
        command
    }

    /// Runs a shell script that finds the binaries on its path.
    #[cfg(unix)]
    pub fn shell(&self, script: &str) -> Ran {
        let path = std::env::var_os("PATH").unwrap_or_default();
        let path = std::env::join_paths([binaries().into()].into_iter().chain(std::env::split_paths(&path)))
            .unwrap();
        let mut command = Command::new("sh");
        command.args(["-c", script]).env("PATH", path).current_dir(self.0.path());
        Ran::of(command, "")
    }

    pub fn run(&self, line: &str) -> Ran {
        Ran::of(self.command(line), "")
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Ran {
        self.run(line).succeeded()
    }

    /// The `--stats` lines of a run.
    #[track_caller]
    pub fn stats(&self, line: &str) -> Vec<Value> {
        self.ok(&format!("{line} --stats stats.jsonl"));
        json_lines(&self.read("stats.jsonl"))
    }
}

#[derive(Debug)]
pub struct Ran {
    pub line: String,
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    pub fn of(command: Command, input: &str) -> Self {
        let line = format!("{command:?}");
        let output =
            assert_cmd::Command::from_std(command).write_stdin(input).timeout(PATIENCE).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Ran { line, status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
    }

    #[track_caller]
    pub fn succeeded(self) -> Self {
        self.ended(0, "")
    }

    /// Checks the exit status, and that standard error holds `text`.
    #[track_caller]
    pub fn ended(self, status: i32, text: &str) -> Self {
        let right = self.status == Some(status) && self.err.contains(text);
        assert!(
            right,
            "{}\nwanted status {status} and `{text}`, got {:?} and:\n{}",
            self.line, self.status, self.err
        );
        self
    }

    /// The rows below the header, as `vertex:cell:cell vertex:cell:cell`.
    pub fn brief(&self) -> String {
        brief(&self.out)
    }
}

pub fn brief(table: &str) -> String {
    rows(table).iter().map(|row| row.join(":")).collect::<Vec<_>>().join(" ")
}

/// The cells of a TSV table below its header.
pub fn rows(table: &str) -> Vec<Vec<&str>> {
    table.lines().skip(1).map(|line| line.split('\t').collect()).collect()
}

pub fn json_lines(text: &str) -> Vec<Value> {
    text.lines()
        .map(|line| serde_json::from_str(line).unwrap_or_else(|error| panic!("{line}: {error}")))
        .collect()
}

/// One whole-number field of each line.
pub fn field(lines: &[Value], name: &str) -> Vec<u64> {
    lines.iter().map(|line| line[name].as_u64().unwrap()).collect()
}

/// Whether two cells are the same text, or numbers within `tolerance`.
pub fn close(a: &str, b: &str, tolerance: f64) -> bool {
    a == b
        || a.parse::<f64>().ok().zip(b.parse::<f64>().ok()).is_some_and(|(a, b)| (a - b).abs() <= tolerance)
}

/// A directory with `graph`, `stream` and `seeds`: seeded churn among 60 vertices, with ties and zero weights.
pub fn churn() -> Dir {
    let mut rng = fastrand::Rng::with_seed(7);
    let name = |rng: &mut fastrand::Rng| match rng.u32(..60) {
        id @ ..50 => id.to_string(),
        id => format!("v{id}"),
    };
    let mut pairs = vec!["0 1".to_owned()];
    pairs.extend((0..100).map(|_| format!("{} {}", name(&mut rng), name(&mut rng))));
    let graph: String = pairs.iter().map(|pair| format!("{pair} {}\n", rng.u32(..4))).collect();
    let update = |_| match rng.u32(..40) {
        0 => format!("dv {}\n", name(&mut rng)),
        1 => format!("av {}\n", name(&mut rng)),
        2..20 => format!("d {}\n", pairs[rng.usize(..pairs.len())]),
        _ => {
            pairs.push(format!("{} {}", name(&mut rng), name(&mut rng)));
            format!("a {} {}\n", pairs[pairs.len() - 1], rng.u32(..4))
        }
    };
    let stream: String = (0..400).map(update).collect();
    Dir::new(&[("graph", &graph), ("stream", &stream), ("seeds", "0 red\n1 blue\n7 red\n")])
}

/// The tests may themselves run under `nohup`, which the command would inherit and respect.
#[cfg(unix)]
pub fn undo_nohup(command: &mut Command) {
    use nix::sys::signal::{SigHandler, Signal, signal};
    use std::os::unix::process::CommandExt;

    // SAFETY: `signal` may be called between fork and exec, and the default action needs no handler.
    unsafe { command.pre_exec(|| Ok(signal(Signal::SIGHUP, SigHandler::SigDfl).map(drop)?)) };
}
