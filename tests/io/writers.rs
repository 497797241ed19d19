//! Tables, output files, and graphs that read back.

use super::*;
use graphfly::Value;
use graphfly::io::{
    Format, GraphWriter, Output, StreamOptions, StreamWriter, Table, TableFormat, TableOptions,
};
use std::collections::BTreeSet;
use std::fs;
use std::io::Write;

fn changes(format: TableFormat, raw_names: bool) -> String {
    let options = TableOptions { batch_column: true, raw_names, ..TableOptions::default() };
    let mut table = Table::new(Vec::new(), format, &["distance".into(), "sources".into()], options).unwrap();
    let sources = Value::Vertices([1.into(), "x".into()].into());
    table.change(0, &7.into(), Some(&[Value::Real(2.0), sources])).unwrap();
    table
        .change(1, &"=a\t\"b\"".into(), Some(&[Value::Real(f64::INFINITY), Value::Text("@c".into())]))
        .unwrap();
    table.change(2, &"-5".into(), None).unwrap();
    String::from_utf8(table.finish().unwrap()).unwrap()
}

#[test]
fn tables_quote_and_guard_names() {
    let tsv = "batch\tvertex\tdistance\tsources\n0\t7\t2\t1,x\n1\t\"=a\t\"\"b\"\"\"\tinf\t@c\n2\t-5\t\t\n";
    assert_eq!(changes(TableFormat::Tsv, false), tsv);
    let csv = "batch,vertex,distance,sources\n0,7,2,\"1,x\"\n1,\"'=a\t\"\"b\"\"\",inf,'@c\n2,-5,,\n";
    assert_eq!(changes(TableFormat::Csv, false), csv);
    assert_eq!(changes(TableFormat::Csv, true), csv.replace('\'', ""));
    let json = r#"{"batch":0,"vertex":7,"distance":2,"sources":[1,"x"]}
{"batch":1,"vertex":"=a\t\"b\"","distance":"inf","sources":"@c"}
{"batch":2,"vertex":"-5","distance":null,"sources":null}
"#;
    assert_eq!(changes(TableFormat::JsonLines, false), json);
    assert_eq!(TableFormat::from_path(Path::new("out.CSV.gz")), TableFormat::Csv);
}

#[test]
fn numbers_read_back_exactly() {
    let mut random = fastrand::Rng::with_seed(2);
    let awkward = [0.1 + 0.2, 1e15, 1e21, 9007199254740994.0, f64::MAX, 5e-324];
    let any = (0..5000)
        .map(|at| if at % 2 == 0 { random.f64() / 1e6 } else { f64::from_bits(random.u64(..0x7ff << 52)) });
    for number in any.chain(awkward) {
        let mut text = Vec::new();
        graphfly::io::write_json(&mut text, &Value::Real(number));
        let text = String::from_utf8(text).unwrap();
        assert!(text.parse() == Ok(number) && text.len() < 33 && !text.ends_with(".0"), "{text}");
    }
}

#[test]
fn a_file_appears_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.tsv");
    fs::write(&path, "old").unwrap();
    for (finished, wanted) in [(false, "old"), (true, "new")] {
        let mut out = Output::create(&path).unwrap();
        out.write_all(b"new").and_then(|()| out.flush()).unwrap();
        assert_eq!(fs::read_to_string(&path).unwrap(), "old");
        if finished {
            out.finish().unwrap()
        } else {
            drop(out)
        }
        assert_eq!(fs::read_to_string(&path).unwrap(), wanted);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
    let error = Output::create(&folder.path().join("absent/out.tsv")).err().unwrap().to_string();
    assert!(error.contains("absent/out.tsv") && !error.contains(".part"), "{error}");
}

#[cfg(unix)]
#[test]
fn links_and_devices_stay_what_they_are() {
    use graphfly::io::same_file;
    let folder = tempfile::tempdir().unwrap();
    let [file, soft, hard, other] = ["file", "soft", "hard", "other"].map(|name| folder.path().join(name));
    std::os::unix::fs::symlink("file", &soft).unwrap();
    assert!(same_file(&file, &soft));
    Output::create(&soft).unwrap().finish().unwrap();
    fs::hard_link(&file, &hard).unwrap();
    assert!(soft.is_symlink() && same_file(&soft, &hard) && !same_file(&file, &other));
    let null = Path::new("/dev/null");
    Output::create(null).unwrap().finish().unwrap();
    assert!(!null.is_file() && !same_file(null, null));
}

fn convert(batch: &Batch, name: &str, format: Format, symmetric: bool) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    let reading = ReadOptions {
        format: Some(format).filter(|&format| format == Format::AdjacencyRows),
        times: true,
        ..weighted()
    };
    Outcome::of(&reading, |reading, outcome| {
        let weighted = batch.iter().any(|update| update.weight.is_some());
        let mut writer =
            GraphWriter::new(Output::create(&path)?, format, symmetric, weighted, reading.notes.clone());
        writer.write(batch).and_then(|()| writer.finish())?;
        outcome.drain(GraphReader::open(&path, reading)?)
    })
}

#[test]
fn every_format_reads_back_as_written() {
    let mut batch = Batch::new();
    batch.add_vertex(4).add_weighted(2, 1, 3.0).add_weighted(2, 3, 7.0);
    for (at, name) in Format::NAMES.iter().enumerate() {
        let format: Format = name.parse().unwrap();
        assert_eq!(format.to_string(), *name);
        if format == Format::Arrow
            || !cfg!(feature = "formats") && matches!(format, Format::Parquet | Format::GraphMl)
        {
            continue;
        }
        for symmetric in [false, true] {
            let outcome = convert(&batch, ["g", "g.gz", "g.zst", "g.bz2"][at % 4], format, symmetric);
            assert_eq!(outcome.error, "");
            let mirror = |row: &String| format!("{}>{}{}", &row[2..3], &row[..1], &row[3..]);
            let mut arcs: BTreeSet<_> =
                outcome.rows.iter().filter(|row| row.contains('>')).cloned().collect();
            arcs.extend(arcs.clone().iter().filter(|_| outcome.symmetric).map(mirror));
            let length = if outcome.notes.contains("no weights") { 3 } else { 9 };
            let mut wanted: BTreeSet<String> =
                ["2>1=3", "2>3=7"].map(|row| row.chars().take(length).collect()).into();
            wanted.extend(
                wanted
                    .clone()
                    .iter()
                    .filter(|_| symmetric || outcome.notes.contains("undirected"))
                    .map(mirror),
            );
            assert_eq!(arcs, wanted, "{name}");
            assert!(outcome.rows.contains(&"+4".into()) || outcome.notes.contains("1 left out"), "{name}");
        }
    }
}

#[test]
fn awkward_names_and_times_read_back() {
    let mut batch = Batch::new();
    for (at, name) in (0..).zip(["source", "a b", "#c", "d,e", "f;g", "\"h\"", "i\tj", "k\r\nl", " m", "007"])
    {
        batch.add(name, "target").at(at * 1_500_000 - 1);
    }
    for format in [Format::Edges, Format::Csv, Format::Tsv, Format::JsonLines] {
        assert_eq!(convert(&batch, "g", format, false).rows, describe(&batch), "{format}");
    }
    assert!(convert(&batch, "g", Format::MatrixMarket, false).notes.contains("numbered from 1"));
    convert(&batch, "g", Format::AdjacencyRows, false).fails_with(&["`a b`"]);
    assert_eq!(convert(Batch::new().add(0, 1), "g", Format::Dimacs, false).all(), "+1|+2|1>2=1");
}

#[test]
fn a_stream_reads_back() {
    let (file, mut batch) = (file_with(""), Batch::new());
    batch.add("a, b", 2).add_weighted(2, 3, 0.1).delete("a, b", 2).add_vertex("#").remove_vertex(3);
    let mut writer = StreamWriter::new(Output::create(file.path()).unwrap());
    writer.write(&batch).and_then(|()| writer.finish()).unwrap();
    let outcome = streams::batches(fs::read(file.path()).unwrap(), &weighted(), &StreamOptions::default());
    assert_eq!(outcome.all(), describe(&batch).join(" "));
}
