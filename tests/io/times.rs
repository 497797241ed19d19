//! Times: units, calendar numbers, dates and formats.

use super::*;
use graphfly::io::parse_duration;
use std::time::Duration;

/// Reads `cells` under `header`, and gives the outcome with each row as its time in seconds.
fn column(header: &str, cells: &[&str], options: &ReadOptions) -> Outcome {
    let rows: String = cells.iter().map(|cell| format!("1\t2\t{cell}\n")).collect();
    let mut outcome = read_updates(format!("from\tto\t{header}\n{rows}"), options);
    outcome.rows.iter_mut().for_each(|row| *row = (row[4..].parse::<f64>().unwrap() / 1e6).to_string());
    outcome
}

fn times(cells: &[&str]) -> Outcome {
    column("time", cells, &with_times())
}

#[test]
fn times_are_epoch_numbers_or_iso_8601() {
    let time = |text: &str| {
        read_as("g", format!("from\tto\ttime\n1\t2\t{text}\n"), &ReadOptions { times: true, ..weighted() })
    };
    for text in [
        "1706711400.25",
        "1706711400,25",
        "1.70671140025e9",
        "1706711400250",
        "1706711400250000",
        "1706711400250000000",
        "2024-01-31T14:30:00.25Z",
        "2024-01-31 14:30:00.25",
        "2024-01-31T15:30:00.25+01:00",
        "2024-01-31 09:30:00.25 -0500",
        "2024/01/31 14:30:00.25 UTC",
    ] {
        assert_eq!(time(text).all(), "1>2@1706711400250000", "{text}");
    }
    assert_eq!(time("1970-01-02").all(), "1>2@86400000000");
    assert_eq!(time("-1.5").all(), "1>2@-1500000");
    for text in ["2024-02-30", "", "inf", "1 Mar 2024 8:00 IST"] {
        time(text).fails_with(&["g:2: ", "2024-01-31"]);
    }
    assert!(time("45322.5").notes.contains("serial"));
}

#[test]
fn durations_have_units() {
    for (text, millis) in
        [("100ms", 100), ("1.5s", 1500), ("1h30m", 5_400_000), ("7d", 604_800_000), ("2", 2000)]
    {
        assert_eq!(parse_duration(text), Ok(Duration::from_millis(millis)));
    }
    for text in ["", "d", "-1s", "1h30", "1M", "99999999999w"] {
        assert!(parse_duration(text).is_err(), "{text}");
    }
}

#[test]
fn dates_that_cannot_be_mistaken_are_read() {
    for text in [
        "31 Jan 2024 14:30:00",
        "January 31st, 2024 at 2:30 PM",
        "Wed, 31 Jan 2024 09:30:00 EST",
        "[31/Jan/2024:15:30:00 +0100]",
        "Wed Jan 31 14:30:00 +0000 2024",
        "31-JAN-2024 14:30",
        "31.01.2024 14:30",
        "31/01/2024 14:30:00",
        "1/31/2024 2:30:00 PM",
        "2024/1/31 14:30",
        "20240131143000",
        "202401311430",
        "20240131143000000",
        "20240131T143000Z",
        "20240131_143000",
        "20240131143000.000",
        "20240131143000000000",
        "20240131-14:30:00.000",
        "2024-01-31-14.30.00.000000",
        "Wed, 31 Jan 2024 06:30:00 -0800 (PST)",
        "2024年1月31日 23:30 JST",
    ] {
        assert_eq!(times(&[text]).all(), "1706711400", "{text}");
    }
    assert_eq!(times(&["19700102", "19700201.0"]).all(), "86400|2678400");
    assert_eq!(times(&["1970-01-02", "19700201", "2678401"]).all(), "86400|2678400|2678401");
    assert_eq!(times(&["0:01", "25:00:00.5"]).all(), "60|90000.5");
    assert!(times(&["133486560000000000"]).notes.contains("ticks of 100 ns"));
    assert_eq!(column("year_month_date", &["197002"], &with_times()).all(), "2678400");
}

#[test]
fn a_file_has_one_order_of_day_and_month() {
    assert_eq!(times(&["02/01/1970", "13/01/1970"]).all(), "86400|1036800");
    assert_eq!(times(&["01/02/1970", "01/13/1970"]).all(), "86400|1036800");
    times(&["13/01/1970", "01/13/1970"]).fails_with(&["s:3: ", "another order"]);
    times(&["01/02/1970"]).fails_with(&["%d/%m/%Y", "%m/%d/%Y"]);
    let dotted = times(&["02.01.1970"]);
    assert!(dotted.all() == "86400" && dotted.notes.contains("%m.%d.%Y"), "{dotted:?}");
}

#[test]
fn a_file_has_one_unit() {
    assert_eq!(times(&["0", "99999999999", "100000000001"]).all(), "0|99999999.999|100000000.001");
    times(&["1700000000", "1700000001", "1700000002000"]).fails_with(&["s:4: ", "like ms", "--time-unit"]);
    times(&["1700000000000", "1700000001000", "1700000002"]).fails_with(&["s:4: ", "like s"]);
    // Past the first rows, the fast path must keep to the unit too.
    let late = [&["1700000000000"; 200][..], &["5000"; 20]].concat();
    assert_eq!(times(&late).rows[210], "5");
    for header in ["time (ms)", "time_ms", "Time [ms]", "timestampMillis"] {
        assert_eq!(column(header, &["1500"; 20], &with_times()).rows[10], "1.5", "{header}");
    }
    let micros = ReadOptions { time_unit: Some("us".parse().unwrap()), ..with_times() };
    assert_eq!(column("time (ms)", &["20240131"], &micros).all(), "20.240131");
    times(&["1e300"]).fails_with(&["out of range"]);
}

#[test]
fn a_format_may_be_stated() {
    let stated = |format: &str, cell| {
        column("time", &[cell], &ReadOptions { time_format: Some(format.parse().unwrap()), ..with_times() })
    };
    for (format, cell) in
        [("%m/%d/%y", "01/02/70"), ("%Y-%j %H%z", "1970-002 01+0100"), ("%s", "86400"), ("excel", "25570")]
    {
        assert_eq!(stated(format, cell).all(), "86400", "{format}");
    }
    assert_eq!(stated("%Y", "1971").all(), "31536000");
    stated("%d/%m/%Y", "30/02/1970").fails_with(&["does not fit"]);
    assert!(
        ["dd/mm/yyyy", "%Y-%", ""].iter().all(|format| format.parse::<graphfly::io::TimeFormat>().is_err())
    );
}
