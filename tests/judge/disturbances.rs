//! What the host does to a run is never the contestant's verdict.

use std::os::unix::process::CommandExt;
use std::process::{Child, Stdio};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

use crate::support::{Desk, Host, Said, Seat, column, expect_verdict, program, wait_until};

/// Takes a second in small steps, under a name that a test can find it by, and echoes its input.
const SLOW_ECHO: &str = r#"#include <stdio.h>
#include <sys/prctl.h>
#include <unistd.h>
int main(void) {
    prctl(PR_SET_NAME, "under-way");
    for (int step = 0; step < 100; step++) usleep(10000);
    for (int n; scanf("%d", &n) == 1; fflush(stdout)) printf("%d\n", n);
}"#;

/// Says 7, expects it back, and then sleeps for as many seconds as its input says.
const INTERACTOR: &str = r#"#include <stdio.h>
#include <unistd.h>
int main(int count, char **words) {
    int got = 0, nap = 0;
    fscanf(fopen(words[1], "r"), "%d", &nap), puts("7"), fflush(stdout), scanf("%d", &got), sleep(nap);
    return got != 7;
}"#;

/// `pid` and all processes below it, parents first.
fn tree(pid: u32) -> Vec<u32> {
    let threads = std::fs::read_dir(format!("/proc/{pid}/task"));
    let lists = (threads.into_iter().flatten().flatten())
        .flat_map(|thread| std::fs::read_to_string(thread.path().join("children")));
    let children: Vec<u32> = (lists.collect::<String>().split_whitespace())
        .flat_map(str::parse)
        .collect();
    let below = children.into_iter().flat_map(tree);
    [pid].into_iter().chain(below).collect()
}

fn send(signal: Signal, pid: u32) {
    let _ = kill_process(Pid::from_raw(pid as i32).unwrap(), signal);
}

/// The id of the program that `judge` is running, if there is one.
fn program_of(judge: &Child) -> Option<u32> {
    let name = |pid: &u32| std::fs::read(format!("/proc/{pid}/comm")).unwrap_or_default();
    (tree(judge.id()).into_iter()).find(|pid| name(pid) == b"under-way\n")
}

/// Judges [`SLOW_ECHO`], and calls `disturb` with the judge and the program once that runs.
fn disturbed(seat: Seat, flags: &str, disturb: impl FnOnce(&mut Child, u32)) -> Value {
    let desk = Desk::at(seat);
    desk.write("p/1.in", "0").write("p/1.ans", "0");
    desk.write("a.c", SLOW_ECHO).write("ask.c", INTERACTOR);
    let mut judge = desk.command(&format!("run p a.c --json --jobs 1 {flags}"));
    let judge = judge.process_group(0).stdout(Stdio::piped()).spawn();
    let (mut judge, mut program) = (judge.unwrap(), None);
    wait_until("the program runs", || {
        program = program_of(&judge);
        program.is_some()
    });
    disturb(&mut judge, program.unwrap());
    Said::from(judge.wait_with_output().unwrap()).submission()["tests"][0].take()
}

/// Stops these processes for longer than the wall time of a run.
fn pause(pids: &[u32]) {
    pids.iter().for_each(|&pid| send(Signal::STOP, pid));
    std::thread::sleep(Duration::from_secs(4));
    pids.iter().rev().for_each(|&pid| send(Signal::CONT, pid));
}

#[test]
fn a_paused_run_is_repeated() {
    type Whom = fn(&Child, u32) -> Vec<u32>;
    let cases: [(&str, Whom); 4] = [
        ("", |judge, _| tree(judge.id())),
        ("", |_, program| vec![program]),
        ("--interactor ask.c", |judge, _| tree(judge.id())),
        ("--interactor ask.c", |judge, _| vec![judge.id()]),
    ];
    std::thread::scope(|scope| {
        for (flags, whom) in cases {
            scope.spawn(move || {
                let test = disturbed(Seat::default(), flags, |judge, it| pause(&whom(judge, it)));
                expect_verdict(&test, "AC", &[]);
                assert!(test["wall_ms"].as_f64() < Some(4000.0), "{test:#}");
            });
        }
    });
}

#[test]
fn a_run_that_is_killed_from_outside_is_repeated() {
    for mode in ["namespaces", "landlock"] {
        let seat = Seat::in_sandbox(mode);
        let once = disturbed(seat, "", |_, program| send(Signal::TERM, program));
        expect_verdict(&once, "AC", &[]);
        let its_helper = disturbed(seat, "", |_, program| {
            let stat = std::fs::read_to_string(format!("/proc/{program}/stat")).unwrap();
            send(
                Signal::KILL,
                stat.split(' ').nth(3).unwrap().parse().unwrap(),
            );
        });
        expect_verdict(&its_helper, "AC", &[]);
        let always = disturbed(seat, "", |judge, _| {
            wait_until("the judge gives up", || {
                program_of(judge).inspect(|&program| send(Signal::KILL, program));
                judge.try_wait().unwrap().is_some()
            });
        });
        expect_verdict(&always, "JE", &["outside the run", "SIGKILL"]);
    }
}

#[test]
fn a_stuck_interactor_is_stopped_at_its_wall_time() {
    let desk = Desk::new();
    desk.write("judge.toml", "[jury_limits]\ntime = '1s'");
    desk.write("p/1.in", "19").write("ask.c", INTERACTOR);
    desk.write(
        "a.c",
        "#include <stdio.h>\nint main(void) { putchar(getchar()); }",
    );
    // After its 19 s the interactor would accept.
    let report = desk.run("p a.c --interactor ask.c --time-limit 100ms");
    expect_verdict(&report["tests"][0], "JE", &["interactor", "wall time"]);
}

/// Judges `greedy.c` on each input, after the shell commands `set_up`.
fn after(set_up: &str, seat: Seat, inputs: &[&str]) -> (Desk, Value) {
    let desk = Desk::at(seat);
    desk.write("greedy.c", program("greedy.c"));
    // This builds the program, while the host is sound.
    desk.try_each("greedy.c", inputs, "done", "--time-limit 10s");
    let script = format!("{set_up} && exec \"$@\"");
    let apart = ["unshare", "--map-root-user", "--mount"];
    let wrapper = [&apart[..], &["bash", "-c", &script, "bash"]].concat();
    let run = "run each greedy.c --time-limit 10s --jobs 1 --json";
    let report = Said::by(&mut desk.command_under(&wrapper, run)).submission();
    (desk, report)
}

/// An ordinary user under `landlock`.
fn ordinary() -> Seat {
    Seat::confined().pop().unwrap()
}

#[test]
fn a_full_work_folder_is_the_hosts_fault() {
    let inputs = ["heap 1", "file 4", "removed-file 4", "nameless-file 4"];
    let mount = |options| format!("mount -t tmpfs -o {options} none \"$TMPDIR\"");
    let (_, report) = after(&mount("size=1m"), ordinary(), &inputs);
    assert_eq!(column(&report["tests"], "verdict"), "AC JE JE JE");
    expect_verdict(&report["tests"][1], "JE", &["is full", "TMPDIR"]);
    // A program that passes its own limit has itself to blame, though it fills the disk too.
    let (_, report) = after(
        &mount("size=270m"),
        ordinary(),
        &["file 4", "files-of-64 8"],
    );
    assert_eq!(column(&report["tests"], "verdict"), "AC MLE");

    let desk = Desk::at(ordinary());
    desk.sum_tests("p", 1);
    let script = format!("{} && exec \"$@\"", mount("size=400k"));
    let wrapper = ["unshare", "-rm", "sh", "-c", &script, "sh"];
    desk.write(
        "a.c",
        "char table[1 << 20] = {1}; int main() { return table[1]; }",
    );
    let report = Said::by(&mut desk.command_under(&wrapper, "run p a.c --json")).submission();
    expect_verdict(&report, "JE", &["is full"]);
}

#[test]
fn a_hard_limit_of_the_host_is_named_and_blamed() {
    let inputs = ["stack 1", "stack 50", "raise 11"];
    let (_, report) = after("ulimit -s 8192", ordinary(), &inputs);
    assert_eq!(column(&report["tests"], "verdict"), "AC JE RE");
    expect_verdict(&report["tests"][1], "JE", &["8 MiB on the stack"]);
    assert!(report["warnings"][0].as_str().unwrap().contains("ulimit"));

    let (_, report) = after("ulimit -f 2048", ordinary(), &["file 1", "file 4"]);
    assert_eq!(column(&report["tests"], "verdict"), "AC JE");
    let (_, report) = after("ulimit -u 60", ordinary(), &["threads 100"]);
    expect_verdict(
        &report["tests"][0],
        "JE",
        &["refused the program a process"],
    );
    // Soft limits are lifted.
    let inputs = ["stack 50", "reserve 1800"];
    let (_, report) = after("ulimit -S -s 8192 -v 1500000", ordinary(), &inputs);
    expect_verdict(&report, "AC", &[]);
    assert_eq!(report["warnings"], Value::Null);
}

#[test]
fn a_host_that_forbids_tracing_is_said_to() {
    let desk = Desk::new().on(Host::Without("ptrace"));
    desk.write("greedy.c", program("greedy.c"));
    let inputs = ["children-spin 60", "heap 200", "spin 5000", "raise 9"];
    let tests = desk.try_each(
        "greedy.c",
        &inputs,
        "done",
        "--memory-limit 64M --time-limit 500ms",
    );
    assert_eq!(column(&tests.into(), "verdict"), "AC MLE TLE RE");
    desk.judge("run each greedy.c --time-limit 100ms")
        .expect(1, &["Warning:", "ptrace"]);
    desk.judge("doctor").expect(0, &["Warning:", "ptrace"]);
}
