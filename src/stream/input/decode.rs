//! Converts the input to UTF-8 as its bytes arrive. Unless an encoding is given, it detects those that a config may have.

use std::io::{self, ErrorKind, Read};

use encoding_rs::{DecoderResult, Encoding, UTF_8, WINDOWS_1252};

use super::SampledInput;
use crate::document::FileEncoding;
use crate::stream::bytes::is_line_end;

/// Replaces bytes that are invalid in the input's encoding. It is invalid in UTF-8 too, so its record gets reported.
const MALFORMED: u8 = 0xff;

/// What is known so far about the input's encoding.
enum EncodingState {
    /// Too few bytes have arrived to recognise a byte order mark or UTF-16.
    Start,
    /// Only ASCII so far. The first other character decides between UTF-8 and Windows-1252.
    Ascii,
    Utf8,
    Other(encoding_rs::Decoder),
}

/// Reads the input and converts it to UTF-8.
pub struct TextDecoder {
    pub input: SampledInput,
    state: EncodingState,
    is_given: bool,
    block: Vec<u8>,
    /// The number of bytes at the start of `block` that cannot be decoded until more have arrived.
    held: usize,
}

impl TextDecoder {
    /// A byte-order mark overrides the `given` encoding.
    pub fn new(input: SampledInput, given: Option<&'static Encoding>, block: usize) -> TextDecoder {
        let state =
            given.map_or(EncodingState::Start, |encoding| EncodingState::Other(encoding.new_decoder()));
        TextDecoder { input, state, is_given: given.is_some(), block: vec![0; block], held: 0 }
    }

    pub fn encoding(&self) -> &'static Encoding {
        if let EncodingState::Other(decoder) = &self.state { decoder.encoding() } else { UTF_8 }
    }

    /// Whether the input is being read as Windows-1252, because it turned out not to be UTF-8.
    pub fn is_guessing(&self) -> bool {
        !self.is_given && self.encoding() == WINDOWS_1252
    }

    /// Reads once, appends the decoded bytes to `text`, and returns whether there may be more.
    pub fn read_into(&mut self, text: &mut Vec<u8>) -> io::Result<bool> {
        let count = loop {
            match self.input.read(&mut self.block[self.held..]) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                result => break result?,
            }
        };
        let (mut rest, is_last) = (&self.block[..self.held + count], count == 0);
        while let Some(next) = self.state.decode(&mut rest, text, is_last)? {
            self.state = next;
        }
        let (held, end) = (rest.len(), self.held + count);
        self.block.copy_within(end - held..end, 0);
        self.held = held;
        Ok(!is_last)
    }
}

impl EncodingState {
    /// Decodes as much of `rest` into `text` as this state can. Returns the next state, if another one must take over.
    fn decode(
        &mut self,
        rest: &mut &[u8],
        text: &mut Vec<u8>,
        is_last: bool,
    ) -> io::Result<Option<EncodingState>> {
        match self {
            EncodingState::Start => return EncodingState::after_start(rest, is_last),
            EncodingState::Utf8 => text.extend_from_slice(std::mem::take(rest)),
            EncodingState::Other(decoder) => convert(decoder, std::mem::take(rest), text, is_last),
            EncodingState::Ascii => {
                let (ascii, other) = rest.split_at(Encoding::ascii_valid_up_to(rest));
                text.extend_from_slice(ascii);
                *rest = other;
                return Ok(match str::from_utf8(&other[..other.len().min(4)]) {
                    Ok("") => None,
                    Err(error) if error.valid_up_to() == 0 => (is_last || error.error_len().is_some())
                        .then(|| EncodingState::Other(WINDOWS_1252.new_decoder_without_bom_handling())),
                    _ => Some(EncodingState::Utf8),
                });
            }
        }
        Ok(None)
    }

    /// Chooses the first state from the first bytes, or returns `None` if there are too few.
    fn after_start(rest: &mut &[u8], is_last: bool) -> io::Result<Option<EncodingState>> {
        if !is_last && !shows_encoding(rest) {
            return Ok(None);
        }
        let detected = FileEncoding::detect_unicode(rest)
            .map_err(|fault| io::Error::other(format!("{}; save it as UTF-8", fault.message())))?;
        Ok(Some(match detected {
            None => EncodingState::Ascii,
            Some(FileEncoding { encoding, .. }) if encoding != UTF_8 => {
                EncodingState::Other(encoding.new_decoder_with_bom_removal())
            }
            Some(_) => {
                *rest = &rest["\u{feff}".len()..];
                EncodingState::Utf8
            }
        }))
    }
}

/// Whether `start` is long enough to show if the input is UTF-16. It never waits for more than the first record needs.
fn shows_encoding(start: &[u8]) -> bool {
    let line_ends = start.iter().filter(|&&byte| is_line_end(byte)).count();
    match start.trim_ascii_start() {
        [
            b'{' | b'[',
            b'"' | b'{' | b'[' | b']' | b'}' | b' ' | b'-' | b'0'..=b'9' | b'\n' | b'\r' | b'\t',
            ..,
        ]
        | [0xef, 0xbb, 0xbf, ..]
        | [0xff, 0xfe, _, _, ..]
        | [0xfe, 0xff, ..]
        | [b'{' | b'[', 0, _, _, ..]
        | [0, b'{' | b'[', ..] => true,
        // UTF-16 has a zero byte beside every digit.
        line if line_ends >= 1 && line.len() >= 4 && line[0].is_ascii_digit() && !line.contains(&0) => true,
        // CSV has a header above its first row. In UTF-16, the zero byte of the header's line end has arrived by the
        // time that the second line end does.
        _ => (line_ends >= 2 && start.len() >= 4) || start.len() >= FileEncoding::DETECTION_BYTES,
    }
}

fn convert(decoder: &mut encoding_rs::Decoder, mut bytes: &[u8], text: &mut Vec<u8>, is_last: bool) {
    let mut piece = [0; 4096];
    loop {
        let (result, read, written) = decoder.decode_to_utf8_without_replacement(bytes, &mut piece, is_last);
        text.extend_from_slice(&piece[..written]);
        bytes = &bytes[read..];
        match result {
            DecoderResult::InputEmpty => return,
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => text.push(MALFORMED),
        }
    }
}
