//! The first lines of an input, looked at to learn its shape and left unread.

use super::{Lines, Peek};
use crate::Result;

pub(in crate::io) const SAMPLE_LINES: usize = 100;
const OPENING_BYTES: usize = 1 << 12;
const SAMPLE_BYTES: usize = 1 << 18;

pub(in crate::io) fn is_comment(line: &str) -> bool {
    line.trim_start_matches(' ').starts_with(['#', '%'])
}

pub(in crate::io) struct SampleLine {
    pub text: String,
    pub number: u64,
    /// The offset, from the cursor, of the line after it.
    next: usize,
}

#[derive(Default)]
pub(in crate::io) struct Sample {
    /// The first comments above the first line, where formats name themselves and their columns.
    pub comments: Vec<String>,
    /// The lines that are neither blank nor comments.
    pub lines: Vec<SampleLine>,
    /// The start of the first of them and what follows, however long the lines are.
    pub opening: String,
    /// Whether the input ends within the sample.
    pub whole: bool,
}

impl Sample {
    /// Waits for lines only until there are `enough`, and from then on takes those that have arrived.
    pub fn take(input: &mut Lines, enough: impl Fn(&[SampleLine]) -> bool) -> Result<Sample> {
        let mut sample = Sample::default();
        let (mut offset, mut number, mut wait) = (0, input.number, true);
        while sample.lines.len() < SAMPLE_LINES && offset < SAMPLE_BYTES {
            let end = match input.peek(offset, wait) {
                Ok(Peek::Line(end)) => end,
                Err(error) if offset == 0 => return Err(error),
                // A failure further on is met again, after the rows before it.
                other => {
                    sample.whole = matches!(other, Ok(Peek::End));
                    break;
                }
            };
            let mut text = String::new();
            input.text(offset..end, number, &mut text);
            offset = end + 1;
            if !text.trim().is_empty() && !is_comment(&text) {
                sample.lines.push(SampleLine { text, number, next: offset });
                wait = wait && !enough(&sample.lines);
            } else if sample.lines.is_empty() {
                if is_comment(&text) && sample.comments.len() < 16 {
                    sample.comments.push(text);
                }
                input.advance(std::mem::take(&mut offset), 1);
            }
            number += 1;
        }
        let unread = input.unread();
        sample.opening = String::from_utf8_lossy(&unread[..unread.len().min(OPENING_BYTES)]).into();
        Ok(sample)
    }

    /// Moves the cursor past the first `count` lines of the sample. Call it once at most.
    pub fn skip(&self, count: usize, input: &mut Lines) {
        if let Some(last) = self.lines[..count].last() {
            input.advance(last.next, last.number + 1 - input.number);
        }
    }
}
