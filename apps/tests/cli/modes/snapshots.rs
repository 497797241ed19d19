//! `--snapshot-every` and `--snapshots`.

use super::scattered;
use crate::support::{Dir, brief, churn};

#[test]
fn each_snapshot_is_the_result_of_the_stream_so_far() {
    let dir = churn();
    let stream = dir.read("stream");
    let additions: String = stream.split_inclusive('\n').filter(|row| row.starts_with('a')).collect();
    let without_weights = "bfs,cc,reach,degree graph --source 0 --source 1";
    for (line, stream) in [("sssp,sswp,cc,degree graph --source 0", &stream), (without_weights, &additions)] {
        dir.write("updates", stream);
        let folder = format!("deep/{}", stream.len());
        let options = format!("--mode event --threads 3 --snapshot-every 70 --snapshots {folder}");
        scattered(&dir, &format!("{line} --stream updates {options}"));
        let count = stream.lines().count() / 70;
        assert_eq!(dir.path(&folder).read_dir().unwrap().count(), count);
        for batches in 1..=count {
            let want = dir.ok(&format!("{line} --stream updates --batch 70 --batches {batches}")).out;
            assert_eq!(dir.read(&format!("{folder}/{}.tsv", batches * 70)), want, "{line}: {batches}");
        }
    }
}

#[test]
fn snapshots_hold_only_the_targets() {
    let dir = Dir::new(&[("stream", "1 2\n2 3\n3 4\n")]);
    dir.ok("cc --mode event --stream stream --snapshot-every 1 --snapshots s --target 2 --target 4 --verify");
    assert_eq!([1, 3].map(|position| brief(&dir.read(&format!("s/{position}.tsv")))), ["2:1", "2:1 4:1"]);
}

#[test]
fn snapshots_are_verified_too() {
    let dir = churn();
    let line = "sssp,colour graph --source 0 --stream stream --mode event --snapshot-every 1 --snapshots s";
    scattered(&dir, &format!("{line} --threads 3 --batch 30 --batches 3 --verify"));
    assert_eq!(dir.path("s").read_dir().unwrap().count(), 90);
}

#[test]
fn snapshots_overwrite_no_other_file_of_the_run() {
    let dir = Dir::new(&[("2.tsv", "1\t2\n2\t3\n3\t4\n")]);
    let line = "cc --mode event --stream 2.tsv --snapshots .";
    dir.run(&format!("{line} --snapshot-every 1")).ended(2, "--snapshots would overwrite 2.tsv");
    dir.run(&format!("{line} --snapshot-every 3 --output 3.tsv")).ended(2, "given as --output");
    dir.ok(&format!("{line} --snapshot-every 3"));
    assert_eq!(brief(&dir.read("3.tsv")), "1:1 2:1 3:1 4:1");
}

#[test]
fn a_snapshot_that_cannot_be_written_is_an_error() {
    let dir = Dir::new(&[("stream", "1 2\n2 3\n"), ("file", "kept")]);
    let line = "cc --mode event --stream stream --snapshot-every 1 --snapshots";
    dir.run(&format!("{line} file")).ended(1, "file: cannot make the directory");
    assert_eq!(dir.read("file"), "kept");
    std::fs::create_dir_all(dir.path("s/2.tsv")).unwrap();
    dir.run(&format!("{line} s")).ended(1, "2.tsv");
    assert_eq!(brief(&dir.read("s/1.tsv")), "1:1 2:1");
}
