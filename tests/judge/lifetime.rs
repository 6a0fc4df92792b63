//! Nothing of a run outlives it, however the judge ends.

use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering};

use rustix::process::{Pid, Signal, kill_process_group};

use crate::support::{Desk, Said, Seat, expect_verdict, program, wait_until};

/// A number for `greedy.c` to name its left-over process by.
fn unique() -> u32 {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    std::process::id() * 100 + NEXT.fetch_add(1, Ordering::Relaxed)
}

fn is_running(number: u32) -> bool {
    let names = std::fs::read_dir("/proc")
        .unwrap()
        .flatten()
        .flat_map(|entry| std::fs::read(entry.path().join("comm")));
    names
        .into_iter()
        .any(|name| name == format!("left-{number}\n").as_bytes())
}

/// Starts `judge` on `greedy.c`, and signals its whole group, as a terminal does, while a process
/// named by `number` lingers.
fn signalled(desk: &Desk, mut judge: Command, number: u32, signal: Signal) -> Child {
    desk.write("greedy.c", program("greedy.c"))
        .write("p/1.in", format!("linger {number}"))
        .write("p/1.ans", "done");
    let judge = judge.process_group(0).stdout(Stdio::piped());
    let judge = judge.spawn().unwrap();
    wait_until("the program runs", || is_running(number));
    kill_process_group(Pid::from_child(&judge), signal).unwrap();
    judge
}

fn has_work_folders(desk: &Desk) -> bool {
    ["tmp", "cache/v1/tmp"]
        .iter()
        .any(|folder| desk.path(folder).read_dir().unwrap().count() > 0)
}

#[test]
fn no_process_or_file_outlives_its_run() {
    for seat in Seat::on_every_host().into_iter().chain([Seat::UNCONFINED]) {
        let (desk, number) = (Desk::at(seat), unique());
        desk.write("greedy.c", program("greedy.c"));
        let inputs = [
            &format!("daemon {number}"),
            "leftovers 0",
            "leftovers 0",
            "deep-folders 150",
            "leftovers 0",
        ];
        for test in desk.try_each("greedy.c", &inputs, "done", "--jobs 1 --time-limit 10s") {
            expect_verdict(&test, "AC", &[]);
        }
        // In a folder of the host the sandbox has to walk the tree, and so refuses one this deep.
        let deep = desk.try_once("greedy.c", "deep-folders 1500", "done", "--time-limit 10s");
        assert!(
            deep["verdict"] == "AC" || deep["verdict"] == "OLE",
            "{deep:#}"
        );
        assert!(!is_running(number) && !has_work_folders(&desk), "{seat:?}");
    }
}

#[test]
fn nothing_outlives_the_judge() {
    for seat in Seat::on_every_host() {
        let desk = Desk::at(seat);
        for signal in [Signal::INT, Signal::TERM, Signal::KILL] {
            let number = unique();
            let command = desk.command("run p greedy.c --time-limit 60s");
            let judge = signalled(&desk, command, number, signal);
            let ended = judge.wait_with_output().unwrap();
            assert_eq!(
                (ended.status.signal(), &*ended.stdout),
                (Some(signal.as_raw()), &[][..])
            );
            let is_clean = || !is_running(number) && !has_work_folders(&desk);
            if signal == Signal::KILL {
                // The program would end by itself after 19 s.
                let killed = std::time::Instant::now();
                wait_until("all is gone", is_clean);
                assert!(killed.elapsed().as_secs() < 15, "{seat:?}");
            }
            assert!(is_clean(), "{seat:?}, {signal:?}");
        }
    }
}

#[test]
fn under_nohup_a_hang_up_changes_nothing() {
    let desk = Desk::new();
    let command = desk.command_under(&["nohup"], "run p greedy.c");
    let judge = signalled(&desk, command, unique(), Signal::HUP);
    Said::from(judge.wait_with_output().unwrap()).expect(1, &["wall time"]);
}
