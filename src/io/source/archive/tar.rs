//! Tar archives. They have no index, so a file is listed first and then read again.

use super::member::{Wanted, accompanies, check_count, several};
use crate::io::source::compression::{Explained, explain, refusal};
use crate::io::source::input::Bytes;
use std::io::{self, Read};

/// The most that may stand before a member's content. The `tar` crate holds long names in memory.
const MAX_HEADER: u64 = 1 << 20;
/// A longer path is cut short.
const MAX_PATH: usize = 1 << 10;

struct Members {
    input: Bytes,
    /// What is left of the current member, and of the padding after it.
    left: u64,
    padding: u64,
    count: usize,
}

impl Members {
    fn new(input: Bytes) -> Self {
        Members { input, left: 0, padding: 0, count: 0 }
    }

    /// Moves to the content of the next regular file, and returns its path.
    fn next(&mut self) -> io::Result<Option<String>> {
        loop {
            self.left = self.left.saturating_add(std::mem::take(&mut self.padding));
            io::copy(self, &mut io::sink()).map_err(|error| explain("tar", error))?;
            let mut headers = (&mut self.input).take(MAX_HEADER);
            let mut archive = tar::Archive::new(&mut headers);
            let entry = archive.entries()?.next().transpose().map(|entry| {
                entry.map(|entry| {
                    let path = entry.path_bytes();
                    let path = String::from_utf8_lossy(&path[..path.len().min(MAX_PATH)]).into_owned();
                    (path, entry.size(), entry.header().entry_type())
                })
            });
            if headers.limit() == 0 {
                return Err(refusal("a tar header is longer than the limit of 1 MiB"));
            }
            let Some((path, size, kind)) = entry.map_err(|error| explain("tar", error))? else {
                // The checksum of any compression comes last.
                return io::copy(&mut self.input, &mut io::sink()).map(|_| None);
            };
            if kind.is_gnu_sparse() {
                return Err(refusal("the archive holds a sparse file; unpack it first"));
            }
            (self.left, self.padding, self.count) = (size, size.wrapping_neg() % 512, self.count + 1);
            check_count(self.count)?;
            if kind.is_file() {
                return Ok(Some(path));
            }
        }
    }
}

impl Read for Members {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (&mut self.input).take(self.left).read(buffer)?;
        if count == 0 && self.left > 0 && !buffer.is_empty() {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        self.left -= count as u64;
        Ok(count)
    }
}

/// Lists the archive, and returns the path of the wanted member.
pub(in crate::io::source) fn choose(input: Bytes, wanted: Wanted) -> io::Result<String> {
    let (mut members, mut paths) = (Members::new(input), Vec::new());
    while let Some(path) = members.next()? {
        if wanted.is_sure(&path) {
            return Ok(path);
        }
        paths.push(path);
    }
    wanted.choose(&paths).map(|at| paths.swap_remove(at))
}

/// The first member that could be the wanted one. If another could be too, reading fails at its end.
pub(in crate::io::source) fn open(input: Bytes, wanted: Wanted) -> io::Result<(String, Bytes)> {
    let (mut members, mut passed) = (Members::new(input), Vec::new());
    while let Some(path) = members.next()? {
        if wanted.admits(&path) {
            let (name, edges) = (wanted.member.map(String::from), wanted.edges);
            let member = Member { members, path: path.clone(), name, edges, has_ended: false };
            return Ok((path, Box::new(Explained("tar", member))));
        }
        passed.push(path);
    }
    Err(wanted.none_of(&passed))
}

struct Member {
    members: Members,
    path: String,
    /// What was [`Wanted`].
    name: Option<String>,
    edges: bool,
    has_ended: bool,
}

impl Read for Member {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.members.left == 0 && !std::mem::replace(&mut self.has_ended, true) {
            let (wanted, mut paths) = (
                Wanted { member: self.name.as_deref(), is_path: false, edges: self.edges },
                vec![self.path.clone()],
            );
            while let Some(path) = self.members.next()? {
                let is_rival =
                    wanted.admits(&path) && !wanted.is_sure(&self.path) && !accompanies(&path, &self.path);
                paths.extend(is_rival.then_some(path));
            }
            if paths.len() > 1 {
                return Err(several(&paths));
            }
        }
        self.members.read(buffer)
    }
}
