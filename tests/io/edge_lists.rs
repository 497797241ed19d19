//! Separators, headers, columns, weights, times and limits.

use super::*;
use graphfly::io::Columns;

#[track_caller]
fn assert_reads(cases: &[(&str, &str)]) {
    for (text, rows) in cases {
        let outcome = read(text);
        assert_eq!((outcome.rows.join("|").as_str(), outcome.error.as_str()), (*rows, ""), "{text:?}");
    }
}

#[test]
fn separators_are_told_from_what_is_inside_names() {
    assert_reads(&[
        ("", ""),
        ("1 2", "1>2"),
        ("  1   2 \n2\t3\n", "1>2|2>3"),
        ("1\t2\n2 3\n", "1>2|2>3"),
        ("1\t\t2\n10\t3\n", "1>2|10>3"),
        ("1 2\t3\n", "1>2=3"),
        ("1, 2, 3\n", "1>2=3"),
        ("1;2;3,5\n", "1>2=3.5"),
        ("1 2 0,5\n2 3 1\n", "1>2=0.5|2>3=1"),
        ("North Bay\tSouth Bay\n", "North Bay>South Bay"),
        ("North Bay,South Bay\n", "North Bay>South Bay"),
        ("Lee, Ann;Ray, Bo\n", "Lee, Ann>Ray, Bo"),
        ("a;b,c\nc,d\nd,e\n", "a;b>c|c>d|d>e"),
        ("\"Lee, Ann\" \"Ray \"\"Bo\"\"\" 2\n", "Lee, Ann>Ray \"Bo\"=2"),
        ("\"two\r\nlines\",b\nb,c\n", "two\r\nlines>b|b>c"),
        ("\"Big\" Al,5\" disk\n", "\"Big\" Al>5\" disk"),
        ("# links\n% more\ndoc#1 doc#2\n\n \n#x y\ndoc#2 %\n", "doc#1>doc#2|doc#2>%"),
        ("1,2,\n2,3,\n,,\n", "1>2|2>3"),
        ("1 2 {\"weight\": 4}\n", "1>2=4"),
        ("1 2 {'colour': 'red', 'weight': 2.5}\n2 3 {}\n", "1>2=2.5|2>3"),
    ]);
}

#[test]
fn only_plain_decimals_are_integers() {
    let mut graph = GraphReader::from_reader(
        Cursor::new("0 007\n9223372036854775807 9223372036854775808\n-1 +1\n1234567890123456 1.0\n1 1\n"),
        "g",
        &weighted(),
    )
    .unwrap();
    let mut batch = Batch::new();
    graph.read(&mut batch).unwrap();
    let integers: Vec<_> =
        batch.iter().flat_map(|edge| [edge.from, edge.to]).map(|name| name.as_integer()).collect();
    let wanted = [
        Some(0),
        None,
        Some(i64::MAX as u64),
        None,
        None,
        None,
        Some(1234567890123456),
        None,
        Some(1),
        Some(1),
    ];
    assert_eq!(integers, wanted);
}

#[test]
fn headers_and_titles_are_told_from_edges() {
    assert_reads(&[
        ("Source,Target\na,b\n", "a>b"),
        ("source,target\n", ""),
        ("Cost (km);To;From\n2;b;a\n", "a>b=2"),
        ("~id,~from,~to,~label,weight:Double\ne1,a,b,road,2\n", "a>b=2"),
        (":START_ID(Town),name,:END_ID(Town),:TYPE\na,x,b,ROAD\n", "a>b"),
        (",Source Node,target_id\n0,a,b\n", "a>b"),
        ("src dst\na b\nsrc dst\nb c\n", "a>b|b>c"),
        ("u v w\n1 2 3\n", "1>2=3"),
        ("payer,payee,amount\nann,bo,3\n", "ann>bo=3"),
        ("Road map\n\nfrom to\na b\n", "a>b"),
        ("Roads from A to B\nExported: 2024-01-31\nsource,target\n1,2\n", "1>2"),
        ("Roads,,\n,,\nu,v,w\n1,2,3\n", "1>2=3"),
        ("The roads of the town\n1 2\n", "1>2"),
        ("sep=;\nsource;target\na,b;c\n", "a,b>c"),
        ("src1 dst1\nsrc2 dst2\n", "src1>dst1|src2>dst2"),
        ("host1 host2\nclient server\n", "host1>host2|client>server"),
        ("x y\ny z\nz x\n", "x>y|y>z|z>x"),
        ("s p 10\np q 1\n", "s>p=10|p>q=1"),
        ("c d\np q\n", "c>d|p>q"),
        ("depot 1\n1 2\n", "depot>1|1>2"),
        ("source target\ntarget sink\n", "source>target|target>sink"),
        ("a b\nfrom to\nb c\n", "a>b|from>to|b>c"),
    ]);
    for text in ["payer,payee,amount\nann,bo,$3\n", "payer,payee,amount\n\"a\nnn\",bo,3\n"] {
        assert_eq!(read_as("g", text, &ReadOptions::default()).all().replace('\n', ""), "ann>bo");
    }
    let header = |given| ReadOptions { header: Some(given), ..weighted() };
    assert_eq!(read_as("g", "payer,payee\nann,bo\n", &header(true)).all(), "ann>bo");
    assert_eq!(read_as("g", "0,1\n5,6\n", &header(true)).all(), "5>6");
    assert_eq!(read_as("g", "from,to\n1,2\n", &header(false)).all(), "from>to|1>2");
}

#[test]
fn every_guess_gets_a_note_that_names_the_flag() {
    for (text, part) in [
        ("u v\n1 2\n", "src=u,dst=v; if that is wrong, pass --columns or --no-header"),
        ("buyer,shop\nann,bo\nbo,cy\n", "--header"),
        ("source,target,km\n1,2,3\n", "--columns weight=km"),
        ("from,to,time\n1,2,3\n", "--columns weight=time"),
        ("1.0,2.0\n", "`1.0` is read as a name"),
        ("a,North\u{a0}Bay\n", "`North\\u{a0}Bay` has an invisible character"),
        ("a,Zoe\u{308}\n", "separate accent"),
        ("1 2 1706711400\n", "src,dst,time"),
        ("from,to\n-,-\n1,2\n2,3\n", "g:2: `-` is read as a name"),
        ("1 2 3 4\n", "--columns"),
        ("a 1 2\nd 1 2\n", "--stream"),
        ("1 2\nTotal 2\n", "g:2: `Total` is read as a name"),
        ("1 2 5\n2 3\n", "g:2: this row has no weight"),
    ] {
        let outcome = read(text);
        assert!(outcome.notes.contains(part) && outcome.error.is_empty(), "{text:?}: {outcome:?}");
    }
    assert!(read_as("g", "North Bay South Bay\n", &ReadOptions::default()).notes.contains("quote the name"));
    assert_eq!(read(sample("square.csv")).notes + &read(sample("square.txt")).notes, "");
}

#[test]
fn columns_go_by_position_or_by_header() {
    assert_eq!(read_as("g", "3 x 2 1\n", &with_columns("weight,_,dst,src")).all(), "1>2=3");
    assert_eq!(read_as("g", "1 2 99\n", &with_columns("src,dst,time")).all(), "1>2");
    assert_eq!(read_as("g", "from,to\n1,2\n", &with_columns("dst,src")).all(), "2>1");
    let payments = "Payments\nAmount,Payee,Payer\n3,bo,ann\n";
    assert_eq!(read_as("g", payments, &with_columns("src=payer,dst=payee,weight=amount")).all(), "ann>bo=3");
    assert_eq!(read_as("g", "from,to,cost,km\n1,2,3,4\n", &with_columns("weight=km")).all(), "1>2=4");
    read_as("g", payments, &with_columns("src=buyer,dst=payee")).fails_with(&["`buyer`", "--columns"]);
    for bad in ["src", "src,src,dst", "src,dst,colour", "src=a,dst", ""] {
        assert!(bad.parse::<Columns>().is_err(), "{bad}");
    }
}

#[test]
fn a_bad_row_is_named_and_comes_after_the_good_ones() {
    for (row, problem) in [
        ("2,3,", "the weight is empty"),
        ("2,3,-1", "negative"),
        ("2,3,NaN", "NaN"),
        ("2,3,1e999", "infinite"),
        ("2,3,n/a", "`n/a` is not a number"),
        ("2,3,\"1,234\"", "decimals or thousands"),
        ("2,3,1,234.5", "4 columns"),
        ("2", "the target is missing"),
        (",3,1", "the source is missing"),
        ("\"2,3,1", "never closed"),
        ("2,\0,1", "NUL"),
    ] {
        let text = format!("1,2,3\n{row}\n4,5,6\n");
        let outcome = read(&text);
        outcome.fails_with(&["g:2: ", problem, &row.replace('\0', "\\u{0}"), "; "]);
        assert_eq!(outcome.rows, ["1>2=3"]);
        let outcome = read_as("g", text, &ReadOptions { skip_errors: true, ..weighted() });
        assert_eq!((outcome.all().as_str(), outcome.skipped), ("1>2=3|4>5=6", 1));
    }
    read("garbage\n1 2\n").fails_with(&["g:1: "]);
    read("source,weight,time\n1,2,3\n").fails_with(&["g:1: ", "no target column"]);
    read("1 2\n\x1b[31m\n").fails_with(&["`\\u{1b}[31m`"]);
}

#[test]
fn weights_matter_only_where_they_are_read() {
    let text = "1,2,-1\n2,3,\n3,4,NaN\n";
    assert_eq!(read_as("g", text, &ReadOptions::default()).all(), "1>2|2>3|3>4");
    assert_eq!(
        read_as("g", text, &ReadOptions { weights: Weights::Keep, ..weighted() }).all(),
        "1>2=-1|2>3|3>4"
    );
    assert_reads(&[
        ("1;2;1.234,5\n1;3;1,234\n", "1>2=1234.5|1>3=1.234"),
        ("1\t2\t1,234.5\n1\t3\t1,234,567\n", "1>2=1234.5|1>3=1234567"),
        ("1;2;1\u{a0}234,5\n1;3;2 000\n", "1>2=1234.5|1>3=2000"),
        ("1 2 .5\n1 3 2E3\n1 4 -0\n", "1>2=0.5|1>3=2000|1>4=0"),
    ]);
    read("1;2;0,5\n1;3;1.234\n").fails_with(&["g:2: ", "decimals or thousands"]);
}

#[test]
fn weights_are_read_to_the_nearest_float() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut digits = |most| (0..random.usize(1..=most)).map(|_| random.digit(10)).collect::<String>();
    let weights: Vec<_> =
        (0..20_000).map(|at| if at % 4 == 0 { digits(20) } else { digits(12) + "." + &digits(18) }).collect();
    let text: String = weights.iter().map(|weight| format!("1 2 {weight}\n")).collect();
    let wanted: Vec<_> =
        weights.iter().map(|weight| format!("1>2={}", weight.parse::<f64>().unwrap())).collect();
    assert!(read(text).rows == wanted);
}

#[test]
fn names_and_rows_have_limits() {
    let name = "n".repeat(4096);
    assert_eq!(read(format!("{name} b\n")).rows.len(), 1);
    read(format!("a b\n{name}n b\n")).fails_with(&["g:2: ", "4 KiB"]);
    read_from(Cursor::new("1 2\n").chain(std::io::repeat(b'7')), "g", &weighted())
        .fails_with(&["g:2: ", "1 MiB"]);
    let long = format!("1 2\n{}\n3 4\n", "7".repeat(3 << 20));
    assert_eq!(read_as("g", long, &ReadOptions { skip_errors: true, ..weighted() }).all(), "1>2|3>4");
}
