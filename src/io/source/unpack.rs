//! Takes off an input's layers: at most a compression, an archive, and the compression of its member.

use super::compression::Compression;
#[cfg(any(feature = "archives", feature = "xz"))]
use super::expansion::Expansion;
use super::input::{Bytes, Input};
use super::signature::{Signature, identify, needs_feature};
use std::io;

/// Where bytes come from.
pub(in crate::io) enum Origin<'a> {
    Input(&'a Input),
    /// With the name that they go by.
    Bytes(Bytes, &'a str),
}

pub(in crate::io) struct Unpacked {
    pub bytes: Bytes,
    /// Text, Parquet or Arrow.
    pub signature: Signature,
    /// The names of the layers, from the outside in.
    pub layers: Vec<&'static str>,
    /// The archive's member that is being read.
    pub member: Option<String>,
}

/// `member` names the one to read of an archive. Without it, the one that holds `edges` is looked for,
/// or else the only one.
#[cfg_attr(not(feature = "archives"), expect(unused_variables))]
pub(in crate::io) fn unpack(origin: Origin, member: Option<&str>, edges: bool) -> io::Result<Unpacked> {
    let (file, bytes): (_, Bytes) = match origin {
        Origin::Input(input) => (Some(input).filter(|input| !input.is_live()), Box::new(input.open()?)),
        Origin::Bytes(bytes, _) => (None, bytes),
    };
    let outer = decompress(bytes, Vec::new())?;
    match outer.signature {
        #[cfg(feature = "archives")]
        Signature::Zip | Signature::Tar => {
            open_member(outer, file, super::archive::Wanted { member, is_path: false, edges })
        }
        #[cfg(not(feature = "archives"))]
        Signature::Zip | Signature::Tar => Err(needs_feature("a zip or tar archive", "archives")),
        _ => Ok(outer),
    }
}

fn decompress(bytes: Bytes, mut layers: Vec<&'static str>) -> io::Result<Unpacked> {
    let (signature, bytes) = identify(bytes)?;
    let Signature::Compressed(compression) = signature else {
        return Ok(Unpacked { bytes, signature, layers, member: None });
    };
    if compression == Compression::Xz && !cfg!(feature = "xz") {
        return Err(needs_feature("xz compression", "xz"));
    }
    layers.push(compression.name());
    #[cfg(any(feature = "archives", feature = "xz"))]
    let expansion = Expansion::default();
    #[cfg(any(feature = "archives", feature = "xz"))]
    let bytes = expansion.count(bytes);
    match identify(compression.decoder(bytes)?)? {
        (Signature::Compressed(_), _) => Err(io::Error::other("it is compressed twice; unpack it once")),
        #[cfg(any(feature = "archives", feature = "xz"))]
        (signature, bytes) if signature != Signature::Text || compression == Compression::Xz => {
            Ok(Unpacked { bytes: expansion.limit(bytes), signature, layers, member: None })
        }
        (signature, bytes) => Ok(Unpacked { bytes, signature, layers, member: None }),
    }
}

#[cfg(feature = "archives")]
fn open_member(
    outer: Unpacked,
    file: Option<&Input>,
    wanted: super::archive::Wanted,
) -> io::Result<Unpacked> {
    use super::archive::{tar, zip};
    let (Unpacked { bytes, signature, mut layers, .. }, expansion) = (outer, Expansion::default());
    let (name, bytes) = if signature == Signature::Zip {
        let region = super::region::Region::new(file.filter(|_| layers.is_empty()), bytes, "a zip archive")?;
        layers.push("zip");
        zip::open(region, wanted, &expansion)?
    } else if let Some(file) = file {
        layers.push("tar");
        let name = tar::choose(bytes, wanted)?;
        let again = decompress(expansion.count(Box::new(file.open()?)), Vec::new())?;
        tar::open(again.bytes, super::archive::Wanted { member: Some(&name), is_path: true, ..wanted })?
    } else {
        layers.push("tar");
        tar::open(expansion.count(bytes), wanted)?
    };
    let inner = decompress(bytes, layers)?;
    if matches!(inner.signature, Signature::Zip | Signature::Tar) {
        let name = crate::io::message::shown(name);
        return Err(io::Error::other(format!("`{name}` is an archive in an archive; unpack the outer one")));
    }
    Ok(Unpacked { bytes: expansion.limit(inner.bytes), member: Some(name), ..inner })
}
