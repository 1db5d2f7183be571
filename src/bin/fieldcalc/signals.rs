//! Signals that arrive while a file is being replaced. The old file stays whole in any case. This takes the unfinished
//! one away, and says what happened.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, OnceLock, PoisonError};

use fieldcalc::AtomicFile;

/// A signal waits for this lock, so whatever is done under it is done whole.
static PENDING: Mutex<PendingFile> = Mutex::new(PendingFile { path: None, file: None });
static INTERRUPTED: OnceLock<Arc<AtomicBool>> = OnceLock::new();
/// The signal that has arrived, or 0. Its handler sets this, before any thread wakes.
static ARRIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

struct PendingFile {
    path: Option<PathBuf>,
    file: Option<AtomicFile>,
}

/// Whoever gets here first after a signal ends the program. Ctrl-C also ends the command that feeds a pipe, and that
/// end of the input must not pass for the true one.
fn pending() -> MutexGuard<'static, PendingFile> {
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

/// From now on, Ctrl-C only sets this flag.
pub fn interruptions() -> io::Result<Arc<AtomicBool>> {
    let flag = Arc::clone(INTERRUPTED.get_or_init(Arc::default));
    signal_hook::flag::register(signal_hook::consts::SIGINT, Arc::clone(&flag)).map(|_| flag)
}

/// Notes that `path` is about to be replaced.
pub fn expect_to_write(path: &Path) {
    if is_replaced(path) {
        watch();
        pending().path = Some(path.to_owned());
    }
}

/// Lets `write` replace a file before any signal takes effect. `None` is a file that was loaded.
pub fn undisturbed<T>(path: Option<&Path>, write: impl FnOnce() -> T) -> T {
    if !path.is_none_or(is_replaced) {
        return write();
    }
    watch();
    let mut pending = pending();
    pending.path = None;
    write()
}

/// A pipe or a device is written to directly. That may block for good, so no signal waits for it.
fn is_replaced(path: &Path) -> bool {
    path.is_file() || !path.exists()
}

/// A file that takes long to write, and that a signal discards.
pub struct UnfinishedFile(());

impl UnfinishedFile {
    pub fn new(file: AtomicFile) -> UnfinishedFile {
        pending().file = Some(file);
        UnfinishedFile(())
    }

    pub fn commit(self) -> io::Result<()> {
        let mut pending = pending();
        pending.path = None;
        pending.file.take().map_or(Ok(()), AtomicFile::commit)
    }
}

impl Write for UnfinishedFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        pending().file.as_mut().map_or(Ok(0), |file| file.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        pending().file.as_mut().map_or(Ok(()), Write::flush)
    }
}

impl Drop for UnfinishedFile {
    fn drop(&mut self) {
        pending().file = None;
    }
}

#[cfg(not(unix))]
fn watch() {}

/// Starts the thread that takes the signals. If that fails, they end the program as they always do.
#[cfg(unix)]
fn watch() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;

    /// `nohup` must keep its effect. Only Linux tells which signals are ignored, so elsewhere a hang-up may be.
    fn ignored() -> Option<u64> {
        let status = std::fs::read_to_string("/proc/self/status").ok()?;
        u64::from_str_radix(status.split_once("SigIgn:")?.1.split_whitespace().next()?, 16).ok()
    }

    static STARTED: std::sync::Once = std::sync::Once::new();
    STARTED.call_once(|| {
        // Past a limit on the size of files, the write fails and is reported as a full disk is.
        let Ok(mut signals) = Signals::new([SIGXFSZ]) else { return };
        let handle = signals.handle();
        let take = move || signals.forever().for_each(|_| drop(pending()));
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
