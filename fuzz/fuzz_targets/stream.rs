//! Any bytes as an update stream.

#![no_main]

use graphfly::Batch;
use graphfly::io::{Stream, StreamOptions};
use graphfly_fuzz::{check_batch, check_message, file_with, options};
use std::time::Duration;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (file, options, mut batch) = (file_with(bytes), options(bytes), Batch::new());
    let batch_time = options.times.then_some(Duration::from_secs(60));
    let batching = StreamOptions { batch: 3, batch_time, ..StreamOptions::default() };
    let mut stream = Stream::open(file.path(), &options, &batching).expect("the file exists");
    while let Ok(Some(_)) = stream.next(&mut batch).map_err(|error| check_message(&error.to_string())) {
        check_batch(&batch, &options);
    }
    assert_eq!(stream.late(), 0, "a file is sorted");
});
