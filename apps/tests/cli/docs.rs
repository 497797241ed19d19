//! Runs the `console` blocks of the README and docs/, and compares what they print.
//!
//! Each page gets a scratch copy of inputs/. In the output shown, a line that ends in `...` is a
//! prefix, and a line of just `...` stands for all the rest. Closing summaries hold times, and are skipped.

#![cfg(unix)]

use crate::support::Dir;
use std::fs;
use std::path::Path;

/// Each command of a page, with the lines shown below it.
fn examples(page: &str) -> Vec<(String, Vec<&str>)> {
    let mut examples: Vec<(String, Vec<&str>)> = Vec::new();
    for block in page.split("```console\n").skip(1) {
        for line in block.lines().take_while(|line| *line != "```") {
            match (line.strip_prefix("$ "), examples.last_mut()) {
                (Some(command), _) => examples.push((command.into(), Vec::new())),
                (None, Some((command, _))) if command.ends_with('\\') => *command += &format!("\n{line}"),
                (None, Some((_, shown))) => shown.push(line),
                (None, None) => panic!("output without a command: {line}"),
            }
        }
    }
    examples
}

fn matches<'a>(shown: &[&'a str], printed: &'a str) -> bool {
    let tidy = |line: &str| {
        (!line.ends_with(" in all")).then(|| line.split_whitespace().collect::<Vec<_>>().join(" "))
    };
    let mut printed = printed.lines().filter_map(tidy);
    for line in shown.iter().copied().filter_map(tidy) {
        match (line.strip_suffix("..."), printed.next()) {
            (Some(""), _) => return true,
            (Some(start), Some(got)) if got.starts_with(start) => {}
            (None, Some(got)) if got == line => {}
            _ => return false,
        }
    }
    printed.next().is_none()
}

#[test]
fn the_documented_commands_print_what_is_shown() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let files = |folder| fs::read_dir(root.join(folder)).unwrap().map(|entry| entry.unwrap().path());
    let pages = files("docs").filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    let mut count = 0;
    for page in pages.chain([root.join("README.md")]) {
        let dir = Dir::new(&[]);
        fs::create_dir(dir.path("inputs")).unwrap();
        for input in files("inputs") {
            fs::copy(&input, dir.path("inputs").join(input.file_name().unwrap())).unwrap();
        }
        for (command, shown) in examples(&fs::read_to_string(&page).unwrap()) {
            let ran =
                dir.shell(&format!("exec 2>&1; {}", command.replace("cargo run --release --", "graphfly")));
            let fails = shown.iter().any(|line| line.starts_with("error:"));
            let right = (ran.status != Some(0)) == fails && matches(&shown, &ran.out);
            assert!(right, "{}: `{command}` gave {:?} and:\n{}", page.display(), ran.status, ran.out);
            count += 1;
        }
    }
    assert!(count >= 20, "only {count} commands were found");
}
