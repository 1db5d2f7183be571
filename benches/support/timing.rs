//! Times several pieces of work in turns, so that a busy machine slows them all alike.

use std::time::{Duration, Instant};

/// Does its work for each of a number of inputs.
pub type Work<'a> = Box<dyn FnMut(usize) + 'a>;

const TURNS: usize = 25;
const TURN: Duration = Duration::from_millis(4);

/// Work that calls `step` with 0, 1, 2 and so on.
pub fn repeating<'a, T>(mut step: impl FnMut(usize) -> T + 'a) -> Work<'a> {
    Box::new(move |count| (0..count).for_each(|index| drop(std::hint::black_box(step(index)))))
}

/// The nanoseconds that each piece of work takes for one input, in its quickest turn.
pub fn race(works: &mut [Work<'_>]) -> Vec<f64> {
    let time = |work: &mut Work<'_>, count| {
        let start = Instant::now();
        work(count);
        start.elapsed()
    };
    let fill_a_turn = |work: &mut Work<'_>| {
        (0..30).map(|power| 1 << power).find(|&count| time(work, count) >= TURN).unwrap_or(1)
    };
    let counts: Vec<usize> = works.iter_mut().map(fill_a_turn).collect();
    let mut best = vec![f64::INFINITY; works.len()];
    for _ in 0..TURNS {
        for ((work, &count), best) in works.iter_mut().zip(&counts).zip(&mut best) {
            *best = best.min(time(work, count).as_nanos() as f64 / count as f64);
        }
    }
    best
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}
