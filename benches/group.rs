//! `cargo bench --bench group`: the time and the memory of `group` and of looking back, beside `map` on the same file.
//!
//! Each run is a process of its own, so that the peak of memory is its own. The runs take turns, and the quickest counts.

#[path = "support/memory.rs"]
mod memory;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use fieldcalc::stream::Mapper;
use fieldcalc::{Engine, Registry, Timestamp};

const TURNS: usize = 5;

/// What a run is called, and its mapper.
type Workload = (&'static str, fn(&Registry) -> Mapper);

/// The first is the one that the others are held against.
const WORKLOADS: [Workload; 6] = [
    ("map: Site, Volts * Amps", |fields| Mapper::new(fields, ["Site", "Power = Volts * Amps"])),
    ("map: Time, Amps", |fields| Mapper::new(fields, ["Time", "Amps"])),
    ("group: sum(Amps)", |fields| by_day_and_site(fields, "sum(Amps)")),
    ("group: sum(Amps), Europe/Oslo", |_| {
        by_day_and_site(
            &Registry::with_engine(Engine::new().set_zone("Europe/Oslo".parse().unwrap())),
            "sum(Amps)",
        )
    }),
    ("group: increase(Reading)", |fields| by_day_and_site(fields, "increase(Reading)").per("Site")),
    ("map: Site, delta(Reading)", |fields| Mapper::new(fields, ["Site", "delta(Reading)"]).per("Site")),
];

fn by_day_and_site(fields: &Registry, column: &str) -> Mapper {
    Mapper::new(fields, [column]).time("Time").every("day".parse().unwrap()).group_by(["Site"])
}

/// Writes the readings of `sites`, which take turns. They span 30 days, however many they are.
fn write_readings(path: &Path, records: usize, sites: usize) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "Time,Site,Volts,Amps,Reading,Status")?;
    for n in 0..records {
        let (round, rounds) = (n / sites, records / sites);
        let time = Timestamp::from_second(1_709_251_200 + (round * 30 * 86_400 / rounds) as i64).unwrap();
        let (volts, amps, reading) =
            ((2150 + n * 7 % 300) as f64 / 10.0, (n * 13 % 3200) as f64 / 100.0, n as f64 / 1000.0);
        writeln!(file, "{time},site-{},{volts:.1},{amps:.2},{reading:.3},ok", n % sites)?;
    }
    file.flush()
}

/// Runs one workload in a new process, and returns its seconds and its peak in megabytes.
fn measure(workload: usize, path: &Path, threads: usize) -> (f64, f64) {
    let mut command = Command::new(std::env::current_exe().unwrap());
    let output = command.args([workload, threads].map(|it| it.to_string())).arg(path).output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    let (seconds, megabytes) = printed.trim().split_once(' ').expect("the run failed");
    (seconds.parse().unwrap(), megabytes.parse().unwrap())
}

fn main() -> io::Result<()> {
    if let [workload, threads, path] = &std::env::args().skip(1).collect::<Vec<_>>()[..] {
        let mapper = WORKLOADS[workload.parse::<usize>().unwrap()].1(&Registry::new());
        let (mapper, start) = (mapper.threads(threads.parse::<NonZeroUsize>().unwrap()), Instant::now());
        assert_eq!(mapper.run(File::open(path)?, io::sink(), |_| {}).unwrap().errors(), 0);
        println!("{} {}", start.elapsed().as_secs_f64(), memory::peak_bytes().unwrap_or(0) as f64 / 1e6);
        return Ok(());
    }

    let folder = tempfile::tempdir()?;
    let [small, large, fleet] = ["small", "large", "fleet"].map(|name| folder.path().join(name));
    write_readings(&small, 1_000_000, 100)?;
    write_readings(&large, 10_000_000, 100)?;
    write_readings(&fleet, 3_000_000, 1_000_000)?;
    for threads in [1, 2] {
        let mut best = [(f64::MAX, 0.0); WORKLOADS.len()];
        for (workload, _) in (0..TURNS).flat_map(|_| WORKLOADS.iter().enumerate()) {
            let (seconds, megabytes) = measure(workload, &large, threads);
            best[workload] = (seconds.min(best[workload].0), megabytes.max(best[workload].1));
        }
        println!(
            "{:<32} {:>7} {:>6} {:>9} {:>10}",
            format!("threads: {threads}"),
            "seconds",
            "ratio",
            "MB for 1M",
            "MB for 10M"
        );
        for (workload, (seconds, megabytes)) in best.into_iter().enumerate() {
            let of_small = (0..TURNS).map(|_| measure(workload, &small, threads).1).fold(0.0, f64::max);
            println!(
                "{:<32} {seconds:>7.2} {:>6.2} {of_small:>9.1} {megabytes:>10.1}",
                WORKLOADS[workload].0,
                seconds / best[0].0
            );
        }
    }
    println!("a million series of delta(Reading): {:.0} MB", measure(WORKLOADS.len() - 1, &fleet, 2).1);
    Ok(())
}
