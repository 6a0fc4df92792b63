//! Multi-pass, communication, output-only and file tasks, and the keys that set them up.

use std::io::Write;

use super::{ECHO, tests_of};
use crate::support::{Desk, SUM, Seat, column, expect_verdict};

#[test]
fn each_pass_gets_the_input_that_the_last_one_left() {
    let desk = Desk::new();
    let checker = "import os, sys
kattis = sys.argv[3].endswith('/')
to = sys.argv[3] if kattis else ''
got = int(sys.stdin.read() if kattis else open(sys.argv[2]).read())
seen = open(to + 'state.txt').read() if os.path.exists(to + 'state.txt') else ''
open(to + 'state.txt', 'w').write(f'{seen} {got}')
print('saw', seen, got, file=sys.stderr)
if got > 0: open(to + 'nextpass.in', 'w').write(str(got - 2))
exit((got < 0) + 42 * kattis)";
    desk.write("p/check.py", checker);
    desk.write(
        "a.py",
        "import os\nassert not os.listdir()\nopen('note', 'w')\nprint(input())",
    );
    for (n, input) in ["0", "4", "3", "6"].iter().enumerate() {
        desk.write(&format!("p/tests/{n}.in"), input);
    }
    for protocol in ["testlib", "kattis"] {
        desk.write(
            "p/problem.toml",
            format!("passes = 3\nchecker = 'check.py'\nchecker_protocol = '{protocol}'"),
        );
        let tests = tests_of(&desk, "a.py");
        expect_verdict(&tests[2], "WA", &["pass 3: saw  3 1 -1"]);
        expect_verdict(&tests[3], "JE", &["at most 3"]);
        assert_eq!(column(&tests.into(), "verdict"), "AC AC WA JE");
    }
}

#[test]
fn an_interactor_can_ask_for_another_pass() {
    let desk = Desk::new();
    desk.write("p/tests/1.in", "first")
        .write("a.py", "print(input().upper())");
    desk.write("p/problem.toml", "passes = 2\ninteractor = 'talk.py'\ninteractor_protocol = 'kattis'").write(
        "p/talk.py",
        "import sys\nword = open(sys.argv[1]).read()\nprint(word)\nif input() != word.upper(): exit(43)\n\
         if word == 'first': open(sys.argv[3] + 'nextpass.in', 'w').write('second')\nexit(42)",
    );
    expect_verdict(&desk.run("p a.py --transcripts said"), "AC", &[]);
    assert_eq!(
        desk.read("said/a.py/1.txt"),
        "<first\n>FIRST\n---\n<second\n>SECOND\n"
    );
}

/// Has run 0 add one to the input and run 1 double that.
const MANAGER: &str = r#"#include <stdio.h>
int main(int argc, char **argv) {
    int start, number;
    scanf("%d", &start);
    number = start;
    for (int run = 0; 2 * run + 1 < argc; run++) {
        FILE *to = fopen(argv[2 * run + 2], "w"), *from = fopen(argv[2 * run + 1], "r");
        fprintf(to, "%d\n", number);
        fflush(to);
        if (fscanf(from, "%d", &number) != 1) number = -1;
    }
    puts(number == 2 * start + 2 ? "1" : number > 0 ? "0.5" : "0");
    fprintf(stderr, "got %d\n", number);
}"#;

const WORKER: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include <time.h>
int main(int argc, char **argv) {
    FILE *in = argc > 2 ? fopen(argv[1], "r") : stdin, *out = argc > 2 ? fopen(argv[2], "w") : stdout;
    int run = atoi(argv[argc - 1]), number;
    fscanf(in, "%d", &number);
    if (number == 20) abort();
    if (number == 30 || number == 31) return 0;
    if (number == 40 || number == 41) while (clock() < CLOCKS_PER_SEC * 0.35) {}
    fprintf(out, "%d\n", run ? 2 * number + (number == 11) : number + 1);
}"#;

#[test]
fn a_manager_talks_to_several_runs() {
    let wirings = [
        "arguments",
        "arguments",
        "arguments",
        "arguments",
        "streams",
    ];
    let seats = Seat::confined().into_iter().cycle();
    for (seat, pipes) in seats.zip(wirings) {
        let desk = Desk::at(seat);
        desk.write("p/manager.c", MANAGER)
            .write("a.c", WORKER)
            .write(
                "p/problem.toml",
                format!(
                    "time_limit = '500ms'\nmanager = 'manager.c'\nprocesses = 2\npipes = '{pipes}'"
                ),
            );
        for number in [1, 10, 19, 20, 29, 40] {
            desk.write(&format!("p/tests/{number}.in"), number.to_string());
        }
        let tests = tests_of(&desk, "a.c --transcripts said");
        expect_verdict(&tests[5], "TLE", &["together"]);
        assert_eq!(column(&tests.into(), "verdict"), "AC PC RE RE WA TLE");
        assert_eq!(desk.read("said/a.c/1.txt"), "0<1\n0>2\n1<2\n1>4\n");
        assert_eq!(
            column(&tests_of(&desk, "a.c").into(), "verdict"),
            "AC PC RE RE WA TLE"
        );
    }
}

#[test]
fn outputs_are_handed_in_as_a_folder_a_zip_or_a_file() {
    let desk = Desk::new();
    desk.sum_tests("p/tests", 4)
        .sum_tests("p/samples", 1)
        .write("p/problem.toml", "output_only = true");
    let utf16: Vec<u8> = "\u{feff}12\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    desk.write("mine/1.out", "11")
        .write("mine/more/2.OUT", utf16)
        .write("mine/3.out", "0")
        .write("mine/4.txt", "14");
    let tests = tests_of(&desk, "mine");
    expect_verdict(&tests[3], "WA", &["expected the file 4.out", "4.txt"]);
    assert_eq!(column(&tests.into(), "verdict"), "AC AC WA WA");
    assert_eq!(desk.run("p mine/1.out")["score"], 25);

    let mut zip = zip::ZipWriter::new(std::fs::File::create(desk.path("mine.zip")).unwrap());
    for n in 1..=4 {
        zip.start_file(
            format!("all/{n}.out"),
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
        writeln!(zip, "{}", n + 10).unwrap();
    }
    zip.finish().unwrap();
    expect_verdict(&desk.run("p mine.zip"), "AC", &[]);

    expect_verdict(
        &tests_of(desk.write("a.c", SUM), "a.c")[0],
        "WA",
        &["expected the file 1.out, but found a.c"],
    );
    desk.write("mine/old/2.OUT", "1")
        .judge("run p mine")
        .expect(2, &["both more/2.OUT and old/2.OUT"]);
}

#[test]
fn files_may_have_any_names_and_go_one_way() {
    let desk = Desk::new();
    desk.sum_tests("p/tests", 1);
    let sum =
        |read: &str, write: &str| format!("print(sum(map(int, {read}.split())), file={write})");
    let (from_file, to_file) = ("open('input.txt').read()", "open('output.txt', 'w')");
    let (input, output) = ("input_file = 'input.txt'\n", "output_file = 'output.txt'\n");
    let both = &*format!("{input}{output}");
    for (keys, source, verdict, words) in [
        (both, sum(from_file, to_file), "AC", ""),
        (input, sum(from_file, "None"), "AC", ""),
        (output, sum("input()", to_file), "AC", ""),
        (
            both,
            sum(from_file, "None"),
            "WA",
            "in the file output.txt, but found text on standard output",
        ),
        (
            both,
            sum(from_file, "open('Output.txt', 'w')"),
            "WA",
            "found Output.txt; file names are case-sensitive",
        ),
        (
            both,
            sum(from_file, &format!("{to_file} and None")),
            "WA",
            "found it empty, and text on standard output",
        ),
        (
            both,
            sum("input()", "None"),
            "RE",
            "the input is in the file input.txt; expected the output in the file output.txt",
        ),
    ] {
        desk.write("p/problem.toml", keys).write("a.py", source);
        expect_verdict(&tests_of(&desk, "a.py")[0], verdict, &[words]);
    }
}

#[test]
fn a_test_can_have_arguments_and_files_and_a_language_more_time() {
    let desk = Desk::new();
    let show = "import sys\nprint(sys.argv[1:], open('words/list').read())";
    desk.write("p/tests/1.in", "")
        .write("p/tests/2.in", "")
        .write("p/show.py", show)
        .write("a.c", ECHO);
    desk.write("p/all/words/list", "common")
        .write("p/second/words/list", "own")
        .write(
            "p/problem.toml",
            "reference = 'show.py'\ntime_multipliers = { py = 3 }
[[setup]]\ntests = ['*']\nfiles = ['all']
[[setup]]\ntests = ['2']\nfiles = ['second']\narguments = '\"a b\" c'",
        );
    let tests = tests_of(&desk, "p/show.py").into();
    assert_eq!(
        (column(&tests, "verdict"), column(&tests, "time_limit_ms")),
        ("AC AC".into(), "3000.0 3000.0".into())
    );
    desk.judge("run p a.c").expect(1, &["[] common"]);
    let second = &tests_of(&desk, "a.c")[1];
    assert!(
        second["diff"]
            .as_str()
            .unwrap()
            .contains("['a b', 'c'] own"),
        "{second:#}"
    );
    assert_eq!(second["time_limit_ms"], 1000.0);
}

#[test]
fn keys_that_cannot_work_are_refused_at_their_place() {
    let desk = Desk::new();
    desk.sum_tests("p/tests", 1)
        .write("a.c", SUM)
        .write("p/j.c", SUM);
    for (keys, words) in [
        (
            "interactor = 'j.c'\nmanager = 'j.c'",
            "`interactor` and `manager`",
        ),
        (
            "interactor = 'j.c'\nfile_io = 'a'",
            "`interactor` and `file_io`",
        ),
        (
            "manager = 'j.c'\ntolerance = 0.1",
            "`manager` and `tolerance`",
        ),
        (
            "file_io = 'a'\ninput_file = 'b'",
            "`file_io` and `input_file`",
        ),
        (
            "interactor_protocol = 'kattis'\ninteractor = 'j.c'\nchecker = 'j.c'",
            "nothing for a checker",
        ),
        ("passes = 2", "without `checker`"),
        ("processes = 2", "without `manager`"),
        ("processes = 0\nmanager = 'j.c'", "1 to 32"),
        ("checker_protocol = 'katis'", "`kattis`"),
        ("output_file = '../a'", "cannot name a file"),
        ("languages = ['pyton']", "`python`"),
        ("time_multipliers = { c = nan }", "0.01 to 100"),
        (
            "grader = [{ files = ['j.c', 'j.c'] }]",
            "two of these files",
        ),
        ("setup = [{ tests = ['9'] }]", "no test that matches `9`"),
    ] {
        desk.write("p/problem.toml", keys)
            .judge("run p a.c")
            .expect(2, &["problem.toml:1:", words]);
    }
}
