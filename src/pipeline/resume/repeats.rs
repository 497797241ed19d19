//! Leaves out the alerts that a file has already, when resuming raises them again.
//!
//! In event mode they come in another order the second time, and with other values and positions. So
//! they are matched by vertex and column.

use hashbrown::HashMap;

/// For each vertex and column, the positions of the earlier run's alerts that have not come again,
/// the latest first.
#[derive(Default)]
pub struct Written(HashMap<Vec<u8>, Vec<u64>>);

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
    pub fn of(lines: &[u8]) -> Written {
        let mut written = Written::default();
        for line in lines.rsplit(|&byte| byte == b'\n') {
            written.0.entry_ref(subject(line)).or_default().push(position(line).unwrap_or(0));
        }
        written
    }

    /// Stops expecting the alerts up to `position`. In event mode some rest on values that did not last.
    pub fn forget_until(&mut self, position: u64) {
        self.0.retain(|_, positions| {
            positions.retain(|&at| at > position);
            !positions.is_empty()
        });
    }

    /// Whether the file has this alert already. Each earlier one stands for one new one.
    pub fn take(&mut self, line: &[u8]) -> bool {
        !self.0.is_empty() && self.0.get_mut(subject(line)).and_then(Vec::pop).is_some()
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
        let mut written =
            Written::of([line(odd, 1, 5), line("7", 1, 6), line("8", 1, 20)].concat().as_bytes());
        let first = [line(other, 1, 9), line(odd, 2, 9), line(odd, 3, 9)];
        assert_eq!(first.map(|line| written.take(line.as_bytes())), [false, true, false]);
        written.forget_until(10);
        let later = [line("7", 1, 20), line("8", 1, 20)];
        assert_eq!(later.map(|line| written.take(line.as_bytes())), [false, true]);
    }
}
