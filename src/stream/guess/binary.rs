//! Recognises files that are not text, or not text of a kind that is read, by their first bytes.

use crate::document::{OLE, ZIP};
use crate::report::{Diagnostic, ErrorKind};

const GZIP: &[u8] = b"\x1f\x8b";

const EXPORT: &str = "export it as CSV or JSON first";
const UNPACK: &str = "unpack it first; only gzip is read as it is";
const RESAVE: &str = "if it is a table, open it in a spreadsheet and save it as CSV or xlsx";
const RESAVE_OR_LOAD: &str = "if it is a table, open it in a spreadsheet and save it as CSV or xlsx; \
                              if it holds one set of readings, give it to `eval` with `-c` or `--data`";

/// The files that are refused: where their signature stands, the signature, what they are, and what to do.
const REFUSED: [(usize, &[u8], &str, &str); 16] = [
    (0, b"PAR1\x15", "a Parquet file", EXPORT),
    (0, b"SQLite format 3\0", "an SQLite database", "export a table first, as with `sqlite3 -csv -header`"),
    (0, b"ARROW1\0", "an Arrow file", EXPORT),
    (0, b"Obj\x01", "an Avro file", EXPORT),
    (0, b"\x89HDF\r\n", "an HDF5 or NetCDF file", EXPORT),
    (0, b"CDF\x01", "a NetCDF file", EXPORT),
    (0, b"%PDF-", "a PDF document", EXPORT),
    (0, b"\x89PNG", "a PNG image", EXPORT),
    (0, b"\xff\xd8\xff", "a JPEG image", EXPORT),
    (0, b"\x7fELF", "a program", "name a file of records"),
    (0, b"PK\x05\x06", "an empty zip archive", "name a file of records"),
    (0, b"\x28\xb5\x2f\xfd", "packed with Zstandard", UNPACK),
    (0, b"\xfd7zXZ\0", "packed with xz", UNPACK),
    (4, b"1AY&SY", "packed with bzip2", UNPACK),
    (0, b"7z\xbc\xaf\x27\x1c", "a 7-Zip archive", UNPACK),
    (257, b"ustar\0", "a tar archive", UNPACK),
];

/// An input that cannot be read as text.
pub enum Binary {
    Gzip,
    /// A zip archive or an OLE file, either of which may be a spreadsheet.
    Container,
    Refused(Diagnostic),
}

impl Binary {
    pub fn of(sample: &[u8]) -> Option<Binary> {
        let is_it = |&&(at, signature, ..): &&(usize, &[u8], _, _)| {
            sample.get(at..).is_some_and(|rest| rest.starts_with(signature))
        };
        let refused = |what: &str, help: &str| {
            Binary::Refused(Diagnostic::new(ErrorKind::Invalid, format!("this is {what}")).with_help(help))
        };
        match () {
            _ if sample.starts_with(GZIP) => Some(Binary::Gzip),
            _ if sample.starts_with(ZIP) || sample.starts_with(OLE) => Some(Binary::Container),
            _ if let Some((.., what, help)) = REFUSED.iter().find(is_it) => Some(refused(what, help)),
            _ if sample.get(257..265) == Some(b"ustar  \0") => Some(refused("a tar archive", UNPACK)),
            _ if sample.starts_with(b"PAR1") && sample.contains(&0) => {
                Some(refused("a Parquet file", EXPORT))
            }
            _ if let Some((what, help)) = markup(sample) => Some(refused(what, help)),
            _ if is_noise(sample) => Some(refused("a binary file, not text", EXPORT)),
            _ => None,
        }
    }
}

/// Whether `start` is long enough to show if the input is packed.
pub fn is_enough_to_tell(start: &[u8]) -> bool {
    [GZIP, ZIP, OLE].iter().all(|signature| start.len() >= signature.len() || !signature.starts_with(start))
}

/// Names HTML or XML, which portals hand out under the name `.xls`, or in place of the file after a failed login.
fn markup(sample: &[u8]) -> Option<(&'static str, &'static str)> {
    let text = sample.strip_prefix("\u{feff}".as_bytes()).unwrap_or(sample).trim_ascii_start();
    let starts_with =
        |start: &&str| text.get(..start.len()).is_some_and(|it| it.eq_ignore_ascii_case(start.as_bytes()));
    match () {
        _ if ["<!doctype html", "<html", "<table", "<meta "].iter().any(starts_with) => {
            Some(("an HTML page", RESAVE))
        }
        _ => starts_with(&"<?xml").then_some(("an XML document", RESAVE_OR_LOAD)),
    }
}

/// Whether the start has many control characters, however it is read. A logger that lost power leaves zeros in its
/// text, and UTF-16 has them throughout, so zeros are not counted.
fn is_noise(sample: &[u8]) -> bool {
    const EXAMINED: usize = 1024;
    let start = &sample[..sample.len().min(EXAMINED)];
    let is_control = |byte: &&u8| matches!(**byte, 1..=8 | 14..=26 | 28..=31);
    let is_often_control =
        |offset: usize| start.iter().skip(offset).step_by(2).filter(is_control).count() * 32 > start.len();
    let has_bom = encoding_rs::Encoding::for_bom(start).is_some();
    start.len() >= 256
        && !has_bom
        && str::from_utf8(&start[..256]).is_err()
        && is_often_control(0)
        && is_often_control(1)
}
