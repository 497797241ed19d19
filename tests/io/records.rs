//! Conditions, ids and words for operations, which all tables share.

use super::*;
use graphfly::io::{Filter, Ops, Reader};

#[test]
fn conditions_compare_numbers_dates_and_text() {
    let text = "src,dst,code,amount,day\n1,2,007,1000.0,2024-01-30\n1,3,7,999,1706745600\n1,4,x y,,2024-02-02\n1,5,9007199254740993,1e4,\n";
    for (conditions, rows) in [
        (&["amount>=1000"][..], "1>2|1>5"),
        (&["amount >= 1000", "dst!=5"], "1>2"),
        (&["amount!=999"], "1>2|1>4|1>5"),
        (&["amount="], "1>4"),
        (&["code=007"], "1>2"),
        (&["CODE='x y'"], "1>4"),
        (&["code=9007199254740992"], ""),
        (&["day>2024-01-31"], "1>3|1>4"),
    ] {
        assert_eq!(read_as("g", text, &filtered(conditions)).all(), rows, "{conditions:?}");
    }
    read_as("g", text, &filtered(&["code>1"])).fails_with(&["g:4: ", "`x y` is not a plain number"]);
    assert_eq!(read_as("g", "1 2 5\n".repeat(9) + "1 3 9\n", &filtered(&["weight>5"])).all(), "1>3=9");
    read_as("g", sample("square.mtx"), &filtered(&["weight>5"])).fails_with(&["the mtx format has none"]);
    assert!(["amount", "=5", "a!b", "a<b"].iter().all(|condition| condition.parse::<Filter>().is_err()));
}

#[test]
fn a_condition_holds_back_no_deletion_that_leaves_its_column_empty() {
    let text = "op,src,dst,type\na,1,2,wire\nodd,1,3,card\nd,1,2,\nd,1,2,card\n";
    assert_eq!(read_updates(text, &filtered(&["type=wire"])).all(), "1>2|-1>2");
}

#[test]
fn integer_ids_have_any_notation() {
    let id = |name: &str| {
        read_as("g", format!("src;dst\n1;{name}\n"), &ReadOptions { integer_ids: true, ..weighted() })
    };
    for name in ["200", "0200", "200.0", "200,00", "2e+02", "2.000000000000000000E2", "2000e-1"] {
        assert_eq!(id(name).all(), "1>200", "{name}");
    }
    assert_eq!(id("0.0").all() + &id("9223372036854775807").all(), "1>01>9223372036854775807");
    for name in ["x", "2.5", "-2", "1,000", "1e30", "1.2345678901234568e+18", "9223372036854775808", "1e"] {
        id(name).fails_with(&["g:2: ", "not an integer"]);
    }
}

#[test]
fn given_words_come_before_the_usual_ones() {
    let with =
        |ops: &str, text: &str| read_updates(text, &ReadOptions { ops: ops.parse().unwrap(), ..weighted() });
    assert_eq!(with("add=d,delete=a", &"a 1 2\nd 1 2\n".repeat(9)).rows[8..10], ["-1>2", "1>2"]);
    assert_eq!(
        with("add=on|open,delete=off,delete-vertex=quit", "ON 1 2\nopen 2 3\noff 1 2\nquit 3\n").all(),
        "1>2|2>3|-1>2|-3"
    );
    with("add=on", "src,dst,note\n1,2,x\n").fails_with(&["no column holds the words of --ops"]);
    assert!(["follow", "like=x", "add=x,delete=x"].iter().all(|ops| ops.parse::<Ops>().is_err()));
}

#[test]
fn a_guessed_column_of_operations_refuses_no_other_word() {
    let outcome =
        read_updates(format!("src,dst,action\n{}1,3,comment\n", "1,2,create\n".repeat(150)), &weighted());
    assert!(outcome.all().ends_with("|1>3") && outcome.notes.contains("--ops add=comment"), "{outcome:?}");
    // Credits and debits.
    assert_eq!(read_updates("src,dst,type\n1,2,C\n1,3,D\n", &weighted()).all(), "1>2|1>3");
}

#[test]
fn the_library_has_every_option() -> graphfly::Result<()> {
    let file = file_with(b"src,dst,time,action,town\n1.0,2,5,on,\xa3\n1,3,6,on,x\n1,2e0,7,off,\xa3\n");
    let reader = Reader::new()
        .integer_ids(true)
        .ops("add=on,delete=off")?
        .encoding("latin2")?
        .filter("town=Ł")?
        .times(true);
    let rows = |reader: Reader| reader.stream(file.path())?.next().unwrap().map(|batch| describe(&batch));
    assert_eq!(rows(reader.clone().time_unit("ms")?)?, ["1>2@5000", "-1>2@7000"]);
    assert_eq!(rows(reader.clone().time_format("%s")?)?, ["1>2@5000000", "-1>2@7000000"]);
    assert!(rows(reader.member("x")).unwrap_err().to_string().contains("no archive"));
    let counts = file_with("% asym positive\n1 2 2\n");
    assert_eq!(describe(&Reader::new().multi(true).graph(counts.path())?.next().unwrap()?), ["1>2", "1>2"]);
    Ok(())
}
