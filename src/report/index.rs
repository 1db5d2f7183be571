//! Finds a line and a column without reading the text again, however many reports point into it.

use std::ops::Range;

pub(super) struct LineIndex {
    /// The count at the start of each block of bytes.
    blocks: Vec<TextCounts>,
}

/// What stands before an offset.
#[derive(Clone, Copy, Default)]
struct TextCounts {
    characters: usize,
    lines: usize,
    line_start: usize,
}

impl LineIndex {
    const BLOCK: usize = 256;

    pub fn of(bytes: &[u8]) -> LineIndex {
        let mut blocks = vec![TextCounts::default()];
        for end in (LineIndex::BLOCK..=bytes.len()).step_by(LineIndex::BLOCK) {
            blocks.push(blocks[blocks.len() - 1].after(bytes, end - LineIndex::BLOCK..end));
        }
        LineIndex { blocks }
    }

    /// The number of lines before the one around `offset`, and its bytes without the line end.
    pub fn line_at(&self, bytes: &[u8], offset: usize) -> (usize, Range<usize>) {
        let TextCounts { lines, line_start, .. } = self.count_at(bytes, offset);
        let last_block = self.blocks.partition_point(|block| block.lines <= lines) - 1;
        let end = (offset.max(last_block * LineIndex::BLOCK)..bytes.len()).find(|&at| ends_line(bytes, at));
        let line = &bytes[line_start..end.unwrap_or(bytes.len())];
        (lines, line_start..line_start + line.strip_suffix(b"\r").unwrap_or(line).len())
    }

    pub fn characters_before(&self, bytes: &[u8], offset: usize) -> usize {
        self.count_at(bytes, offset).characters
    }

    fn count_at(&self, bytes: &[u8], offset: usize) -> TextCounts {
        self.blocks[offset / LineIndex::BLOCK].after(bytes, offset - offset % LineIndex::BLOCK..offset)
    }
}

impl TextCounts {
    fn after(mut self, bytes: &[u8], range: Range<usize>) -> TextCounts {
        self.characters += bytes[range.clone()].iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
        for end in range.filter(|&at| ends_line(bytes, at)) {
            (self.lines, self.line_start) = (self.lines + 1, end + 1);
        }
        self
    }
}

fn ends_line(bytes: &[u8], at: usize) -> bool {
    bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'))
}
