//! What goes to standard error while all is well: the progress bar, notes and the summary.

use graphfly::io::{Notes, Progress, counted};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::time::{Duration, Instant};

const REFRESH: Duration = Duration::from_millis(100);

pub struct Console {
    quiet: bool,
    bar: Option<ProgressBar>,
    input: Option<Progress>,
    refreshed: Instant,
}

impl Console {
    /// `may_draw` is false when rows go to the terminal as the run goes on: a bar would garble them.
    pub fn new(quiet: bool, may_draw: bool) -> Self {
        let draws = !quiet && may_draw && io::stderr().is_terminal();
        Console { quiet, bar: draws.then(ProgressBar::hidden), input: None, refreshed: Instant::now() }
    }

    /// Prints notes from any thread.
    pub fn notes(&self) -> Notes {
        let (quiet, bar) = (self.quiet, self.bar.clone());
        Arc::new(move |note| {
            if !quiet {
                print(bar.as_ref(), &format!("note: {note}"));
            }
        })
    }

    /// As [`Self::notes`], for what must be said even under `--quiet`.
    pub fn warnings(&self) -> Notes {
        let bar = self.bar.clone();
        Arc::new(move |note| print(bar.as_ref(), &format!("note: {note}")))
    }

    pub fn note(&self, note: &str) {
        self.notes()(note);
    }

    pub fn note_skipped(&self, rows: u64) {
        if rows > 0 {
            self.note(&format!("{} skipped", counted(rows, "bad row", "bad rows")));
        }
    }

    /// Prints a line even under `--quiet`.
    pub fn announce(&self, line: &str) {
        print(self.bar.as_ref(), line);
    }

    pub fn summary(&self, line: &str) {
        if !self.quiet {
            print(self.bar.as_ref(), line);
        }
    }

    /// Shows how far `input` has been read.
    pub fn follow(&mut self, activity: &'static str, input: Progress) {
        let Some(bar) = &self.bar else { return };
        let template = match input.total() {
            Some(_) => "{prefix} [{bar:24}] {percent}%, {eta} left  {wide_msg}",
            None => "{prefix} {spinner} {elapsed}  {wide_msg}",
        };
        bar.set_style(
            ProgressStyle::with_template(template).expect("a valid template").progress_chars("=> "),
        );
        bar.reset();
        bar.set_length(input.total().unwrap_or(0));
        bar.set_prefix(activity);
        bar.set_message("");
        bar.set_draw_target(ProgressDrawTarget::stderr());
        bar.enable_steady_tick(REFRESH);
        self.input = Some(input);
    }

    /// Cheap enough for every batch: `status` is called only when the bar is due.
    #[inline]
    pub fn advance(&mut self, status: impl FnOnce() -> String) {
        if let (Some(bar), Some(input)) = (&self.bar, &self.input)
            && self.refreshed.elapsed() >= REFRESH
        {
            bar.set_position(input.bytes());
            bar.set_message(status());
            self.refreshed = Instant::now();
        }
    }

    pub fn clear(&self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        self.clear();
    }
}

/// A closed standard error must not end the run, as `eprintln!` would.
fn print(bar: Option<&ProgressBar>, line: &str) {
    let write = || drop(io::stderr().write_all(format!("{line}\n").as_bytes()));
    bar.map_or_else(write, |bar| bar.suspend(write));
}

/// `3 vertices, 2 edges`.
pub fn graph_size(vertices: impl TryInto<u64>, edges: impl TryInto<u64>) -> String {
    format!("{}, {}", counted(vertices, "vertex", "vertices"), counted(edges, "edge", "edges"))
}
