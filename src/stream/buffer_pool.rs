//! Lets the threads reuse byte buffers.
//!
//! If each buffer were freed, its pages would go back to the system, and the next one would cause page faults again.

use std::sync::{Arc, Mutex, PoisonError};

/// A buffer with a larger capacity than this held an unusually long record, and is not kept.
const LARGEST: usize = 1 << 20;

/// A pool of empty buffers, which its clones share. It never holds more buffers than were in use at one time.
#[derive(Clone, Default)]
pub struct BufferPool(Arc<Mutex<Vec<Vec<u8>>>>);

impl BufferPool {
    /// Takes an empty buffer from the pool, or makes a new one.
    pub fn take(&self) -> Vec<u8> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default()
    }

    /// Returns a buffer to the pool.
    pub fn give(&self, mut buffer: Vec<u8>) {
        if (1..=LARGEST).contains(&buffer.capacity()) {
            buffer.clear();
            self.0.lock().unwrap_or_else(PoisonError::into_inner).push(buffer);
        }
    }
}
