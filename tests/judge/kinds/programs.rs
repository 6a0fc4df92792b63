//! Programs of more than one file: graders, folders, scripts and executables.

use std::process::Command;

use crate::support::{Desk, SUM, expect_verdict};

#[test]
fn each_language_is_linked_with_its_grader() {
    let desk = Desk::new();
    desk.sum_tests("p/tests", 1).write(
        "p/problem.toml",
        "time_limit = '5s'\nreference = 'reference.c'\nlanguages = ['c', 'py', 'java', 'rust']
[[grader]]\nlanguages = ['c']\nfiles = ['c']
[[grader]]\nlanguages = ['python']\nfiles = ['grader.py']\nsubmission_name = 'adder'
[[grader]]\nlanguages = ['java']\nfiles = ['Grader.java']
[[grader]]\nlanguages = ['rs']\nfiles = ['grader.rs']",
    );
    let add = "#include \"add.h\"\n#ifdef AT_HOME\n#include \"grader.c\"\n#endif\nint add(int a, int b) { return a + b; }";
    for (name, text) in [
        ("p/tests/2.in", "5 6"),
        ("p/reference.c", add),
        ("p/c/add.h", "\u{feff}int add(int, int);\r\n"),
        (
            "p/c/grader.c",
            &format!("#include \"add.h\"\n{}", SUM.replace("a + b", "add(a, b)")),
        ),
        (
            "p/grader.py",
            "import adder\nprint(adder.add(*map(int, input().split())))",
        ),
        (
            "p/Grader.java",
            "public class Grader { public static void main(String[] x) { var in = new java.util.Scanner(System.in); System.out.println(Adder.add(in.nextInt(), in.nextInt())); } }",
        ),
        (
            "p/grader.rs",
            "mod solution;\nfn main() { let line = std::io::stdin().lines().next().unwrap().unwrap(); println!(\"{}\", line.split(' ').map(|w| w.parse().unwrap()).fold(0, solution::add)); }",
        ),
        ("grader.c", add),
        ("a.py", "def add(a, b): return a + b"),
        (
            "a.java",
            "public class Adder { static int add(int a, int b) { return a + b; } public static void main(String[] x) {} }",
        ),
        ("a.rs", "pub fn add(a: i32, b: i32) -> i32 { a + b }"),
        ("whole.c", SUM),
        ("broken.py", "def add(a, b) return"),
        ("a.cpp", add),
    ] {
        desk.write(name, text);
    }
    for source in ["grader.c", "a.py", "a.java", "a.rs"] {
        expect_verdict(&desk.run(&format!("p {source}")), "AC", &[]);
    }
    expect_verdict(&desk.run("p whole.c"), "CE", &["main"]);
    expect_verdict(&desk.run("p broken.py"), "CE", &["SyntaxError"]);
    expect_verdict(
        &desk.run("p a.cpp"),
        "CE",
        &["takes only c, py, java, rust"],
    );
}

#[test]
fn a_folder_is_one_submission() {
    let desk = Desk::new();
    desk.sum_tests("p", 1);
    for (name, text) in [
        (
            "c/z.c",
            &*format!(
                "#include \"inline.c\"\nint add(int, int);\n{}",
                SUM.replace("a + b", "same(add(a, b))")
            ),
        ),
        ("c/inline.c", "int same(int a) { return a; }"),
        ("c/lib/add.c", "int add(int a, int b) { return a + b; }"),
        ("c/-o.c", ""),
        ("c/._z.c", "\0\x05\x16\x07"),
        ("c/run", "#!/bin/sh\necho 0"),
        ("python/adder.py", "add = sum"),
        ("python/data.txt", "0"),
        (
            "python/solve.py",
            "import os, adder\nzero = open(os.path.dirname(__file__) + '/data.txt').read()\nprint(adder.add(map(int, input().split() + [zero])))",
        ),
        (
            "java/a/Adder.java",
            "package a; public class Adder { public static int add(int a, int b) { return a + b; } }",
        ),
        (
            "java/Solve.java",
            "public class Solve { public static void main(String[] x) { var in = new java.util.Scanner(System.in); System.out.println(a.Adder.add(in.nextInt(), in.nextInt())); } }",
        ),
        ("empty/notes.txt", "none"),
    ] {
        desk.write(name, text);
    }
    for folder in ["c", "python/", "java"] {
        expect_verdict(&desk.run(&format!("p {folder} --time-limit 5s")), "AC", &[]);
    }
    desk.judge("run p empty")
        .expect(2, &["empty holds no source"]);
    std::os::unix::fs::symlink(desk.path("p/1.ans"), desk.path("c/answer.h")).unwrap();
    desk.judge("run p c").expect(2, &["answer.h leads out"]);
}

#[test]
fn a_checker_may_be_a_folder_a_script_or_an_executable() {
    let desk = Desk::new();
    let check = "#include <stdio.h>\nint main(void) { fputs(\"points 0.5\", stderr); return 7; }";
    for (name, text) in [
        ("a.c", SUM),
        ("sources/inner/check.c", check),
        ("built/check.c", check),
        (
            "built/build",
            "#!/bin/sh\r\ngcc -o run check.c && chmod +x run\r\n",
        ),
        (
            "scripted/run",
            "python3 \"$(dirname \"$0\")/check.py\" \"$@\"",
        ),
        (
            "scripted/check.py",
            "import sys\nassert len(sys.argv) == 4\nsys.stderr.write('points 0.5')\nexit(7)",
        ),
        ("script", "#!/bin/sh\necho points 0.5 >&2; exit 7"),
        ("idle/build", "true"),
        ("check.exe", "MZ\0\0"),
    ] {
        desk.sum_tests("p", 1).write(name, text);
    }
    let mut gcc = Command::new("gcc");
    assert!(
        gcc.current_dir(desk.path(""))
            .args(["-o", "executable", "built/check.c"])
            .status()
            .unwrap()
            .success()
    );
    for checker in ["sources", "built", "scripted", "script", "executable"] {
        let report = desk.run(&format!("p a.c --checker {checker}"));
        assert_eq!(report["score"], 50, "{checker}: {report:#}");
    }
    desk.judge("run p a.c --checker idle")
        .expect(3, &["no file named run"]);
    desk.judge("run p a.c --checker check.exe")
        .expect(2, &["Windows program"]);
}
