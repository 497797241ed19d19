//! A file without a name, whose room is reserved and which is mapped into memory.

#[cfg(not(target_os = "linux"))]
pub(in crate::store) use elsewhere::Mapping;
#[cfg(target_os = "linux")]
pub(in crate::store) use linux::Mapping;

#[cfg(target_os = "linux")]
mod linux {
    use memmap2::{Advice, MmapRaw, RemapOptions};
    use std::fs::File;
    use std::io;
    use std::path::Path;
    use std::ptr::NonNull;

    pub struct Mapping {
        map: MmapRaw,
        /// For as long as it may grow.
        file: Option<File>,
    }

    fn reserve(file: &File, bytes: usize) -> io::Result<()> {
        Ok(nix::fcntl::posix_fallocate(file, 0, bytes.try_into().map_err(io::Error::other)?)?)
    }

    impl Mapping {
        pub fn new(folder: &Path, bytes: usize) -> io::Result<Mapping> {
            let file = tempfile::tempfile_in(folder)?;
            reserve(&file, bytes)?;
            Ok(Mapping { map: MmapRaw::map_raw(&file)?, file: Some(file) })
        }

        /// Gives its descriptor back.
        pub fn closed(self) -> Mapping {
            Mapping { file: None, ..self }
        }

        /// Adds zeros, and may move.
        pub fn grow(&mut self, bytes: usize) -> io::Result<()> {
            reserve(self.file.as_ref().ok_or(io::ErrorKind::Unsupported)?, bytes)?;
            // SAFETY: the file is as long as the new mapping, and `&mut self` rules out borrows.
            unsafe { self.map.remap(bytes, RemapOptions::new().may_move(true)) }
        }

        pub fn len(&self) -> usize {
            self.map.len()
        }

        pub fn at(&self, offset: usize) -> NonNull<u8> {
            NonNull::new(self.map.as_mut_ptr().wrapping_add(offset))
                .expect("no mapping holds the null address")
        }

        pub fn offset_of(&self, address: NonNull<u8>) -> Option<usize> {
            address.addr().get().checked_sub(self.map.as_ptr().addr()).filter(|&offset| offset < self.len())
        }

        /// It is only a hint.
        pub fn advise(&self, is_random: bool) {
            drop(self.map.advise(if is_random { Advice::Random } else { Advice::Normal }));
        }
    }
}

#[cfg(not(target_os = "linux"))]
mod elsewhere {
    use std::io;
    use std::path::Path;
    use std::ptr::NonNull;

    pub enum Mapping {}

    impl Mapping {
        pub fn new(_: &Path, _: usize) -> io::Result<Mapping> {
            Err(io::Error::new(io::ErrorKind::Unsupported, "spilling needs Linux"))
        }

        pub fn closed(self) -> Mapping {
            self
        }

        pub fn grow(&mut self, _: usize) -> io::Result<()> {
            match *self {}
        }

        pub fn len(&self) -> usize {
            match *self {}
        }

        pub fn at(&self, _: usize) -> NonNull<u8> {
            match *self {}
        }

        pub fn offset_of(&self, _: NonNull<u8>) -> Option<usize> {
            match *self {}
        }

        pub fn advise(&self, _: bool) {}
    }
}
