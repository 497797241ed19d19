//! `graphfly inspect`.

use crate::support::Dir;

const CALLS: &str =
    "Calls\nto_id;from_id;note;time_ms;action\nb;a;hi;1700000001000;follow\nb;a;bye;1700000000000;unfollow\n";

fn squeezed(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn the_report_has_roles_rows_counts_times_and_flags() {
    let dir = Dir::new(&[("calls.csv", CALLS)]);
    let report = squeezed(&dir.ok("inspect calls.csv --stream --ops add=follow,delete=unfollow").out);
    for part in [
        "read as a stream, directed format csv, separated by semicolons, under a header encoding UTF-8",
        "to_id dst from_id src note passed over time_ms time, in ms since 1970 action op",
        "first rows a a b at 2023-11-14T22:13:21Z d a b at 2023-11-14T22:13:20Z",
        "2 vertices, 1 addition, 1 deletion",
        "2023-11-14T22:13:20Z to 2023-11-14T22:13:21Z, with 1 row out of order",
        "`Calls` is taken as a title",
        "--time-unit UNIT",
    ] {
        assert!(report.contains(part), "`{part}` is not in {report}");
    }
    let report = squeezed(&dir.ok("inspect calls.csv").out);
    assert!(
        report.contains("action passed over") && report.contains("--ops add=follow,delete=unfollow"),
        "{report}"
    );
}

#[test]
fn what_came_before_a_bad_row_is_reported() {
    let dir = Dir::new(&[("g", "1 2\n3\n4 5\n"), ("dates", "src,dst,date\n1,2,01/02/2024\n")]);
    assert!(dir.run("inspect g").ended(1, "g:2: ").out.contains("2 vertices, 1 edge, before the error"));
    assert!(dir.ok("inspect g --on-error skip").out.contains("2 edges, 1 bad row skipped"));
    assert!(dir.ok("inspect g --stream --on-error skip").out.contains("times       none"));
    assert!(dir.ok("inspect dates").out.contains("--time-format %d/%m/%Y or"));
}
