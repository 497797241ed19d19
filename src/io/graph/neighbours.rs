//! Adjacency rows: a vertex, then its out-neighbours.

use super::Body;
use crate::io::ReadOptions;
use crate::io::records::name_code;
use crate::io::text::{Lines, Token};
use crate::update::Row;
use crate::{Batch, Op, Result};

pub(super) struct Neighbours {
    options: ReadOptions,
    /// The line's first word, or empty before it. It is kept as text, since a name's code holds in one batch only.
    source: String,
    word: String,
}

impl Neighbours {
    pub fn new(options: &ReadOptions) -> Self {
        Neighbours { options: options.clone(), source: String::new(), word: String::new() }
    }
}

impl Body for Neighbours {
    fn read(&mut self, input: &mut Lines, batch: &mut Batch, limit: usize) -> Result<bool> {
        let mut from = if self.source.is_empty() { 0 } else { batch.code(&self.source) };
        while batch.len() < limit {
            match input.token(&mut self.word)? {
                Token::End => return Ok(false),
                Token::LineEnd => self.source.clear(),
                Token::Word if self.word.is_empty() => {}
                Token::Word if self.source.is_empty() && self.word.starts_with(['#', '%']) => {
                    input.skip_line()?
                }
                Token::Word => match name_code(&self.word, &self.options, batch) {
                    Ok(to) if self.source.is_empty() => {
                        from = to;
                        self.source.push_str(&self.word);
                        batch.rows.push(Row { op: Op::AddVertex, from, to, weight: f64::NAN });
                    }
                    Ok(to) => batch.rows.push(Row { op: Op::Add, from, to, weight: f64::NAN }),
                    Err(fault) => {
                        input.report.reject(input.number, &self.word, fault)?;
                        self.source.clear();
                        input.skip_line()?;
                    }
                },
            }
        }
        Ok(true)
    }
}
