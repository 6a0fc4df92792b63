//! Each language for real, sources as people save them, and the language table.

use std::os::unix::fs::PermissionsExt;

use crate::support::{Desk, SUM, Said, Seat, User, expect_verdict};

const JAVA: &str = "public static void main(String[] x) {
    var in = new java.util.Scanner(System.in); System.out.println(in.nextInt() + in.nextInt()); }";
const PYTHON: &str = "print(sum(map(int, input().split())))\n";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.sum_tests("p", 1);
    desk
}

/// Judges all sources in one call, and requires full marks of each.
fn all_pass(desk: &Desk, sources: &[(&str, Vec<u8>)], flags: &str) {
    let names = sources.iter().map(|(name, bytes)| {
        desk.write(name, bytes);
        format!("'{name}' ")
    });
    let said = desk.judge(&format!(
        "run p {} --time-limit 10s --json {flags}",
        names.collect::<String>()
    ));
    let reports = said.json()["submissions"].as_array().unwrap().clone();
    assert_eq!(reports.len(), sources.len());
    reports
        .iter()
        .for_each(|report| expect_verdict(report, "AC", &[]));
}

#[test]
fn runtimes_work_in_every_sandbox_with_threads_and_deep_recursion() {
    let cpp = "#include <iostream>\n#include <thread>
        int deep(int n) { volatile char frame[64] = {1}; return n ? deep(n - 1) + frame[0] - 1 : 0; }
        thread_local int own = 7;
        int main() { int a, b; std::cin >> a >> b; own = 0;
            std::thread([&] { try { throw b + own; } catch (int thrown) { a += thrown - 7; } }).join();
            std::cout << a + deep(1000000); }";
    let python = "import sys, threading, decimal, fractions, random, tempfile, resource, multiprocessing.pool, hashlib
resource.setrlimit(resource.RLIMIT_STACK, (resource.getrlimit(resource.RLIMIT_STACK)[1],) * 2)
sys.setrecursionlimit(10**6)
threading.stack_size(1 << 27)
deep = lambda n: n and deep(n - 1)
with tempfile.TemporaryFile() as scratch, open('/dev/stdin') as data, open('/dev/stderr', 'w') as log:
    total = sum(map(int, data.read().split()))
threading.Thread(target=lambda: print(total + deep(100000))).start()";
    let java = "import java.util.*; import java.util.stream.*;
        public class Main { static int deep(int n) { return n == 0 ? 0 : deep(n - 1); }
        public static void main(String[] x) {
            var in = new Scanner(System.in); var big = new int[40_000_000]; Arrays.fill(big, 1);
            long garbage = IntStream.range(0, 400).parallel().mapToLong(i -> new long[200_000].length).sum();
            System.out.printf(\"%d%n\", in.nextInt() + in.nextInt() + deep(100000) * garbage * big[7]); } }";
    let rust = "fn main() { let text = std::io::read_to_string(std::io::stdin()).unwrap();
        let sum = move || text.split_whitespace().map(|t| t.parse::<i32>().unwrap()).sum::<i32>();
        println!(\"{}\", std::thread::spawn(sum).join().unwrap()); }";
    for seat in Seat::confined() {
        let desk = Desk::at(seat);
        let mut sources = vec![
            ("a.c", SUM),
            ("a.cpp", cpp),
            ("a.py", python),
            ("a.java", java),
        ];
        // Rust is installed for the user who runs the tests.
        sources.extend((seat.user == User::Current).then_some(("a.rs", rust)));
        let sources: Vec<_> = sources
            .into_iter()
            .map(|(name, text)| (name, text.into()))
            .collect();
        all_pass(desk.sum_tests("p", 1), &sources, "--memory-limit 256MiB");
    }
}

#[test]
fn each_cpp_standard_is_the_one_asked_for() {
    let desk = Desk::new();
    desk.write("a.cpp", "#include <cstdio>\nint main() { std::printf(\"%d\", __cplusplus > 202002 ? 23 : int(__cplusplus / 100 % 100)); }");
    for (language, standard) in [
        ("cpp17", "17"),
        ("cpp20", "20"),
        ("cpp23", "23"),
        ("cpp", "17"),
    ] {
        expect_verdict(
            &desk.try_once("a.cpp", "", standard, &format!("--lang {language}")),
            "AC",
            &[],
        );
    }
    desk.write("old.cpp", "int main() { int concept = 0; return concept; }");
    desk.write(
        "new.cpp",
        "template <class T> concept Any = true; int main() {}",
    );
    for (source, other) in [("old.cpp", "cpp20"), ("new.cpp", "cpp17")] {
        expect_verdict(&desk.try_once(source, "", "", ""), "AC", &[]);
        expect_verdict(
            &desk.run(&format!("each {source} --lang {other}")),
            "CE",
            &[],
        );
    }
    let typo = desk
        .edit("new.cpp", "{}", "{ return Any<int> + typo; }")
        .run("each new.cpp");
    expect_verdict(&typo, "CE", &["typo"]);
    assert_eq!(
        typo["compile_log"]
            .as_str()
            .unwrap()
            .matches("error")
            .count(),
        1,
        "{typo:#}"
    );
}

#[test]
fn the_precompiled_header_changes_nothing() {
    let desk = Desk::new();
    let rest = "#include <bits/stdc++.h>\nint main() { assert(false); std::cout << __LINE__; }";
    desk.write("p/1.in", "").write("p/1.ans", "3");
    let plain = desk
        .write("a.cpp", format!("// first\n{rest}"))
        .run("p a.cpp --lang cpp17");
    expect_verdict(&plain["tests"][0], "RE", &["main.cpp:3"]);
    let programs = walkdir::WalkDir::new(desk.path("cache"))
        .into_iter()
        .flatten();
    assert_eq!(
        programs
            .filter(|entry| entry.file_name() == "prelude.h.gch")
            .count(),
        1
    );
    expect_verdict(
        &desk
            .write("b.cpp", format!("#define NDEBUG\n{rest}"))
            .run("p b.cpp --lang cpp17"),
        "AC",
        &[],
    );
}

#[test]
fn a_shortcut_is_taken_only_where_it_is_there_and_works() {
    let desk = Desk::new();
    let source = |refusal: &str| {
        format!(
            "#ifdef QUICK\n{refusal}\nint main() {{ return 1; }}\n#else\nint main() {{}}\n#endif"
        )
    };
    desk.write("p/1.in", "").write("p/1.ans", "");
    for (name, tool, refusal, verdict) in [
        ("taken", "sh", "", "RE"),
        ("missing", "no-such-tool", "", "AC"),
        ("off", "", "", "AC"),
        ("to blame", "sh", "#error too quick", "AC"),
        ("not to blame", "sh", "#error wrong", "CE"),
    ] {
        let shortcut = format!("{{ tool = '{tool}', add = '-DQUICK', unless = 'too quick' }}");
        desk.write(
            "judge.toml",
            format!("[languages.c]\nshortcut = {shortcut}"),
        );
        desk.write("a.c", source(refusal));
        assert_eq!(desk.run("p a.c")["verdict"], verdict, "{name}");
    }
}

#[test]
fn a_long_stack_trace_does_not_hide_its_error() {
    let desk = desk();
    let java = "public class A { static int f(int n) { return n == 0 ? 1 / n : f(n - 1); }
        public static void main(String[] a) { f(50); } }";
    let report = desk.write("A.java", java).run("p A.java");
    expect_verdict(
        &report["tests"][0],
        "RE",
        &["ArithmeticException", "at A.f"],
    );
}

#[test]
fn sources_compile_as_people_save_them() {
    let utf16 = |text: &str| {
        format!("\u{feff}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<u8>>()
    };
    let java = format!("public class Main {{\n{JAVA} }}");
    // In GBK, the last of these characters ends in the byte of a backslash.
    let comment = |start: &[u8], code: &str| {
        [start, b" \xc7\xf3\xba\xcd \xd5\x5c\r\n", code.as_bytes()].concat()
    };
    let sources = [
        (
            "bom.c",
            format!("\u{feff}{}", SUM.replace('\n', "\r\n")).into(),
        ),
        ("gbk.c", comment(b"//", SUM)),
        ("utf16.c", utf16(SUM)),
        ("第一题 (final) -v2.CPP", SUM.into()),
        (
            "latin1.py",
            [b"# r\xe9sum\xe9\n", PYTHON.as_bytes()].concat(),
        ),
        ("declared.py", comment(b"# -*- coding: gbk -*-\n#", PYTHON)),
        ("utf16.py", utf16(PYTHON)),
        (
            "random.py",
            format!("import random\nrandom.seed(1)\n{PYTHON}").into(),
        ),
        ("gbk.java", comment(b"//", &java)),
        (
            "bom.java",
            format!("\u{feff}package school.hw1;\npublic class Homework {{ {JAVA} }}").into(),
        ),
        (
            "my solution.java",
            format!("class Pair {{}}\nclass 求和 {{ {JAVA} }}").into(),
        ),
    ];
    all_pass(&desk(), &sources, "");
}

#[test]
fn a_compile_error_shows_the_compilers_words_as_text() {
    let desk = desk();
    for (name, source, words) in [
        ("a.c", "int main() { return nothing; }", "nothing"),
        ("b.c", "#error \x1b]0;title\x07\x1b[31m", "#error"),
        ("empty.cpp", "", "main"),
        (
            "a.rs",
            "fn main() { let x: u8 = \"\"; }",
            "mismatched types",
        ),
        ("a.py", "def f(:", "SyntaxError"),
        ("a.java", "class A { int x = }", "illegal start"),
        ("empty.java", "", "no program"),
    ] {
        let said = desk.write(name, source).judge(&format!("run p {name}"));
        said.expect(1, &["CE 0/100", words]);
        assert!(!said.stdout.contains(['\x1b', '\x07']), "{said:?}");
    }
}

#[test]
fn a_missing_or_broken_toolchain_is_never_the_contestants_fault() {
    let desk = desk();
    desk.write("a.c", SUM);
    for (change, words) in [
        ("compile = 'no-such-cc {source}'", "C needs `no-such-cc`"),
        (
            "compile = 'gcc -std=c1812 -o program {source}'",
            "cannot build even the simplest program",
        ),
        (
            "run = 'false {dir}/program'",
            "cannot run even the simplest program",
        ),
    ] {
        desk.write("judge.toml", format!("[languages.c]\n{change}"));
        desk.judge("run p a.c").expect(3, &["JE", words]);
    }
}

#[test]
fn judge_toml_adds_and_changes_languages() {
    let desk = desk();
    desk.write(
        "judge.toml",
        "[languages.shell]\nextensions = ['sh']\nrun = 'sh {dir}/{source}'\n
        [languages.slow-python]\nlike = 'python'\nextensions = ['.PY']\ntime_multiplier = 2.5",
    );
    let shell = desk
        .write("a.sh", "read a b; echo $((a + b))")
        .run("p a.sh");
    assert_eq!(
        (&shell["verdict"], &shell["language"]),
        (&"AC".into(), &"shell".into())
    );
    let python = desk.write("a.py", PYTHON).run("p a.py");
    assert_eq!(
        (&python["verdict"], &python["language"]),
        (&"AC".into(), &"slow-python".into())
    );
    assert_eq!(python["tests"][0]["time_limit_ms"], 2500.0);
    assert_eq!(
        desk.run("p a.py --lang python")["tests"][0]["time_limit_ms"],
        1000.0
    );
}

#[test]
fn a_source_is_compiled_once_by_its_content() {
    let desk = desk();
    // A compiler outside the system's folders, whose program prints another number for each build.
    desk.write(
        "tools/bin/stamp",
        "#!/bin/sh\necho \"echo $(date +%s%N)\" > program",
    );
    std::fs::set_permissions(
        desk.path("tools/bin/stamp"),
        PermissionsExt::from_mode(0o755),
    )
    .unwrap();
    desk.write(
        "judge.toml",
        "[languages.x]\nextensions = ['x']\ncompile = 'stamp'\nrun = 'sh {dir}/program'",
    );
    let stamp = |name: &str| {
        let path = format!("{}:/usr/bin:/bin", desk.path("tools/bin").display());
        let report = Said::by(
            desk.command(&format!("run p {name} --json"))
                .env("PATH", path),
        )
        .submission();
        expect_verdict(&report["tests"][0], "WA", &["got \"1"]);
        report["tests"][0]["message"].clone()
    };
    desk.write("a.x", "same")
        .write("b.x", "same")
        .write("c.x", "other");
    let first = stamp("a.x");
    assert_eq!(stamp("b.x"), first);
    assert_ne!(stamp("c.x"), first);
    desk.edit("tools/bin/stamp", "> program", "> ./program");
    assert_ne!(stamp("a.x"), first);
}

#[test]
fn a_compilation_that_the_host_spoilt_is_not_held_against_the_source() {
    let desk = desk();
    desk.write("a.c", format!("#include <extra.h>\n{SUM}"))
        .write("more/other.h", "");
    let with_more = format!(
        "[languages.c]\nreads = [{0:?}]\nenv = ['CPATH={1}']",
        desk.path("more"),
        desk.path("more").display()
    );
    expect_verdict(
        &desk.write("judge.toml", with_more).run("p a.c"),
        "CE",
        &["extra.h"],
    );
    expect_verdict(&desk.write("more/extra.h", "").run("p a.c"), "AC", &[]);

    desk.write("judge.toml", "")
        .write("a.c", "#error No space left on device");
    expect_verdict(&desk.run("p a.c"), "CE", &[]);
}

#[test]
fn an_answer_in_a_legacy_encoding_is_the_jurys_fault() {
    let desk = Desk::new();
    desk.write("p/1.in", "")
        .write("p/1.ans", b"\xce\xde\xbd\xe2\n");
    expect_verdict(
        &desk.write("a.py", "print('无解')").run("p a.py")["tests"][0],
        "JE",
        &["not in UTF-8"],
    );
    expect_verdict(
        &desk.write("a.py", "print('有解')").run("p a.py"),
        "WA",
        &[],
    );
}
