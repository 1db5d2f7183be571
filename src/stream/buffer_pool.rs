//! Buffers that go round between the threads. Freed, their pages would go back to the system and fault in again.

use std::sync::{Arc, Mutex, PoisonError};

/// A larger buffer held an unusual record, and is not kept.
const LARGEST: usize = 1 << 20;

/// It never holds more buffers than were in use at one time. Clones share them.
#[derive(Clone, Default)]
pub struct BufferPool(Arc<Mutex<Vec<Vec<u8>>>>);

impl BufferPool {
    /// An empty buffer.
    pub fn take(&self) -> Vec<u8> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).pop().unwrap_or_default()
    }

    pub fn give(&self, mut buffer: Vec<u8>) {
        if (1..=LARGEST).contains(&buffer.capacity()) {
            buffer.clear();
            self.0.lock().unwrap_or_else(PoisonError::into_inner).push(buffer);
        }
    }
}
