//! Handles signals that arrive while a file is being replaced.
//!
//! The old file stays whole in any case. This module removes the unfinished new file, and says what happened.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use fieldcalc::AtomicFile;

/// The file that is being replaced. A signal takes effect only under this lock, so work that holds it is never cut
/// short.
static PENDING: Mutex<PendingFile> = Mutex::new(PendingFile { path: None, file: None });
/// The flag that Ctrl-C sets, once the REPL has asked for it. Ctrl-C then does not end the program.
static INTERRUPTED: OnceLock<Arc<AtomicBool>> = OnceLock::new();
/// The signal that has arrived, or 0. The signal's handler sets this before any thread wakes.
static ARRIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// What a signal has to clean up and report.
struct PendingFile {
    /// The path to name in the message.
    path: Option<PathBuf>,
    /// The unfinished file, which is removed when it is dropped.
    file: Option<AtomicFile>,
}

/// Locks the pending file. If a signal has arrived, it discards that file and ends the program instead of returning.
///
/// Every thread checks here, not only the one that waits for signals. Ctrl-C also ends the command that feeds a pipe,
/// and the early end of the input must not be taken for the real one, or a partial file would be committed.
fn lock_pending() -> MutexGuard<'static, PendingFile> {
    use signal_hook::low_level::{emulate_default_handler, signal_name};

    let mut pending = PENDING.lock().unwrap_or_else(PoisonError::into_inner);
    if let signal @ 1.. = ARRIVED.load(Ordering::SeqCst) as i32 {
        pending.file = None;
        if let Some(path) = &pending.path {
            let (name, cause) = (path.to_string_lossy(), signal_name(signal).unwrap_or("a signal"));
            let state = if path.exists() { "is unchanged" } else { "was not written" };
            let _ = writeln!(io::stderr(), "stopped by {cause}; {} {state}", fieldcalc::printable(&name));
        }
        let _ = emulate_default_handler(signal);
    }
    pending
}

/// Makes Ctrl-C set the returned flag instead of ending the program.
pub fn catch_ctrl_c() -> io::Result<Arc<AtomicBool>> {
    let flag = Arc::clone(INTERRUPTED.get_or_init(Arc::default));
    signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&flag)).map(|_| flag)
}

/// Notes that `path` is about to be replaced.
pub fn expect_to_write(path: &Path) {
    if is_replaced(path) {
        watch();
        lock_pending().path = Some(path.to_owned());
    }
}

/// Calls `write`, which replaces the file at `path`, and holds back any signal until it is done. A `path` of `None`
/// means the config file that was loaded.
pub fn with_signals_deferred<T>(path: Option<&Path>, write: impl FnOnce() -> T) -> T {
    if !path.is_none_or(is_replaced) {
        return write();
    }
    watch();
    let mut pending = lock_pending();
    pending.path = None;
    write()
}

/// Whether writing to `path` replaces a file. A pipe or a device is written to directly instead. That may block
/// forever, so no signal waits for it.
fn is_replaced(path: &Path) -> bool {
    path.is_file() || !path.exists()
}

/// A handle to a file that takes long to write. The file itself is kept in `PENDING`, so that a signal can discard it.
pub struct UnfinishedFile(());

impl UnfinishedFile {
    pub fn new(file: AtomicFile) -> UnfinishedFile {
        lock_pending().file = Some(file);
        UnfinishedFile(())
    }

    pub fn commit(self) -> io::Result<()> {
        let mut pending = lock_pending();
        pending.path = None;
        pending.file.take().map_or(Ok(()), AtomicFile::commit)
    }
}

impl Write for UnfinishedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        lock_pending().file.as_mut().map_or(Ok(0), |file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        lock_pending().file.as_mut().map_or(Ok(()), Write::flush)
    }
}

impl Drop for UnfinishedFile {
    fn drop(&mut self) {
        lock_pending().file = None;
    }
}

/// Signals are watched only on Unix.
#[cfg(not(unix))]
fn watch() {}

/// Starts the thread that waits for signals. If that fails, signals keep their default effect.
#[cfg(unix)]
fn watch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;

    /// The mask of the signals that the process ignores. They must stay ignored, or `nohup` would lose its effect. Only
    /// Linux provides the mask, so elsewhere SIGHUP is assumed to be ignored.
    fn ignored() -> Option<u64> {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        u64::from_str_radix(status.split_once("SigIgn:")?.1.split_whitespace().next()?, 16).ok()
    }

    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        // With SIGXFSZ caught, a write past the limit on file size fails, and is reported like a full disk.
        let Ok(mut signals) = Signals::new([SIGXFSZ]) else { return };
        let handle = signals.handle();
        let take = move || signals.forever().for_each(|_| drop(lock_pending()));
        if std::thread::Builder::new().spawn(take).is_ok() {
            let ignored = ignored().unwrap_or(1 << (SIGHUP - 1));
            let interrupt = INTERRUPTED.get().is_none().then_some(SIGINT);
            for signal in [SIGHUP, SIGQUIT, SIGTERM].into_iter().chain(interrupt) {
                if ignored >> (signal - 1) & 1 == 0 {
                    let noted =
                        signal_hook::flag::register_usize(signal, Arc::clone(&ARRIVED), signal as usize);
                    let _ = noted.and_then(|_| handle.add_signal(signal));
                }
            }
        }
    });
}
