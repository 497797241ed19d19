//! What the readers' fuzz targets share.

use graphfly::io::{Format, GraphReader, ReadOptions, Repeats, Updates, Weights};
use graphfly::{Batch, Result};
use std::sync::Arc;
use tempfile::NamedTempFile;

/// Options chosen by the input's last two bytes, so that an unchanged sample is a good seed.
pub fn options(bytes: &[u8]) -> ReadOptions {
    let [first, second] = bytes.last_chunk().copied().unwrap_or_default().map(usize::from);
    let columns = ["src,dst,time", "op,src,dst,weight,time", "time,_,src,dst,op", "weight=cost"];
    // A third byte chooses one more.
    let extra = bytes.last_chunk::<3>().map_or(0, |last| last[0] / 4 % 16);
    let filters = ["weight>=2", "time<2024-02-01", "op!=del"];
    ReadOptions {
        filters: filters.get(15 - usize::from(extra)).and_then(|filter| filter.parse().ok()).into_iter().collect(),
        ops: "add=on,delete=off,skip=a".parse().ok().filter(|_| extra == 1).unwrap_or_default(),
        integer_ids: extra == 2,
        time_format: "%d/%m/%y %H".parse().ok().filter(|_| extra == 3),
        time_unit: "d".parse().ok().filter(|_| extra == 4),
        encoding: "shift_jis".parse().ok().filter(|_| extra == 5),
        repeats: if extra == 6 { Repeats::Parallel } else { Repeats::Replace },
        format: Format::NAMES.get(first % 32).and_then(|name| name.parse().ok()),
        header: [true, false].get(3 - first / 32 % 4).copied(),
        graphbolt: first >= 224,
        weights: [Weights::Ignore, Weights::Keep, Weights::Check, Weights::Check][second % 4],
        times: second & 4 != 0,
        skip_errors: second & 8 != 0,
        columns: columns.get(7 - second / 16 % 8).and_then(|columns| columns.parse().ok()),
        notes: Some(Arc::new(check_message)),
        ..ReadOptions::default()
    }
}

/// A message is one line that cannot drive a terminal.
pub fn check_message(message: &str) {
    assert!(!message.contains(char::is_control), "{message:?}");
}

/// Every update keeps the promises made to the engine.
pub fn check_batch(batch: &Batch, options: &ReadOptions) {
    assert!(!batch.is_empty());
    for update in batch.iter().take(1000) {
        let is_fit = |weight: f64| weight.is_finite() && (weight >= 0.0 || options.weights == Weights::Keep);
        assert!(update.weight.is_none_or(is_fit), "{update:?}");
        assert!([update.from, update.to].iter().all(|name| name.as_text() != Some("")));
    }
}

/// Reads the first chunks, as a short file may declare millions of vertices.
pub fn drain(mut graph: GraphReader, options: &ReadOptions) -> Result<()> {
    let mut batch = Batch::new();
    for _ in 0..3 {
        if graph.read(&mut batch)? {
            check_batch(&batch, options);
        }
    }
    Ok(())
}

/// Reads the first updates of `bytes` as a stream.
pub fn drain_updates(bytes: Vec<u8>, options: &ReadOptions) {
    let mut batch = Batch::new();
    let updates = Updates::from_reader(std::io::Cursor::new(bytes), "input", options);
    if let Err(error) = updates.and_then(|mut updates| updates.read(&mut batch, 20_000)) {
        check_message(&error.to_string());
    }
    if !batch.is_empty() {
        check_batch(&batch, options);
    }
}

/// A file that holds `bytes`.
pub fn file_with(bytes: &[u8]) -> NamedTempFile {
    let file = NamedTempFile::new().expect("a temporary file");
    std::fs::write(file.path(), bytes).expect("room for it");
    file
}
