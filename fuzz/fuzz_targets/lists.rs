//! Any bytes as seeds, and as a list of vertices.

#![no_main]

use graphfly::io::{GraphReader, read_seeds};
use graphfly_fuzz::{check_message, drain, file_with, options};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (file, options) = (file_with(bytes), options(bytes));
    let vertices = GraphReader::open_vertices(file.path(), &options).and_then(|list| drain(list, &options));
    for error in [vertices.err(), read_seeds(file.path(), &options).err()].into_iter().flatten() {
        check_message(&error.to_string());
    }
});
