//! Output files that appear whole or not at all.

use crate::io::text::{Compression, shown_path};
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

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
            if path.metadata().is_ok_and(|metadata| metadata.permissions().readonly()) {
                return Err(io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only"));
            }
            // This fails now rather than after the work, and leaves nothing behind if the work is killed.
            drop(draft_beside(&path)?);
            Ok(Sink::Staged { path, draft: None })
        })
    }

    /// A file that is emptied, and then can be read as it grows.
    pub fn live(path: &Path) -> crate::Result<Output> {
        Self::open(path, |path| Ok(Sink::Direct(Box::new(File::create(path)?))))
    }

    /// As [`live`](Self::live), but keeps what the file holds.
    pub fn append(path: &Path) -> crate::Result<Output> {
        Self::open(path, |path| {
            Ok(Sink::Direct(Box::new(OpenOptions::new().append(true).create(true).open(path)?)))
        })
    }

    /// As [`live`](Self::live), for a regular file that `writer` has open.
    pub fn through(path: &Path, writer: impl Write + Send + 'static) -> crate::Result<Output> {
        Self::open(path, |_| Ok(Sink::Direct(Box::new(writer))))
    }

    /// Whether `path` is, or would be made, a regular file of our own.
    pub fn is_regular(path: &Path) -> bool {
        // These may lead to a regular file that the shell has opened, and which must stay the same file.
        let descriptors = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc"];
        path != Path::new("-")
            && !descriptors.iter().any(|start| path.starts_with(start))
            && path.metadata().ok().is_none_or(|metadata| metadata.is_file())
    }

    /// Whether what is written to `path` is compressed.
    pub fn compresses(path: &Path) -> bool {
        Compression::from_path(path).is_some()
    }

    fn open(path: &Path, regular: impl FnOnce(&Path) -> io::Result<Sink>) -> crate::Result<Output> {
        let is_stdout = path == Path::new("-") || path == Path::new("/dev/stdout");
        let name = if is_stdout { "standard output".into() } else { shown_path(path) };
        let sink = if is_stdout {
            Ok(Sink::Direct(Box::new(io::stdout())))
        } else if !Self::is_regular(path) {
            OpenOptions::new().append(true).open(path).map(|file| Sink::Direct(Box::new(file)))
        } else {
            regular(path)
        };
        let encoder = sink.and_then(|sink| Encoder::new(sink, Compression::from_path(path)));
        let writer = BufWriter::with_capacity(1 << 16, encoder.map_err(|error| named(&name, error))?);
        Ok(Output { name, writer })
    }

    /// Writes what is left, and puts the file in its place.
    pub fn finish(self) -> io::Result<()> {
        let encoder = self.writer.into_inner().map_err(|error| error.into_error());
        encoder.and_then(Encoder::finish).and_then(Sink::finish).map_err(|error| named(&self.name, error))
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
    Plain(Sink),
    Gzip(flate2::write::GzEncoder<Sink>),
    Zstd(zstd::Encoder<'static, Sink>),
    Bzip2(bzip2::write::BzEncoder<Sink>),
}

impl Encoder {
    fn new(sink: Sink, compression: Option<Compression>) -> io::Result<Encoder> {
        Ok(match compression {
            None => Encoder::Plain(sink),
            Some(Compression::Gzip) => Encoder::Gzip(flate2::write::GzEncoder::new(sink, Default::default())),
            Some(Compression::Zstd) => {
                let mut encoder = zstd::Encoder::new(sink, 0)?;
                encoder.include_checksum(true)?;
                Encoder::Zstd(encoder)
            }
            Some(Compression::Bzip2) => {
                Encoder::Bzip2(bzip2::write::BzEncoder::new(sink, Default::default()))
            }
        })
    }

    fn writer(&mut self) -> &mut dyn Write {
        match self {
            Encoder::Plain(sink) => sink,
            Encoder::Gzip(encoder) => encoder,
            Encoder::Zstd(encoder) => encoder,
            Encoder::Bzip2(encoder) => encoder,
        }
    }

    fn finish(self) -> io::Result<Sink> {
        match self {
            Encoder::Plain(sink) => Ok(sink),
            Encoder::Gzip(encoder) => encoder.finish(),
            Encoder::Zstd(encoder) => encoder.finish(),
            Encoder::Bzip2(encoder) => encoder.finish(),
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

enum Sink {
    Direct(Box<dyn Write + Send>),
    /// The draft is made on the first write, and renamed to `path` at the end.
    Staged {
        path: PathBuf,
        draft: Option<NamedTempFile>,
    },
}

impl Sink {
    fn finish(self) -> io::Result<()> {
        match self {
            Sink::Direct(mut writer) => writer.flush(),
            Sink::Staged { path, draft } => {
                let draft = draft.map_or_else(|| draft_beside(&path), Ok)?;
                if let Ok(metadata) = path.metadata() {
                    draft.as_file().set_permissions(metadata.permissions())?;
                }
                draft.as_file().sync_data()?;
                draft.persist(path).map(drop).map_err(|error| error.error)
            }
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match self {
            Sink::Direct(writer) => writer.write(bytes),
            Sink::Staged { draft: Some(draft), .. } => draft.as_file_mut().write(bytes),
            Sink::Staged { path, draft } => draft.insert(draft_beside(path)?).as_file_mut().write(bytes),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        match self {
            Sink::Direct(writer) => writer.flush(),
            Sink::Staged { .. } => Ok(()),
        }
    }
}

fn draft_beside(path: &Path) -> io::Result<NamedTempFile> {
    // Opened by hand, so that it has a new file's usual permissions and errors do not name it.
    let create = |draft: &Path| OpenOptions::new().write(true).create_new(true).open(draft);
    tempfile::Builder::new().prefix(".graphfly-").suffix(".part").make_in(folder_of(path), create)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where a symbolic link leads, even if nothing is there yet.
fn follow_links(path: &Path) -> PathBuf {
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    std::iter::successors(Some(path.into()), follow).take(40).last().unwrap_or_default()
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
