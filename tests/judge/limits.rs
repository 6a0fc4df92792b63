//! Time, memory and output: what is measured, and the verdict that follows.

use serde_json::Value;

use crate::support::{Desk, Seat, column, expect_verdict, program};

fn desk_at(seat: Seat) -> Desk {
    let desk = Desk::at(seat);
    desk.write("greedy.c", program("greedy.c"));
    desk
}

/// On every host, each input must get its verdict, with those words in the message.
fn each_gets(flags: &str, cases: &[(&str, &str, &str)]) -> Vec<Vec<Value>> {
    let inputs: Vec<&str> = cases.iter().map(|case| case.0).collect();
    let judge = |seat| {
        let tests = desk_at(seat).try_each("greedy.c", &inputs, "done", flags);
        for (test, (_, verdict, words)) in tests.iter().zip(cases) {
            expect_verdict(test, verdict, &[words]);
        }
        tests
    };
    Seat::on_every_host().into_iter().map(judge).collect()
}

fn number(test: &Value, field: &str) -> f64 {
    test[field].as_f64().unwrap()
}

#[test]
fn memory_is_the_resident_peak() {
    let inputs = [
        "heap 0",
        "heap 3",
        "heap 200",
        "static 100",
        "stack 100",
        "children-heap 100",
        "children-share 100",
        "reserve 1500",
        "vfork-shares 100",
        "sparse-mapping 1500",
        "freed-mappings 160",
        "empty-pipes 400",
    ];
    let known = [
        0.0, 3.0, 200.0, 100.0, 100.0, 100.0, 100.0, 1.0, 100.0, 1.0, 8.0, 0.0,
    ];
    for tests in each_gets("--time-limit 10s", &inputs.map(|input| (input, "AC", ""))) {
        for (test, known) in tests.iter().zip(known) {
            let error = (number(test, "memory_kib") / 1024.0 - known).abs();
            assert!(error <= f64::max(2.0, known * 0.05), "{test:#}");
        }
    }
}

#[test]
fn memory_counts_wherever_it_is_kept() {
    let ways = [
        "heap",
        "static",
        "stack",
        "children-heap",
        "headless-children",
        "file",
        "nameless-file",
        "memfd",
        "mapped-memfds",
        "shared-mapping",
        "trimmed-mappings",
        "without-first-thread",
    ];
    let inputs = [(24, "AC"), (96, "MLE")]
        .map(|(mib, verdict)| ways.map(|way| (format!("{way} {mib}"), verdict)));
    let mut cases: Vec<_> = inputs
        .as_flattened()
        .iter()
        .map(|(input, verdict)| (input.as_str(), *verdict, ""))
        .collect();
    cases.extend([
        ("freed-memfds 160", "AC", ""),
        ("sockets 4", "AC", ""),
        ("sockets 64", "MLE", ""),
    ]);
    each_gets("--memory-limit 48MiB --time-limit 10s", &cases);
    // An ordinary user's pipes hold 64 MiB in all.
    let pipes = [("pipes 4", "AC", ""), ("pipes 16", "MLE", "")];
    each_gets("--memory-limit 12MiB --time-limit 10s", &pipes);
}

#[test]
fn an_allocation_that_the_host_refuses_is_mle() {
    // 64 TiB, of which the programs would touch only a little.
    each_gets("", &[("reserve 67108864", "MLE", "asked for")]);
    let desk = Desk::new();
    desk.write(
        "huge.c",
        "volatile char a[1L << 45]; int main() { a[0] = 1; }",
    );
    expect_verdict(&desk.try_once("huge.c", "", "", ""), "MLE", &["asked for"]);
    desk.write("big.c", "volatile char a[3L << 30]; int main() { for (long i = 0; i < 1L << 30; i += 4096) a[i] = 1; }");
    expect_verdict(
        &desk.try_once("big.c", "", "", "--memory-limit 32MiB"),
        "MLE",
        &[],
    );
}

#[test]
fn the_input_is_not_the_programs_memory() {
    let padding = "x".repeat(50 << 20);
    let inputs =
        ["stream 0 ", "map-input 50 ", "map-reopened 50 "].map(|way| format!("{way}{padding}"));
    each_gets(
        "--memory-limit 16MiB --time-limit 10s",
        &inputs.each_ref().map(|input| (input.as_str(), "AC", "")),
    );
}

#[test]
fn cpu_time_counts_all_threads_and_children() {
    let cases = [
        ("spin 60", "AC", ""),
        ("threads-spin 60", "AC", ""),
        ("children-spin 60", "AC", ""),
        ("spin 15000", "TLE", "CPU time"),
        ("threads-spin 600", "TLE", "CPU time"),
        ("children-spin 600", "TLE", "CPU time"),
        ("forgotten-spin 600", "TLE", "CPU time"),
        ("unwaited-spin 600", "TLE", "CPU time"),
        // Counted twice, these would be too slow.
        ("grandchildren-spin 160", "AC", ""),
        ("orphans-spin 160", "AC", ""),
    ];
    for test in each_gets("--time-limit 300ms", &cases).concat() {
        let cpu = number(&test, "cpu_ms");
        assert!(
            cpu >= 60.0 && (cpu > 300.0) == (test["verdict"] == "TLE") && cpu < 5000.0,
            "{test:#}"
        );
    }
}

#[test]
fn a_program_cannot_hide_in_a_file_that_cannot_be_read() {
    for seat in Seat::on_every_host() {
        let test = desk_at(seat).try_once(
            "greedy.c",
            "unreadable-copy 0",
            "done",
            "--time-limit 300ms",
        );
        // Under root, a program can read it after all.
        match test["verdict"] == "RE" {
            true => expect_verdict(&test, "RE", &["cannot be read"]),
            false => expect_verdict(&test, "TLE", &["CPU time"]),
        }
    }
}

#[test]
fn a_sleeper_is_stopped_by_the_wall_guard() {
    each_gets(
        "--time-limit 100ms --jobs 1",
        &[("sleep 300", "AC", ""), ("sleep 19000", "TLE", "wall time")],
    );
}

#[test]
fn waiting_for_a_core_is_not_the_contestants_fault() {
    // Twelve runs share one core, so each takes longer than its wall limit of 1.8 s.
    let desk = desk_at(Seat::default());
    let mut one_core = rustix::thread::CpuSet::new();
    one_core.set(rustix::thread::sched_getcpu());
    rustix::thread::sched_setaffinity(None, &one_core).unwrap();
    let tests = desk.try_each(
        "greedy.c",
        &["spin 250"; 12],
        "done",
        "--time-limit 400ms --jobs 12",
    );
    for test in &tests {
        expect_verdict(test, "AC", &[]);
        assert_eq!(test["repeated"], false, "{test:#}");
    }
    assert!(tests.iter().any(|test| number(test, "wall_ms") > 1800.0));
}

#[test]
fn a_run_whose_time_is_in_doubt_is_repeated_alone() {
    let desk = desk_at(Seat::default());
    let tests = desk
        .try_each(
            "greedy.c",
            &["spin 50", "spin 435", "spin 510", "spin 900"],
            "done",
            "--time-limit 500ms",
        )
        .into();
    assert_eq!(column(&tests, "verdict"), "AC AC TLE TLE");
    assert_eq!(column(&tests, "repeated"), "false true true false");
    desk.judge("run each greedy.c --time-limit 500ms")
        .expect(1, &["repeated alone"]);

    let asleep = |jobs| {
        desk.try_each(
            "greedy.c",
            &["sleep 19000"; 2],
            "done",
            &format!("--time-limit 50ms --jobs {jobs}"),
        )
        .into()
    };
    assert_eq!(column(&asleep(2), "repeated"), "true true");
    assert_eq!(column(&asleep(1), "repeated"), "false false");
}

#[test]
fn a_submission_that_is_slow_everywhere_is_repeated_only_a_few_times() {
    let tests = desk_at(Seat::default()).try_each(
        "greedy.c",
        &["spin 305"; 7],
        "done",
        "--time-limit 300ms",
    );
    assert!(tests.iter().all(|test| test["verdict"] == "TLE"));
    assert_eq!(
        tests.iter().filter(|test| test["repeated"] == true).count(),
        3
    );
}

#[test]
fn output_tasks_and_files_are_bounded() {
    each_gets(
        "--output-limit 8MiB --time-limit 10s",
        &[
            ("print 7", "WA", ""),
            ("print 8", "OLE", "output limit of 8 MiB"),
            ("print 1500", "OLE", "output limit"),
            ("print-on-error 1500", "OLE", "output limit"),
            ("stderr 100", "AC", ""),
            ("threads 100", "AC", ""),
            ("threads 290", "RE", "more than 128 processes and threads"),
            ("processes 20", "AC", ""),
            ("processes 290", "RE", "more than 128 processes and threads"),
            ("files 1000", "AC", ""),
            ("files 20000", "OLE", "files"),
        ],
    );
}

#[test]
fn a_runtime_error_names_its_cause() {
    let cases = [
        ("crash 0", "RE", "SIGSEGV"),
        ("exit 1", "RE", "exit code 1"),
        ("killed-by-child 9", "RE", "SIGKILL"),
        ("killed-by-child 15", "RE", "SIGTERM"),
        ("killed-by-timer 9", "RE", "SIGKILL"),
        ("splice-a-socket 0", "RE", "exit code 4"),
        ("kill-group 2", "RE", "SIGINT"),
        ("own-cpu-limit 0", "RE", "SIGKILL"),
        ("own-task-limit 0", "RE", "exit code 1"),
        ("assert 0", "RE", "SIGABRT"),
        ("raise 11", "RE", "SIGSEGV"),
        ("raise 9", "RE", "SIGKILL"),
        ("raise 24", "RE", "SIGXCPU"),
        ("exit 3", "RE", "exit code 3\nfirst\n\\x1b[2Jlast words"),
    ];
    for tests in each_gets("--memory-limit 2MiB --time-limit 10s", &cases) {
        // One that is killed at once is shown with as much memory as one that exits.
        let [crashed, exited] = [0, 1].map(|test| number(&tests[test], "memory_kib"));
        assert!((crashed - exited).abs() < 512.0, "{tests:#?}");
    }
}

#[test]
fn with_no_sandbox_the_limits_still_hold() {
    let inputs = ["heap 10", "heap 200", "spin 5000", "print 100", "assert 0"];
    let tests = desk_at(Seat::UNCONFINED).try_each(
        "greedy.c",
        &inputs,
        "done",
        "--memory-limit 64M --output-limit 1M --time-limit 500ms",
    );
    assert_eq!(column(&tests.into(), "verdict"), "AC MLE TLE OLE RE");
}

#[test]
fn each_runtime_out_of_memory_is_mle() {
    let desk = Desk::new();
    let java = |body: &str| {
        format!("public class A {{ public static void main(String[] x) {{ {body} }} }}")
    };
    for (name, source) in [
        ("grow.cpp", "#include <vector>\nint main() { std::vector<int> v; while (v.size() < 1 << 27) v.push_back(1); }".to_owned()),
        ("ask.cpp", "#include <vector>\nint main(int n, char **) { std::vector<char> v; v.reserve(1L << 45 << n); }".to_owned()),
        ("ask.py", "bytearray(1 << 46)".to_owned()),
        ("grow.py", "a = [1] * 100_000_000".to_owned()),
        ("ask.java", java("System.out.println(new long[100_000_000].length);")),
        ("grow.java", java("var a = new java.util.ArrayList<int[]>(); while (a.size() < 1000) a.add(new int[250_000]);")),
    ] {
        let test = desk.write(name, source).try_once(name, "", "", "--memory-limit 128MiB --time-limit 10s");
        expect_verdict(&test, "MLE", &["128 MiB"]);
    }
}

#[test]
fn garbage_is_not_memory_and_a_failed_thread_is_not_hidden() {
    let desk = Desk::new();
    let in_a_thread = |body: &str| {
        let source = format!("public class A {{ static int deep(int n) {{ return n == 0 ? 0 : deep(n - 1) + 1; }}
            public static void main(String[] x) {{ new Thread(null, () -> {{ {body} }}, \"\", 1 << 27).start(); }} }}");
        desk.write("a.java", source).try_once(
            "a.java",
            "",
            "ok",
            "--time-limit 20s --memory-limit 256MiB",
        )
    };
    let churn = "deep(300000); var live = new int[15000][];
        for (int i = 0; i < 1000000; i++) live[i % live.length] = new int[250]; System.out.println(\"ok\");";
    expect_verdict(&in_a_thread(churn), "AC", &[]);
    expect_verdict(
        &in_a_thread("System.out.println(new long[100_000_000].length);"),
        "MLE",
        &[],
    );
    let thrown = in_a_thread("java.util.stream.Stream.of(\"x\").map(Integer::parseInt).toList();");
    expect_verdict(&thrown, "WA", &["NumberFormatException"]);
}

#[test]
fn a_mapped_input_file_is_not_the_programs_memory() {
    let source = "import mmap\nwith open('a.in') as f: m = mmap.mmap(f.fileno(), 0, prot=1)\nprint(m.find(b'y'), file=open('a.out', 'w'))";
    for seat in Seat::confined() {
        let desk = Desk::at(seat);
        let test = desk.write("a.py", source).try_once(
            "a.py",
            &"x".repeat(50 << 20),
            "-1",
            "--file-io a --memory-limit 32M --time-limit 10s",
        );
        expect_verdict(&test, "AC", &[]);
    }
}
