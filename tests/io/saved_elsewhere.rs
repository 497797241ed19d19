//! The samples as Windows, spreadsheets and compressors save them.

use super::*;
use std::io::Write;

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

pub fn compressed(bytes: &[u8]) -> [Vec<u8>; 3] {
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    let mut bzip2 = bzip2::write::BzEncoder::new(Vec::new(), Default::default());
    gzip.write_all(bytes).and_then(|()| bzip2.write_all(bytes)).unwrap();
    [gzip.finish().unwrap(), zstd::encode_all(bytes, 0).unwrap(), bzip2.finish().unwrap()]
}

/// Gives one byte at a time, so that every boundary is met and the fast path never has a row's worth.
pub struct Trickle(pub Cursor<Vec<u8>>);

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        self.0.read(&mut buffer[..1])
    }
}

#[test]
fn encodings_line_ends_and_compression_change_nothing() {
    for kind in ["txt", "csv", "konect", "mtx", "gr", "col", "graph", "adj", "jsonl", "gml", "net"] {
        let text = sample(&format!("square.{kind}"));
        let (wanted, windows) = (read(&text).all(), text.replace('\n', "\r\n"));
        let mut variants = vec![
            text.replace('\n', "\r").into_bytes(),
            text.replacen('\n', "\r\n", 3).into_bytes(),
            text.trim_end().into(),
            format!("\u{feff}{windows}\r\n\r\n").into_bytes(),
            utf16(&format!("\u{feff}{windows}"), u16::to_le_bytes),
            utf16(&format!("\u{feff}{text}"), u16::to_be_bytes),
            utf16(&windows, u16::to_le_bytes),
            utf16(&windows, u16::to_be_bytes),
        ];
        variants.extend(compressed(&variants[4]));
        let (head, tail) = text.as_bytes().split_at(20);
        variants.extend(
            compressed(head).into_iter().zip(compressed(tail)).map(|(head, tail)| [head, tail].concat()),
        );
        for (at, bytes) in variants.into_iter().enumerate() {
            assert_eq!(read(&bytes).all(), wanted, "{kind}, variant {at}");
            assert_eq!(
                read_from(Trickle(Cursor::new(bytes)), "g", &weighted()).all(),
                wanted,
                "{kind}, variant {at}"
            );
        }
    }
}

#[test]
fn spreadsheet_habits_change_nothing() {
    let text = sample("square.csv");
    let each_line = |change: fn(&str) -> String| text.lines().map(|line| change(line) + "\n").collect();
    for variant in [
        text.replace(',', ";").replace('.', ","),
        text.replace(',', "\t").replace('.', ","),
        text.replace(',', " , ").to_uppercase(),
        text.replace("1200.25", "\"1,200.25\""),
        format!("Square,,\n,,\n{text},,\n,,\n"),
        format!("Report: roads\nExported,2024-01-31\n\nEnds,,Length\n{text}"),
        each_line(|line| format!("\"{}\"", line.replace(',', "\",\""))),
        each_line(|line| format!("{line},")),
        each_line(|line| format!("{line},note")),
        each_line(|line| line.rsplit(',').collect::<Vec<_>>().join(",")),
    ] {
        assert_eq!(read(&variant).all(), read(&text).all(), "{variant}");
    }
}

#[test]
fn windows_1252_is_read_with_a_note() {
    let outcome = read(b"a,b\nZo\xeb,\x80uro\nZo\xc3\xab,caf\xe9\n");
    assert_eq!(outcome.all(), "a>b|Zoë>€uro|Zoë>café");
    assert!(outcome.notes.contains("g:2: not UTF-8"));
}

#[test]
fn any_encoding_may_be_named() {
    let named = |label: &str, bytes: &[u8]| {
        read_as("g", bytes, &ReadOptions { encoding: Some(label.parse().unwrap()), ..weighted() })
    };
    assert_eq!(named("latin2", b"\xa3\xf3d\xbc b\n").all(), "Łódź>b");
    assert_eq!(named("shift_jis", b"\x93\x8c\x8b\x9e,\x95\x5c\n").all(), "東京>表");
    assert_eq!(named("latin2", "\u{feff}Łódź b\n".as_bytes()).all(), "Łódź>b");
    named("utf-8", b"a b\nZo\xeb b\n").fails_with(&["g:2: ", "not UTF-8", "--encoding"]);
}

#[test]
fn a_quoted_cell_keeps_its_line_ends() {
    let text = "a,b\r\n\"c\r\nd\ne\rf\",a\r\n\"g\nh\",a\r\n";
    assert_eq!(read(text).all(), "a>b|c\r\nd\ne\rf>a|g\nh>a");
    assert_eq!(read_from(Trickle(Cursor::new(text.into())), "g", &weighted()), read(text));
}

#[test]
fn padded_gzip_and_zstd_with_a_long_window_are_whole() {
    let gzip = &compressed(b"1 2\n")[0][..];
    assert_eq!(read([gzip, &[0; 100_000], gzip, &[0; 512]].concat()).all(), "1>2|1>2");
    read([gzip, b"\0\0not gzip at all"].concat()).fails_with(&["damaged"]);
    // A frame with a window of 2^28 bytes, and one block that is stored as it is.
    assert_eq!(read(b"\x28\xb5\x2f\xfd\0\x90\x21\0\x001 2\n").all(), "1>2");
}

#[test]
fn a_truncated_file_is_an_error_and_gives_no_half_row() {
    let text: String = (0..300).map(|row| format!("{row} 1234567\n")).collect();
    for bytes in compressed(text.as_bytes()) {
        for cut in (10..bytes.len()).step_by(7).chain([bytes.len() - 1]) {
            let outcome = read(&bytes[..cut]);
            outcome.fails_with(&["g:", "truncated"]);
            assert!(outcome.rows.iter().all(|row| row.ends_with(">1234567")));
        }
    }
    let gzip = &compressed(text.as_bytes())[0];
    assert_eq!(read(&gzip[..gzip.len() - 1]).rows.len(), 300);
    read(&utf16("\u{feff}1 2\n3 45", u16::to_le_bytes)[..17]).fails_with(&["g:2: ", "UTF-16"]);
}

#[test]
fn other_kinds_of_file_are_named() {
    read(b"\xd0\xcf\x11\xe0").fails_with(&["workbook"]);
    read("[1, 2]\n").fails_with(&["JSON Lines"]);
    read("digraph G {\n1 -> 2\n}\n").fails_with(&["DOT"]);
    read(b"\xff\xfe\0\x001\0\0\0").fails_with(&["UTF-32"]);
    assert_eq!(read("BZh9 PK\n").all(), "BZh9>PK");
}
