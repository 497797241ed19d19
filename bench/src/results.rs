//! The samples, which accumulate in a JSON file.

use crate::contender::Batches;
use crate::job::Phase;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

/// One run of one contender on one row. Times are means per batch, unless named otherwise.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
pub struct Sample {
    /// Samples that share this number were taken by one command, interleaved.
    pub sitting: u64,
    pub batch_size: usize,
    pub update_ms: f64,
    pub compute_ms: f64,
    pub read_ms: f64,
    pub layout_ms: f64,
    /// Once, for the initial graph.
    pub first_layout_ms: f64,
    pub worst_compute_ms: f64,
    /// The 50th, 99th, 99.9th and 100th percentile of batch time.
    pub percentiles_ms: [f64; 4],
    /// Of the whole process, loading included.
    pub peak_bytes: u64,
    pub most_edges: u64,
    /// The results that a batch changed, in the runs that count them.
    #[serde(default)]
    pub changed: f64,
    /// The relative L1 error, in the runs whose result was checked.
    pub error: Option<f64>,
    /// In the rows of the other modes, which have no batches, all that was measured.
    #[serde(default)]
    pub figures: crate::modes::Figures,
}

impl Sample {
    /// None without batches.
    pub fn new(phase: Phase, batches: &Batches) -> Option<Self> {
        let mut times: Vec<f64> = batches.iter().map(|batch| batch.update_ms + batch.compute_ms).collect();
        times.sort_by(f64::total_cmp);
        let count = batches.len();
        let most_edges = batches.iter().map(|batch| batch.edges).max()?;
        let mean = |field: fn(&_) -> f64| batches.iter().map(field).sum::<f64>() / count as f64;
        Some(Sample {
            batch_size: phase.size,
            update_ms: mean(|batch| batch.update_ms),
            compute_ms: mean(|batch| batch.compute_ms),
            read_ms: mean(|batch| batch.read_ms),
            layout_ms: mean(|batch| batch.layout_ms),
            worst_compute_ms: batches.iter().map(|batch| batch.compute_ms).fold(0.0, f64::max),
            percentiles_ms: [500, 990, 999, 1000]
                .map(|per_mille| times[(count * per_mille).div_ceil(1000) - 1]),
            most_edges,
            changed: mean(|batch| batch.changed as f64),
            ..Sample::default()
        })
    }

    pub fn total_ms(&self) -> f64 {
        self.update_ms + self.compute_ms
    }
}

pub fn median(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let mut numbers: Vec<f64> = numbers.collect();
    numbers.sort_by(f64::total_cmp);
    let upper = numbers.get(numbers.len() / 2)?;
    Some((upper + numbers[(numbers.len() - 1) / 2]) / 2.0)
}

#[derive(Default, Deserialize, Serialize)]
pub struct Results {
    /// The processor, the threads and the workloads' size. One file holds one setting.
    pub setting: String,
    /// By row, then by contender.
    pub rows: BTreeMap<String, BTreeMap<String, Vec<Sample>>>,
}

impl Results {
    pub fn read(path: &Path) -> Result<Self> {
        let context = || format!("cannot read the results in {}", path.display());
        serde_json::from_slice(&fs::read(path).with_context(context)?).with_context(context)
    }

    /// The results at `path`, if there are any, to which samples taken in `setting` may be added.
    pub fn continuing(path: &Path, setting: String) -> Result<Self> {
        let results = if path.exists() { Results::read(path)? } else { Results::default() };
        ensure!(
            results.rows.is_empty() || results.setting == setting,
            "{} was measured on \"{}\", not \"{setting}\": choose another --results",
            path.display(),
            results.setting
        );
        Ok(Results { setting, ..results })
    }

    /// Whole or not at all, so that an interrupted comparison keeps what it had.
    pub fn write(&self, path: &Path) -> Result<()> {
        let partial = path.with_extension("partial");
        let json = serde_json::to_vec(self)?;
        (path.parent().map_or(Ok(()), fs::create_dir_all))
            .and_then(|()| fs::write(&partial, json))
            .and_then(|()| fs::rename(&partial, path))
            .with_context(|| format!("cannot write the results to {}", path.display()))
    }

    pub fn samples(&mut self, row: &str, contender: &str) -> &mut Vec<Sample> {
        self.rows.entry(row.into()).or_default().entry(contender.into()).or_default()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn percentiles_are_by_nearest_rank() {
        let mut batches: Batches = vec![Default::default(); 1000];
        batches.iter_mut().rev().zip(1..).for_each(|(batch, time)| batch.update_ms = f64::from(time));
        let sample = Sample::new(Phase { size: 1, count: 1000 }, &batches).unwrap();
        assert_eq!((sample.total_ms(), sample.percentiles_ms), (500.5, [500.0, 990.0, 999.0, 1000.0]));
    }

    #[test]
    fn the_median_of_an_even_number_lies_between() {
        assert_eq!(median([9.0, 1.0, 2.0].into_iter()), Some(2.0));
        assert_eq!(median([9.0, 1.0, 2.0, 4.0].into_iter()), Some(3.0));
        assert_eq!(median(std::iter::empty()), None);
    }
}
