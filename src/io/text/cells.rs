//! Separators, and the splitting of a row into cells.
//!
//! The `csv` crate cannot treat a run of blanks as one separator, nor take over from the fast path
//! for a single row.

use super::number::looks_numeric;
use super::sample::SampleLine;

#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub(in crate::io) enum Separator {
    Tab = b'\t',
    Semicolon = b';',
    Comma = b',',
    /// Any run of spaces and tabs.
    Blanks = b' ',
    Bar = b'|',
}

impl Separator {
    /// Each is likelier than those before it to be part of a name or a number.
    pub const ALL: [Separator; 5] = [Self::Tab, Self::Semicolon, Self::Comma, Self::Blanks, Self::Bar];
    /// A row of a list may be one name, bars and all.
    pub const OF_LISTS: &[Separator] = Self::ALL.split_at(4).0;

    pub fn plural(self) -> &'static str {
        match self {
            Self::Tab => "tabs",
            Self::Semicolon => "semicolons",
            Self::Comma => "commas",
            Self::Blanks => "spaces",
            Self::Bar => "bars",
        }
    }

    /// The one of `allowed` that most lines use, or else the last but bars.
    pub fn vote(lines: &[SampleLine], allowed: &[Separator]) -> Separator {
        let splits = |line: &&SampleLine| allowed.iter().any(|each| each.splits(&line.text));
        let voters: Vec<_> = lines.iter().filter(splits).map(|line| line.text.as_str()).collect();
        let last = allowed.iter().rfind(|&&each| each != Self::Bar).unwrap_or(&allowed[0]);
        let Some(first) = voters.first() else { return *last };
        let is_number = |cell: &str| looks_numeric(cell) && !cell.contains(char::is_whitespace);
        let plainly =
            |each: &&Separator| each.splits(first) && Cells::of(first, **each).iter().all(is_number);
        let mostly = |each: &&Separator| {
            let votes = voters.iter().filter(|line| each.splits(line)).count();
            2 * votes + usize::from(each.splits(first)) > voters.len()
        };
        let winner = allowed
            .iter()
            .filter(|&&each| each != Self::Bar)
            .find(plainly)
            .or_else(|| allowed.iter().find(mostly));
        *winner.unwrap_or(last)
    }

    /// Whether this looks like a separator in `line`, rather than a part of a cell.
    pub fn splits(self, line: &str) -> bool {
        let words = Cells::of(line, Self::Blanks);
        let commas_are_in_values = || {
            words.len() > 2
                && words.iter().take(2).all(|word| !word.contains(','))
                && (words.get(2).starts_with('{') || words.iter().skip(2).all(is_word_or_decimal))
        };
        match self {
            Self::Blanks => words.len() > 1,
            // Between spaces, a bar is part of a name or a cell of its own.
            Self::Bar if words.len() > 1 => false,
            Self::Comma if commas_are_in_values() => false,
            // A lone quote, as in `5" disk`, quotes nothing.
            _ if line.matches('"').count() % 2 == 1 => line.contains(self as u8 as char),
            _ => line.split('"').step_by(2).any(|unquoted| unquoted.contains(self as u8 as char)),
        }
    }
}

fn is_word_or_decimal(cell: &str) -> bool {
    !cell.contains(',') || looks_numeric(cell) && cell.matches(',').count() == 1 && !cell.ends_with(',')
}

/// The cells of one row, trimmed and unquoted.
#[derive(Clone, Default, PartialEq)]
pub(in crate::io) struct Cells {
    text: String,
    ends: Vec<usize>,
}

impl Cells {
    pub fn of(line: &str, separator: Separator) -> Cells {
        let mut cells = Cells::default();
        cells.split(line, separator);
        cells
    }

    /// `None` unless each stretch of `bytes` is UTF-8. Checking them all at once is far faster than one by one.
    #[cfg(any(feature = "parquet", feature = "arrow"))]
    pub fn from_utf8(bytes: &[u8], ends: &[usize]) -> Option<Cells> {
        let text = str::from_utf8(bytes).ok()?;
        (text.is_ascii() || ends.iter().all(|&end| text.is_char_boundary(end)))
            .then(|| Cells { text: text.into(), ends: ends.into() })
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// The bytes of all cells.
    pub fn size(&self) -> usize {
        self.text.len()
    }

    /// How many cells there are up to the last that holds something.
    pub fn width(&self) -> usize {
        (0..self.len()).rfind(|&at| !self.get(at).is_empty()).map_or(0, |last| last + 1)
    }

    /// How many cells hold something.
    pub fn filled(&self) -> usize {
        self.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// As [`get`](Self::get), for a cell that exists.
    #[inline]
    pub fn bytes(&self, at: usize) -> &[u8] {
        &self.text.as_bytes()[at.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[at]]
    }

    /// Empty past the last cell.
    #[inline]
    pub fn get(&self, at: usize) -> &str {
        let Some(&end) = self.ends.get(at) else { return "" };
        &self.text[at.checked_sub(1).map_or(0, |before| self.ends[before])..end]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|at| self.get(at))
    }

    pub fn push(&mut self, cell: &str) {
        self.text.push_str(cell);
        self.ends.push(self.text.len());
    }

    pub fn clear(&mut self) {
        self.text.clear();
        self.ends.clear();
    }

    pub fn insert_empty(&mut self, at: usize) {
        if at <= self.len() {
            self.ends.insert(at, at.checked_sub(1).map_or(0, |before| self.ends[before]));
        }
    }

    /// Makes the whole line one cell.
    pub fn set_whole(&mut self, line: &str) {
        line.trim().clone_into(&mut self.text);
        self.ends = vec![self.text.len()];
    }

    /// Returns false if a quote is left open.
    pub fn split(&mut self, line: &str, separator: Separator) -> bool {
        self.clear();
        let blanks = separator == Separator::Blanks;
        let separates = |byte: u8| byte == separator as u8 || blanks && byte == b'\t';
        let pads = |c: char| c.is_whitespace() && (blanks || c != separator as u8 as char);
        let mut rest = if blanks { line.trim_end() } else { line };
        loop {
            rest = rest.trim_start_matches(pads);
            let start = self.text.len();
            let mut after = None;
            if let Some(inside) = rest.strip_prefix('"') {
                let Some(tail) = self.unquote(inside) else { return false };
                let tail = if blanks { tail } else { tail.trim_start_matches(pads) };
                after = tail.bytes().next().is_none_or(separates).then_some(tail);
            }
            // In `"Big" Al` the quotes are part of the name.
            let after = after.unwrap_or_else(|| {
                let (cell, after) = rest.split_at(rest.bytes().position(separates).unwrap_or(rest.len()));
                self.text.truncate(start);
                self.text.push_str(cell.trim_end());
                after
            });
            self.ends.push(self.text.len());
            match after.get(1..) {
                Some(more) => rest = more,
                None => return true,
            }
        }
    }

    /// Appends the text up to the closing quote, and returns what follows it.
    fn unquote<'a>(&mut self, mut inside: &'a str) -> Option<&'a str> {
        loop {
            let (piece, tail) = inside.split_once('"')?;
            self.text.push_str(piece);
            let Some(more) = tail.strip_prefix('"') else { return Some(tail) };
            self.text.push('"');
            inside = more;
        }
    }
}

impl<S: AsRef<str>> FromIterator<S> for Cells {
    fn from_iter<I: IntoIterator<Item = S>>(texts: I) -> Self {
        let mut cells = Cells::default();
        texts.into_iter().for_each(|text| cells.push(text.as_ref()));
        cells
    }
}
