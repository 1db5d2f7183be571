//! fieldcalc beside other evaluators. Run it with `compare/run`.

mod columns;
mod peers;
#[path = "../../benches/support/timing.rs"]
mod timing;
#[path = "../../benches/support/workloads.rs"]
mod workloads;

use std::hint::black_box;

use timing::{geometric_mean, race, repeating};
use workloads::{WORKLOADS, Workload};

const PEERS: [&str; 5] = ["fasteval, unsafe", "fasteval, safe", "cel", "evalexpr", "rhai"];

fn main() {
    WORKLOADS.into_iter().for_each(check_answers);
    one_evaluation();
    compiling();
    columns::compare(&std::env::args().nth(1).expect("the argument is a Python that has numexpr"));
}

fn check_answers(workload: Workload) {
    let mut fields = workloads::registry();
    let expr = fields.compile(workload.source).expect("it compiles");
    let mut peers = peers::all(workload);
    for index in 0..1024 {
        fields.set(workload.input, peers::input(workload, index)).expect("the input fits");
        let ours = expr.eval(&fields);
        let ours = ours.to::<bool>().map(f64::from).or_else(|_| ours.to()).expect("a number or a bool");
        for (name, peer) in PEERS.iter().zip(&mut peers) {
            let theirs = peer.answer(index);
            assert!(
                (ours - theirs).abs() <= 1e-12 * ours.abs(),
                "{}: {name} gives {theirs}, not {ours}",
                workload.name
            );
        }
    }
}

fn one_evaluation() {
    println!("One evaluation, in nanoseconds, and in brackets as a multiple of fieldcalc's time\n");
    println!("| | fieldcalc | plain Rust | {} |\n|---|{}", PEERS.join(" | "), "---|".repeat(2 + PEERS.len()));
    let (fields, mut ratios) = (workloads::registry(), vec![Vec::new(); 1 + PEERS.len()]);
    for (workload, plain) in WORKLOADS.into_iter().zip(workloads::in_plain_rust()) {
        let mut works = vec![workload.in_fieldcalc(&fields), plain];
        works.extend(peers::all(workload).map(peers::Peer::into_work));
        let times = race(&mut works);
        print!("| {} | {:.1} |", workload.name, times[0]);
        for (time, ratios) in times[1..].iter().zip(&mut ratios) {
            ratios.push(time / times[0]);
            print!(" {time:.1} ({:.2}) |", time / times[0]);
        }
        println!();
    }
    println!(
        "| geometric mean | |{}",
        ratios.iter().map(|ratios| format!(" ({:.2}) |", geometric_mean(ratios))).collect::<String>()
    );
}

fn compiling() {
    let (source, fields, rhai) = (WORKLOADS[1].source, workloads::registry(), rhai::Engine::new());
    let times = race(&mut [
        repeating(|_| fields.compile(black_box(source)).expect("it compiles")),
        repeating(|_| rhai.compile_expression(black_box(source)).expect("it compiles")),
    ]);
    println!(
        "\nParse, check and compile W2: fieldcalc {:.0} ns, rhai {:.0} ns ({:.2})",
        times[0],
        times[1],
        times[1] / times[0]
    );
}
