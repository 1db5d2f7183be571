//! Finds separators, quotes and line ends with vector instructions, and splits plain rows at them.
//!
//! A row is plain if it has as many cells as the header, and each quote in it opens or closes a cell. Any other row is
//! left to [`Dialect::split`](super::Dialect::split), which has the rules.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, u8x64};

use crate::stream::bytes::is_line_end;
use crate::stream::token::{Token, TokenKind};

/// How many bytes are searched at a time. Their offsets then stay in the processor's nearest cache.
const WINDOW: usize = 8 << 10;
/// Offsets are written in groups of this many, whether or not a block has as many, because a branch for each one would
/// often be mispredicted.
const GROUP: usize = 12;
const BLOCK: usize = 64;

/// The delimiters in one window of a chunk.
#[derive(Clone)]
pub struct Delimiters {
    separator: u8,
    /// Their offsets from `window_start`, followed by spare room.
    offsets: Vec<u16>,
    window_start: usize,
    /// The first offset that no row has used, and how many there are.
    next: usize,
    count: usize,
    /// The offset in the chunk up to which it has been searched.
    searched: usize,
    has_quote: bool,
}

impl Delimiters {
    pub fn new(separator: u8) -> Delimiters {
        Delimiters {
            separator,
            offsets: Vec::new(),
            window_start: 0,
            next: 0,
            count: 0,
            searched: 0,
            has_quote: false,
        }
    }

    pub fn start_chunk(&mut self) {
        (self.next, self.count, self.searched) = (0, 0, 0);
    }

    /// Adds the cells of the row at `start` if it is plain, and returns the offset of its end. The rows of a chunk must
    /// be asked for in their order.
    #[inline(always)]
    pub fn split(
        &mut self,
        bytes: &[u8],
        start: usize,
        width: usize,
        cells: &mut Vec<Token>,
    ) -> Option<usize> {
        bytes.get(start)?;
        // The row that would be cut by the end of the window gets a new window, unless it is very long.
        if start + WINDOW / 8 > self.searched && self.searched < bytes.len() {
            self.search(bytes, start);
        }
        let (offsets, base, first) = (&self.offsets[..self.count], self.window_start, cells.len());
        while offsets.get(self.next).is_some_and(|&offset| base + usize::from(offset) < start) {
            self.next += 1;
        }
        if !self.has_quote {
            let ends =
                offsets.get(self.next..self.next + width)?.iter().map(|&offset| base + usize::from(offset));
            let end = unquoted_row(bytes, start, self.separator, ends, cells);
            self.next += if end.is_some() { width } else { 0 };
            return end;
        }
        let mut rest = offsets[self.next..].iter();
        let end = plain_row(bytes, start, self.separator, || Some(base + usize::from(*rest.next()?)), cells);
        if end.is_none() || cells.len() != first + width {
            cells.truncate(first);
            return None;
        }
        self.next = self.count - rest.len();
        end
    }

    #[inline(never)]
    fn search(&mut self, bytes: &[u8], start: usize) {
        self.offsets.resize(WINDOW + BLOCK + GROUP, 0);
        (self.window_start, self.next, self.searched) = (start, 0, bytes.len().min(start + WINDOW));
        let window = &bytes[start..self.searched];
        self.count = search_at(Level::new(), window, self.separator, &mut self.offsets);
        self.has_quote = memchr::memchr(b'"', window).is_some();
    }
}

/// Adds the cells from `start` to each of `ends`, if the last of those and no other is a line end.
#[inline(always)]
fn unquoted_row(
    bytes: &[u8],
    mut start: usize,
    separator: u8,
    ends: impl Iterator<Item = usize>,
    cells: &mut Vec<Token>,
) -> Option<usize> {
    let (first, mut line_ends) = (cells.len(), 0);
    cells.extend(ends.map(|end| {
        line_ends += usize::from(bytes[end] != separator);
        Token { kind: TokenKind::Bare, start: std::mem::replace(&mut start, end + 1), end }
    }));
    let end = Some(start.wrapping_sub(1)).filter(|&end| line_ends == 1 && bytes[end] != separator);
    if end.is_none() {
        cells.truncate(first);
    }
    end
}

/// Adds the cells of the row at `start`, whose delimiters `next` gives. If it is not plain, it may add some of them.
#[inline(always)]
fn plain_row(
    bytes: &[u8],
    mut start: usize,
    separator: u8,
    mut next: impl FnMut() -> Option<usize>,
    cells: &mut Vec<Token>,
) -> Option<usize> {
    loop {
        let (mut kind, mut end) = (TokenKind::Bare, next()?);
        if bytes[end] == b'"' {
            let closing =
                std::iter::from_fn(&mut next).find(|&at| bytes[at] == b'"').filter(|_| end == start)?;
            (kind, end) = (TokenKind::Quoted, next().filter(|&after| after == closing + 1)?);
        }
        cells.push(Token { kind, start, end });
        if bytes[end] != separator {
            return is_line_end(bytes[end]).then_some(end);
        }
        start = end + 1;
    }
}

/// Writes the offset of each delimiter in `window` to `offsets`, and returns how many there are. It uses the vector
/// instructions of `level`.
fn search_at(level: Level, window: &[u8], separator: u8, offsets: &mut [u16]) -> usize {
    dispatch!(level, simd => search_with(simd, window, separator, offsets))
}

#[inline(always)]
fn search_with<S: Simd>(simd: S, window: &[u8], separator: u8, offsets: &mut [u16]) -> usize {
    let ((blocks, rest), mut last, mut count) = (window.as_chunks::<BLOCK>(), [0; BLOCK], 0);
    last[..rest.len()].copy_from_slice(rest);
    for (block, start) in blocks.iter().chain([&last]).zip((0_u16..).step_by(BLOCK)) {
        let bytes = u8x64::load_array_ref(simd, block);
        let found =
            bytes.simd_eq(separator) | bytes.simd_eq(b'"') | bytes.simd_eq(b'\n') | bytes.simd_eq(b'\r');
        let mut bits = found.to_bitmask();
        let in_block = bits.count_ones() as usize;
        for group in offsets[count..].as_chunks_mut::<GROUP>().0 {
            for offset in group {
                *offset = start + bits.trailing_zeros() as u16;
                bits &= bits.wrapping_sub(1);
            }
            if bits == 0 {
                break;
            }
        }
        count += in_block;
    }
    count
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::stream::csv::Dialect;

    proptest! {
        #![proptest_config(Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn each_level_finds_what_a_plain_loop_does(text in "[a,;\"\r\né]{0,300}|,{0,200}") {
            let is_delimiter = |&at: &u16| b",\"\r\n".contains(&text.as_bytes()[usize::from(at)]);
            let expected = Vec::from_iter((0..text.len() as u16).filter(is_delimiter));
            for level in [Level::new(), Level::baseline(), Level::fallback()] {
                let mut offsets = vec![0; text.len() + BLOCK + GROUP];
                let count = search_at(level, text.as_bytes(), b',', &mut offsets);
                prop_assert_eq!(&offsets[..count], &expected);
            }
        }

        #[test]
        fn a_plain_row_has_the_cells_that_the_rules_give(row in "((\"[a,\n\"]{0,2}\"|[a \"]{0,2}|a)[,\r\n]){3}|[a ,\r\n]{9}", width in 1..4_usize) {
            let text = row.repeat(2 * WINDOW / row.len());
            let (dialect, mut delimiters) = (Dialect { separator: b',', is_padded: false }, Delimiters::new(b','));
            let mut start = 0;
            while start < text.len() {
                let (mut quick, mut by_rules) = (Vec::new(), Vec::new());
                let (end, scan_error) = dialect.split(text.as_bytes(), start, &mut by_rules);
                if let Some(quick_end) = delimiters.split(text.as_bytes(), start, width, &mut quick) {
                    prop_assert_eq!((quick_end, None, quick), (end, scan_error, by_rules));
                }
                start = end + 1;
            }
        }
    }
}
