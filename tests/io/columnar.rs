//! Parquet and Arrow. `scripts/check-interop` reads what other programs write.

use super::*;
use ::parquet::basic::Encoding;
use ::parquet::data_type::ByteArrayType;
use ::parquet::file::properties::{WriterProperties, WriterVersion};
use ::parquet::file::writer::SerializedFileWriter;
use ::parquet::schema::parser::parse_message_type;
use arrow_array::types::Int8Type;
use arrow_array::*;
use graphfly::io::{Format, GraphWriter, Output};
use std::sync::Arc;

fn table(columns: Vec<(&str, ArrayRef)>) -> RecordBatch {
    RecordBatch::try_from_iter(columns).unwrap()
}

/// As a file, and as a stream.
fn ipc(batches: &[RecordBatch]) -> [Vec<u8>; 2] {
    let mut file = arrow_ipc::writer::FileWriter::try_new(Vec::new(), &batches[0].schema()).unwrap();
    let mut stream = arrow_ipc::writer::StreamWriter::try_new(Vec::new(), &batches[0].schema()).unwrap();
    batches.iter().for_each(|batch| file.write(batch).and(stream.write(batch)).unwrap());
    [file.into_inner().unwrap(), stream.into_inner().unwrap()]
}

fn parquet(batch: &Batch) -> Vec<u8> {
    let file = file_with("");
    let mut writer =
        GraphWriter::new(Output::create(file.path()).unwrap(), Format::Parquet, false, true, None);
    writer.write(batch).and_then(|()| writer.finish()).unwrap();
    std::fs::read(file.path()).unwrap()
}

fn payments() -> RecordBatch {
    let payee = table(vec![("id", Arc::new(UInt64Array::from(vec![2, u64::MAX, 2])))]);
    let amounts =
        Decimal128Array::from(vec![Some(1250), Some(5), None]).with_precision_and_scale(9, 2).unwrap();
    table(vec![
        ("payer_id", Arc::new(DictionaryArray::<Int8Type>::from_iter(["ann", "7", "ann"]))),
        ("payee", Arc::new(StructArray::from(payee))),
        ("value", Arc::new(amounts)),
        ("sent_at", Arc::new(TimestampMillisecondArray::from(vec![1, 2, 3]).with_timezone("+01:00"))),
        ("action", Arc::new(StringViewArray::from(vec!["create", "create", "delete"]))),
    ])
}

#[test]
fn arrow_is_read_from_files_streams_and_memory() {
    let (batches, rows) = (
        [payments().slice(0, 1), payments().slice(1, 0), payments().slice(1, 2)],
        "ann>2=12.5@1000|7>18446744073709551615=0.05@2000|-ann>2@3000",
    );
    for bytes in ipc(&batches) {
        assert_eq!(read_updates(&bytes, &with_times()).all(), rows);
        assert_eq!(read_updates(&bytes, &filtered(&["value>1"])).all(), "ann>2=12.5|-ann>2");
        read(&bytes).fails_with(&["g: row 3: ", "--stream"]);
        read_updates(&bytes[..bytes.len() / 2 + 1], &weighted()).fails_with(&["Arrow", "truncated"]);
    }
    let (reader, mut batch) = (RecordBatchIterator::new(batches.map(Ok), payments().schema()), Batch::new());
    let mut updates = Updates::from_arrow(reader, "table", &with_times()).unwrap();
    while updates.read(&mut batch, usize::MAX).unwrap() {}
    assert_eq!(describe(&batch).join("|"), rows);
}

#[test]
fn the_fast_path_leaves_odd_rows_to_the_general_one() {
    let edges = |from: ArrayRef, weight: f64| {
        let (to, weights) =
            (Arc::new(Int16Array::from(vec![2, 3])), Arc::new(Float64Array::from(vec![1.0, weight])));
        read(&ipc(&[table(vec![("src", from), ("dst", to), ("weight", weights)])])[0])
    };
    let integers = |second| Arc::new(Int64Array::from(vec![Some(1), second]));
    assert_eq!(edges(integers(Some(2)), 0.5).all(), "1>2=1|2>3=0.5");
    assert_eq!(edges(integers(Some(-2)), -0.0).all(), "1>2=1|-2>3=0");
    assert_eq!(edges(Arc::new(Float64Array::from(vec![1.0, 2.0])), 1.0).all(), "1>2=1|2>3=1");
    edges(integers(None), 1.0).fails_with(&["g: row 2: the source is missing"]);
    edges(integers(Some(2)), -1.0).fails_with(&["row 2: ", "negative"]);
    edges(integers(Some(2)), f64::NAN).fails_with(&["row 2: ", "NaN"]);
    edges(Arc::new(Float64Array::from(vec![1.0, 1e17])), 1.0).fails_with(&["row 2: ", "no exact name"]);
    let texts = |second: &str| edges(Arc::new(StringArray::from(vec!["ann", second])), 0.5);
    assert_eq!(texts("7").all(), "ann>2=1|7>3=0.5");
    assert!(texts("7.0").notes.contains("row 2: `7.0` is read as a name, not as the vertex 7"));
    texts("").fails_with(&["row 2: the source is missing"]);
    texts(&"x".repeat(5000)).fails_with(&["row 2: ", "4 KiB"]);
}

/// Columns of strings, in which an empty one is null.
fn parquet_of_strings(columns: &[(&str, &[&str])], properties: WriterProperties) -> Vec<u8> {
    let fields: String = columns.iter().map(|(name, _)| format!("optional binary {name} (UTF8);")).collect();
    let schema = Arc::new(parse_message_type(&format!("message m {{ {fields} }}")).unwrap());
    let mut file = SerializedFileWriter::new(Vec::new(), schema, Arc::new(properties)).unwrap();
    let mut group = file.next_row_group().unwrap();
    for (_, cells) in columns {
        let levels = Vec::from_iter(cells.iter().map(|cell| i16::from(!cell.is_empty())));
        let values = Vec::from_iter(cells.iter().filter(|cell| !cell.is_empty()).map(|&cell| cell.into()));
        let mut column = group.next_column().unwrap().unwrap();
        column.typed::<ByteArrayType>().write_batch(&values, Some(&levels), None).unwrap();
        column.close().unwrap();
    }
    group.close().unwrap();
    file.into_inner().unwrap()
}

#[test]
fn parquet_gets_the_notes_of_text() {
    let notes = |methods: &[&str]| {
        let columns: [(_, &[_]); 4] = [
            ("id", &["p", "q", "r"]),
            ("src_ip", &["x", "y", "x"]),
            ("dst_ip", &["y", "z", "y"]),
            ("method", methods),
        ];
        read_updates(parquet_of_strings(&columns, Default::default()), &weighted()).notes
    };
    assert!(notes(&["PUT", "PUT", "DELETE"]).contains("op=method --ops add=PUT,delete=DELETE"));
    assert_eq!(notes(&["tcp", "udp", "tcp"]), "");
}

#[test]
fn parquet_strings_are_read_in_every_encoding() {
    let mut random = fastrand::Rng::with_seed(7);
    let name = |row| match row {
        ..300 => "same".into(),
        300..700 => String::new(),
        _ if random.u8(..9) == 0 => String::new(),
        _ => format!("é{}", random.u32(..900)),
    };
    let names = Vec::from_iter((0..10_000).map(name));
    let from = Vec::from_iter(names.iter().map(String::as_str));
    let rows = Vec::from_iter(from.iter().filter(|name| !name.is_empty()).map(|name| format!("{name}>7")));
    for version in [WriterVersion::PARQUET_1_0, WriterVersion::PARQUET_2_0] {
        let usual = || {
            let pages =
                WriterProperties::builder().set_data_page_row_count_limit(128).set_write_batch_size(128);
            pages.set_writer_version(version)
        };
        for properties in [
            usual(),
            usual().set_dictionary_page_size_limit(2000).set_encoding(Encoding::PLAIN),
            usual().set_dictionary_enabled(false).set_encoding(Encoding::PLAIN),
            usual().set_dictionary_enabled(false).set_encoding(Encoding::DELTA_BYTE_ARRAY),
        ] {
            let bytes =
                parquet_of_strings(&[("src", &from), ("dst", &vec!["7"; 10_000])], properties.build());
            assert_eq!(
                read_updates(bytes, &ReadOptions { skip_errors: true, ..weighted() }).all(),
                rows.join("|")
            );
        }
    }
}

#[test]
fn parquet_is_read_by_row_group_and_only_where_needed() {
    let (mut batch, mut random) = (Batch::new(), fastrand::Rng::with_seed(5));
    (0..270_000).for_each(|row| _ = batch.add_weighted(row % 7, row % 5, random.f64()).at(row));
    let file = file_with(parquet(&batch));
    let bytes_read = |options: &ReadOptions, wanted: &dyn Fn(graphfly::Update) -> graphfly::Update| {
        let (mut graph, mut chunk, mut all) =
            (GraphReader::open(file.path(), options).unwrap(), Batch::new(), batch.iter());
        while graph.read(&mut chunk).unwrap() {
            assert!(chunk.iter().eq(all.by_ref().take(chunk.len()).map(wanted)));
        }
        assert_eq!(all.len(), 0);
        graph.progress().bytes()
    };
    let bare = |mut update: graphfly::Update| {
        (update.weight, update.time) = (None, None);
        update
    };
    assert!(2 * bytes_read(&ReadOptions::default(), &bare) < bytes_read(&with_times(), &|update| update));
}

#[test]
fn what_a_parquet_footer_declares_has_limits() {
    let file = |footer: &[u8]| [b"PAR1", footer, &(footer.len() as u32).to_le_bytes(), b"PAR1"].concat();
    // A version, and a schema of 20,000 groups with one child each.
    let deep = [&b"\x15\x02\x19\xfc\xa0\x9c\x01"[..], &b"\x48\x01g\x15\x02\0".repeat(20_000), b"\0"].concat();
    read(file(&deep)).fails_with(&["64 levels"]);
    read(file(b"\x15\x02\x19\xfc\xff\xff\xff\xff\x07")).fails_with(&["200,000"]);
    read(b"PAR1\x15\xff\xff\xff\x7fPAR1").fails_with(&["64 MiB"]);
    let mut bytes = parquet(Batch::new().add(1, 2));
    read(&bytes[..bytes.len() - 1]).fails_with(&["Parquet", "truncated"]);
    bytes[7..12].copy_from_slice(b"\xfe\xff\xff\xff\x0f");
    read(bytes).fails_with(&["a page is past the limit"]);
}

#[test]
fn damaged_tables_are_read_or_refused() {
    let [file, stream] = ipc(&[payments()]);
    let samples = [file, stream, parquet(Batch::new().add("a", 2).at(5).add_weighted("b", 3, 0.5).at(6))];
    let mut random = fastrand::Rng::with_seed(6);
    for round in 0..1500 {
        let mut bytes = samples[round % 3].clone();
        let at = random.usize(8..bytes.len());
        bytes[at] = [0, 0xff, random.u8(..)][random.usize(..3)];
        let Outcome { error, rows, .. } =
            read_updates(bytes, &ReadOptions { skip_errors: round % 2 == 0, ..with_times() });
        assert!((error.is_empty() || error.starts_with("s:")) && rows.len() <= 3, "round {round}: {error}");
    }
}
