//! The cost of one test, of a whole small run, and of ten times the tests.

use std::fs::File;

use crate::peers;
use crate::support::{Figure, Scratch, interleaved, succeed, timed};

pub const SUM: &str = "#include <cstdio>\nint main() { int a, b; scanf(\"%d %d\", &a, &b); printf(\"%d\\n\", a + b); }\n";

/// The difference of the times for these many tests leaves out start-up and compiling.
pub const SIZES: [usize; 2] = [20, 420];

/// Writes `count` tests of A + B into `folder`.
pub fn write_tests(scratch: &Scratch, folder: &str, count: usize, answer: &str) {
    for n in 0..count {
        scratch.write(&format!("{folder}/{n:03}.in"), format!("{n} 7\n"));
        scratch.write(&format!("{folder}/{n:03}.{answer}"), format!("{}\n", n + 7));
    }
}

fn workload() -> Scratch {
    let scratch = Scratch::new();
    SIZES
        .iter()
        .for_each(|&count| write_tests(&scratch, &format!("bare{count}"), count, "ans"));
    succeed(&mut scratch.write("a.cpp", SUM).command("g++", "-O2 a.cpp -o a"));
    succeed(&mut scratch.command("g++", "-O2 -static a.cpp -o a-static"));
    scratch
}

/// Spawns `program` on each test and waits for it, with no checking at all.
pub fn spawn_each(scratch: &Scratch, program: &str, arguments: &str, count: usize) -> f64 {
    let mut command = scratch.command(program, arguments);
    let output = File::create(scratch.path("output")).unwrap();
    command.stdout(output);
    let run = |n| {
        let input = File::open(scratch.path(&format!("bare{count}/{n:03}.in"))).unwrap();
        assert!(command.stdin(input).status().unwrap().success());
    };
    let (seconds, ()) = timed(|| (0..count).for_each(run));
    assert_eq!(
        std::fs::read_to_string(scratch.path("output"))
            .unwrap()
            .lines()
            .count(),
        count
    );
    seconds
}

fn floor(scratch: &Scratch, program: &str, count: usize) -> f64 {
    spawn_each(scratch, scratch.path(program).to_str().unwrap(), "", count)
}

fn ours(scratch: &Scratch, flags: &str, count: usize) -> f64 {
    let (seconds, printed) = succeed(&mut scratch.judge(&format!("run bare{count} a.cpp {flags}")));
    assert!(
        printed.contains(&format!("AC 100/100  ({count} tests run")),
        "{printed}"
    );
    seconds
}

pub fn cost_per_test() {
    let scratch = &workload();
    let mut tools: Vec<peers::Tool> = vec![
        peers::Tool::new("floor: spawn and wait", false, |count| {
            floor(scratch, "a", count)
        }),
        peers::Tool::new("judge, namespaces", false, |count| {
            ours(scratch, "--jobs 1 --sandbox namespaces", count)
        }),
        peers::Tool::new("judge, landlock", false, |count| {
            ours(scratch, "--jobs 1 --sandbox landlock", count)
        }),
        peers::Tool::new(
            "floor, linked statically as the judge does",
            false,
            |count| floor(scratch, "a-static", count),
        ),
    ];
    tools.extend(peers::installed(scratch));
    let [few, many] = SIZES;
    let per_test: Vec<_> = tools
        .iter()
        .map(|tool| || ((tool.run)(many) - (tool.run)(few)) * 1e3 / (many - few) as f64)
        .collect();
    let figures = interleaved(
        5,
        &per_test
            .iter()
            .map(|f| f as &dyn Fn() -> f64)
            .collect::<Vec<_>>(),
    );
    for (tool, figure) in tools.iter().zip(&figures) {
        println!(
            "{:<44} {figure} ms per test, {} x the floor",
            tool.name,
            figure.over(&figures[0])
        );
    }
    println!(
        "judge over the floor: {}",
        figures[1].over(&figures[0]).at_most(2.0)
    );
    let judges = tools
        .iter()
        .zip(&figures)
        .filter(|(tool, _)| tool.is_peer_judge);
    match judges.min_by(|a, b| a.1.median().total_cmp(&b.1.median())) {
        Some((tool, figure)) => println!(
            "judge over {}: {}",
            tool.name,
            figures[1].over(figure).at_most(0.2)
        ),
        None => println!("no peer was measured; scripts/bench installs them"),
    }
}

pub fn small_run() {
    let (scratch, count) = (&workload(), SIZES[0]);
    let figures: Vec<Figure> = interleaved(
        21,
        &[&|| floor(scratch, "a", count), &|| {
            ours(scratch, "--jobs 1", count)
        }],
    );
    println!(
        "{count} small tests, build cached, one job: {} ms; the floor {} ms",
        figures[1].times(1e3),
        figures[0].times(1e3)
    );
    println!(
        "over the floor: {}",
        figures[1].over(&figures[0]).at_most(4.0)
    );
}

pub fn growth() {
    let (scratch, sizes) = (&workload(), [500, 5000]);
    for count in sizes {
        write_tests(scratch, &format!("bare{count}"), count, "ans");
    }
    let [few, many] = sizes.map(|count| move || ours(scratch, "", count));
    let figures = interleaved(5, &[&few, &many]);
    let ratio = figures[1].over(&figures[0]);
    println!("5,000 tests over 500: {}", ratio.at_most(11.0));
}
