//! Detects the encoding of a file, decodes its bytes to text, and encodes text again.

use std::sync::Arc;

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::report::{Diagnostic, ErrorKind, Source, abridged};

/// How an `.xlsx` or `.ods` file starts.
pub(crate) const ZIP: &[u8] = b"PK\x03\x04";
/// How `.xls` starts, and any Office file that has a password.
pub(crate) const OLE: &[u8] = b"\xd0\xcf\x11\xe0";

/// The character encoding of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct FileEncoding {
    pub encoding: &'static Encoding,
    /// Whether the file starts with a byte-order mark.
    pub has_bom: bool,
}

/// The text of a file, and the encoding that it was decoded from.
#[derive(Clone)]
pub(crate) struct DecodedText {
    pub source: Arc<Source>,
    pub encoded: FileEncoding,
    /// A warning, if the encoding had to be guessed.
    pub warning: Option<Diagnostic>,
    /// If the file is a spreadsheet, each of its sheets as CSV. `source` is then the first of them.
    pub sheets: Vec<Arc<Source>>,
}

impl FileEncoding {
    pub const UTF_8: FileEncoding = FileEncoding { encoding: &encoding_rs::UTF_8_INIT, has_bom: false };

    /// How many bytes at the start of a file are examined to detect its encoding.
    pub const DETECTION_BYTES: usize = 1024;

    /// Detects the encoding from the start of a file: by a byte-order mark, by the zero bytes of UTF-16, or by an XML
    /// declaration. `None` means that nothing shows it, so the file is in UTF-8 or a legacy code page.
    pub fn detect(start: &[u8]) -> Result<Option<FileEncoding>, Diagnostic> {
        match FileEncoding::detect_unicode(start)? {
            None => Ok(declared_encoding(start)?.map(|encoding| FileEncoding { encoding, has_bom: false })),
            found => Ok(found),
        }
    }

    /// Like [`detect`](FileEncoding::detect), but ignores an XML declaration. Fails for UTF-32.
    pub fn detect_unicode(start: &[u8]) -> Result<Option<FileEncoding>, Diagnostic> {
        let unmarked = match start {
            [0xff, 0xfe, 0, 0, ..]
            | [0, 0, 0xfe, 0xff, ..]
            | [1..=255, 0, 0, 0, ..]
            | [0, 0, 0, 1..=255, ..] => {
                return Err(Diagnostic::new(ErrorKind::Invalid, "the text is in UTF-32")
                    .with_help("save it as UTF-8"));
            }
            _ if let Some((encoding, _)) = Encoding::for_bom(start) => {
                return Ok(Some(FileEncoding { encoding, has_bom: true }));
            }
            _ => unmarked_utf16(start),
        };
        Ok(unmarked.map(|encoding| FileEncoding { encoding, has_bom: false }))
    }

    /// Encodes `text`, or returns `None` if the bytes would not decode to the same text. That has to be checked,
    /// because some encoders substitute a similar character for one that they lack.
    pub fn encode(self, text: &str) -> Option<Vec<u8>> {
        let marked = if self.has_bom { format!("\u{feff}{text}") } else { text.to_owned() };
        let bytes: Vec<u8> = if self.encoding == UTF_16LE {
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect()
        } else if self.encoding == UTF_16BE {
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect()
        } else {
            self.encoding.encode(&marked).0.into_owned()
        };
        decode("", bytes.clone()).is_ok_and(|read| read.source.text() == text).then_some(bytes)
    }

    /// Whether this is UTF-8 or UTF-16.
    pub fn is_unicode(self) -> bool {
        self.encoding.output_encoding() == UTF_8
    }
}

/// Detects UTF-16 that has no byte-order mark by its zero bytes, which other text does not have. Each ASCII character
/// has one, and even a file without Latin letters has separators and line ends.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let (units, _) = start[..start.len().min(FileEncoding::DETECTION_BYTES)].as_chunks::<2>();
    // A few characters, such as 一 (U+4E00), have a zero as their low byte, so the first zero does not prove the byte
    // order. Instead each ASCII character votes for an order, and a separator has four votes.
    let votes = |high: usize| {
        let ascii = units.iter().filter(|unit| unit[high] == 0).map(|unit| unit[1 - high]);
        ascii.map(|byte| if is_separator(byte) { 4 } else { usize::from(byte != 0) }).sum::<usize>()
    };
    let (encoding, high, votes) =
        [(UTF_16BE, 0, votes(0)), (UTF_16LE, 1, votes(1))].into_iter().max_by_key(|&(.., votes)| votes)?;
    // UTF-8 from a logger may have a stray zero too, but most of its separators have no zero beside them.
    let bare = units.iter().filter(|unit| !unit.contains(&0)).flatten().filter(|&&byte| is_separator(byte));
    (votes > 0 && (units[0][high] == 0 || votes >= 4 * bare.count())).then_some(encoding)
}

fn is_separator(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r' | b',' | b';')
}

/// Looks up an encoding by its label. A few variants of the label are tried, because programs write `latin-1`, `UTF_8`
/// and `cp-1252`, which are not among the labels of the WHATWG Encoding Standard.
fn encoding_for_label(label: &str) -> Option<&'static Encoding> {
    let dashed = label.replace(['_', ' '], "-");
    let (letters, number) = dashed.split_at(dashed.find(|c: char| c.is_ascii_digit()).unwrap_or(0));
    let letters = letters.trim_end_matches('-');
    let spellings = [label, &dashed, &format!("{letters}{number}"), &format!("{letters}-{number}")];
    spellings.iter().find_map(|spelling| Encoding::for_label_no_replacement(spelling.as_bytes()))
}

/// The legacy encoding that an XML declaration names.
fn declared_encoding(start: &[u8]) -> Result<Option<&'static Encoding>, Diagnostic> {
    let start = String::from_utf8_lossy(&start[..start.len().min(256)]);
    let label = || {
        let (declaration, _) = start.trim_start().strip_prefix("<?xml")?.split_once("?>")?;
        declaration.split_once("encoding")?.1.split(['"', '\'']).nth(1)
    };
    let Some(label) = label() else { return Ok(None) };
    match encoding_for_label(label) {
        // A declaration that can be read byte by byte is not in UTF-16, whatever it says.
        Some(encoding) => Ok(Some(encoding).filter(|encoding| encoding.output_encoding() != UTF_8)),
        None => Err(Diagnostic::new(ErrorKind::Invalid, format!("unknown encoding `{}`", abridged(label)))),
    }
}

/// Decodes the bytes of the file called `name`. If nothing shows their encoding, they are read as UTF-8 if they are
/// valid as that, and otherwise as Windows-1252.
pub(crate) fn decode(name: &str, bytes: Vec<u8>) -> Result<DecodedText, Diagnostic> {
    let detected = FileEncoding::detect(&bytes).map_err(|fault| fault.about(name))?;
    // A declared legacy encoding is doubtful if the bytes are valid UTF-8. An editor that saves as UTF-8 leaves the
    // declaration as it was, and legacy text is hardly ever valid UTF-8.
    let is_doubtful =
        |encoded: FileEncoding| !encoded.is_unicode() && !bytes.is_ascii() && str::from_utf8(&bytes).is_ok();
    if let Some(encoded) = detected.filter(|&it| !(it.encoding.is_single_byte() && is_doubtful(it))) {
        let source = decode_as(name, &bytes, encoded.encoding)?;
        // In a multi-byte encoding, a short text may well be valid UTF-8 by chance, so the declaration is followed.
        let warning = is_doubtful(encoded).then(|| {
            let message = format!(
                "the file was read as the {} that it declares, but may be UTF-8",
                encoded.encoding.name()
            );
            Diagnostic::warning(ErrorKind::Invalid, message).at(source.place(0..1))
        });
        return Ok(DecodedText { source, encoded, warning, sheets: Vec::new() });
    }
    let unmarked = |encoding| FileEncoding { encoding, has_bom: false };
    let error = match String::from_utf8(bytes) {
        Ok(text) => {
            let source = Source::new(Some(name), text);
            let warning = detected.map(|declared| {
                let message = format!(
                    "the file declares {}, but was read as the UTF-8 that it is",
                    declared.encoding.name()
                );
                Diagnostic::warning(ErrorKind::Invalid, message).at(source.place(0..1))
            });
            return Ok(DecodedText { source, encoded: unmarked(UTF_8), warning, sheets: Vec::new() });
        }
        Err(error) => error,
    };
    // A file that is UTF-8 except for a stray byte is refused at that byte, because reading it as Windows-1252 would
    // garble its other characters.
    let source = decode_as(
        name,
        error.as_bytes(),
        if is_mostly_utf8(error.as_bytes()) { UTF_8 } else { WINDOWS_1252 },
    )?;
    let first = source.text().find(|c: char| !c.is_ascii()).unwrap_or(0);
    let warning =
        Diagnostic::warning(ErrorKind::Invalid, "the file is not UTF-8, so it was read as Windows-1252")
            .at(source.place(first..first + 1))
            .with_help("if this character is wrong, save the file as UTF-8");
    Ok(DecodedText { source, encoded: unmarked(WINDOWS_1252), warning: Some(warning), sheets: Vec::new() })
}

/// Whether `bytes` have at least as many valid non-ASCII UTF-8 characters as invalid sequences.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let good: usize =
        bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    good >= bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// Decodes `bytes` from a known encoding. The fault points at the first bytes that are not valid in it.
fn decode_as(name: &str, bytes: &[u8], encoding: &'static Encoding) -> Result<Arc<Source>, Diagnostic> {
    let mut decoder = encoding.new_decoder_with_bom_removal();
    let capacity = decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0);
    let mut text = String::with_capacity(capacity);
    let (result, _) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
    if result == DecoderResult::InputEmpty {
        text.shrink_to_fit();
        return Ok(Source::new(Some(name), text));
    }
    let bad = text.len();
    let place = Source::new(Some(name), text + "\u{fffd}").place(bad..bad + 1);
    Err(Diagnostic::new(ErrorKind::Invalid, format!("these bytes are not {}", encoding.name())).at(place))
}
