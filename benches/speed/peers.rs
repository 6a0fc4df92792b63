//! Other tools on the same tests. `JUDGE_PEERS` is the folder that `scripts/bench` installs them in.

use std::path::PathBuf;

use crate::per_test::{SIZES, SUM, spawn_each, write_tests};
use crate::support::{Scratch, succeed};

/// Something that runs a number of tests, and says how many seconds that took.
pub struct Tool<'a> {
    pub name: &'static str,
    pub is_peer_judge: bool,
    pub run: Box<dyn Fn(usize) -> f64 + 'a>,
}

impl<'a> Tool<'a> {
    pub fn new(name: &'static str, is_peer_judge: bool, run: impl Fn(usize) -> f64 + 'a) -> Self {
        Tool {
            name,
            is_peer_judge,
            run: Box::new(run),
        }
    }
}

/// Each peer must print `mark` once for every test that it accepted.
fn judged_all(command: &mut std::process::Command, mark: &str, count: usize) -> f64 {
    let (seconds, printed) = succeed(command);
    let marks = printed.matches(mark).count();
    assert!(
        marks >= count,
        "{command:?} said {mark:?} {marks} times for {count} tests:\n{printed}"
    );
    seconds
}

pub fn installed(scratch: &Scratch) -> Vec<Tool<'_>> {
    let Some(home) = std::env::var_os("JUDGE_PEERS").map(PathBuf::from) else {
        return Vec::new();
    };
    SIZES
        .iter()
        .for_each(|&count| write_packages(scratch, count));
    let dmoj = "problem_storage_globs: ['ROOT/dmoj*']\nruntime: {g++: /usr/bin/g++, g++17: /usr/bin/g++}\n";
    scratch.write(
        "dmoj.yml",
        dmoj.replace("ROOT/", scratch.path("").to_str().unwrap()),
    );
    let peer = |name, package: &str, program: &str, arguments: &'static str, mark: &'static str| {
        let program = home.join(package).join("bin").join(program);
        Tool::new(name, true, move |count| {
            let mut command =
                scratch.command(&program, &arguments.replace("COUNT", &count.to_string()));
            judged_all(&mut command, mark, count)
        })
    };
    let bubblewrap = format!(
        "--unshare-all --ro-bind / / {}",
        scratch.path("a").display()
    );
    vec![
        Tool::new("bubblewrap, no checking", false, move |count| {
            spawn_each(scratch, "bwrap", &bubblewrap, count)
        }),
        peer(
            "online-judge-tools",
            "online-judge-tools",
            "oj",
            "test -c ./a -d ojCOUNT -t 2",
            "[SUCCESS] AC",
        ),
        peer(
            "problemtools",
            "problemtools",
            "verifyproblem",
            "kattisCOUNT -p submissions -t 2 -l debug",
            "MARK",
        ),
        peer(
            "BAPCtools",
            "BAPCtools",
            "bt",
            "run --problem bapcCOUNT -G -B -j1 -t 2 -v",
            "MARK",
        ),
        peer(
            "DMOJ",
            "dmoj",
            "dmoj-cli",
            "-c dmoj.yml -e CPP17 --no-ansi --skip-self-test -- submit dmojCOUNT CPP17 a.cpp",
            " AC ",
        ),
    ]
}

fn write_packages(scratch: &Scratch, count: usize) {
    write_tests(scratch, &format!("oj{count}"), count, "out");
    write_tests(scratch, &format!("dmoj{count}"), count, "out");
    let cases: String = (0..count)
        .map(|n| format!("- {{in: {n:03}.in, out: {n:03}.out, points: 1}}\n"))
        .collect();
    scratch.write(
        &format!("dmoj{count}/init.yml"),
        format!("test_cases:\n{cases}"),
    );
    let current =
        "problem_format_version: 2025-09\nname: Sum\nuuid: 00000000-0000-0000-0000-000000000001\n";
    for (name, manifest) in [("kattis", "name: Sum\n"), ("bapc", current)] {
        write_tests(scratch, &format!("{name}{count}/data/secret"), count, "ans");
        scratch.write(&format!("{name}{count}/problem.yaml"), manifest);
        scratch.write(&format!("{name}{count}/submissions/accepted/a.cpp"), SUM);
    }
}
