//! What programs may count on because their own judge provides it.

use super::{desk, reports, scores, sum_test};
use crate::support::{Desk, SUM, column, expect_verdict};

fn cms(desk: &Desk, tests: usize, keys: &str) {
    let task = "name: sum\ntime_limit: 5\nmemory_limit: 64\ninfile: ''\noutfile: ''\n";
    desk.write("p/task.yaml", format!("{task}{keys}"));
    for n in 0..tests {
        let (input, answer) = (
            format!("p/input/input{n}.txt"),
            format!("p/output/output{n}.txt"),
        );
        sum_test(desk, n, &input, &answer);
    }
}

#[test]
fn cms_defines_eval_and_rounds_a_half_to_the_even_digit() {
    let desk = desk();
    desk.write("eval.c", format!("#ifndef EVAL\n#error\n#endif\n{SUM}"));
    assert_eq!(desk.sum_tests("q", 1).run("q eval.c")["verdict"], "CE");
    for (tests, keys, expected) in [
        (3, "score_precision: 1", "100 66.7"),
        (3, "score_precision: 0", "100 67"),
        (4, "score_precision: 0\ntotal_value: 6", "6 4"),
        (4, "score_precision: 0\ntotal_value: 10", "10 8"),
    ] {
        cms(&desk, tests, keys);
        assert_eq!(scores(&desk, "p eval.c bad1.c"), expected);
    }
}

/// The input's first number says which side closes its pipe early, and the second whether the pipes
/// are used the other way.
const MANAGER: &str = r#"
#include <stdio.h>
int main(int c, char **v) {
    int mode, crossed, got, sum = 0;
    scanf("%d %d", &mode, &crossed);
    FILE *from = fopen(v[1 + crossed], "r"), *to = NULL;
    /* The stub speaks first, and is slow to: a pipe that is not open yet has not been closed. */
    if (mode == 3) fscanf(from, "%d", &got);
    to = fopen(v[2 - crossed], "w");
    fprintf(to, "20 22\n");
    mode == 1 ? fclose(to) : fflush(to);
    while (fscanf(from, "%d", &got) == 1) sum += got;
    if (mode == 2) fprintf(to, "1\n"), fflush(to);
    puts(sum == 42 ? "1" : "0");
}"#;

const STUB: &str = r#"
#include <stdio.h>
#include <time.h>
int add(int, int);
int main(int c, char **v) {
    int sum = 0, next;
    FILE *from = fopen(v[1 + CROSSED], "r"), *to = fopen(v[2 - CROSSED], "w");
    while (MODE == 3 && clock() < CLOCKS_PER_SEC / 4) {}
    if (MODE == 3) fputs("0\n", to), fflush(to);
    for (int n = 0; (MODE == 1 || n < 2) && fscanf(from, "%d", &next) == 1; n++) sum = add(sum, next);
    fprintf(to, "%d\n", sum);
    if (MODE == 2) return fclose(to), fscanf(from, "%d", &next) != 1;
}"#;

#[test]
fn a_cms_manager_and_its_stub_use_their_pipes_as_fifos() {
    let desk = desk();
    cms(&desk, 1, "");
    desk.write("p/check/manager.c", MANAGER)
        .write("add.c", "int add(int a, int b) { return a + b; }");
    for (mode, crossed) in [(0, 1), (1, 0), (1, 1), (2, 0), (3, 0)] {
        let stub = format!("#define MODE {mode}\n#define CROSSED {crossed}\n{STUB}");
        desk.write("p/sol/stub.c", stub)
            .write("p/input/input0.txt", format!("{mode} {crossed}\n"));
        let report = desk.run("p add.c");
        assert_eq!(report["verdict"], "AC", "{mode} {crossed}: {report:#}");
    }
}

#[test]
fn a_hydro_checker_is_told_of_the_run() {
    let desk = desk();
    let checker = "import os, sys\nget = lambda name: os.environ['HYDRO_' + name]\n\
        assert int(get('TIME_USAGE')) < 1000 and 40 <= int(get('MEMORY_USAGE')) < 200\n\
        print('ok', get('LANG'), get('TESTCASE'), file=sys.stderr)";
    desk.sum_tests("p", 1)
        .write("p/config.yaml", "checker_type: testlib\nchecker: chk.py")
        .write("p/chk.py", checker)
        .write("big.py", "room = b'x' * (40 << 20)");
    expect_verdict(&desk.run("p big.py")["tests"][0], "AC", &["py.py3 1"]);
}

#[test]
fn quitpi_counts_as_quitp_and_an_interactor_gets_only_its_files() {
    let desk = desk();
    let interactor =
        "import sys # registerInteraction\nprint(open(sys.argv[1]).read(), flush=True)\ninput()";
    let checker =
        "import sys\nprint('points points_info=0.5', sys.argv[2], file=sys.stderr)\nexit(7)";
    let manifest = "interactor = 'talk.py'\nchecker = 'check.py'\n\
        [[setup]]\ntests = ['*']\nchecker_arguments = '--group large'";
    desk.sum_tests("p/tests", 1)
        .write("p/talk.py", interactor)
        .write("p/check.py", checker)
        .write("p/problem.toml", manifest);
    expect_verdict(&desk.run("p sum.c")["tests"][0], "PC", &["large"]);
    desk.edit("p/problem.toml", "checker = 'check.py'", "")
        .judge("run p sum.c")
        .expect(0, &["gets no `checker_arguments`"]);
}

#[test]
fn a_missing_last_line_feed_is_named_to_one_who_may_have_counted_on_it() {
    let desk = desk();
    let length = "#include <stdio.h>\n#include <string.h>\n\
        int main(void) { char s[9]; fgets(s, 9, stdin); printf(\"%zu\", strlen(s) - 1); }";
    desk.write("length.c", length)
        .write("p/1.in", "hello")
        .write("p/2.in", "hello\n")
        .write("p/1.ans", "5")
        .write("p/2.ans", "6");
    let told = |report: &serde_json::Value| {
        let messages = column(&report["tests"], "message");
        messages.matches("no line feed").count()
    };
    let judged = reports(&desk, "p length.c sum.c");
    assert_eq!([told(&judged[0]), told(&judged[1])], [1, 0]);
}

#[test]
fn a_cms_program_that_asks_for_python_2_gets_the_language_of_that_name() {
    let desk = desk();
    cms(&desk, 1, "");
    let language =
        "[languages.python2]\nname = 'Python 2'\nsuffix = 'py'\nrun = 'sh {dir}/{source}'";
    desk.write("judge.toml", language)
        .write("p/cor/correttore.py", "#!/usr/bin/env python2\necho 0.5");
    assert_eq!(scores(&desk, "p sum.c"), "50");
}

#[test]
fn a_placeholder_for_each_answer_is_no_fault_of_the_checker() {
    let desk = desk();
    let checker = "import sys\nread = lambda at: open(sys.argv[at], 'rb').read().split()\n\
        exit(read(2) != [b'%d' % sum(map(int, read(1)))])";
    desk.write("p/config.yaml", "checker_type: testlib\nchecker: chk.py")
        .write("p/chk.py", checker)
        .write("p/1.in", "1 10\n")
        .write("p/1.out", "see the checker\n");
    desk.judge("audit p")
        .expect(0, &["warning[answer-refused]"]);
}
