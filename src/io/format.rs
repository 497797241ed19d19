//! The graph formats, and their names.

use super::source::Compression;
use std::fmt;
use std::path::Path;
use std::str::FromStr;

/// A graph format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// An edge list: read with any separator, and written with spaces.
    Edges,
    /// An edge list separated by commas or semicolons.
    Csv,
    /// An edge list separated by tabs.
    Tsv,
    /// An edge list under a KONECT comment, with times in the fourth column.
    Konect,
    /// `AdjacencyGraph` and `WeightedAdjacencyGraph`.
    Adjacency,
    /// Rows of a vertex and its neighbours, as in Graphalytics.
    AdjacencyRows,
    /// Matrix Market coordinates.
    MatrixMarket,
    /// DIMACS shortest paths, `.gr`.
    Dimacs,
    /// DIMACS colouring, `.col`.
    DimacsColouring,
    /// METIS.
    Metis,
    /// One JSON object to a line.
    JsonLines,
    /// Parquet.
    Parquet,
    /// Arrow IPC, as a file or a stream.
    Arrow,
    /// GraphML.
    GraphMl,
    /// GML.
    Gml,
    /// Pajek's `.net`.
    Pajek,
}

impl Format {
    /// What `--format` takes, in the order of the variants.
    pub const NAMES: [&str; 16] = [
        "edges",
        "csv",
        "tsv",
        "konect",
        "adjacency",
        "adjacency-rows",
        "mtx",
        "gr",
        "col",
        "metis",
        "jsonl",
        "parquet",
        "arrow",
        "graphml",
        "gml",
        "pajek",
    ];

    /// Whether it is nothing but a row for each edge, and so can also hold a stream.
    pub fn is_table(self) -> bool {
        matches!(
            self,
            Format::Edges | Format::Csv | Format::Tsv | Format::JsonLines | Format::Parquet | Format::Arrow
        )
    }

    pub(super) fn has_columns(self) -> bool {
        self.is_table() || matches!(self, Format::Konect | Format::GraphMl | Format::Gml)
    }

    /// The format that a file's name suggests.
    pub fn from_path(path: &Path) -> Option<Format> {
        let konect = path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("out."));
        Format::from_extension(path).or(konect.then_some(Format::Konect))
    }

    /// The format in which a file of this name is written, or else why there is none.
    pub fn for_writing(path: &Path) -> Result<Format, String> {
        match extension(path).as_str() {
            foreign @ ("json" | "gexf" | "dot" | "xml" | "xlsx" | "zip" | "tar" | "tgz") => Err(format!(
                "no graph is written as .{foreign}: the formats are {}",
                Format::NAMES.join(", ")
            )),
            _ => Ok(Format::from_extension(path).unwrap_or(Format::Edges)),
        }
    }

    fn from_extension(path: &Path) -> Option<Format> {
        Some(match extension(path).as_str() {
            "txt" | "el" | "wel" | "e" | "edges" | "edgelist" | "snap" => Format::Edges,
            "csv" => Format::Csv,
            "tsv" | "tab" => Format::Tsv,
            "konect" => Format::Konect,
            "adj" => Format::Adjacency,
            "mtx" | "mm" => Format::MatrixMarket,
            "gr" => Format::Dimacs,
            "col" | "clq" => Format::DimacsColouring,
            "graph" | "metis" => Format::Metis,
            "adjlist" => Format::AdjacencyRows,
            "jsonl" | "ndjson" => Format::JsonLines,
            "parquet" => Format::Parquet,
            "arrow" | "arrows" | "feather" | "ipc" => Format::Arrow,
            "graphml" => Format::GraphMl,
            "gml" => Format::Gml,
            "net" | "paj" => Format::Pajek,
            _ => return None,
        })
    }
}

/// The extension in lower case, under that of any compression.
pub(super) fn extension(path: &Path) -> String {
    let stem = path.file_stem().filter(|_| Compression::from_path(path).is_some());
    stem.map_or(path, Path::new).extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        Ok(match name.to_ascii_lowercase().as_str() {
            "edges" | "edgelist" | "snap" | "el" | "wel" => Format::Edges,
            "csv" => Format::Csv,
            "tsv" => Format::Tsv,
            "konect" => Format::Konect,
            "adjacency" | "adj" => Format::Adjacency,
            "adjacency-rows" => Format::AdjacencyRows,
            "mtx" | "matrix-market" => Format::MatrixMarket,
            "gr" | "dimacs" => Format::Dimacs,
            "col" => Format::DimacsColouring,
            "metis" => Format::Metis,
            "jsonl" | "ndjson" => Format::JsonLines,
            "parquet" => Format::Parquet,
            "arrow" => Format::Arrow,
            "graphml" => Format::GraphMl,
            "gml" => Format::Gml,
            "pajek" => Format::Pajek,
            _ => return Err(format!("the formats are {}", Format::NAMES.join(", "))),
        })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Format::NAMES[*self as usize])
    }
}
