//! Any bytes as a graph, in any format.

#![no_main]

use graphfly::io::GraphReader;
use graphfly_fuzz::{check_message, drain, options};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let options = options(bytes);
    let graph = GraphReader::from_reader(std::io::Cursor::new(bytes.to_vec()), "input", &options);
    if let Err(error) = graph.and_then(|graph| drain(graph, &options)) {
        check_message(&error.to_string());
    }
});
