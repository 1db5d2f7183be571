//! Finds the line and column of a byte offset, without scanning the whole text again for each report.

use std::ops::Range;

/// An index of one text, which counts its lines and characters up to every 256th byte.
pub(super) struct LineIndex {
    /// The counts at the start of each block of bytes. A lookup scans on from the nearest one.
    blocks: Vec<TextCounts>,
}

/// How many characters and line ends come before some offset in the text.
#[derive(Clone, Copy, Default)]
struct TextCounts {
    characters: usize,
    lines: usize,
    /// The offset at which the current line starts.
    line_start: usize,
}

impl LineIndex {
    const BLOCK_BYTES: usize = 256;

    pub fn of(bytes: &[u8]) -> LineIndex {
        let mut blocks = vec![TextCounts::default()];
        for end in (LineIndex::BLOCK_BYTES..=bytes.len()).step_by(LineIndex::BLOCK_BYTES) {
            blocks.push(blocks[blocks.len() - 1].advanced_over(bytes, end - LineIndex::BLOCK_BYTES..end));
        }
        LineIndex { blocks }
    }

    /// Finds the line that holds `offset`. Returns how many lines precede it, and its range without the line end.
    pub fn line_at(&self, bytes: &[u8], offset: usize) -> (usize, Range<usize>) {
        let TextCounts { lines, line_start, .. } = self.counts_at(bytes, offset);
        let last_block = self.blocks.partition_point(|block| block.lines <= lines) - 1;
        let end =
            (offset.max(last_block * LineIndex::BLOCK_BYTES)..bytes.len()).find(|&at| ends_line(bytes, at));
        let line = &bytes[line_start..end.unwrap_or(bytes.len())];
        (lines, line_start..line_start + line.strip_suffix(b"\r").unwrap_or(line).len())
    }

    pub fn characters_before(&self, bytes: &[u8], offset: usize) -> usize {
        self.counts_at(bytes, offset).characters
    }

    fn counts_at(&self, bytes: &[u8], offset: usize) -> TextCounts {
        self.blocks[offset / LineIndex::BLOCK_BYTES]
            .advanced_over(bytes, offset - offset % LineIndex::BLOCK_BYTES..offset)
    }
}

impl TextCounts {
    /// Returns these counts, advanced over `range` of `bytes`.
    fn advanced_over(mut self, bytes: &[u8], range: Range<usize>) -> TextCounts {
        self.characters += bytes[range.clone()].iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        for end in range.filter(|&at| ends_line(bytes, at)) {
            (self.lines, self.line_start) = (self.lines + 1, end + 1);
        }
        self
    }
}

/// Whether the byte at `at` is the last one of a line end, which is `\n`, `\r\n` or a lone `\r`.
fn ends_line(bytes: &[u8], at: usize) -> bool {
    bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
}
