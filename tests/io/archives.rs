//! xz, zip and tar.

use super::saved_elsewhere::compressed;
use super::*;
use std::io::Write;

type Files<'a> = &'a [(&'a str, &'a [u8])];

fn xz(bytes: &[u8]) -> Vec<u8> {
    liblzma::encode_all(bytes, 0).unwrap()
}

pub fn tar(files: Files) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (path, content) in files {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        archive.append_data(&mut header, path, *content).unwrap();
    }
    archive.into_inner().unwrap()
}

pub fn zip(files: Files) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (path, content) in files {
        archive.start_file(*path, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

/// Each kind of archive of `files`, read from a file and as if from a pipe.
fn outcomes(files: Files, member: Option<&str>) -> Vec<Outcome> {
    let options = ReadOptions { member: member.map(String::from), ..weighted() };
    let archives = [zip(files), tar(files), xz(&tar(files))].into_iter().chain(compressed(&tar(files)));
    let both = |bytes: Vec<u8>| {
        let file = file_with(&bytes);
        let opened =
            Outcome::of(&options, |options, outcome| outcome.drain(GraphReader::open(file.path(), options)?));
        [opened, read_as("g", bytes, &options)]
    };
    archives.flat_map(both).collect()
}

#[test]
fn xz_is_read_also_joined_and_refused_when_cut() {
    assert_eq!(read([xz(b"1 2\n"), xz(b"2 3\n")].concat()).all(), "1>2|2>3");
    read(&xz(b"1 2\n")[..40]).fails_with(&["xz", "truncated"]);
}

#[test]
fn the_one_graph_is_found_among_what_collections_add() {
    let (long, gzip) = ("deep/".repeat(40) + "g.adjlist", &compressed(b"1 2\n")[0]);
    let matrix = b"%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 2\n";
    let collections: [(Files, &str); 5] = [
        (
            &[
                ("m/README.m", b"About"),
                ("m/meta.m", b"name: m"),
                ("m/out.m", b"% asym unweighted\n1 2\n"),
                ("m/ent.m.name", b"x"),
            ],
            "1>2",
        ),
        (&[("m/m.mtx", matrix), ("m/m_b.mtx", b"x"), ("m/m_nodename.txt", b"x")], "+1|+2|1>2"),
        (
            &[
                ("g_target.csv", b"id,y"),
                ("g_edges.csv", b"id_1,id_2\n1,2\n"),
                ("__MACOSX/._g_edges.csv", b"x"),
            ],
            "1>2",
        ),
        (&[("g.txt.gz", gzip)], "1>2"),
        (&[(&long, b"1 2\n3\n")], "+1|1>2|+3"),
    ];
    for (files, rows) in collections {
        outcomes(files, None).iter().for_each(|outcome| assert_eq!(outcome.all(), rows));
    }
}

#[test]
fn several_graphs_are_listed_and_one_is_picked() {
    let files: Files = &[("d/a.txt", b"1 2\n"), ("d/b.txt", b"3 4\n")];
    outcomes(files, None)
        .iter()
        .for_each(|outcome| outcome.fails_with(&["`d/a.txt`, `d/b.txt`", "--member d/a.txt"]));
    for (member, rows) in [("d/a.txt", "1>2"), ("b.txt", "3>4")] {
        outcomes(files, Some(member)).iter().for_each(|outcome| assert_eq!(outcome.all(), rows));
    }
    outcomes(files, Some("c.txt"))
        .iter()
        .for_each(|outcome| outcome.fails_with(&["no `c.txt`", "`d/b.txt`"]));
}

#[test]
fn damage_and_nesting_are_refused() {
    let files: Files = &[("g.txt", b"1 2\n3 4\n")];
    read(&tar(files)[..516]).fails_with(&["tar", "truncated"]);
    let mut changed = zip(files);
    let at = changed.windows(3).position(|bytes| bytes == b"3 4").unwrap();
    changed[at] = b'5';
    read(changed).fails_with(&["zip", "checksum"]);
    read(&zip(files)[..50]).fails_with(&["zip", "damaged"]);
    read(zip(&[("inner.zip", &zip(files))])).fails_with(&["archive in an archive"]);
    read(zip(&[("[Content_Types].xml", b"")])).fails_with(&["workbook"]);
}

#[test]
fn expansion_has_a_limit() {
    let comments = ("#".repeat(9999) + "\n").repeat(4000);
    let packed = zstd::encode_all(comments.as_bytes(), 1).unwrap();
    let hidden = zstd::encode_all(&tar(&[("README", comments.as_bytes()), ("g", b"1 2\n")])[..], 1).unwrap();
    for bomb in [zip(&[("g.zst", &packed)]), hidden] {
        read(bomb).fails_with(&["expands past the limit"]);
    }
    let mut long_name = tar::Header::new_gnu();
    long_name.set_entry_type(tar::EntryType::GNULongName);
    long_name.set_size(1 << 32);
    long_name.set_cksum();
    let endless = Cursor::new(long_name.as_bytes().to_vec()).chain(std::io::repeat(b'x'));
    read_from(endless, "g", &weighted()).fails_with(&["1 MiB"]);
}

#[test]
fn a_zip_of_too_many_members_is_refused_before_its_directory_is_read() {
    let count = 100_001_u64.to_le_bytes();
    let end = [&b"PK\x06\x06"[..], &[0; 20], &count, &count, &[0; 16], b"PK\x06\x07", &[0; 16]].concat();
    read([&zip(&[("g", b"1 2\n")])[..40], &end].concat()).fails_with(&["limit of 100,000"]);
}
