//! Reads the peak of this process's memory.

/// The most memory that this process has held, where the system tells.
pub fn peak_bytes() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kilobytes.parse::<usize>().ok()? * 1024)
}
