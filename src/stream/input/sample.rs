//! Gathers the sample of an input: its first MiB, or what a pipe has given when it first pauses.

use std::io::{self, Cursor, Read};
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};
use std::{mem, thread};

/// The size of a full sample.
pub const SAMPLE_BYTES: usize = 1 << 20;
/// A MiB of records may take more than a MiB of input, in UTF-16 or under a long title. This much more is waited for.
const MAX_BEYOND_SAMPLE: usize = 2 * SAMPLE_BYTES;
/// An input has paused if it gives less than `STEADY_BYTES` in this time.
const PAUSE: Duration = Duration::from_millis(150);
const STEADY_BYTES: usize = 16 << 10;
/// The most bytes that the sampling thread reads at once.
const PIECE_BYTES: usize = 64 << 10;

pub type Reader = Box<dyn Read + Send>;

/// An input whose sample has been read ahead. Reading gives the sample first, and then the rest.
pub struct SampledInput {
    ahead: Cursor<Vec<u8>>,
    rest: Rest,
    has_paused: bool,
    /// The number of bytes that have been read after the sample.
    read_beyond: usize,
}

/// Where the bytes after the sample come from.
enum Rest {
    Reader(Reader),
    /// The sampling thread still has the reader, and hands it back when it has read a full sample.
    Thread(Receiver<Delivery>),
    Failed(io::Error),
    Ended,
}

enum Delivery {
    Bytes(Vec<u8>),
    /// The thread's last word. `Err` is a panic in a host's reader.
    Rest(thread::Result<Rest>),
}

impl SampledInput {
    /// An input that is in memory already.
    pub fn whole(bytes: Vec<u8>) -> SampledInput {
        SampledInput { ahead: Cursor::new(bytes), rest: Rest::Ended, has_paused: false, read_beyond: 0 }
    }

    /// Reads the sample of an input that never pauses, such as a file.
    pub fn of_steady(mut reader: Reader) -> SampledInput {
        let mut sample = Vec::new();
        let rest = match reader.by_ref().take(SAMPLE_BYTES as u64).read_to_end(&mut sample) {
            Ok(SAMPLE_BYTES) => Rest::Reader(reader),
            Ok(_) => Rest::Ended,
            Err(error) => Rest::Failed(error),
        };
        SampledInput { rest, ..SampledInput::whole(sample) }
    }

    /// Reads the sample of an input that may pause. A read cannot be given up, so another thread does the reading.
    /// `is_enough` says whether a sample may end at a pause.
    pub fn of_pipe(reader: Reader, is_enough: fn(&[u8]) -> bool) -> SampledInput {
        let ((to_thread, lent), (to_caller, deliveries)) = (mpsc::channel::<Reader>(), mpsc::channel());
        let sampler = move || {
            let read = |reader| panic::catch_unwind(AssertUnwindSafe(|| read_sample(reader, &to_caller)));
            lent.recv().map(|reader| to_caller.send(Delivery::Rest(read(reader))).ok())
        };
        if thread::Builder::new().spawn(sampler).is_err() {
            // Without threads, the first pause cannot be seen. The sample is then what the first read gives.
            return SampledInput {
                rest: Rest::Reader(reader),
                has_paused: true,
                ..SampledInput::whole(Vec::new())
            };
        }
        let _ = to_thread.send(reader);
        let (mut sample, mut deadline, mut steady_at) = (Vec::new(), Instant::now(), 0);
        let rest = loop {
            let delivery = match is_enough(&sample) {
                true => deliveries.recv_timeout(deadline.saturating_duration_since(Instant::now())),
                false => deliveries.recv().map_err(RecvTimeoutError::from),
            };
            match delivery {
                Ok(Delivery::Bytes(bytes)) => sample.extend(bytes),
                Ok(Delivery::Rest(rest)) => break rest.unwrap_or_else(|cause| panic::resume_unwind(cause)),
                Err(_) => break Rest::Thread(deliveries),
            }
            if sample.len() >= steady_at {
                (deadline, steady_at) = (Instant::now() + PAUSE, sample.len() + STEADY_BYTES);
            }
        };
        SampledInput { has_paused: matches!(rest, Rest::Thread(_)), rest, ..SampledInput::whole(sample) }
    }

    /// The sample, as long as nothing has been read.
    pub fn sample(&self) -> &[u8] {
        self.ahead.get_ref()
    }

    /// Whether the whole input is white space.
    pub fn is_blank(&self) -> bool {
        let text = self.sample().strip_prefix("\u{feff}".as_bytes()).unwrap_or(self.sample());
        matches!(self.rest, Rest::Ended) && text.trim_ascii().is_empty()
    }

    pub fn has_paused(&self) -> bool {
        self.has_paused
    }

    /// Whether the next read belongs to the sample, or at least neither waits for a pipe nor fails.
    pub fn is_ready(&self) -> bool {
        self.has_bytes_ahead()
            || match self.rest {
                Rest::Reader(_) => !self.has_paused && self.read_beyond < MAX_BEYOND_SAMPLE,
                Rest::Ended => true,
                Rest::Thread(_) | Rest::Failed(_) => false,
            }
    }

    fn has_bytes_ahead(&self) -> bool {
        self.ahead.position() < self.ahead.get_ref().len() as u64
    }
}

/// Runs on the sampling thread: sends what it reads until it has a full sample, and returns what comes after that.
fn read_sample(mut reader: Reader, to_caller: &Sender<Delivery>) -> Rest {
    let (mut piece, mut total) = (vec![0; PIECE_BYTES], 0);
    while total < SAMPLE_BYTES {
        match reader.read(&mut piece) {
            Ok(0) => return Rest::Ended,
            Ok(count) if to_caller.send(Delivery::Bytes(piece[..count].to_vec())).is_ok() => total += count,
            Ok(_) => break,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Rest::Failed(error),
        }
    }
    Rest::Reader(reader)
}

impl Read for SampledInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.has_bytes_ahead() {
            self.ahead = Cursor::default();
            match &mut self.rest {
                Rest::Reader(reader) => {
                    return reader
                        .read(buffer)
                        .inspect(|count| self.read_beyond = self.read_beyond.saturating_add(*count));
                }
                Rest::Thread(deliveries) => match deliveries.recv().map_err(io::Error::other)? {
                    Delivery::Bytes(bytes) => self.ahead = Cursor::new(bytes),
                    Delivery::Rest(rest) => {
                        self.rest = rest.unwrap_or_else(|cause| panic::resume_unwind(cause))
                    }
                },
                Rest::Failed(error) => return Err(mem::replace(error, io::ErrorKind::Other.into())),
                Rest::Ended => return Ok(0),
            }
        }
        self.ahead.read(buffer)
    }
}
