//! Toolchains as people install them, and programs that must run as they do outside the judge.

use std::os::unix::fs::{PermissionsExt, symlink};
use std::process::Command;

use crate::support::{Desk, SUM, Said, Seat, User, column, expect_verdict};

const JAVA_SUM: &str = "public static void main(String[] x) {
    var in = new java.util.Scanner(System.in); System.out.println(in.nextInt() + in.nextInt()); }";

/// The verdicts of these sources on "add two numbers", in one call.
fn verdicts(desk: &Desk, sources: &[(&str, &str)]) -> String {
    desk.sum_tests("p", 1);
    let names = sources.iter().map(|(name, text)| {
        desk.write(name, text);
        format!("{name} ")
    });
    let names: String = names.collect();
    let said = desk.judge(&format!("run p {names}--time-limit 10s --json"));
    println!("{said:?}");
    column(&said.json()["submissions"], "verdict")
}

fn script(desk: &Desk, name: &str, text: &str) {
    desk.write(name, format!("#!/bin/sh\n{text}\n"));
    std::fs::set_permissions(desk.path(name), PermissionsExt::from_mode(0o755)).unwrap();
}

/// The report of `source`, with these folders of the desk first on `PATH`.
fn run_with_path(desk: &Desk, folders: &[&str], source: &str) -> serde_json::Value {
    let folders = folders
        .iter()
        .map(|it| format!("{}:", desk.path(it).display()));
    let path = folders.collect::<String>() + "/usr/bin:/bin";
    let mut judge = desk.command(&format!("run p {source} --time-limit 10s --json"));
    Said::by(judge.env("PATH", path)).submission()
}

#[test]
fn a_global_may_have_the_name_of_a_function_of_the_c_library() {
    let cpp = "#include <iostream>
        long long read, write, writev, lseek64, y1, link;
        int main() { std::ios::sync_with_stdio(false);
            while (std::cin >> read) write += read;
            std::cout << write << std::endl; }";
    // A static link refuses the second definition of this one.
    let twice = format!("int _IO_file_open = 1, time, index;\n{SUM}");
    let loads = "#include <dlfcn.h>\n#include <stdio.h>
        int main(void) { int (*say)(const char *) = dlsym(dlopen(0, RTLD_NOW), \"puts\"); say(\"11\"); }";
    let stays_static = "#include <stdio.h>\n#include <sys/auxv.h>
        int y1, total; int main(void) { puts(getauxval(AT_BASE) ? \"dynamic\" : \"11\"); }";
    let sources = [
        ("a.cpp", cpp),
        ("twice.c", &twice),
        ("loads.c", loads),
        ("static.c", stays_static),
    ];
    assert_eq!(verdicts(&Desk::new(), &sources), "AC AC AC AC");
}

#[test]
fn a_source_cannot_have_its_failure_laid_to_the_judge() {
    let loader = |path: &str| {
        format!("const char loader[] __attribute__((section(\".interp\"))) = \"{path}\";\n{SUM}")
    };
    // Java reads these escapes as the start of a comment.
    let package = format!(
        "\\u002f\\u002f package {};\nclass A {{}}",
        "a.".repeat(100_000)
    );
    let sources = [
        (
            "words.c",
            "_Static_assert(0, \"No space left \" \"on device\");",
        ),
        ("missing.c", &loader("/lib/no-such-loader")),
        ("folder.c", &loader("/usr/lib")),
        ("library.rs", "#![crate_type = \"lib\"]\npub fn f() {}"),
        ("long.java", &package),
    ];
    assert_eq!(verdicts(&Desk::new(), &sources), "CE CE CE CE CE");
}

#[test]
fn java_starts_the_class_that_its_author_would() {
    let two = format!(
        "class Adder {{ public static void main(String[] x) {{}} }} class Sum {{ {JAVA_SUM} }}"
    );
    let not_a_start = format!(
        "public class Sum {{ static final long L = 1L << 40; private void main() {{}} }}
        class Starter {{ {JAVA_SUM} }}"
    );
    let sources = [
        ("Sum.java", &*two),
        ("Adder.java", &two),
        ("other.java", &not_a_start),
    ];
    assert_eq!(verdicts(&Desk::new(), &sources), "AC WA AC");
}

#[test]
fn pythons_own_guards_give_way_to_the_limits_and_leave_no_trace() {
    let long = format!(
        "print(len(str({} * int('1' * 5000))) - 9988)",
        "1".repeat(5000)
    );
    let deep = "deep = lambda n: n and deep(n - 1)\nprint(11 + deep(100000))";
    let endless = "def f(): f()\ntry: f()\nexcept RecursionError: print(11)";
    let unseen = "import os, sys
seen = [*os.environ, *os.environ.values(), *sys.path, *sys.path_importer_cache, *map(repr, sys.modules.values())]
print([it for it in seen if '.judge' in it or 'JUDGE_' in it] or 11)";
    let sources = [
        ("long.py", &*long),
        ("deep.py", deep),
        ("endless.py", endless),
        ("unseen.py", unseen),
    ];
    assert_eq!(verdicts(&Desk::new(), &sources), "AC AC AC AC");
}

#[test]
fn a_virtual_environment_lends_its_libraries_and_nothing_beside_them() {
    for seat in Seat::confined()
        .into_iter()
        .filter(|it| it.user == User::Current)
    {
        let desk = Desk::at(seat);
        let mut venv = Command::new("python3");
        venv.args(["-m", "venv", "--without-pip"])
            .arg(desk.path("course"));
        assert!(venv.status().unwrap().success());
        let answers = desk.write("course/answers", "").path("course/answers");
        let source =
            format!("import course\ntry: open({answers:?})\nexcept OSError: print(course.ANSWER)");
        desk.sum_tests("p", 1).write("a.py", source);
        expect_verdict(&run_with_path(&desk, &["course/bin"], "a.py"), "RE", &[]);
        let version = desk.path("course/lib").read_dir().unwrap().next().unwrap();
        let library = version.unwrap().path().join("site-packages/course.py");
        std::fs::write(library, "ANSWER = 11").unwrap();
        expect_verdict(&run_with_path(&desk, &["course/bin"], "a.py"), "AC", &[]);
    }
}

#[test]
fn a_tool_is_found_behind_links_shims_and_condas_scripts() {
    let desk = Desk::new();
    desk.sum_tests("p", 1).write("a.rb", "");
    // A stand-in for Ruby, which needs a program and a file of its own prefix.
    let prefix = "env/libexec/ruby";
    script(&desk, &format!("{prefix}/bin/ruby"), "exec part");
    script(
        &desk,
        &format!("{prefix}/bin/part"),
        "cat \"${0%/*}/../answer\"",
    );
    desk.write(&format!("{prefix}/answer"), "11");

    symlink(desk.path(prefix), desk.path("current")).unwrap();
    script(
        &desk,
        "env/bin/ruby",
        "exec ${CONDA_PREFIX}/libexec/ruby/bin/ruby \"$@\"",
    );
    script(&desk, ".asdf/shims/ruby", "exec asdf exec ruby \"$@\"");
    let answer = format!(
        "[ $1 = which ] && echo {}/$2",
        desk.path("current/bin").display()
    );
    script(&desk, ".asdf/bin/asdf", &answer);
    for folders in [
        &["current/bin"][..],
        &["env/bin"],
        &[".asdf/shims", ".asdf/bin"],
    ] {
        expect_verdict(&run_with_path(&desk, folders, "a.rb"), "AC", &[]);
    }
}

#[test]
fn what_a_warm_up_made_is_made_once_and_no_source_can_change_it() {
    let language = "[languages.x]\nextensions = ['x']\ncompile = 'sh {source}'
        warm_up = { run = ['sh', '-c', 'mkdir made; date +%s%N > made/stamp'], keep = ['made/*'] }
        keep = ['said']\nrun = 'cat {dir}/said'";
    for seat in Seat::confined() {
        let desk = Desk::at(seat);
        desk.sum_tests("p", 1).write("judge.toml", language);
        desk.write(
            "a.x",
            "cat made/* > said; echo 0 > made/stamp; echo 0 > made/more",
        );
        desk.write("b.x", "cat made/* > said");
        let [first, second] = ["p a.x", "p b.x"].map(|it| desk.run(it)["tests"][0].take());
        expect_verdict(&first, "WA", &["got \"1"]);
        assert_eq!(first["message"], second["message"]);
    }
}

#[test]
fn a_support_file_stays_in_its_folder() {
    let desk = Desk::new();
    let outside = desk.path("outside");
    let language = format!(
        "[languages.x]\nextensions = ['x']\nrun = 'true'\nsupport = {{ {outside:?} = '' }}"
    );
    desk.sum_tests("p", 1)
        .write("judge.toml", language)
        .write("a.x", "");
    let said = desk.judge("run p a.x");
    assert!(
        format!("{said:?}").contains("outside its folder"),
        "{said:?}"
    );
    assert!(!outside.exists());
}

#[test]
fn a_definition_of_a_secondary_language_inherits_nothing() {
    let desk = Desk::new();
    desk.write(
        "judge.toml",
        "[languages.shell]\nextensions = ['sh']\nrun = 'sh {dir}/{source}'
        [languages.ocaml]\nextensions = ['ml']\nrun = 'sh {dir}/{source}'
        [languages.kotlin]\nlike = 'shell'\nextensions = ['kt']
        [languages.perl]\ntime_multiplier = 2",
    );
    let sources = [
        ("a.ml", "echo 11"),
        ("a.kt", "echo 11"),
        ("a.pl", "print 11"),
    ];
    assert_eq!(verdicts(&desk, &sources), "AC AC AC");
}

#[test]
fn stray_scripts_are_not_taken_for_the_program() {
    let desk = Desk::new();
    desk.sum_tests("sum", 1);
    for stray in ["a.pl", "b.pl", "sum.cs"] {
        desk.write(&format!("class/ann/sum/{stray}"), "stray");
    }
    desk.write("class/ann/sum/main.c", SUM);
    desk.write("class/bob/sum.pl", "print 11");
    expect_verdict(&desk.run("sum class/ann/sum"), "AC", &[]);
    let graded = desk
        .judge("grade class --problem sum --out out --json")
        .json();
    assert_eq!(
        column(&graded["contestants"], "total"),
        "100 100",
        "{graded:#}"
    );

    // Its first line says what it is.
    script(&desk, "check.pl", "exit 0");
    desk.write("wrong.pl", "print 12");
    expect_verdict(
        &desk.run("sum wrong.pl --checker check.pl --checker-protocol testlib"),
        "AC",
        &[],
    );
}
