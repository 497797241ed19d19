//! Update rows, batches, time order and live pipes.

use super::*;
use graphfly::io::{Stream, StreamOptions};
use std::time::Duration;

/// Reads a stream from a file. Each of the outcome's rows is a batch.
pub fn batches(text: impl AsRef<[u8]>, reading: &ReadOptions, options: &StreamOptions) -> Outcome {
    let file = file_with(text);
    Outcome::of(reading, |reading, outcome| {
        let (mut stream, mut batch) = (Stream::open(file.path(), reading, options)?, Batch::new());
        while stream.next(&mut batch)?.is_some() {
            outcome.rows.push(describe(&batch).join(" "));
        }
        outcome.skipped = stream.skipped();
        Ok(())
    })
}

fn updates(text: &str, reading: &ReadOptions) -> Outcome {
    batches(text, reading, &StreamOptions::default())
}

fn sized(batch: usize) -> StreamOptions {
    StreamOptions { batch, ..StreamOptions::default() }
}

fn timed(columns: &str) -> ReadOptions {
    ReadOptions { times: true, ..with_columns(columns) }
}

#[test]
fn operations_are_optional_and_have_many_spellings() {
    for (text, rows) in [
        (sample("updates.txt").as_str(), "1>2 2>3=2.5 -1>2 +9 -3 -2>3=2.5"),
        (
            "ADD 1 2\nInsert 2 3\n+ 3 4\nDEL 1 2\ndelete 2 3\nRemove 3 4\n- 4 5",
            "1>2 2>3 3>4 -1>2 -2>3 -3>4 -4>5",
        ),
        ("1 2\n0 3 4\n", "1>2 0>3=4"),
        ("a b\nd a\n", "a>b d>a"),
        ("d z x\n", "-z>x"),
        ("a x y\na 1 2\n", "x>y 1>2"),
        ("a s q 8\na r p 1\n", "s>q=8 r>p=1"),
        ("a source target\n", "source>target"),
        ("dv x\n", "-x"),
        ("av x\nav 1\nav 2\n", "+x +1 +2"),
        ("a,North Bay,b,2\nd,North Bay,b,\ndv,b\n", "North Bay>b=2 -North Bay>b -b"),
        ("src,dst,op\n1,2,1\n1,2,0\n1,2,UP\n1,2,-1\n", "1>2 -1>2 1>2 -1>2"),
        ("from,to,action\n1,2,added\n1,2,Removed\n", "1>2 -1>2"),
        ("from,to,status\n1,2,add\n1,2,delete\n", "1>2 -1>2"),
        ("action,from,to\nadd,1,2\nremove,1,2\n", "1>2 -1>2"),
        ("% asym dynamic\n1 2 +1 5\n1 2 -1 6\n", "1>2 -1>2"),
        (
            sample("calls.csv").as_str(),
            "Zoë>North Bay=1.5 North Bay>Ash, \"Old\" Town=1200.25 -Zoë>North Bay -Zoë",
        ),
    ] {
        assert_eq!(updates(text, &weighted()).all(), rows, "{text:?}");
    }
    assert_eq!(updates("7\tCONN\t1\t2\tdown\n", &timed("time,_,src,dst,op")).all(), "-1>2@7000000");
    let header = ReadOptions { header: Some(true), ..weighted() };
    for (text, rows) in [("a 1 2\n", "1>2"), ("a x y\nd x y\n", "x>y -x>y"), ("a,b,c\nx,y,1\n", "x>y=1")] {
        assert_eq!(updates(text, &header).all(), rows);
    }
    let short_rows = updates("a 1 2 3 0\nd 1 2 0\ndv 1 0\nav 5\n", &timed("op,src,dst,weight,time"));
    assert_eq!(short_rows.all(), "1>2=3@0 -1>2@0 -1@0 +5");
}

#[test]
fn a_doubtful_operation_is_never_read_as_a_name() {
    updates("a 1 2\nx 1 2\n", &weighted()).fails_with(&[":2: `x` is not an operation", "--stream-columns"]);
    updates("x 1 2\na 1 2\n", &weighted()).fails_with(&[":1: `x` is not an operation"]);
    updates("1 2\nd 1 2\n", &weighted()).fails_with(&[":2: ", "starts with an operation"]);
    updates("a 1 2\na 1\n", &weighted()).fails_with(&[":2: the target is missing"]);
    updates("a 1 2\ndv 1 2\n", &weighted()).fails_with(&[":2: ", "one vertex"]);
    updates("1 2 99\n", &ReadOptions { times: true, ..weighted() })
        .fails_with(&["--stream-columns src,dst,time"]);
    for graph in ["square.mtx", "square.graph"] {
        updates(&sample(graph), &weighted()).fails_with(&["not a stream"]);
    }
    read(sample("calls.csv")).fails_with(&["g:4: ", "--stream"]);
}

#[test]
fn batches_are_cut_by_count() {
    let text = "a 1 2\na 2 3\na x 4\nd 1 2\na 4 5\n";
    assert_eq!(batches(text, &weighted(), &sized(2)).all(), "1>2 2>3|x>4 -1>2|4>5");
    assert_eq!(batches(text, &weighted(), &StreamOptions { batches: Some(1), ..sized(2) }).all(), "1>2 2>3");

    let one = StreamOptions { batches: Some(1), ..sized(2) };
    batches("a 1 2\noops\n", &weighted(), &one).fails_with(&[":2: "]);
    assert_eq!(batches("a 1 2\na 2 3\noops\n", &weighted(), &one).all(), "1>2 2>3");

    let long: String = (0..50_000).map(|row| format!("a {row} 1\n")).collect();
    let outcome = batches(long + "oops\n", &weighted(), &sized(20_000));
    let sizes: Vec<_> = outcome.rows.iter().map(|batch| batch.split(' ').count()).collect();
    assert_eq!(sizes, [20_000, 20_000, 10_000]);
    outcome.fails_with(&[":50001: "]);
    let skipping = updates("a 1 2\noops\n", &ReadOptions { skip_errors: true, ..weighted() });
    assert_eq!((skipping.all().as_str(), skipping.skipped), ("1>2", 1));
}

#[test]
fn batches_are_cut_by_time() {
    let options = StreamOptions { batch_time: Some(Duration::from_secs(10)), ..sized(usize::MAX) };
    let outcome = batches("1 2 3\n2 3 9\n3 4 10\n4 5 45\n", &with_columns("src,dst,time"), &options);
    assert_eq!(outcome.all(), "1>2@3000000 2>3@9000000|3>4@10000000|4>5@45000000");
}

#[test]
fn a_file_is_sorted_by_time_and_ties_keep_their_order() {
    for jitter in [1, 50, 1_000_000] {
        let mut random = fastrand::Rng::with_seed(jitter);
        let mut rows: Vec<_> = (0..40_000).map(|row| (1 + row / 4 + random.u64(..jitter), row)).collect();
        let text: String = rows.iter().map(|(time, row)| format!("v{row} 0 {time}\n")).collect();
        let outcome = batches(text, &timed("src,dst,time"), &sized(1));
        rows.sort_unstable();
        let wanted: Vec<_> = rows.iter().map(|(time, row)| format!("v{row}>0@{time}000000")).collect();
        assert!(outcome.rows == wanted);
        assert_eq!(outcome.notes.contains("sorted by time"), jitter > 1);
    }
}

#[cfg(unix)]
mod live {
    use super::*;
    use std::io::{PipeWriter, Write};
    use std::os::fd::AsRawFd;

    /// The reading end is returned only to keep it open.
    fn pipe(reading: &ReadOptions, options: &StreamOptions) -> (Stream, PipeWriter, impl Sized + use<>) {
        let (reader, writer) = std::io::pipe().unwrap();
        let path = format!("/dev/fd/{}", reader.as_raw_fd());
        (Stream::open(Path::new(&path), reading, options).unwrap(), writer, reader)
    }

    fn next(stream: &mut Stream) -> String {
        let mut batch = Batch::new();
        stream.next(&mut batch).unwrap();
        describe(&batch).join(" ")
    }

    #[test]
    fn the_first_row_needs_nothing_after_it() {
        for max_wait in [Duration::ZERO, Duration::from_millis(5)] {
            for pieces in [
                &["1 2\n"][..],
                &["a 1 2\r"],
                &["# updates\n", "\n", "a 1", " 2\nd 1"],
                &["Calls\n", "dst,src\n", "2,1\n"],
                &["a,1,2\na,\"open\n"],
            ] {
                let (mut stream, mut writer, _open) =
                    pipe(&weighted(), &StreamOptions { max_wait: Some(max_wait), ..sized(9) });
                for piece in pieces {
                    writer.write_all(piece.as_bytes()).unwrap();
                    std::thread::sleep(Duration::from_millis(2));
                }
                assert_eq!(next(&mut stream), "1>2", "{pieces:?}");
            }
        }
    }

    #[test]
    fn a_late_row_applies_at_once_and_is_counted() {
        let (mut stream, mut writer, _open) = pipe(&timed("src,dst,time"), &sized(3));
        writer.write_all(b"1 2 5\n2 3 1\n3 4 5\n").unwrap();
        assert_eq!((next(&mut stream).as_str(), stream.late()), ("1>2@5000000 2>3@1000000 3>4@5000000", 1));
    }

    #[test]
    fn stopping_ends_the_wait_on_an_idle_pipe() {
        let options = StreamOptions { max_wait: None, ..sized(2) };
        let reading = weighted();
        let (mut stream, mut writer, _open) = pipe(&reading, &options);
        writer.write_all(b"1 2\n2 3\n").unwrap();
        assert_eq!(next(&mut stream), "1>2 2>3");
        let waiting = std::thread::spawn(move || next(&mut stream));
        std::thread::sleep(Duration::from_millis(20));
        reading.stop.request();
        assert_eq!(waiting.join().unwrap(), "");
    }

    #[test]
    fn a_slow_consumer_holds_the_writer_back() {
        let (mut stream, mut writer, _open) = pipe(&weighted(), &sized(1));
        std::thread::spawn(move || while writer.write_all("a 1 2\n".repeat(10_000).as_bytes()).is_ok() {});
        assert_eq!(next(&mut stream), "1>2");
        std::thread::sleep(Duration::from_millis(200));
        assert!(stream.progress().bytes() < 1 << 20);
    }
}
