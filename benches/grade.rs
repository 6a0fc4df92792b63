//! `judge grade` at scale: 200 contestants by four problems, and ten times that.
//!
//! `cargo bench --bench grade -- 20` takes 20 contestants for the 200.

#[allow(dead_code)]
#[path = "../tests/judge/support/browser.rs"]
mod browser;
mod support;

use std::process::Stdio;
use std::time::Duration;

use browser::Browser;
use support::{Figure, Scratch, interleaved, succeed, timed};

const PROBLEMS: [&str; 4] = ["a", "b", "c", "d"];
const TESTS: usize = 20;

/// Linked statically, as they are by default, 8,000 programs would fill 6 GiB.
const SET: &str = "[languages.c]\ncompile = 'gcc -O2 -pipe -o program {source}'";

/// The wall time of a grading, and the judge's resident peak in MiB.
struct Cost {
    seconds: f64,
    memory: f64,
}

fn main() {
    let size = std::env::args()
        .find_map(|argument| argument.parse().ok())
        .unwrap_or(200);
    let one = |value: f64| Figure(vec![value]);
    let (small, large) = (class(size, 0), class(size * 10, 0));

    let first = grade(&small, size);
    println!(
        "{size} contestants, 4 problems of {TESTS} tests: {:.1} s, {:.0} MiB",
        first.seconds, first.memory
    );
    let regrade = || {
        let (seconds, printed) = succeed(&mut small.judge("grade class --out out"));
        assert!(printed.contains("; 0 tests run"), "{printed}");
        seconds
    };
    let again = interleaved(5, &[&regrade]).remove(0);
    println!("  regraded, with no program run: {again} s");
    println!(
        "  first time over regrading: {}",
        one(first.seconds / again.median()).at_least(50.0)
    );

    let tenfold = grade(&large, size * 10);
    println!("{} contestants: {:.1} s", size * 10, tenfold.seconds);
    println!(
        "  over the time of {size}: {}",
        one(tenfold.seconds / first.seconds).at_most(11.0)
    );
    println!(
        "  the judge's memory in MiB: {}",
        one(tenfold.memory).at_most(300.0)
    );
    println!(
        "  seconds to open the scoreboard: {}",
        opening(&large, size * 10).at_most(2.0)
    );

    let busy = class(size.div_ceil(40), 20_000_000);
    let with =
        |jobs| succeed(&mut busy.judge(&format!("grade class --out out --fresh --jobs {jobs}"))).0;
    let times = interleaved(3, &[&|| with(1), &|| with(2)]);
    println!(
        "CPU-bound class, --jobs 2 against --jobs 1: {}",
        times[0].over(&times[1]).at_least(1.8)
    );
}

/// A class in which no two sources are the same. Each run first counts to `spins`.
fn class(size: usize, spins: usize) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("judge.toml", SET);
    for (index, problem) in PROBLEMS.iter().enumerate() {
        for test in 1..=TESTS {
            scratch.write(
                &format!("problems/{problem}/{test}.in"),
                format!("{test} {index}\n"),
            );
            scratch.write(
                &format!("problems/{problem}/{test}.ans"),
                format!("{}\n", test + index),
            );
        }
        for student in 0..size {
            let source = source(student * PROBLEMS.len() + index, spins);
            scratch.write(&format!("class/student-{student:04}/{problem}.c"), source);
        }
    }
    scratch
}

/// Forty lines that add two numbers, wrongly on a scattered share of the tests.
fn source(seed: usize, spins: usize) -> String {
    let pick = |line: usize| *blake3::hash(format!("{seed} {line}").as_bytes()).as_bytes();
    let line = |number: usize| {
        let [x, y, z, operator, constant, ..] = pick(number).map(usize::from);
        let [x, y, z] = [x, y, z].map(|name| ["p", "q", "r"][name % 3]);
        format!(
            "    {x} = {y} {} ({z} + {constant});\n",
            ["+", "-", "*", "^"][operator % 4]
        )
    };
    let filler: String = (1..=30).map(line).collect();
    let wrong = seed * 7 % 23 + 1;
    format!(
        "#include <stdio.h>\nunsigned mix(unsigned p, unsigned q, unsigned r) {{\n{filler}    return p;\n}}\n\
         int main(void) {{\n    int a, b;\n    for (volatile int i = 0; i < {spins}; i++);\n    \
         scanf(\"%d %d\", &a, &b);\n    printf(\"%d\\n\", a + b + (a % {wrong} == 0));\n}}\n"
    )
}

fn grade(scratch: &Scratch, size: usize) -> Cost {
    let mut command = scratch.judge("grade class --out out");
    let (seconds, kib) = timed(|| {
        let mut judge = command.stdout(Stdio::null()).spawn().unwrap();
        let mut peak = 0.0;
        while judge.try_wait().unwrap().is_none() {
            peak = resident_peak(judge.id()).unwrap_or(peak);
            std::thread::sleep(Duration::from_millis(10));
        }
        assert!(judge.wait().unwrap().success());
        peak
    });
    let scores = std::fs::read_to_string(scratch.path("out/scores.csv")).unwrap();
    assert_eq!(scores.lines().count(), size + 1);
    assert!(kib > 0.0 && scores.contains(",100") && scores.contains(",95"));
    Cost {
        seconds,
        memory: kib / 1024.0,
    }
}

/// In KiB, and of the process alone: `wait4` would count its compilers too.
fn resident_peak(process: u32) -> Option<f64> {
    let status = std::fs::read_to_string(format!("/proc/{process}/status")).ok()?;
    status
        .split("VmHWM:")
        .nth(1)?
        .split_whitespace()
        .next()?
        .parse()
        .ok()
}

/// From asking Chromium for the page until it has drawn it.
fn opening(scratch: &Scratch, size: usize) -> Figure {
    let mut browser = Browser::start();
    let open = |_| {
        browser.open("about:blank");
        let (seconds, _) = timed(|| {
            browser.open_file(&scratch.path("out/index.html"));
            browser.eval(
                "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))",
            )
        });
        assert_eq!(
            browser.eval("document.querySelector('.board tbody').rows.length"),
            size
        );
        seconds
    };
    Figure((0..5).map(open).collect())
}
