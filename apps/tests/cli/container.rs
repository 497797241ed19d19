//! As in a container: process 1, and files that are mounted one by one. Where the system allows no user
//! namespaces, or has no strace, the tests that need them say so and pass.

use crate::signals::waiting;
use crate::support::{Dir, brief};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

pub fn allows(probe: &str) -> bool {
    let is_allowed = Dir::new(&[]).shell(probe).status == Some(0);
    if !is_allowed {
        eprintln!("skipped, as `{probe}` fails here");
    }
    is_allowed
}

#[test]
fn process_1_ends_on_a_signal() {
    if !allows("unshare -Urp --kill-child true") {
        return;
    }
    for signal in [Signal::SIGTERM, Signal::SIGHUP] {
        let dir = Dir::new(&[]);
        let live = waiting(&dir, &["unshare", "-Urp", "--kill-child"], "");
        let child = dir.shell(&format!("grep -ls '^PPid:.{}$' /proc/[0-9]*/status", live.child.id())).out;
        kill(Pid::from_raw(child.split('/').nth(2).unwrap().parse().unwrap()), signal).unwrap();
        live.ends_with(0);
        assert_eq!(brief(&dir.read("out")), "1:1 2:1");
    }
}

#[test]
fn a_bind_mounted_result_is_overwritten_or_refused_before_the_work() {
    if !allows("unshare -Urm mount --bind . .") {
        return;
    }
    let old = "a result that is longer than the new one will be\n";
    for (mounts, status, want) in [
        ("mount --bind real box/out", 0, "1:1 2:1"),
        ("mount --bind -o ro box box && mount --bind real box/out", 0, "1:1 2:1"),
        ("mount --bind -o ro real box/out", 1, ""),
    ] {
        let dir = Dir::new(&[("graph", "1 2\n"), ("real", old)]);
        let run = "graphfly cc graph --output box/out --stats stats";
        dir.shell(&format!("mkdir box; touch box/out; unshare -Urm sh -c '{mounts} && {run}'"))
            .ended(status, "");
        assert_eq!((&*brief(&dir.read("real")), dir.path("stats").exists()), (want, status == 0), "{mounts}");
        assert_eq!(dir.shell("ls -A box").out, "out\n");
    }
}

#[test]
fn every_folder_that_gains_a_name_is_synced() {
    if !allows("strace -o /dev/null true") {
        return;
    }
    let dir = Dir::new(&[("stream", "1 2\n")]);
    let run = "graphfly bfs --source 1 --stream stream --mode event --when level=1 --state s/t/u \
               --output o/f --changes c/f --alerts a/f --stats i/f --snapshots n/m --snapshot-every 1";
    dir.shell(&format!("mkdir o c a i; strace -fy -e trace=fsync -o calls {run}")).succeeded();
    for folder in ["s", "s/t", "s/t/u", "o", "c", "a", "i", "n", "n/m", "."] {
        let folder = dir.path(folder).canonicalize().unwrap();
        assert!(dir.read("calls").contains(&format!("<{}>", folder.display())), "{folder:?}");
    }
}
