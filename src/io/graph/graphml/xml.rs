//! XML as tags and texts, within limits. No entity is expanded but the five of the standard, and nothing is fetched.

use crate::io::source::Bytes;
use crate::io::text::{Fault, MAX_DEPTH, MAX_NAME, shown};
use quick_xml::escape::resolve_xml_entity;
use quick_xml::events::Event;
use quick_xml::{Reader, XmlVersion};
use std::io::{self, BufRead, BufReader, Read};

/// The longest tag, text or comment. Drawing programs embed images.
const MAX_PIECE: usize = 16 << 20;
const MAX_ATTRIBUTES: usize = 256;

pub(super) enum Piece {
    Start(Tag),
    Text(String),
    End,
    Eof,
}

pub(super) struct Tag {
    /// With any prefix, so that a drawing program's elements are not taken for GraphML's.
    pub name: String,
    attributes: Vec<(String, String)>,
}

impl Tag {
    pub fn get(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|attribute| attribute.0 == name).map(|attribute| attribute.1.as_str())
    }
}

/// Counts lines, and ends a piece that grows too long.
struct Counted {
    input: BufReader<Bytes>,
    line: u64,
    piece: usize,
}

impl Read for Counted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl BufRead for Counted {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.piece > MAX_PIECE {
            return Err(io::Error::other("a tag or a text is longer than the limit of 16 MiB"));
        }
        self.input.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        self.line += memchr::memchr_iter(b'\n', &self.input.buffer()[..count]).count() as u64;
        self.piece += count;
        self.input.consume(count);
    }
}

pub(super) struct Xml {
    reader: Reader<Counted>,
    buffer: Vec<u8>,
    /// How many elements are open.
    pub depth: usize,
    /// Where the latest piece begins.
    pub line: u64,
}

fn malformed(cause: impl ToString) -> Fault {
    Fault::new(format!("the XML is malformed ({})", shown(cause)), "mend it, or export it again")
}

impl Xml {
    pub fn new(bytes: Bytes, line: u64) -> Xml {
        let mut reader =
            Reader::from_reader(Counted { input: BufReader::with_capacity(1 << 16, bytes), line, piece: 0 });
        reader.config_mut().expand_empty_elements = true;
        Xml { reader, buffer: Vec::new(), depth: 0, line }
    }

    pub fn next(&mut self) -> Result<Piece, Fault> {
        loop {
            self.buffer.clear();
            self.reader.get_mut().piece = 0;
            self.line = self.reader.get_ref().line;
            let event = self.reader.read_event_into(&mut self.buffer).map_err(|error| match error {
                quick_xml::Error::Io(error) => {
                    Fault::new(error.to_string(), "the XML cannot be read further")
                }
                quick_xml::Error::Encoding(_) => Fault::new("the XML is not UTF-8", "pass --encoding"),
                error => malformed(error),
            })?;
            return Ok(match event {
                Event::Start(_) if self.depth == MAX_DEPTH => return Err(Fault::too_deep()),
                Event::Start(tag) if tag.name().0.len() > MAX_NAME => return Err(Fault::long_name()),
                Event::Start(tag) => {
                    let mut attributes = Vec::new();
                    for attribute in tag.attributes().take(MAX_ATTRIBUTES + 1) {
                        let attribute = attribute.map_err(malformed)?;
                        let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(malformed)?;
                        attributes.push((attribute.key.0.into(), value.into_owned()));
                    }
                    if attributes.len() > MAX_ATTRIBUTES {
                        return Err(Fault::new(
                            "a tag has more attributes than the limit of 256",
                            "remove some",
                        ));
                    }
                    self.depth += 1;
                    Piece::Start(Tag { name: tag.name().0.into(), attributes })
                }
                Event::End(_) => {
                    self.depth = self.depth.saturating_sub(1);
                    Piece::End
                }
                Event::Text(text) => Piece::Text(text.to_string()),
                Event::CData(text) => Piece::Text(text.to_string()),
                Event::GeneralRef(name) => {
                    let known = name.resolve_char_ref().map_err(malformed)?.map(String::from);
                    Piece::Text(
                        known.or_else(|| resolve_xml_entity(&name).map(String::from)).ok_or_else(entities)?,
                    )
                }
                Event::DocType(text) if text.contains("<!ENTITY") => return Err(entities()),
                Event::Eof if self.depth > 0 => {
                    return Err(Fault::new("the XML ends inside an element", "it is truncated"));
                }
                Event::Eof => Piece::Eof,
                _ => continue,
            });
        }
    }

    /// The text of the element that has just been opened, up to its end. A long one is cut short, past the limit of a name.
    pub fn content(&mut self) -> Result<String, Fault> {
        let (depth, mut content) = (self.depth, String::new());
        while self.depth >= depth {
            match self.next()? {
                Piece::Text(text) if self.depth == depth && content.len() <= MAX_NAME => {
                    content.extend(text.chars().take(2 * MAX_NAME))
                }
                _ => {}
            }
        }
        Ok(content.trim().into())
    }
}

fn entities() -> Fault {
    Fault::new(
        "the XML uses an entity of its own, and none is expanded",
        "write the text out, as `xmllint --noent` does",
    )
}
