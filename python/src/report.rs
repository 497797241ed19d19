//! What a batch did.

use pyo3::prelude::*;

/// What a batch did, with the fields of the command's statistics.
#[pyclass(frozen, get_all, module = "graphfly")]
pub struct Report {
    /// The batch's number, from 1.
    batch: u64,
    /// Edges that were new.
    added: u64,
    /// Edges that went: by a deletion, with a vertex, or out of the window.
    deleted: u64,
    /// Deletions of what was absent, and additions too old for the window.
    ignored: u64,
    /// Additions that gave an edge another weight.
    reweighted: u64,
    /// Vertices after the batch.
    vertices: u64,
    /// Edges after the batch.
    edges: u64,
    /// That of the communities, if `leiden` runs.
    modularity: Option<f64>,
    /// Milliseconds spent on changing the graph.
    update_ms: f64,
    /// Milliseconds spent on the results.
    compute_ms: f64,
}

impl From<graphfly::Report> for Report {
    #[inline]
    fn from(report: graphfly::Report) -> Report {
        let graphfly::Report {
            batch, added, deleted, ignored, reweighted, vertices, edges, modularity, ..
        } = report;
        let [update_ms, compute_ms] =
            [report.update_time, report.compute_time].map(|time| time.as_secs_f64() * 1e3);
        Report {
            batch,
            added,
            deleted,
            ignored,
            reweighted,
            vertices,
            edges,
            modularity,
            update_ms,
            compute_ms,
        }
    }
}

#[pymethods]
impl Report {
    fn __repr__(&self) -> String {
        let Report { batch, added, deleted, ignored, reweighted, vertices, edges, .. } = self;
        format!(
            "Report(batch={batch}, added={added}, deleted={deleted}, ignored={ignored}, \
             reweighted={reweighted}, vertices={vertices}, edges={edges})"
        )
    }
}
