//! Interactions: whose failure decides, and transcripts.

use serde_json::Value;

use super::tests_of;
use crate::support::{Desk, Seat, column, expect_verdict, program, tools};

/// Plays one test for each of the player's and the interactor's ways.
fn play(desk: &Desk, keys: &str, ways: &[(&str, &str)]) -> Vec<Value> {
    let mut manifest = format!("time_limit = '300ms'\noutput_limit = '1MiB'\n{keys}\n");
    if !keys.contains("interactor =") {
        manifest += "interactor = 'interactor.c'\n";
    }
    let _ = std::fs::remove_dir_all(desk.path("p/tests"));
    for (n, (player, jury)) in ways.iter().enumerate() {
        let name = format!("{n}-{player}-{jury}");
        desk.write(&format!("p/tests/{name}.in"), format!("37 {jury}\n"));
        manifest += &format!("[[setup]]\ntests = ['{name}']\narguments = '{player}'\n");
    }
    desk.write("p/problem.toml", manifest)
        .write("p/interactor.c", program("guess_interactor.c"))
        .write("player.c", program("guess_player.c"));
    tests_of(desk, "player.c")
}

/// The player's way, the interactor's, the verdict, and words of the message.
fn expect(desk: &Desk, keys: &str, cases: &[(&str, &str, &str, &str)]) {
    let ways: Vec<_> = cases.iter().map(|case| (case.0, case.1)).collect();
    let tests = play(desk, keys, &ways);
    assert_eq!(tests.len(), cases.len());
    for (test, (.., verdict, words)) in tests.iter().zip(cases) {
        expect_verdict(test, verdict, &[words]);
    }
}

#[test]
fn the_first_failure_decides_on_200_runs_of_200() {
    let desk = Desk::new();
    for (player, verdict) in [
        ("cheats", "WA"),
        ("crashes", "RE"),
        ("guesses-crashes", "RE"),
    ] {
        let tests = play(&desk, "", &[(player, ""); 200]);
        assert_eq!(
            column(&tests.into(), "verdict"),
            [verdict; 200].join(" "),
            "{player}"
        );
    }
}

#[test]
fn both_protocols_work_in_every_sandbox() {
    let protocols = ["testlib", "kattis"].into_iter().cycle();
    for (seat, protocol) in Seat::confined()
        .into_iter()
        .chain([Seat::UNCONFINED])
        .zip(protocols)
    {
        let cases = [
            ("wins", "", "AC", ""),
            ("reopens", "drains", "AC", ""),
            ("wins-reads", "", "AC", ""),
            ("wins-fails", "drains", "RE", "exit code 5"),
            ("cheats", "sleeps", "WA", "illegal guess"),
            ("cheats-reads", "", "WA", "illegal guess"),
            ("cheats-spins", "", "WA", "illegal guess"),
            ("crashes", "sleeps", "RE", "SIGABRT"),
            ("crashes", "preaches", "RE", "SIGABRT"),
        ];
        expect(
            &Desk::at(seat),
            &format!("interactor_protocol = '{protocol}'"),
            &cases,
        );
    }
}

#[test]
fn a_program_that_does_not_play_gets_a_verdict_of_its_own() {
    let cases = [
        ("exits", "", "WA", "no guess"),
        ("exits", "preaches", "WA", "no guess"),
        ("gives-up", "", "WA", "no guess"),
        ("floods", "", "WA", "too many guesses"),
        ("floods", "preaches", "TLE", ""),
        ("floods-spaces", "", "TLE", ""),
        ("wins-floods", "", "OLE", "output limit"),
        ("never-reads", "preaches", "TLE", "wall time"),
        ("never-flushes", "", "TLE", "flushed"),
        ("spins", "", "TLE", "CPU time"),
    ];
    expect(&Desk::new(), "", &cases);
}

#[test]
fn the_jurys_faults_and_time_are_not_the_contestants() {
    let cases = [
        ("wins", "aborts", "JE", "the interactor failed"),
        ("exits", "aborts", "JE", "the interactor failed"),
        ("crashes", "aborts", "JE", "the interactor failed"),
        ("wins", "regrets", "JE", "SIGABRT"),
        ("wins", "thinks", "AC", ""),
    ];
    expect(&Desk::new(), "", &cases);
}

#[test]
fn an_interactor_that_expects_no_end_and_no_flood_is_not_blamed_for_them() {
    let desk = Desk::new();
    desk.write("judge.toml", "[jury_limits]\nmemory = '32MiB'");
    desk.write(
        "p/naive.py",
        "print(100)\nwhile (guess := int(input())) != 37: print('higher' if guess < 37 else 'lower')\nprint('right')",
    );
    let cases = [
        ("wins", "", "AC", ""),
        ("exits", "", "WA", "ended while the interactor was waiting"),
        ("gives-up", "", "WA", "EOFError"),
        ("crashes", "", "RE", "SIGABRT"),
        ("floods-spaces", "", "OLE", "output limit"),
    ];
    expect(&desk, "interactor = 'naive.py'", &cases);
}

#[test]
fn the_flag_makes_a_folder_of_inputs_interactive_and_transcripts_are_saved() {
    let desk = Desk::new();
    desk.write("p/1.in", "25\n")
        .write("interactor.c", program("guess_interactor.c"));
    desk.write(
        "a.py",
        "input()\nprint(50)\ninput()\nprint(25)\nprint('\\x1b', end='')",
    );
    desk.judge("run p a.py")
        .expect(2, &["1.in has no answer", "--interactor"]);
    for protocol in ["testlib", "kattis"] {
        let flags =
            format!("--interactor interactor.c --checker-protocol {protocol} --transcripts said");
        expect_verdict(&desk.run(&format!("p a.py {flags}")), "AC", &[]);
        let transcript = desk.read("said/a.py/1.txt");
        assert!(
            transcript.starts_with("<100\n>50\n<lower\n>25\n"),
            "{transcript}"
        );
        assert!(
            transcript.contains("<right\n") && transcript.contains(">\\x1b\n"),
            "{transcript}"
        );
    }
    desk.judge("run p a.py --transcripts said")
        .expect(2, &["not interactive"]);
    desk.judge("run p a.py --interactor interactor.c --checker-protocol cms")
        .expect(2, &["no interactors"]);
    desk.judge("check p p/1.in p/1.in p/1.in --interactor interactor.c")
        .expect(2, &["no output to check"]);
}

#[test]
fn what_the_interactor_wrote_goes_to_the_checker_with_the_references_as_the_answer() {
    let desk = Desk::new();
    desk.write("p/reference.c", program("guess_player.c"))
        .write(
            "p/checker.py",
            "import sys\nown, best = (int(open(name).read()) for name in sys.argv[2:])\n\
         print('points', min(1, best / own), own, 'guesses', file=sys.stderr)\nsys.exit(7)",
        );
    let keys = "checker = 'checker.py'\nreference = 'reference.c'";
    expect(&desk, keys, &[("wins", "", "AC", "3 guesses")]);
    desk.write(
        "slow.py",
        "input()\nfor guess in 1, 2, 3, 37: print(guess); input()",
    );
    assert_eq!(desk.run("p slow.py --time-limit 5s")["score"], 75);
}

#[test]
fn an_interactor_can_use_testlib() {
    let desk = Desk::new();
    desk.write("judge.toml", format!("testlib = {:?}", tools::testlib())).write(
        "p/real.cpp",
        r#"#include "testlib.h"
int main(int argc, char **argv) {
    registerInteraction(argc, argv);
    int secret = inf.readInt(), guess;
    std::cout << 100 << std::endl;
    while ((guess = ouf.readInt(1, 100)) != secret) std::cout << (guess < secret ? "higher" : "lower") << std::endl;
    std::cout << "right" << std::endl;
    quitf(_ok, "found");
}"#,
    );
    let cases = [
        ("wins", "", "AC", "found"),
        ("cheats", "", "WA", "violates the range"),
        ("exits", "", "WA", "end of file"),
        ("crashes", "", "RE", "SIGABRT"),
    ];
    expect(&desk, "interactor = 'real.cpp'", &cases);
}

#[test]
fn an_interactor_that_closes_its_output_ends_the_submissions_input() {
    let desk = Desk::new();
    desk.write(
        "jury.py",
        "import os\nos.write(1, b'2 3')\nos.close(1)\nos._exit(input() != '5')",
    );
    desk.write(
        "a.py",
        "import sys\nprint(sum(map(int, sys.stdin.read().split())))",
    );
    for flags in ["", "--transcripts said"] {
        let test = desk.try_once("a.py", "", "", &format!("--interactor jury.py {flags}"));
        expect_verdict(&test, "AC", &[]);
    }
}
