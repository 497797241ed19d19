//! An input of updates, whole or cut into batches. Nothing here knows Python.

use crate::error::refuse;
use crate::source::{Input, Origin, TABLE};
use graphfly::internal::Consumed;
use graphfly::io::{Reader, Stream, StreamOptions, Updates};
use graphfly::pipeline::Pipeline;
use graphfly::{Batch, Error, Result};
use std::path::Path;

pub type Batches = Box<dyn Iterator<Item = Result<Batch>> + Send>;

/// All of it, or an error.
pub fn whole(input: Input) -> Result<Batch> {
    refilled(Batch::new(), input)
}

/// The same in the memory of `rows`, as fresh pages cost more than reading a table does.
pub fn refilled(mut rows: Batch, Input { origin, mut reader }: Input) -> Result<Batch> {
    rows.clear();
    match origin {
        Origin::Rows(rows) => return Ok(rows),
        Origin::Table(batches) => {
            let mut updates = Updates::from_arrow(batches, TABLE, &reader.reading)?;
            while updates.read(&mut rows, usize::MAX)? {}
        }
        Origin::File(path) | Origin::VertexFile(path) => {
            reader.batching = StreamOptions::default();
            let (mut stream, mut part) = (reader.open_stream(&path)?, Batch::new());
            while stream.next(&mut part)?.is_some() {
                rows.extend_from(&part, 0..part.len());
            }
        }
    }
    Ok(rows)
}

/// Its batches after the updates that a state has `held`, with which it must begin.
pub fn cut(mut input: Input, held: Consumed) -> Result<Batches> {
    let batching = input.reader.batching.clone();
    input.reader.reading.times |= batching.batch_time.is_some();
    if let Origin::File(path) = &input.origin {
        let mut stream = after_held(path, &input.reader, held)?;
        return Ok(Box::new(std::iter::from_fn(move || {
            let mut batch = Batch::new();
            stream.next(&mut batch).map(|time| time.map(|_| batch)).transpose()
        })));
    }
    let is_timed = input.reader.reading.times;
    cut_rows(whole(input)?, is_timed, batching, held)
}

fn after_held(path: &Path, reader: &Reader, held: Consumed) -> Result<Stream> {
    let open = |reader: &Reader| {
        let (mut stream, mut pipeline) = (reader.open_stream(path)?, Pipeline::default());
        pipeline.reader = reader.clone();
        if held.updates > 0 {
            pipeline.pass_over(held, &mut stream, path)?;
        }
        Ok(stream)
    };
    // The command leaves out the weights where none of its algorithms reads them.
    open(reader).or_else(|error| match error {
        Error::Input(_) if held.updates > 0 => open(&reader.clone().weights(false)).map_err(|_| error),
        error => Err(error),
    })
}

/// As a file of these rows would be sorted, resumed and cut.
fn cut_rows(rows: Batch, is_timed: bool, batching: StreamOptions, held: Consumed) -> Result<Batches> {
    let span = batching.batch_time.map(|span| i64::try_from(span.as_micros()).unwrap_or(i64::MAX));
    if span == Some(0) {
        return refuse("batch_time must be longer than 0");
    }
    // A row without a time stays behind the row before it.
    let (mut order, mut time) = (Vec::new(), i64::MIN);
    if is_timed {
        for (at, update) in rows.iter().enumerate() {
            time = update.time.unwrap_or(time);
            order.push((time, at));
        }
        order.sort_unstable();
    }
    if span.is_some() && time == i64::MIN && !rows.is_empty() {
        return refuse("batch_time needs updates with times");
    }
    let (total, mut next) = (rows.len(), 0);
    let mut take = move |most: usize, span: Option<i64>| {
        let (mut batch, end) = (Batch::new(), total.min(most.saturating_add(next)));
        if is_timed {
            let period = |&(time, _): &(i64, usize)| span.map(|span| time.div_euclid(span));
            let due = order[next..end].iter().take_while(|row| period(row) == period(&order[next]));
            due.for_each(|&(_, at)| batch.extend_from(&rows, at..at + 1));
        } else {
            batch.extend_from(&rows, next..end);
        }
        next += batch.len();
        batch
    };
    let mut found = Consumed::default();
    found.add(&take(held.updates as usize, None));
    if found != held {
        return Err(Error::Input(format!(
            "this is a different stream: it does not begin with the {} updates that the state holds; \
             pass the same rows, which may have grown at their end, or pass resume=False",
            held.updates
        )));
    }
    let batches = std::iter::repeat_with(move || take(batching.batch, span));
    Ok(Box::new(batches.take_while(|batch| !batch.is_empty()).map(Ok)))
}
