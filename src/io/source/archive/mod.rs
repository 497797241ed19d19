//! Reads one member of an archive. Nothing is unpacked to disk, so members' paths and links do no harm.

mod member;
pub(super) mod tar;
pub(super) mod zip;

pub(super) use member::Wanted;
