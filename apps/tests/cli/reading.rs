//! The reading options reach every file. The readers themselves are tested with the library.

use crate::support::{Dir, Ran};

#[test]
fn one_graph_saved_in_many_ways_gives_one_result() {
    let utf16: Vec<u8> = "\u{feff}Source\tTarget\tWeight\r\ncafé\tb\t1.5\r\nb\tc\t2\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let saved: [&[u8]; 6] = [
        "café b 1.5\nb c 2".as_bytes(),
        "\u{feff}from,to,cost\r\n\"café\",b,1.5\r\nb,c,2\r\n".as_bytes(),
        b"source;target;weight\rcaf\xe9;b;1,5\rb;c;2\r",
        "Roads in March\n\nsrc,dst,weight\ncafé,b,1.5\n\nb,c,2\n".as_bytes(),
        "weight,target,source\n1.5,b,café\n2,c,b\n".as_bytes(),
        &utf16,
    ];
    let dir = Dir::new(&[]);
    for content in saved {
        dir.write("file", content);
        for input in ["file", "--stream file"] {
            assert_eq!(
                dir.ok(&format!("sssp {input} --source café")).brief(),
                "café:0 b:1.5 c:3.5",
                "{content:?}"
            );
        }
    }
}

#[test]
fn graph_and_stream_have_their_own_columns() {
    let dir =
        Dir::new(&[("graph", "amount,payee,payer\n5,b,a\n2,c,b\n"), ("stream", "x c b down\nx d a up\n")]);
    let ran = dir.ok("sssp graph --source a --columns src=payer,dst=payee,weight=amount --stream stream --stream-columns _,dst,src,op");
    assert_eq!(ran.brief(), "a:0 b:5 c:inf d:1");
}

#[test]
fn header_flags_and_format_settle_doubt() {
    let dir = Dir::new(&[("graph", "from to\nto x\n"), ("odd", "left right\n1 2\n"), ("rows", "1 2 3\n4\n")]);
    assert_eq!(dir.ok("cc graph --no-header").brief(), "from:from to:from x:from");
    assert_eq!(dir.ok("cc odd --header").brief(), "1:1 2:1");
    assert_eq!(dir.ok("cc rows --format adjacency-rows").brief(), "1:1 2:1 3:1 4:4");
}

#[test]
fn a_header_flag_never_swallows_an_update() {
    let dir = Dir::new(&[("graph", "left right\n1 2\n"), ("stream", "a 2 3\na 3 4\n")]);
    assert_eq!(dir.ok("bfs graph --header --source 1 --stream stream").brief(), "1:0 2:1 3:2 4:3");
}

#[test]
fn a_symmetric_format_makes_the_stream_undirected_too() {
    let dir = Dir::new(&[
        ("graph", "%%MatrixMarket matrix coordinate pattern symmetric\n3 3 1\n2 1\n"),
        ("stream", "a 3 2\n"),
    ]);
    assert_eq!(dir.ok("bfs graph --source 1 --stream stream --verify").brief(), "1:0 2:1 3:2");
}

#[test]
fn any_one_input_may_be_standard_input() {
    let dir = Dir::new(&[("graph", "1 2\n")]);
    let piped = |line, input| Ran::of(dir.command(line), input).succeeded().brief();
    assert_eq!(piped("cc -", "1 2\n"), "1:1 2:1");
    assert_eq!(piped("cc graph --stream -", "d 1 2\n"), "1:1 2:2");
    assert_eq!(piped("cc graph --vertices -", "3\n"), "1:1 2:1 3:3");
    assert_eq!(piped("lp graph --seeds -", "2\n"), "1::0 2:seed:1");
}

#[test]
fn compressed_files_are_read_and_truncated_ones_refused() {
    let dir = Dir::new(&[]);
    let plain = dir.ok("generate rmat --scale 8 --output plain").err;
    let want = dir.ok("degree plain").out;
    for name in ["graph.gz", "graph.zst", "graph.bz2"] {
        assert_eq!(dir.ok(&format!("generate rmat --scale 8 --output {name}")).err, plain);
        assert_eq!(dir.ok(&format!("degree {name}")).out, want);
        let bytes = std::fs::read(dir.path(name)).unwrap();
        dir.write(name, &bytes[..bytes.len() - 5]);
        dir.run(&format!("degree {name}")).ended(1, name);
        dir.run(&format!("degree --stream {name}")).ended(1, name);
    }
}
