//! Any bytes as JSON Lines, GraphML, GML or Pajek, whatever they start with.

#![no_main]

use graphfly::io::{Format, GraphReader, ReadOptions};
use graphfly_fuzz::{check_message, drain, options};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for format in [Format::JsonLines, Format::GraphMl, Format::Gml, Format::Pajek] {
        let options = ReadOptions { format: Some(format), ..options(bytes) };
        let graph = GraphReader::from_reader(std::io::Cursor::new(bytes.to_vec()), "input", &options);
        if let Err(error) = graph.and_then(|graph| drain(graph, &options)) {
            check_message(&error.to_string());
        }
    }
});
