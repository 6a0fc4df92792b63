//! `judge grade` at scale: 200 contestants by four problems, and ten times that.
//!
//! The growth is measured on shell scripts, because compiling 8,000 programs takes minutes and
//! would hide the judge's share. `cargo bench --bench grade -- 20` takes 20 contestants for the 200.

#[allow(dead_code)]
#[path = "../tests/judge/support/browser.rs"]
mod browser;
mod support;

use std::process::Stdio;
use std::time::Duration;

use browser::Browser;
use support::{Figure, Scratch, interleaved, succeed, timed};

const PROBLEMS: [&str; 4] = ["a", "b", "c", "d"];
const SET: &str = "[languages.sh]\nextensions = ['sh']\nrun = 'sh {dir}/{source}'";

/// What a class hands in.
#[derive(Clone, Copy)]
enum Work {
    /// C programs that spend this many microseconds on each test.
    Compiled(usize),
    Scripts,
}

/// The wall time of a grading, and the judge's resident peak in MiB.
struct Cost {
    seconds: f64,
    memory: f64,
}

fn main() {
    let size = std::env::args()
        .find_map(|argument| argument.parse().ok())
        .unwrap_or(200);
    regrading(size);
    growth(size);
    two_jobs();
}

fn one(value: f64) -> Figure {
    Figure(vec![value])
}

fn regrading(size: usize) {
    let class = class(size, 20, Work::Compiled(0));
    let Cost { seconds, memory } = grade(&class, size);
    println!("{size} contestants, 4 problems of 20 tests, in C: {seconds:.1} s, {memory:.0} MiB");
    let regrade = || {
        let (seconds, printed) = succeed(&mut class.judge("grade class --out out"));
        assert!(printed.contains("; 0 tests run"), "{printed}");
        seconds
    };
    let again = interleaved(5, &[&regrade]).remove(0);
    println!("  regraded, with no program run: {again} s");
    let ratio = one(seconds / again.median());
    println!("  first time over regrading: {}", ratio.at_least(50.0));
}

fn growth(size: usize) {
    let large = class(size * 10, 5, Work::Scripts);
    // As much work in small classes, half before and half after, so that a drift of the host cancels.
    let small = |_| grade(&class(size, 5, Work::Scripts), size).seconds;
    let mut smalls = Figure((0..5).map(small).collect());
    let Cost { seconds, memory } = grade(&large, size * 10);
    smalls.0.extend((0..5).map(small));
    println!("{size} contestants, 4 problems of 5 tests, in sh: {smalls} s");
    let ratio = one(seconds * 10.0 / smalls.0.iter().sum::<f64>());
    println!("{} contestants: {seconds:.1} s", size * 10);
    println!("  over the time of {size}: {}", ratio.at_most(11.0));
    println!(
        "  the judge's memory in MiB: {}",
        one(memory).at_most(300.0)
    );
    let opening = opening(&large, size * 10);
    println!("  seconds to open the scoreboard: {}", opening.at_most(2.0));
}

fn two_jobs() {
    let busy = class(2, 20, Work::Compiled(25_000));
    let with =
        |jobs| succeed(&mut busy.judge(&format!("grade class --out out --fresh --jobs {jobs}"))).0;
    let times = interleaved(3, &[&|| with(1), &|| with(2)]);
    println!(
        "CPU-bound class, --jobs 2 against --jobs 1: {}",
        times[0].over(&times[1]).at_least(1.8)
    );
}

/// A class in which no two sources are the same.
fn class(size: usize, tests: usize, work: Work) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("judge.toml", SET);
    for (index, problem) in PROBLEMS.iter().enumerate() {
        for test in 1..=tests {
            let name = format!("problems/{problem}/{test}");
            scratch
                .write(&format!("{name}.in"), format!("{test} {index}\n"))
                .write(&format!("{name}.ans"), format!("{}\n", test + index));
        }
        for student in 0..size {
            let (extension, text) = source(student * PROBLEMS.len() + index, work);
            scratch.write(
                &format!("class/student-{student:04}/{problem}.{extension}"),
                text,
            );
        }
    }
    scratch
}

/// An extension, and forty lines that add two numbers, wrongly on a scattered share of the tests.
fn source(seed: usize, work: Work) -> (&'static str, String) {
    let pick = |line: usize| *blake3::hash(format!("{seed} {line}").as_bytes()).as_bytes();
    let line = |number: usize| {
        let [x, y, z, operator, constant, ..] = pick(number).map(usize::from);
        let [x, y, z] = [x, y, z].map(|name| ["p", "q", "r"][name % 3]);
        let operator = ["+", "-", "*", "^"][operator % 4];
        match work {
            Work::Compiled(_) => format!("    {x} = {y} {operator} ({z} + {constant});\n"),
            Work::Scripts => format!("    {x}=$(({y} {operator} ({z} + {constant})))\n"),
        }
    };
    let filler: String = (1..=30).map(line).collect();
    let sum = format!("a + b + (a % {} == 0)", seed * 7 % 23 + 1);
    match work {
        Work::Compiled(micros) => (
            "c",
            format!(
                "#include <stdio.h>\n#include <time.h>\n\
                 unsigned mix(unsigned p, unsigned q, unsigned r) {{\n{filler}    return p;\n}}\n\
                 int main(void) {{\n    int a, b;\n    while (clock() < {micros});\n    \
                 scanf(\"%d %d\", &a, &b);\n    printf(\"%d\\n\", {sum});\n}}\n"
            ),
        ),
        Work::Scripts => (
            "sh",
            format!("mix() {{\n{filler}}}\nread a b\necho $(({sum}))\n"),
        ),
    }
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
    assert!(kib > 0.0 && scores.contains(",100") && scores.contains(",80"));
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
