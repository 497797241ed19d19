//! Output files that appear whole or not at all.

use super::draft::Draft;
use crate::io::folder::{folder_of, follow_links, sync_name};
use crate::io::message::shown_path;
use crate::io::source::Compression;
use std::fs::{File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// A buffered output, compressed if its name says so. Its errors name it.
pub struct Output {
    name: String,
    writer: BufWriter<Encoder>,
}

impl Output {
    /// A file that takes its place on [`finish`](Self::finish). `-`, devices and FIFOs are written directly.
    pub fn create(path: &Path) -> crate::Result<Output> {
        Self::open(path, |path| {
            let path = follow_links(path);
            // This fails now rather than after the work.
            Draft::check(&path)?;
            Ok(Target::Staged { path, draft: None })
        })
    }

    /// A file that is emptied, and then can be read as it grows.
    pub fn live(path: &Path) -> crate::Result<Output> {
        Self::open(path, |path| Target::growing(File::create(path)?, path))
    }

    /// As [`live`](Self::live), but keeps what the file holds.
    pub fn append(path: &Path) -> crate::Result<Output> {
        Self::open(path, |path| {
            Target::growing(OpenOptions::new().append(true).create(true).open(path)?, path)
        })
    }

    /// As [`live`](Self::live), for a regular file that `writer` has open.
    pub fn through(path: &Path, writer: impl Write + Send + 'static) -> crate::Result<Output> {
        Self::open(path, |path| Target::growing(writer, path))
    }

    /// Whether `path` is, or would be made, a regular file of our own.
    pub fn is_regular(path: &Path) -> bool {
        // These may lead to a regular file that the shell has opened, and which must stay the same file.
        let descriptors = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"];
        path != Path::new("-")
            && !descriptors.iter().any(|start| path.starts_with(start))
            && path.metadata().ok().is_none_or(|metadata| metadata.is_file())
    }

    /// For what is no file.
    #[cfg(feature = "kafka")]
    pub(crate) fn named(name: String, writer: impl Write + Send + 'static) -> Output {
        Output {
            name,
            writer: BufWriter::with_capacity(1 << 16, Encoder::Plain(Target::Direct(Box::new(writer)))),
        }
    }

    fn open(path: &Path, regular: impl FnOnce(&Path) -> io::Result<Target>) -> crate::Result<Output> {
        let is_stdout = path == Path::new("-") || path == Path::new("/dev/stdout");
        let name = if is_stdout { "standard output".into() } else { shown_path(path) };
        let target = if is_stdout {
            Ok(Target::Direct(Box::new(io::stdout())))
        } else if !Self::is_regular(path) {
            OpenOptions::new().append(true).open(path).map(|file| Target::Direct(Box::new(file)))
        } else {
            regular(path)
        };
        let encoder = target.and_then(|target| Encoder::new(target, Compression::from_path(path)));
        let writer = BufWriter::with_capacity(1 << 16, encoder.map_err(|error| named(&name, error))?);
        Ok(Output { name, writer })
    }

    /// Writes what is left, and puts the file in its place.
    pub fn finish(self) -> io::Result<()> {
        let encoder = self.writer.into_inner().map_err(|error| error.into_error());
        encoder.and_then(Encoder::finish).and_then(Target::finish).map_err(|error| named(&self.name, error))
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes).map_err(|error| named(&self.name, error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush().map_err(|error| named(&self.name, error))
    }
}

fn named(name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {name}: {error}"))
}

enum Encoder {
    Plain(Target),
    Gzip(flate2::write::GzEncoder<Target>),
    Zstd(zstd::Encoder<'static, Target>),
    Bzip2(bzip2::write::BzEncoder<Target>),
    #[cfg(feature = "xz")]
    Xz(liblzma::write::XzEncoder<Target>),
}

impl Encoder {
    fn new(target: Target, compression: Option<Compression>) -> io::Result<Encoder> {
        Ok(match compression {
            None => Encoder::Plain(target),
            #[cfg(feature = "xz")]
            Some(Compression::Xz) => Encoder::Xz(liblzma::write::XzEncoder::new(target, 3)),
            #[cfg(not(feature = "xz"))]
            Some(Compression::Xz) => return Err(crate::io::source::needs_feature("xz compression", "xz")),
            Some(Compression::Gzip) => {
                Encoder::Gzip(flate2::write::GzEncoder::new(target, Default::default()))
            }
            Some(Compression::Zstd) => {
                let mut encoder = zstd::Encoder::new(target, 0)?;
                encoder.include_checksum(true)?;
                Encoder::Zstd(encoder)
            }
            Some(Compression::Bzip2) => {
                Encoder::Bzip2(bzip2::write::BzEncoder::new(target, Default::default()))
            }
        })
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Encoder::Plain(target) => target,
            Encoder::Gzip(encoder) => encoder,
            Encoder::Zstd(encoder) => encoder,
            Encoder::Bzip2(encoder) => encoder,
            #[cfg(feature = "xz")]
            Encoder::Xz(encoder) => encoder,
        }
    }

    fn finish(self) -> io::Result<Target> {
        match self {
            Encoder::Plain(target) => Ok(target),
            Encoder::Gzip(encoder) => encoder.finish(),
            Encoder::Zstd(encoder) => encoder.finish(),
            Encoder::Bzip2(encoder) => encoder.finish(),
            #[cfg(feature = "xz")]
            Encoder::Xz(encoder) => encoder.finish(),
        }
    }
}

impl Write for Encoder {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer().write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer().flush()
    }
}

enum Target {
    Direct(Box<dyn Write + Send>),
    /// The draft is made on the first write, and renamed to `path` at the end.
    Staged {
        path: PathBuf,
        draft: Option<Draft>,
    },
}

impl Target {
    fn growing(file: impl Write + Send + 'static, path: &Path) -> io::Result<Target> {
        sync_name(path).map(|()| Target::Direct(Box::new(file)))
    }

    fn finish(self) -> io::Result<()> {
        match self {
            Target::Direct(mut writer) => writer.flush(),
            Target::Staged { path, draft } => draft.map_or_else(|| Draft::new(&path), Ok)?.commit(&path),
        }
    }
}

impl Write for Target {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Target::Direct(writer) => writer.write(bytes),
            Target::Staged { draft: Some(draft), .. } => draft.file.write(bytes),
            Target::Staged { path, draft } => draft.insert(Draft::new(path)?).file.write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Target::Direct(writer) => writer.flush(),
            Target::Staged { .. } => Ok(()),
        }
    }
}

/// Whether writing `output` would overwrite `input`, under any of its names.
pub fn same_file(input: &Path, output: &Path) -> bool {
    let input = if input == Path::new("-") { Path::new("/dev/stdin") } else { input };
    let resolved = |path: &Path| {
        let path = follow_links(path);
        Some(folder_of(&path).canonicalize().ok()?.join(path.file_name()?))
    };
    match (input.metadata(), output.metadata()) {
        _ if output == Path::new("-") => false,
        (Ok(first), Ok(second)) if !first.is_file() || !second.is_file() => false,
        #[cfg(unix)]
        (Ok(first), Ok(second)) => {
            use std::os::unix::fs::MetadataExt;
            (first.dev(), first.ino()) == (second.dev(), second.ino())
        }
        _ => resolved(input).is_some_and(|input| Some(input) == resolved(output)),
    }
}
