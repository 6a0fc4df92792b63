//! 10,000 runs of mixed behaviour in each sandbox: no wrong verdict, and nothing left behind.

mod support;

use std::fs;
use std::path::Path;

use judge::{Judge, Options, Problem, SandboxMode};
use support::{Scratch, timed};

const RUNS: usize = 10_000;

/// Inputs of `greedy.c`, each with its verdict and its share of a hundred runs.
const MIX: [(&str, &str, usize); 14] = [
    ("heap 1", "AC", 40),
    ("leftovers 0", "AC", 20),
    ("files 20", "AC", 5),
    ("daemon 7654321", "AC", 5),
    ("children-spin 4", "AC", 3),
    ("threads-spin 4", "AC", 3),
    ("stderr 1", "AC", 3),
    ("print 1", "WA", 5),
    ("assert 0", "RE", 5),
    ("exit 3", "RE", 4),
    ("print 100", "OLE", 3),
    ("heap 100", "MLE", 2),
    ("memfd 64", "MLE", 1),
    ("spin 5000", "TLE", 1),
];

fn main() {
    let scratch = Scratch::new();
    let hundred: Vec<_> = MIX
        .iter()
        .flat_map(|&(input, verdict, share)| vec![(input, verdict); share])
        .collect();
    // 37 and 100 share no factor, so this takes each of the hundred once, in a scattered order.
    let case = |run: usize| hundred[run * 37 % hundred.len()];
    for run in 0..RUNS {
        scratch
            .write(&format!("p/tests/{run}.in"), case(run).0)
            .write(&format!("p/tests/{run}.ans"), "done");
    }
    scratch.write(
        "p/problem.toml",
        "time_limit = '250ms'\nmemory_limit = '32MiB'\noutput_limit = '4MiB'",
    );
    let problem = Problem::load(scratch.path("p")).unwrap();
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs/greedy.c");
    for mode in [SandboxMode::Namespaces, SandboxMode::Landlock] {
        let before = held();
        let mut options = Options::default();
        (options.sandbox, options.cache) = (Some(mode), Some(scratch.path("cache")));
        let judge = Judge::new(&options).unwrap();
        let (seconds, report) = timed(|| judge.run(&problem, &source).unwrap());
        let while_open = held();
        drop(judge);
        let wrong = report
            .tests
            .iter()
            .enumerate()
            .filter(|(run, test)| test.verdict.to_string() != case(*run).1);
        let wrong: Vec<_> = wrong.collect();
        println!(
            "{mode}: {} runs in {seconds:.0} s, {} wrong verdicts",
            report.tests.len(),
            wrong.len()
        );
        println!(
            "  before: {before:?}\n  idle:   {while_open:?}\n  after:  {:?}",
            held()
        );
        assert!(
            report.tests.len() == RUNS && wrong.is_empty(),
            "{:#?}",
            wrong.first()
        );
        assert!(
            while_open.daemons == 0 && while_open.most_descriptors < 100,
            "{while_open:?}"
        );
        assert_eq!(held(), before);
    }
}

#[derive(Debug, PartialEq)]
struct Held {
    descendants: usize,
    daemons: usize,
    /// The most that this process, or one below it, has open.
    most_descriptors: usize,
    work_folders: usize,
}

fn held() -> Held {
    let entries = |folder: &Path| {
        fs::read_dir(folder)
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
    };
    let mut family = vec![std::process::id().to_string()];
    let mut next = 0;
    while let Some(pid) = family.get(next) {
        let lists: Vec<_> = entries(format!("/proc/{pid}/task").as_ref())
            .flat_map(|task| fs::read_to_string(task.join("children")))
            .collect();
        family.extend(
            lists
                .iter()
                .flat_map(|list| list.split_whitespace())
                .map(str::to_owned),
        );
        next += 1;
    }
    let names =
        entries("/proc".as_ref()).flat_map(|process| fs::read_to_string(process.join("comm")));
    Held {
        descendants: family.len() - 1,
        daemons: names.filter(|name| name == "left-7654321\n").count(),
        most_descriptors: family
            .iter()
            .map(|pid| entries(format!("/proc/{pid}/fd").as_ref()).count())
            .max()
            .unwrap_or(0),
        work_folders: entries(&std::env::temp_dir())
            .filter(|path| path.to_string_lossy().contains("judge-work-"))
            .count(),
    }
}
