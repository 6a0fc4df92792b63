//! Other tools on the same tests. `JUDGE_PEERS` is the folder that `scripts/bench` installs them in.

use std::path::PathBuf;

use crate::per_test::{SIZES, SUM, spawn_each, write_tests};
use crate::support::{Scratch, succeed};

#[derive(Clone, Copy)]
struct Peer {
    package: &'static str,
    program: &'static str,
    arguments: &'static str,
    /// With these arguments too, which are not timed, it prints `accepted` for each test.
    verbose: &'static str,
    accepted: &'static str,
}

const PEERS: [Peer; 4] = [
    Peer {
        package: "online-judge-tools",
        program: "oj",
        arguments: "test -c ./a -d ojCOUNT -t 2",
        verbose: "",
        accepted: "[SUCCESS] AC",
    },
    Peer {
        package: "problemtools",
        program: "verifyproblem",
        arguments: "kattisCOUNT -p submissions -t 2",
        verbose: "-l debug",
        accepted: "AC 0\n",
    },
    Peer {
        package: "BAPCtools",
        program: "bt",
        arguments: "run --problem bapcCOUNT -G -B -j1 -t 2",
        verbose: "-v",
        accepted: "s @ secret/",
    },
    Peer {
        package: "dmoj",
        program: "dmoj-cli",
        arguments: "-c dmoj.yml -e CPP17 --no-ansi --skip-self-test -- submit dmojCOUNT CPP17 a.cpp",
        verbose: "",
        accepted: " AC ",
    },
];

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
    let bubblewrap = format!(
        "--unshare-all --ro-bind / / {}",
        scratch.path("a").display()
    );
    let mut tools = vec![Tool::new("bubblewrap, no checking", false, move |count| {
        spawn_each(scratch, "bwrap", &bubblewrap, count)
    })];
    for peer in PEERS {
        let program = home.join(peer.package).join("bin").join(peer.program);
        let run = move |count: usize, more: &str| {
            let arguments = peer.arguments.replace("COUNT", &count.to_string());
            succeed(&mut scratch.command(&program, &format!("{arguments} {more}")))
        };
        for count in SIZES {
            let (_, printed) = run(count, peer.verbose);
            let accepted = printed.matches(peer.accepted).count();
            assert!(
                accepted >= count,
                "{} accepted {accepted} of {count} tests:\n{printed}",
                peer.package
            );
        }
        tools.push(Tool::new(peer.package, true, move |count| run(count, "").0));
    }
    tools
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
    let statement = format!("bapc{count}/statement/problem.en.tex");
    scratch.write(&statement, "\\problemname{Sum}\n");
    // BAPCtools remembers each package's id, and objects to a second package that has it.
    let unique = format!("{:08}-0000-0000-0000-{count:012}", std::process::id());
    let current = format!("problem_format_version: 2025-09\nname: Sum\nuuid: {unique}\n");
    for (name, manifest) in [("kattis", "name: Sum\n"), ("bapc", &current)] {
        write_tests(scratch, &format!("{name}{count}/data/secret"), count, "ans");
        scratch.write(&format!("{name}{count}/problem.yaml"), manifest);
        scratch.write(&format!("{name}{count}/submissions/accepted/a.cpp"), SUM);
    }
}
