//! Sharing the cores of a host among its ranks, however the launcher has bound them.

/// A bit for each core.
pub(super) type Cores = [u64; 16];

pub(super) const NONE: Cores = [0; 16];

/// The cores that this process may run on. Where the system does not say which, any will do.
pub(super) fn allowed() -> Cores {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let listed = status.lines().find_map(|line| parse(line.strip_prefix("Cpus_allowed_list:")?));
    listed.or_else(|| parse(&format!("0-{}", available() - 1))).unwrap_or(NONE)
}

/// The affinity mask's size, or less under a container's quota.
fn available() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

/// Reads a list such as `0-3,8`.
fn parse(list: &str) -> Option<Cores> {
    let mut cores = NONE;
    for range in list.trim().split(',') {
        let (first, last) = range.split_once('-').unwrap_or((range, range));
        for core in first.parse::<usize>().ok()?..=last.parse().ok()? {
            cores[core / 64 % NONE.len()] |= 1 << (core % 64);
        }
    }
    Some(cores)
}

/// This rank's threads, given the cores that each Worker of its host claims.
pub(super) fn share(allowed: &Cores, claims: &[Cores]) -> usize {
    (available() / rivals(allowed, claims)).max(1)
}

fn rivals(allowed: &Cores, claims: &[Cores]) -> usize {
    let overlaps = |claim: &&Cores| claim.iter().zip(allowed).any(|(theirs, ours)| theirs & ours != 0);
    claims.iter().filter(overlaps).count().max(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_ranks_on_the_same_cores_share_them() {
        let [all, first, second] = ["0-127", "0-31,64-95", "\t32-63,96-127"].map(|list| parse(list).unwrap());
        assert_eq!(rivals(&all, &[NONE, all, all, all]), 3);
        assert_eq!(rivals(&first, &[NONE, first, second, first, second]), 2);
        assert_eq!(rivals(&second, &[NONE, first]), 1);
    }
}
