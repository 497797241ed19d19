//! Results and changes as TSV, CSV, JSON Lines or Parquet.

use super::spool::{Cell, Spool};
use super::{Output, cell};
use crate::io::format::extension;
use crate::name::Repr;
use crate::{Name, Value};
use std::io::{self, Write};
use std::path::Path;

/// Writes results as the command does: a column `vertex`, then `columns`, as CSV, JSON Lines or Parquet if
/// `path` is named so and otherwise as TSV. A name that ends in `.gz`, `.zst`, `.bz2` or `.xz` is compressed,
/// and `-` is standard output. The file appears whole or not at all. Parquet and xz need their cargo features.
///
/// ```
/// use graphfly::algorithm::Components;
/// use graphfly::{Batch, Engine, Options};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("groups.csv");
///
/// let mut engine = Engine::new(Options::new())?;
/// engine.attach(Components)?;
/// engine.apply(Batch::new().add(2, 1))?;
/// graphfly::io::write_table(&path, &engine.columns(), engine.rows())?;
/// assert_eq!(std::fs::read_to_string(&path)?, "vertex,component\n1,1\n2,1\n");
/// # Ok::<(), graphfly::Error>(())
/// ```
pub fn write_table(
    path: impl AsRef<Path>,
    columns: &[String],
    rows: impl IntoIterator<Item = (Name, impl AsRef<[Value]>)>,
) -> crate::Result<()> {
    let (output, format) = (Output::create(path.as_ref())?, TableFormat::from_path(path.as_ref()));
    let mut table = Table::new(output, format, columns, TableOptions::default())?;
    rows.into_iter().try_for_each(|(vertex, values)| table.row(&vertex, values.as_ref()))?;
    Ok(table.finish()?.finish()?)
}

/// How a table is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableFormat {
    /// Tab-separated, under a header.
    Tsv,
    /// Comma-separated, under a header.
    Csv,
    /// One JSON object to a line.
    JsonLines,
    /// Parquet, of which nothing is written before the end.
    Parquet,
}

impl TableFormat {
    /// By extension, and TSV for any other.
    pub fn from_path(path: &Path) -> Self {
        match extension(path).as_str() {
            "csv" => TableFormat::Csv,
            "jsonl" | "ndjson" | "json" => TableFormat::JsonLines,
            "parquet" => TableFormat::Parquet,
            _ => TableFormat::Tsv,
        }
    }
}

/// A table's variations.
#[derive(Clone, Copy, Debug, Default)]
pub struct TableOptions {
    /// Whether the first column is `batch`.
    pub batch_column: bool,
    /// Whether CSV leaves names that look like formulas as they are.
    pub raw_names: bool,
    /// Whether to leave out the header, as when appending.
    pub no_header: bool,
}

/// A table with one vertex to a row.
pub struct Table<W: Write> {
    out: W,
    format: TableFormat,
    options: TableOptions,
    /// What comes before each of the result's columns: a separator, and in JSON its key.
    prefixes: Vec<Vec<u8>>,
    line: Vec<u8>,
    /// The rows, for Parquet.
    spool: Option<Spool>,
}

impl<W: Write + Send> Table<W> {
    /// Starts a table with these columns after `vertex`.
    pub fn new(out: W, format: TableFormat, columns: &[String], options: TableOptions) -> io::Result<Self> {
        let prefix = |column: &String| match format {
            TableFormat::Tsv | TableFormat::Parquet => b"\t".into(),
            TableFormat::Csv => b",".into(),
            TableFormat::JsonLines => format!(",{}:", serde_json::Value::from(column.as_str())).into_bytes(),
        };
        let leading = ["batch", "vertex"].into_iter().skip(usize::from(!options.batch_column));
        let spool = (format == TableFormat::Parquet)
            .then(|| Spool::new(leading.chain(columns.iter().map(String::as_str))))
            .transpose()?;
        let mut table = Table {
            out,
            format,
            options,
            prefixes: columns.iter().map(prefix).collect(),
            line: Vec::new(),
            spool,
        };
        if matches!(format, TableFormat::Tsv | TableFormat::Csv) && !options.no_header {
            let names: Vec<_> = columns.iter().map(|column| Value::Text(column.as_str().into())).collect();
            table.write(
                options.batch_column.then(|| Value::Text("batch".into())),
                &"vertex".into(),
                &names,
            )?;
        }
        Ok(table)
    }

    /// Writes a vertex's result.
    pub fn row(&mut self, vertex: &Name, values: &[Value]) -> io::Result<()> {
        self.write(None, vertex, values)
    }

    /// Writes a vertex's result after a batch. A removed vertex has no values.
    pub fn change(&mut self, batch: u64, vertex: &Name, values: Option<&[Value]>) -> io::Result<()> {
        self.write(
            self.options.batch_column.then_some(Value::Count(batch)),
            vertex,
            values.unwrap_or_default(),
        )
    }

    /// Passes on all that has been written.
    pub fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }

    /// Ends the table, and gives the writer back.
    pub fn finish(mut self) -> io::Result<W> {
        self.spool.map_or(Ok(()), |spool| super::parquet::write(spool, &mut self.out))?;
        Ok(self.out)
    }

    fn write(&mut self, batch: Option<Value>, vertex: &Name, values: &[Value]) -> io::Result<()> {
        if let Some(spool) = &mut self.spool {
            let values = (0..self.prefixes.len()).map(|at| values.get(at).map_or(Cell::Null, Cell::from));
            return spool.push(batch.iter().map(Cell::from).chain([vertex.into()]).chain(values));
        }
        let json = self.format == TableFormat::JsonLines;
        self.line.clear();
        self.line.extend(json.then_some(b'{'));
        if let Some(batch) = batch {
            self.line.extend_from_slice(if json { b"\"batch\":" } else { b"" });
            self.value(&batch);
            self.line.push(if self.format == TableFormat::Tsv { b'\t' } else { b',' });
        }
        if json {
            self.line.extend_from_slice(b"\"vertex\":");
            cell::write_json_name(&mut self.line, vertex);
        } else {
            self.name(vertex);
        }
        for at in 0..self.prefixes.len() {
            self.line.extend_from_slice(&self.prefixes[at]);
            self.value(values.get(at).unwrap_or(&Value::Empty));
        }
        self.line.extend_from_slice(if json { b"}\n" } else { b"\n" });
        self.out.write_all(&self.line)
    }

    fn value(&mut self, value: &Value) {
        match value {
            _ if self.format == TableFormat::JsonLines => cell::write_json(&mut self.line, value),
            Value::Empty => {}
            Value::Count(count) => cell::integer(&mut self.line, *count),
            Value::Real(number) => cell::real(&mut self.line, *number),
            Value::Vertex(name) => self.name(name),
            Value::Text(text) => self.text(text),
            Value::Vertices(_) => self.text(&value.to_string()),
        }
    }

    fn name(&mut self, name: &Name) {
        match &name.0 {
            Repr::Integer(number) => cell::integer(&mut self.line, *number),
            Repr::Text(text) => self.text(text),
        }
    }

    fn text(&mut self, text: &str) {
        if self.format == TableFormat::Tsv {
            return cell::text(&mut self.line, text, text.contains('\t') || text.starts_with('"'));
        }
        // Where spreadsheets separate by semicolons, an unquoted one could start a formula's cell.
        let needs_quotes = text.contains([',', ';', '\t', '"']);
        if cell::is_formula(text) && !self.options.raw_names {
            cell::text(&mut self.line, &format!("'{text}"), needs_quotes);
        } else {
            cell::text(&mut self.line, text, needs_quotes);
        }
    }
}
