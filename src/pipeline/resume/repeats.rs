//! Leaves out the alerts that a file has already, when resuming raises them again.
//!
//! In event mode they come in another order the second time, and with other values and positions. So
//! they are matched by vertex and column.

use hashbrown::HashMap;
use parking_lot::Mutex;
use std::io::{self, Write};
use std::sync::Arc;

/// For each vertex and column, the positions of the earlier run's alerts that have not come again,
/// the latest first.
#[derive(Clone, Default)]
pub struct Written(Arc<Mutex<HashMap<Vec<u8>, Vec<u64>>>>);

/// The start of an alert's line, up to the colon after its column.
fn subject(line: &[u8]) -> &[u8] {
    let (mut colons, mut is_quoted, mut is_escaped) = (0, false, false);
    let end = line.iter().position(|&byte| {
        is_quoted ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        colons += usize::from(byte == b':' && !is_quoted);
        colons == 2
    });
    &line[..end.unwrap_or(line.len())]
}

fn position(line: &[u8]) -> Option<u64> {
    str::from_utf8(line).ok()?.rsplit_once(':')?.1.trim_end_matches('}').parse().ok()
}

impl Written {
    pub fn add(&self, lines: &[u8]) {
        let written = &mut *self.0.lock();
        for line in lines.rsplit(|&byte| byte == b'\n') {
            written.entry_ref(subject(line)).or_default().push(position(line).unwrap_or(0));
        }
    }

    /// Stops expecting the alerts up to `position`. In event mode some rest on values that did not last.
    pub fn forget_until(&self, position: u64) {
        self.0.lock().retain(|_, positions| {
            positions.retain(|&at| at > position);
            !positions.is_empty()
        });
    }

    pub fn filter<W: Write>(&self, output: W) -> Filter<W> {
        Filter { written: self.clone(), output, unfinished: Vec::new() }
    }
}

pub struct Filter<W> {
    written: Written,
    output: W,
    unfinished: Vec<u8>,
}

impl<W: Write> Write for Filter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let (mut new, written) = (Vec::new(), &mut *self.written.0.lock());
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.unfinished.extend_from_slice(piece);
            if piece.ends_with(b"\n") {
                if written.get_mut(subject(&self.unfinished)).and_then(Vec::pop).is_none() {
                    new.extend_from_slice(&self.unfinished);
                }
                self.unfinished.clear();
            }
        }
        self.output.write_all(&new).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_earlier_alert_stands_for_one_new_one_whatever_its_value() {
        let line = |vertex: &str, level, position| {
            format!("{{\"vertex\":{vertex},\"level\":{level},\"position\":{position}}}\n")
        };
        let (odd, other) = (r#""a:\":\\""#, r#""a:\":b""#);
        let written = Written::default();
        written.add([line(odd, 1, 5), line("7", 1, 6), line("8", 1, 20)].concat().as_bytes());
        let mut filter = written.filter(Vec::new());
        for byte in [line(other, 1, 9), line(odd, 2, 9), line(odd, 3, 9)].concat().bytes() {
            filter.write_all(&[byte]).unwrap();
        }
        written.forget_until(10);
        filter.write_all([line("7", 1, 20), line("8", 1, 20)].concat().as_bytes()).unwrap();
        assert_eq!(filter.output, [line(other, 1, 9), line(odd, 3, 9), line("7", 1, 20)].concat().as_bytes());
    }
}
