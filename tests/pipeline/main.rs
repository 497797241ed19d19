//! Reading, running and writing through the documented API alone.

use graphfly::io::{Reader, write_table};
use graphfly::pipeline::{Mode, Pipeline};
use graphfly::{Batch, BuiltIn, Engine, Error, Options, Verifier};
use std::fs;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Folder(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn file(&self, name: &str, text: &str) -> PathBuf {
        fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Distances from 1 on a path that the stream lengthens and then cuts short.
    fn pipeline(&self) -> Pipeline {
        Pipeline {
            algorithms: vec![search("sssp")],
            reader: Reader::new().batch(1),
            graph: Some(self.file("graph", "1 2 4\n")),
            streams: vec![self.file("stream", "a 2 3 1\na 1 3 2\n")],
            output: Some(self.path("out.csv")),
            verify: true,
            ..Pipeline::default()
        }
    }
}

fn search(name: &str) -> BuiltIn {
    BuiltIn::named(name).unwrap().sources([1])
}

#[test]
fn every_mode_writes_the_result_and_the_alerts() {
    for mode in [Mode::Batch, Mode::Event, Mode::NonStop] {
        let folder = Folder::new();
        let mut pipeline = Pipeline { mode, alerts: Some(folder.path("alerts")), ..folder.pipeline() };
        pipeline.algorithms.extend([search("sswp"), search("reach")]);
        pipeline.when.push("distance=2".into());
        pipeline.run().unwrap();
        assert_eq!(folder.read("out.csv"), "vertex,distance,width,sources\n1,0,inf,1\n2,4,4,1\n3,2,2,1\n");
        assert_eq!(folder.read("alerts"), "{\"vertex\":3,\"distance\":2,\"position\":2}\n", "{mode}");
    }
}

#[test]
fn a_second_run_resumes_the_stream_and_the_feed() {
    let folder = Folder::new();
    let (state, changes) = (Some(folder.path("state")), Some(folder.path("feed.csv")));
    let pipeline = Pipeline { state, changes, top: Some(1), ..folder.pipeline() };
    pipeline.clone().run().unwrap();
    folder.file("stream", &(folder.read("stream") + "d 1 3\n"));
    pipeline.run().unwrap();
    assert_eq!(folder.read("feed.csv"), "batch,vertex,distance\n0,1,0\n0,2,4\n1,3,5\n2,3,2\n3,3,5\n");
    assert_eq!(folder.read("out.csv"), "vertex,distance\n3,5\n");
}

#[test]
fn refusals_name_fields_and_not_flags() {
    let folder = Folder::new();
    let usual = || folder.pipeline();
    for (pipeline, cause) in [
        (Pipeline { mode: Mode::NonStop, state: Some(folder.path("s")), ..usual() }, "cannot take `state`"),
        (Pipeline { when: vec!["rank>1".into()], ..usual() }, "`when` 'rank>1'"),
        (Pipeline { algorithms: vec![], ..usual() }, "needs an algorithm"),
        (Pipeline { mode: Mode::Event, reader: Reader::new().batch(0), ..usual() }, "one update at least"),
        (Pipeline { changes: usual().graph, ..usual() }, "`changes` would overwrite"),
        (Pipeline { algorithms: vec![BuiltIn::named("bfs").unwrap()], ..usual() }, "bfs needs `sources`"),
        (Pipeline { algorithms: vec![search("bfs").sources([9])], ..usual() }, "`sources` 9 never appears"),
    ] {
        let message = pipeline.run().unwrap_err().to_string();
        assert!(message.contains(cause) && !message.contains("--"), "{message}");
        assert!(!folder.path("out.csv").exists());
    }
}

#[test]
fn errors_and_notes_of_reading_name_methods_and_not_flags() {
    let folder = Folder::new();
    let path = folder.file("rows", "1 2 1\n2 3 -1\n");
    let reader = Reader::new();
    let errors = [
        reader.graph(&path).unwrap().find_map(Result::err),
        reader.stream(&path).unwrap().find_map(Result::err),
        Pipeline { graph: Some(path.clone()), ..folder.pipeline() }.run().err(),
    ];
    for message in errors.map(|error| error.unwrap().to_string()) {
        assert!(message.ends_with("pass `skip_bad_rows(true)`"), "{message}");
    }
    let message = Reader::new().member("rows").graph(&path).unwrap_err().to_string();
    assert!(message.ends_with("so `member` does not apply"), "{message}");

    let (notes, received) = std::sync::mpsc::channel();
    let reader = reader.notes(move |note| notes.send(note.to_owned()).unwrap());
    reader.graph(folder.file("floats", "1 2.0\n")).unwrap().for_each(drop);
    assert!(received.try_iter().any(|note| note.ends_with("pass `integer_ids(true)`")));
}

#[test]
fn a_missing_file_is_the_systems_error() {
    let folder = Folder::new();
    let path = folder.path("absent");
    let run = Pipeline { graph: Some(path.clone()), ..folder.pipeline() }.run();
    for error in [Reader::new().graph(&path).err(), Reader::new().stream(&path).err(), run.err()] {
        let Some(Error::Io(error)) = error else { panic!("{error:?}") };
        assert!(error.kind() == std::io::ErrorKind::NotFound && error.to_string().contains("absent: "));
    }
}

#[test]
fn a_window_has_the_times_read() {
    let folder = Folder::new();
    let streams = vec![folder.file("calls", "from,to,time\n1,2,0\n1,3,20\n")];
    let options = Options::new().window(Duration::from_secs(10));
    Pipeline { options, graph: None, streams, ..folder.pipeline() }.run().unwrap();
    assert_eq!(folder.read("out.csv"), "vertex,distance\n1,0\n3,1\n");
}

#[test]
fn a_graph_that_is_read_can_be_verified_and_written() {
    let folder = Folder::new();
    let matrix = "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1.5\n3 2 2\n";
    let parts = Reader::new().graph(folder.file("matrix", matrix)).unwrap();
    let options = Options::new().undirected(parts.is_undirected());
    let (mut engine, mut verifier) =
        (Engine::new(options.clone()).unwrap(), Verifier::new(&options, [search("sssp")]));
    search("sssp").attach(&mut engine).unwrap();
    for part in parts.map(Result::unwrap) {
        engine.apply(&part).unwrap();
        verifier.apply(&part);
    }
    verifier.check(engine.rows()).unwrap();
    write_table(folder.path("out.jsonl"), &engine.columns(), engine.rows()).unwrap();
    assert!(folder.read("out.jsonl").ends_with("{\"vertex\":3,\"distance\":3.5}\n"));

    verifier.apply(Batch::new().add(1, 3));
    assert!(matches!(verifier.check(engine.rows()), Err(Error::Mismatch(why)) if why.contains("vertex 3")));
}

#[test]
fn a_bad_row_is_the_last_item_unless_it_is_skipped_with_a_note() {
    let folder = Folder::new();
    let path = folder.file("rows", "1 2 1\n2 3 -1\n3 4 1\n");
    let sizes = |reader: &Reader| {
        [reader.graph(&path), reader.stream(&path)].map(|batches| {
            let size = |batch: graphfly::Result<Batch>| {
                batch.map(|batch| batch.len()).map_err(|error| error.to_string())
            };
            batches.unwrap().map(size).take(5).collect::<Vec<_>>()
        })
    };
    for items in sizes(&Reader::new()) {
        assert!(matches!(&items[..], [Ok(1), Err(why)] if why.contains("rows:2")), "{items:?}");
    }
    assert_eq!(sizes(&Reader::new().weights(false)), [[Ok(3)], [Ok(3)]]);

    let notes = Arc::new(Mutex::new(Vec::new()));
    let kept = notes.clone();
    let skipping =
        Reader::new().skip_bad_rows(true).notes(move |note| kept.lock().unwrap().push(note.to_owned()));
    assert_eq!(sizes(&skipping), [[Ok(2)], [Ok(2)]]);
    assert_eq!(notes.lock().unwrap().iter().filter(|note| note.starts_with("skipped")).count(), 2);
}

#[test]
fn a_stream_is_cut_by_the_time_in_its_named_columns() {
    let folder = Folder::new();
    let reader = Reader::new().stream_columns("time,src,dst").unwrap().batch_time(Duration::from_secs(10));
    let batches = reader.stream(folder.file("calls", "1 7 8\n9 8 9\n11 9 7\n")).unwrap();
    assert_eq!(batches.map(|batch| batch.unwrap().len()).collect::<Vec<_>>(), [2, 1]);
    assert!(Reader::new().format("graphviz").is_err() && Reader::new().columns("src,nonsense").is_err());
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_run_does_not_cut_the_next_one_short() {
    let folder = Folder::new();
    let pipeline = Pipeline { mode: Mode::NonStop, ..folder.pipeline() };
    assert!(matches!(
        Pipeline { changes: Some("/dev/full".into()), ..pipeline.clone() }.run(),
        Err(Error::Io(_))
    ));
    pipeline.run().unwrap();
    assert_eq!(folder.read("out.csv"), "vertex,distance\n1,0\n2,4\n3,2\n");
}
