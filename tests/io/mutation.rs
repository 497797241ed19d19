//! Damaged samples: no panic, every error has a place, and the fast path agrees with the general one.

use super::saved_elsewhere::Trickle;
use super::*;
use graphfly::io::{Format, StreamOptions, read_seeds};

const SPLINTERS: [&[u8]; 20] = [
    b"\n",
    b"\r",
    b" ",
    b"\t",
    b",",
    b";",
    b"\"",
    b"#",
    b"%",
    b"-",
    b".",
    b"0",
    b"7",
    b"d ",
    b"\xe9",
    b"\xef\xbb\xbf",
    b"1e9",
    b"00000000",
    b"9999999999999999",
    b"18446744073709551615",
];

fn mutate(bytes: &mut Vec<u8>, random: &mut fastrand::Rng) {
    let at = random.usize(..=bytes.len());
    let span = at..(at + random.usize(..12)).min(bytes.len());
    match random.u8(..5) {
        0 => drop(bytes.drain(span)),
        1 => drop(bytes.splice(at..at, bytes[span].to_vec())),
        2 => bytes.insert(at, random.u8(1..)),
        _ => drop(bytes.splice(at..at, SPLINTERS[random.usize(..SPLINTERS.len())].to_vec())),
    }
}

fn any_options(random: &mut fastrand::Rng) -> ReadOptions {
    let columns = ["src,dst,time", "op,src,dst,weight,time", "dst,src", "weight=cost"];
    ReadOptions {
        format: Format::NAMES.get(random.usize(..40)).map(|name| name.parse().unwrap()),
        columns: columns.get(random.usize(..20)).map(|columns| columns.parse().unwrap()),
        header: [true, false].get(random.usize(..10)).copied(),
        weights: [Weights::Ignore, Weights::Check, Weights::Keep][random.usize(..3)],
        times: random.u8(..4) == 0,
        skip_errors: random.bool(),
        ..ReadOptions::default()
    }
}

#[test]
fn damaged_samples_are_read_or_refused() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut names: Vec<_> = samples().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    for round in 0..1100 {
        let name = names[round % names.len()].to_str().unwrap();
        // Past the lines that detection looks at, a trickle leaves every row to the general path.
        let padding =
            format!("\n{}", sample(name).trim_end().lines().last().unwrap()).repeat(110 * (round % 2));
        let mut bytes = sample(name).into_bytes();
        let mut tail = bytes.clone();
        for _ in 0..random.usize(1..4) {
            mutate(if padding.is_empty() { &mut bytes } else { &mut tail }, &mut random);
        }
        if !padding.is_empty() {
            bytes.extend([padding.as_bytes(), b"\n", &tail].concat());
        }
        let (options, shown) = (any_options(&mut random), bytes.escape_ascii());
        let outcome = read_as(name, &bytes, &options);
        assert!(outcome.error.is_empty() || outcome.error.starts_with(&format!("{name}:")), "{shown}");
        assert!(!outcome.error.contains(char::is_control), "{shown}");
        assert_eq!(outcome, read_from(Trickle(Cursor::new(bytes.clone())), name, &options), "{shown}");
        let stream = streams::batches(&bytes, &options, &StreamOptions::default());
        assert!(!stream.error.contains("the reader failed"), "{shown}");
        let seeds = read_seeds(file_with(&bytes).path(), &options).unwrap_or_default();
        assert!(seeds.iter().all(|(_, label)| !label.is_empty()), "{shown}");
    }
}

#[test]
fn rows_of_text_names_are_read_alike_by_both_paths() {
    let names =
        "acct-1f|0x3e|10.0.0.1|7|007|12e4|2.0|1e+3|src|a|d|x y|\"q\"|é|#c|-1|7,||99999999999999999999";
    let names: Vec<_> = names.split('|').collect();
    let layouts =
        ["time src dst weight", "src dst", "op src dst weight", "weight note dst src", "note src dst"];
    let mut random = fastrand::Rng::with_seed(7);
    for round in 0..240 {
        let (layout, separator) = (layouts[round % 5], [",", "\t", " ", ";"][round / 5 % 4]);
        let mut text = if round % 3 > 0 { layout.replace(' ', separator) + "\n" } else { String::new() };
        for row in 0..200 {
            // The first rows are regular, so that the columns are found.
            let odds = if row < 120 { 0.0 } else { 0.1 };
            let cell = |column| match column {
                _ if random.f64() < odds => names[random.usize(..names.len())].to_string(),
                "time" => (1_700_000_000 + row).to_string(),
                "weight" => format!("{}.{}", random.u8(..), random.u8(..100)),
                "op" => ["a", "d"][random.usize(..2)].into(),
                _ => names[random.usize(..3)].into(),
            };
            let cells: Vec<_> = layout.split(' ').map(cell).collect();
            let kept = cells.len() - usize::from(random.f64() < odds);
            text += &if random.f64() < odds / 4.0 {
                layout.replace(' ', separator)
            } else {
                cells[..kept].join(separator)
            };
            text += "\n";
        }
        let options = ReadOptions { skip_errors: true, times: random.bool(), ..any_options(&mut random) };
        // No fast path takes a row that ends in a blank.
        let padded: String = text
            .lines()
            .enumerate()
            .map(|(at, line)| line.to_string() + if at > 110 { " \n" } else { "\n" })
            .collect();
        let rows = |text: &str| streams::batches(text, &options, &StreamOptions::default()).rows;
        assert_eq!(rows(&text), rows(&padded), "{text}");
        assert_eq!(
            read_as("g", &text, &options),
            read_from(Trickle(Cursor::new(text.clone().into_bytes())), "g", &options),
            "{text}"
        );
    }
}
