//! How much the CPU time of a fixed program varies, and how often that gives a wrong verdict.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::support::{Figure, Scratch, outcome, submissions};

const RUNS: usize = 50;

const WORK: &str = "#include <stdio.h>\nint main() { unsigned long n, x = 1; scanf(\"%lu\", &n);
    while (n--) { x = x * 6364136223846793005 + 1; x ^= x >> 29; } return x == 0; }";

pub fn steadiness() {
    let scratch = &Scratch::new();
    scratch.write("work.c", WORK).write("p/1.ans", "");
    let judge = |runs: usize, flags: &str| {
        submissions(&mut scratch.judge(&format!("run p {} {flags}", "work.c ".repeat(runs))))
    };
    let times = |runs, flags: &str| {
        Figure(
            judge(runs, flags)
                .iter()
                .map(|r| r["tests"][0]["cpu_ms"].as_f64().unwrap())
                .collect(),
        )
    };
    scratch.write("p/1.in", "100000000");
    let steps = 1e8 * 500.0 / times(5, "--jobs 1 --time-limit 9s").median();
    scratch.write("p/1.in", format!("{steps:.0}"));
    let idle = times(RUNS, "--jobs 1 --time-limit 9s");
    let measure = |host: &str, times: &Figure, flags: &str| {
        let mean = times.0.iter().sum::<f64>() / RUNS as f64;
        let deviation = (times
            .0
            .iter()
            .map(|time| (time - mean).powi(2))
            .sum::<f64>()
            / RUNS as f64)
            .sqrt();
        println!(
            "{host}: {times} ms, standard deviation {:.1}%",
            deviation / mean * 100.0
        );
        for (share, right) in [(0.9, "AC"), (1.1, "TLE")] {
            let reports = judge(
                RUNS,
                &format!("{flags} --time-limit {:.0}ms", idle.median() / share),
            );
            let wrong = reports
                .iter()
                .filter(|report| report["verdict"] != right)
                .count();
            println!(
                "  at {:.0}% of the limit: {wrong} wrong verdicts in {RUNS}; target none: {}",
                share * 100.0,
                outcome(wrong == 0)
            );
        }
    };
    measure("idle", &idle, "--jobs 1");
    with_all_cores_busy(|| measure("all cores busy", &times(RUNS, "--time-limit 9s"), ""));
}

/// Beside the judge's own workers, one spinning thread for each core.
fn with_all_cores_busy(work: impl FnOnce() + Send) {
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        for _ in 0..std::thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                while !done.load(Relaxed) {
                    std::hint::black_box(())
                }
            });
        }
        let worked = scope.spawn(work).join();
        done.store(true, Relaxed);
        worked.unwrap();
    });
}
