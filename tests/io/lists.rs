//! Seeds and lists of vertices.

use super::*;
use graphfly::io::read_seeds;

fn seeds(text: &str) -> Outcome {
    Outcome::of(&weighted(), |options, outcome| {
        let seeds = read_seeds(file_with(text).path(), options)?;
        outcome.rows.extend(seeds.iter().map(|(vertex, label)| format!("{vertex}:{label}")));
        Ok(())
    })
}

fn vertices(text: &str) -> Outcome {
    let file = file_with(text);
    Outcome::of(&weighted(), |options, outcome| {
        outcome.drain(GraphReader::open_vertices(file.path(), options)?)
    })
}

#[test]
fn seeds_have_optional_labels() {
    for (text, rows) in [
        ("3\n5\n", "3:seed|5:seed"),
        ("3 red\n5\nann blue\n", "3:red|5:seed|ann:blue"),
        ("ann red\n3 blue\n5 red\n", "ann:red|3:blue|5:red"),
        ("ann\n3\n5\n", "ann:seed|3:seed|5:seed"),
        ("ann name\nbo id\n", "ann:name|bo:id"),
        ("5\nNorth Bay,dark red\n", "5:seed|North Bay:dark red"),
        ("\u{feff}Seeds\r\n\r\nLabel;Vertex\r\nred;3\r\n", "3:red"),
        ("vertex label\n3 red", "3:red"),
        ("account,kind\n3,red\n5,blue\n", "3:red|5:blue"),
    ] {
        assert_eq!(seeds(text).all(), rows, "{text:?}");
    }
    seeds("3 red\n5 dark red\n").fails_with(&[":2: ", "quote"]);
}

#[test]
fn vertices_are_the_first_or_the_named_column() {
    for (text, rows) in [
        ("1\n# two\n3", "+1|+3"),
        ("depot\n1\n2\n", "+depot|+1|+2"),
        ("user_id\n1\n2\n", "+1|+2"),
        ("Towns,\nid,town\n1,North Bay\n", "+1"),
        ("sep=;\nid;town\n1;North Bay\n", "+1"),
        ("Towns\nuser_id,town\nann,North Bay\n", "+ann"),
        ("sep=;\nuser_id;town\n1;North Bay\n", "+1"),
        ("1 0.5 0.25\n2 0.5 0.75\n", "+1|+2"),
        ("North Bay\nSouth Bay\n", "+North Bay|+South Bay"),
        ("Label,Id\nNorth Bay,n\n", "+n"),
        ("townId:ID,name\nn,North Bay\n", "+n"),
    ] {
        assert_eq!(vertices(text).all(), rows, "{text:?}");
    }
}
