//! Any bytes as the inside of a Parquet file or an Arrow stream, so that few are lost on the signatures.

#![no_main]

use graphfly_fuzz::{drain_updates, options};

// The decoders may panic on damaged data, which the reader reports as an error. libFuzzer's hook would
// abort at once, and without it a panic that is not caught still does.
libfuzzer_sys::fuzz_target!(init: std::panic::set_hook(Box::new(|_| {})), |bytes: &[u8]| {
    let is_whole = [&b"PAR1"[..], b"ARRO", &[0xff; 4]].iter().any(|start| bytes.starts_with(start));
    let table = if is_whole { bytes.to_vec() } else { [&[0xff; 4], bytes].concat() };
    // A table's last bytes are fixed, so its length chooses the options.
    drain_updates(table, &options(&[0, (bytes.len() % 16) as u8]));
});
