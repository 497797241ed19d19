//! Refuses a declared number of vertices that cannot be held.

use crate::io::text::Fault;
use std::fs::read_to_string;
use std::path::Path;

const MAX_VERTICES: u64 = u32::MAX as u64 - 1;
/// About what a vertex without edges takes: its name, its lists and one result.
const BYTES_PER_VERTEX: u64 = 128;
/// A count that fits anywhere.
const SMALL: u64 = 100_000;

/// Refuses a number of vertices that is past the limit or cannot fit in memory.
pub fn check_vertex_count(vertices: u64) -> crate::Result<()> {
    check(vertices).map_err(|fault| crate::Error::Input(fault.problem))
}

pub(super) fn check(vertices: u64) -> Result<(), Fault> {
    if vertices > MAX_VERTICES {
        let problem = format!("{vertices} vertices are more than the limit of {MAX_VERTICES}");
        return Err(Fault::new(problem, "check the count"));
    }
    let needed = vertices * BYTES_PER_VERTEX;
    match (vertices > SMALL).then(memory_limit).flatten() {
        Some(limit) if needed > limit => {
            let (needed, limit) = (needed / 1_000_000, limit / 1_000_000);
            let problem = format!(
                "{vertices} vertices need about {needed} MB of memory, and only {limit} MB can be used"
            );
            Err(Fault::new(problem, "check the count, or use an edge list, whose unused ids cost nothing"))
        }
        _ => Ok(()),
    }
}

/// The least of the machine's memory and the limits on this process, where Linux tells them.
fn memory_limit() -> Option<u64> {
    let [limits, machine, groups] = ["/proc/self/limits", "/proc/meminfo", "/proc/self/cgroup"]
        .map(|file| read_to_string(file).unwrap_or_default());
    let memory = number_after(&machine, "MemTotal:")
        .map(|kib| 1024 * (kib + number_after(&machine, "SwapTotal:").unwrap_or(0)));
    // These count what is reserved: a growing vector holds its old room and twice as much at once.
    let process =
        ["Max address space", "Max data size"].map(|name| number_after(&limits, name).map(|bytes| bytes / 3));
    process.into_iter().chain([memory, groups.lines().filter_map(group_limit).min()]).flatten().min()
}

fn number_after(text: &str, label: &str) -> Option<u64> {
    text.split_once(label)?.1.split_whitespace().next()?.parse().ok()
}

/// The tightest limit on a control group, given as `id:controllers:path`, or on a group above it.
fn group_limit(line: &str) -> Option<u64> {
    let (root, file, group) = match line.split_once(':')?.1.split_once(':')? {
        ("", group) => ("/sys/fs/cgroup", "memory.max", group),
        ("memory", group) => ("/sys/fs/cgroup/memory", "memory.limit_in_bytes", group),
        _ => return None,
    };
    let limit =
        |group: &Path| read_to_string(Path::new(root).join(group).join(file)).ok()?.trim().parse().ok();
    Path::new(group.trim_start_matches('/')).ancestors().filter_map(limit).min()
}
