//! Spreads the chunks over threads, and brings the results back in order.
//!
//! One thread reads, the workers compute, and the caller's thread writes. Each chunk has a channel of its own for
//! its results, and those channels wait in a bounded queue. That keeps the order, and bounds the memory.

use std::ops::ControlFlow;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;

use super::Failure;
use super::chunk_output::ChunkOutput;
use super::input::Chunk;
use super::job::Job;
use super::reader::RecordReader;
use super::tally::{EndOfRun, Tally};
use super::worker::Worker;
use crate::report::{Diagnostic, ErrorKind};

const MAX_THREADS: usize = 64;
/// How many chunks may be under way beyond one for each worker, so that no worker waits for the reader or the writer.
const SPARE_CHUNKS: usize = 6;
/// A chunk takes one extra place in the queue for each multiple of this size, so that large chunks cannot fill the
/// memory.
const BYTES_PER_PLACE: usize = 2 << 20;

/// A piece of a chunk's output, or the fault from reading the chunk. The outer `Err` is a panic in a host's reader or
/// function, which is resumed on the caller's thread.
type TaskResult = thread::Result<Result<ChunkOutput, Diagnostic>>;
/// A chunk, and the channel to which its output is sent.
type Task = (Chunk, SyncSender<TaskResult>);

/// Computes every chunk and gives the output to `tally`. With one thread, all the work is done on the caller's.
pub fn run(job: &Arc<Job>, mut reader: RecordReader, threads: usize, tally: &mut Tally<'_>) -> EndOfRun {
    if threads > 1 {
        return in_parallel(job, reader, threads.min(MAX_THREADS), tally);
    }
    let mut worker = Worker::new(job);
    while let Some(chunk) = reader.next()? {
        if let ControlFlow::Break(end_of_run) = worker.run(&chunk, |output| tally.take(job, output)) {
            return end_of_run;
        }
        job.buffer_pool.give(chunk.bytes);
    }
    Ok(())
}

/// Starts the workers and the reading thread, and takes their results in order.
///
/// No thread is joined, since the reader may be blocked forever. Each thread ends when it finds its channel closed.
fn in_parallel(job: &Arc<Job>, reader: RecordReader, threads: usize, tally: &mut Tally<'_>) -> EndOfRun {
    let (to_workers, tasks) = sync_channel(threads + SPARE_CHUNKS);
    let (to_writer, queue) = sync_channel(threads + SPARE_CHUNKS);
    let tasks = Arc::new(Mutex::new(tasks));
    for _ in 0..threads {
        let (job, tasks) = (Arc::clone(job), Arc::clone(&tasks));
        spawn(move || work(&job, &tasks))?;
    }
    spawn(move || read(reader, &to_workers, &to_writer))?;
    for delivery in queue.into_iter().flatten() {
        if let ControlFlow::Break(end_of_run) =
            tally.take(job, delivery.unwrap_or_else(|cause| panic::resume_unwind(cause))?)
        {
            return end_of_run;
        }
    }
    Ok(())
}

fn spawn(task: impl FnOnce() + Send + 'static) -> Result<(), Failure> {
    let refused = |error| Diagnostic::new(ErrorKind::Limit, format!("cannot start a thread: {error}"));
    thread::Builder::new()
        .spawn(task)
        .map(drop)
        .map_err(|error| refused(error).with_help("ask for fewer threads").into())
}

/// The reading thread. It sends each chunk to the workers, and queues the receiver of its output for the writer.
fn read(
    mut reader: RecordReader,
    to_workers: &SyncSender<Task>,
    to_writer: &SyncSender<Receiver<TaskResult>>,
) {
    loop {
        let (results, receiver) = sync_channel(1);
        if to_writer.send(receiver).is_err() {
            return;
        }
        let chunk = match panic::catch_unwind(AssertUnwindSafe(|| reader.next())) {
            Ok(Ok(Some(chunk))) => chunk,
            Ok(Ok(None)) => return,
            Ok(Err(fault)) => return drop(results.send(Ok(Err(fault)))),
            Err(cause) => return drop(results.send(Err(cause))),
        };
        // A large chunk's extra places in the queue are taken by channels that deliver nothing.
        let mut fillers = (0..chunk.bytes.len() / BYTES_PER_PLACE).map(|_| sync_channel(0).1);
        if to_workers.send((chunk, results)).is_err() || fillers.any(|filler| to_writer.send(filler).is_err())
        {
            return;
        }
    }
}

/// A worker thread. It computes chunks until there are no more, or until nobody takes its output.
fn work(job: &Arc<Job>, tasks: &Mutex<Receiver<Task>>) {
    let mut worker = Worker::new(job);
    let next = || tasks.lock().unwrap_or_else(PoisonError::into_inner).recv();
    while let Ok((chunk, results)) = next() {
        let hand_on =
            |output| results.send(Ok(Ok(output))).map_or(ControlFlow::Break(()), ControlFlow::Continue);
        match panic::catch_unwind(AssertUnwindSafe(|| worker.run(&chunk, hand_on))) {
            Ok(ControlFlow::Continue(())) => job.buffer_pool.give(chunk.bytes),
            Ok(ControlFlow::Break(())) => return,
            Err(cause) => return drop(results.send(Err(cause))),
        }
    }
}
