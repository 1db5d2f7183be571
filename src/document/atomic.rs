//! Replaces a file all at once, or not at all.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

/// A file that is written beside its target, and takes the target's place on [`commit`](AtomicFile::commit).
///
/// Until then the old file stays whole, whatever happens. The new file gets the old one's permissions, and a symbolic
/// link stays a link. A pipe or a device such as `/dev/stdout` is written to directly. Writes are buffered, and errors
/// name the file.
///
/// ```
/// use std::io::Write;
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("totals.txt");
/// let mut file = fieldcalc::AtomicFile::create(&path)?;
/// writeln!(file, "25")?;
/// assert!(!path.exists());
/// file.commit()?;
/// assert_eq!(std::fs::read_to_string(&path)?, "25\n");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
#[must_use = "nothing is replaced without `commit`"]
pub struct AtomicFile {
    out: BufWriter<File>,
    /// The path as the caller gave it, for messages.
    name: PathBuf,
    /// The temporary file and the file that it will replace. It is `None` for a pipe or a device, and after the commit.
    pending: Option<(PathBuf, PathBuf)>,
}

impl AtomicFile {
    /// Starts to write the file at `path`.
    ///
    /// # Errors
    ///
    /// Fails if the folder does not exist or no file can be created in it, if the old file is read-only or may not be
    /// written, or if its symbolic links form a loop. Also fails if `path` is not a regular file and cannot be opened
    /// for writing, as with a folder.
    pub fn create(path: impl AsRef<Path>) -> io::Result<AtomicFile> {
        let name = path.as_ref();
        AtomicFile::open(name).map_err(|error| write_error(name, &error, name.is_file()))
    }

    /// Syncs what was written to the disk, and puts it in the place of the old file.
    ///
    /// # Errors
    ///
    /// Fails if the data cannot be written or synced, as on a full disk, or if the temporary file cannot be renamed. A
    /// file that was to be replaced is then unchanged.
    pub fn commit(mut self) -> io::Result<()> {
        self.flush()?;
        let Some((temporary, target)) = &self.pending else { return Ok(()) };
        let replaced = self.out.get_ref().sync_all().and_then(|()| fs::rename(temporary, target));
        replaced.map_err(|error| self.write_error(&error))?;
        // This makes the new name last through a power cut. Not every system can sync a folder.
        let _ = File::open(folder_of(target)).and_then(|folder| folder.sync_all());
        self.pending = None;
        Ok(())
    }

    /// The pipe or device that is written to directly, if no file is being replaced.
    pub fn stream(&self) -> Option<&File> {
        self.pending.is_none().then(|| self.out.get_ref())
    }

    /// Whether writing to `path` would replace a file.
    pub(crate) fn replaces(path: &Path) -> bool {
        path.is_file() && final_target(path).is_ok_and(|target| target.is_some())
    }

    fn open(name: &Path) -> io::Result<AtomicFile> {
        let writer = |file, pending| AtomicFile { out: BufWriter::new(file), name: name.to_owned(), pending };
        // If stdout is redirected to a file, opening it again would give it a separate offset, and the shell would then
        // write over our text. So the descriptor is duplicated instead.
        #[cfg(unix)]
        if ["/dev/stdout", "/dev/fd/1"].map(Path::new).contains(&name) {
            use std::os::fd::AsFd;
            return Ok(writer(io::stdout().as_fd().try_clone_to_owned()?.into(), None));
        }
        let old = fs::metadata(name).ok();
        let target = final_target(name)?.filter(|_| old.as_ref().is_none_or(|old| old.is_file()));
        let Some(target) = target else {
            return Ok(writer(OpenOptions::new().append(true).open(name)?, None));
        };
        if old.as_ref().is_some_and(|old| old.permissions().readonly()) {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
        }
        if old.is_some() {
            // Check that we may write to the old file. A rename needs only permission for the folder, so it would
            // replace a file that is someone else's.
            OpenOptions::new().write(true).open(&target)?;
        }
        let (file, temporary) = create_beside(&target, old.is_some()).map_err(|error| {
            io::Error::new(error.kind(), format!("{error} in the folder {}", folder_of(&target).display()))
        })?;
        let writer = writer(file, Some((temporary, target)));
        if let Some(old) = old {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only root may give a file away, but anyone may keep its group.
                let file = writer.out.get_ref();
                let _ = fchown(file, Some(old.uid()), Some(old.gid()))
                    .or_else(|_| fchown(file, None, Some(old.gid())));
            }
            writer.out.get_ref().set_permissions(old.permissions())?;
        }
        Ok(writer)
    }

    fn write_error(&self, error: &io::Error) -> io::Error {
        write_error(&self.name, error, self.pending.as_ref().is_some_and(|(_, target)| target.exists()))
    }
}

/// Adds the file's name to `error`, and says so if the old file is unchanged.
fn write_error(name: &Path, error: &io::Error, old_is_whole: bool) -> io::Error {
    let reassurance = if old_is_whole { "; the old file is unchanged" } else { "" };
    io::Error::new(error.kind(), format!("cannot write {}: {error}{reassurance}", name.display()))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Follows symbolic links to the file that `path` leads to, which need not exist.
///
/// Returns `None` for a descriptor that is open already, such as `/dev/stdout`. A shell may have opened a file there,
/// and replacing that file would lose its other output.
fn final_target(path: &Path) -> io::Result<Option<PathBuf>> {
    const MAX_LINKS: usize = 40;
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = folder_of(&target).canonicalize()?;
        if folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd")) {
            return Ok(None);
        }
        match fs::read_link(&target) {
            Ok(next) => target = folder.join(next),
            Err(_) => return Ok(Some(target)),
        }
    }
    Err(io::Error::other("its symbolic links form a loop"))
}

/// Creates a temporary file in the folder of `target`. With `is_private`, only its owner can read it at first. That is
/// for a file that replaces another, because the other may be private.
fn create_beside(target: &Path, is_private: bool) -> io::Result<(File, PathBuf)> {
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    if is_private {
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    }
    let mut attempt = 0u32;
    loop {
        let path = folder_of(target).join(format!(".fieldcalc-{}-{attempt}.tmp", std::process::id()));
        match options.open(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            opened => return Ok((opened?, path)),
        }
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).map_err(|error| self.write_error(&error))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush().map_err(|error| self.write_error(&error))
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        if let Some((temporary, _)) = &self.pending {
            let _ = fs::remove_file(temporary);
        }
    }
}
