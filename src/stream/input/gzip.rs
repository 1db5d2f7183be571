//! Unpacks gzip, and says in plain words if it is damaged.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use super::SampledInput;

const BUFFER_BYTES: usize = 32 << 10;

/// Reads the members of a gzip file one after the other. Tapes and block devices pad a member with zeros, which
/// flate2's own reader of several members takes for damage.
pub struct Gunzip {
    /// This is `None` once the file has ended.
    member: Option<GzDecoder<BufReader<SampledInput>>>,
}

impl Gunzip {
    pub fn new(packed: SampledInput) -> Gunzip {
        Gunzip { member: Some(GzDecoder::new(BufReader::with_capacity(BUFFER_BYTES, packed))) }
    }

    fn read_members(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.member {
            let count = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let has_more = skip_padding(member.get_mut())?;
            self.member = self.member.take().filter(|_| has_more).map(|it| GzDecoder::new(it.into_inner()));
        }
        Ok(0)
    }
}

impl Read for Gunzip {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.read_members(buffer).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other("the gzip file is cut short"),
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => {
                io::Error::other(format!("the gzip file is damaged ({error})"))
            }
            _ => error,
        })
    }
}

/// Skips zeros, and returns whether anything follows them.
fn skip_padding(packed: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let bytes = packed.fill_buf()?;
        match bytes.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!bytes.is_empty()),
            zeros => packed.consume(zeros),
        }
    }
}
