//! Opens and verifies the zip archive that holds an `.xlsx` or `.ods` file.

use std::io::{self, Cursor, Read};

use memchr::memmem;
use zip::ZipArchive;
use zip::read::ZipReadOptions;
use zip::result::ZipError;

use super::reports::{self, damaged};
use crate::report::Diagnostic;
use crate::value::MemoryBudget;

/// Each entry of an archive's central directory starts with these bytes.
const ENTRY_SIGNATURE: &[u8] = b"PK\x01\x02";

/// The memory that is taken to list one entry.
const ENTRY_BYTES: usize = 512;

pub struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    entries: Vec<Entry>,
}

/// One file in an archive.
#[derive(Clone)]
pub struct Entry {
    index: usize,
    pub name: String,
    /// The unpacked size that the archive declares. No more than this is ever read.
    pub size: usize,
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8], budget: &MemoryBudget) -> Result<Archive<'a>, Diagnostic> {
        let count_entries = |bytes| memmem::find_iter(bytes, ENTRY_SIGNATURE).count();
        budget.take(count_entries(bytes).saturating_mul(ENTRY_BYTES))?;
        let no_directory = || damaged("the list of files at its end is missing or malformed");
        let mut zip = ZipArchive::new(Cursor::new(bytes)).map_err(|_| no_directory())?;
        // Without these checks, a cut-off file could pass for an archive that is embedded in it. A lost entry could go
        // unnoticed too, and without the styles every date would be read as a number.
        let directory = bytes.get(zip.central_directory_start() as usize..).unwrap_or_default();
        if zip.offset() != 0 || count_entries(directory) != zip.len() {
            return Err(no_directory());
        }
        let entries = (0..zip.len()).map(|index| {
            let file = zip.by_index_raw(index).map_err(damaged)?;
            let name = String::from_utf8_lossy(file.name_raw()).into_owned();
            Ok(Entry { index, name, size: usize::try_from(file.size()).unwrap_or(usize::MAX) })
        });
        let entries = entries.collect::<Result<_, Diagnostic>>()?;
        Ok(Archive { zip, entries })
    }

    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// Finds an entry as calamine does: the last one wins, whatever its case and the direction of its slashes.
    pub fn find(&self, name: &str) -> Option<Entry> {
        let plain = |byte: u8| if byte == b'\\' { b'/' } else { byte.to_ascii_lowercase() };
        self.entries.iter().rfind(|entry| entry.name.bytes().map(plain).eq(name.bytes().map(plain))).cloned()
    }

    /// Starts to unpack an entry. It yields one byte too many if its size is understated, which shows the lie.
    pub fn read(&mut self, entry: &Entry) -> Result<impl Read + use<'_, 'a>, Diagnostic> {
        let options = ZipReadOptions::new().enforce_header_consistency(true);
        match self.zip.by_index_with_options(entry.index, options) {
            Ok(file) => Ok(file.take((entry.size as u64).saturating_add(1))),
            Err(ZipError::UnsupportedArchive(ZipError::PASSWORD_REQUIRED)) => {
                Err(reports::password_protected())
            }
            Err(error) => Err(entry.damaged(error)),
        }
    }

    /// Checks that the declared sizes fit the limit, and then that each entry has its declared size and checksum.
    ///
    /// An XML reader stops at the last tag that it needs, so it would never come to the checksum.
    pub fn verify(&mut self, budget: &MemoryBudget) -> Result<(), Diagnostic> {
        budget.check(self.entries.iter().fold(0, |sum, entry| entry.size.saturating_add(sum)))?;
        for entry in self.entries.clone() {
            let size = io::copy(&mut self.read(&entry)?, &mut io::sink()).map_err(|it| entry.damaged(it))?;
            if size != entry.size as u64 {
                return Err(entry.damaged("its size is not the declared one"));
            }
        }
        Ok(())
    }

    /// The fault for an archive that holds no document.
    pub fn not_a_spreadsheet(&self) -> Diagnostic {
        let mut names = self.entries.iter().map(|entry| entry.name.as_str());
        reports::plain_archive(names.find(|name| !name.ends_with('/')))
    }
}

impl Entry {
    pub fn damaged(&self, detail: impl std::fmt::Display) -> Diagnostic {
        damaged(format_args!("in `{}`: {detail}", self.name))
    }
}
