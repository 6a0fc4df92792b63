//! What runs rightly outside the sandbox runs rightly in it, or the message names the cause.

use crate::support::{Desk, SUM, Seat, expect_verdict, program};

#[test]
fn signals_children_and_temporary_files_work_as_anywhere() {
    let acts = [
        "timer 1000",
        "timer 30",
        "long-write 0",
        "epoll 0",
        "stop 0",
        "ignore-children 0",
        "kill-children 150",
        "threads 500",
        "exec-in-a-thread 0",
        "shell 0",
        "temporary 0",
        "nice 0",
        "closed-pipe 0",
        "affinity 0",
        "sendfile 0",
    ];
    for seat in Seat::on_every_host().into_iter().chain([Seat::UNCONFINED]) {
        let desk = Desk::at(seat);
        desk.write("ordinary.c", program("ordinary.c"));
        for test in desk.try_each("ordinary.c", &acts, "done", "--time-limit 10s") {
            expect_verdict(&test, "AC", &[]);
        }
    }
}

#[test]
fn python_has_its_process_pools() {
    let pool = "import multiprocessing\nwith multiprocessing.Pool(2) as pool: print(sum(pool.map(int, input().split())))";
    for seat in Seat::confined() {
        let desk = Desk::at(seat);
        let test = (desk.write("a.py", pool)).try_once("a.py", "1 2", "3", "--time-limit 10s");
        expect_verdict(&test, "AC", &[]);
    }
}

#[test]
fn a_sanitizer_finds_faults_and_makes_none() {
    let language = "[languages.c]\ncompile = 'gcc -g -fsanitize=address -o program {source}'";
    let source = "#include <stdio.h>\n#include <stdlib.h>
        int main(void) { int at, *a = malloc(8); scanf(\"%d\", &at); a[at] = 1; puts(\"ok\"); }";
    for mode in ["namespaces", "landlock"] {
        let desk = Desk::at(Seat::in_sandbox(mode));
        desk.write("judge.toml", language).write("a.c", source);
        let tests = desk.try_each("a.c", &["1", "2"], "ok", "--time-limit 10s");
        expect_verdict(&tests[0], "AC", &[]);
        expect_verdict(&tests[1], "RE", &[]);
    }
}

#[test]
fn a_file_that_landlock_keeps_out_of_tmp_is_named() {
    let source = "#include <stdio.h>\nint main(void) { puts(fopen(\"/tmp/no/such/folder\", \"w\") ? \"\" : \"no\"); }";
    let desk = Desk::at(Seat::in_sandbox("landlock"));
    let test = desk.write("a.c", source).try_once("a.c", "", "yes", "");
    expect_verdict(&test, "WA", &["/tmp", "landlock"]);
}

#[test]
fn a_file_that_the_kernel_cannot_start_is_said_to_be() {
    let desk = Desk::new();
    desk.write("a.c", SUM)
        .write("check", "\x7fELF, and no more");
    let said = desk
        .sum_tests("p", 1)
        .judge("run p a.c --checker check --json");
    said.expect(3, &["cannot start the program", "Exec format error"]);
}

/// A call that AArch64 has must not be listed for x86-64 alone. The kernel's generic table is that of
/// AArch64, and the compiler checks the names of x86-64.
#[test]
fn the_lists_of_system_calls_agree_with_the_kernels_tables() {
    let wanted = ["RENAMEAT", "NEW_STAT", "SET_GET_RLIMIT", "SYS_CLONE3"];
    let table = std::process::Command::new("gcc")
        .args(["-dM", "-E", "/usr/include/asm-generic/unistd.h"])
        .args(wanted.map(|name| format!("-D__ARCH_WANT_{name}")))
        .output();
    let table = String::from_utf8(table.unwrap().stdout).unwrap();
    let number = |call: &str| {
        let start = format!("#define __NR_{call} ");
        table.lines().find_map(|line| line.strip_prefix(&start))
    };
    let policy = crate::support::repository().join("src/sandbox/helper/policy.rs");
    let policy = std::fs::read_to_string(policy).unwrap();
    let found = |pattern| regex_lite::Regex::new(pattern).unwrap();
    let lists = found(r"calls!\[([^;\]]*);?([^\]]*)\]");
    let mut checked = 0;
    for list in lists.captures_iter(&policy) {
        for (part, is_on_both) in [(1, true), (2, false)] {
            for call in list[part].split_whitespace() {
                assert_eq!(number(&call[4..]).is_some(), is_on_both, "{call}");
                checked += 1;
            }
        }
    }
    assert!(checked > 200);
    for stated in found(r"const SYS_(\w+): \S+ = (\d+);").captures_iter(&policy) {
        assert_eq!(number(&stated[1]), Some(&stated[2]));
    }
}
