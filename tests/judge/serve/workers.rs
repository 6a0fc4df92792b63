//! Workers behind NATS: who takes what, and what a failure of any part costs.

use super::rig::{Nats, Process, Signal, stored_counts};
use super::{Gate, OPERATOR, Server, UNCONFINED, Worker, right_on, sum_set};
use crate::support::{Desk, SUM, expect_verdict, wait_until};

fn cluster() -> (Desk, Nats, Server) {
    let desk = sum_set();
    let nats = Nats::start(&desk.path("nats"), &[]);
    let server = server_of(&desk, &nats);
    (desk, nats, server)
}

fn server_of(desk: &Desk, nats: &Nats) -> Server {
    Server::start(
        desk,
        &format!("{} --redeliver-after 2s --data data", nats.flag()),
    )
}

#[test]
fn a_job_that_nobody_can_take_says_so_and_holds_up_no_other() {
    let (desk, nats, server) = cluster();
    // A host with a C compiler and no Python.
    let tools = desk.path("tools");
    std::fs::create_dir(&tools).unwrap();
    std::os::unix::fs::symlink("/usr/bin/gcc", tools.join("gcc")).unwrap();
    let bare = Desk::new();
    let mut without = Process::start(
        bare.command(&format!("worker {}", nats.flag()))
            .env("PATH", tools),
    );
    let mut unwilling = Worker::start(&nats, "--languages rust,java");
    let python = server.submit("a.py", "print(sum(map(int, input().split())))");
    expect_verdict(&server.result(&server.submit("a.c", SUM)), "AC", &[]);
    assert!(
        without
            .line_after("leaving jobs that need python")
            .contains("python3")
    );
    assert!(
        unwilling
            .process
            .line_after("leaving jobs that need python")
            .contains("--languages")
    );
    wait_until("it says why it waits", || {
        server.submission(&python)["waiting"] == "no running worker has python"
    });
    assert_eq!(server.submission(&python)["status"], "queued");
    assert_eq!(server.metric("without_worker"), 1.0);

    let _willing = Worker::start(&nats, "--languages python");
    expect_verdict(&server.result(&python), "AC", &[]);
}

#[test]
fn a_slow_job_stays_with_its_worker_and_a_killed_workers_job_moves_on() {
    let ((_desk, nats, server), gate) = (cluster(), Gate::new());
    let mut first = Worker::start(&nats, UNCONFINED);
    let id = server.submit("a.c", &gate.source());
    gate.wait_for(1);
    wait_until("it is running", || {
        server.submission(&id)["status"] == "running"
    });
    let _second = Worker::start(&nats, UNCONFINED);
    std::thread::sleep(std::time::Duration::from_secs(5));
    assert_eq!(gate.runs(), 1);
    first.process.kill();
    gate.wait_for(2);
    gate.open();
    assert_eq!(server.result(&id)["score"], 100);
}

#[test]
fn a_frozen_workers_late_result_changes_nothing() {
    let ((desk, nats, server), gate) = (cluster(), Gate::new());
    let mut frozen = Worker::start(&nats, UNCONFINED);
    let id = server.submit("a.c", &gate.source());
    gate.wait_for(1);
    frozen.process.signal(Signal::STOP);
    gate.open();
    let _second = Worker::start(&nats, UNCONFINED);
    assert_eq!(server.result(&id)["score"], 100);
    let before = server.submission(&id);
    frozen.process.signal(Signal::CONT);
    wait_until("the late result is in", || {
        server.metric("late_results_total") >= 1.0
    });
    assert_eq!(server.submission(&id), before);
    assert_eq!(stored_counts(&desk.path("data")), [1; 3]);
}

#[test]
fn a_time_limit_that_ran_out_during_a_freeze_is_not_the_contestants() {
    let (desk, gate) = (sum_set(), Gate::new());
    desk.write("judge.toml", "[limits]\ntime = '2s'");
    let nats = Nats::start(&desk.path("nats"), &[]);
    let server = server_of(&desk, &nats);
    let mut worker = Worker::start(&nats, &format!("{UNCONFINED} --jobs 1"));
    // A run that finds the gate shut stands still for good, as if it were frozen too.
    let id = server.submit("a.c", &gate.source().replace("usleep(10000)", "pause()"));
    gate.wait_for(1);
    worker.process.signal(Signal::STOP);
    gate.open();
    std::thread::sleep(std::time::Duration::from_secs(3));
    worker.process.signal(Signal::CONT);
    worker
        .process
        .line_after("dropped, because this worker stood still");
    expect_verdict(&server.result(&id), "AC", &[]);
}

#[test]
fn a_job_that_keeps_killing_workers_ends_as_a_judge_error_and_takes_no_other_along() {
    let (_desk, nats, server) = cluster();
    let (deadly, harmless) = (Gate::new(), Gate::new());
    let flags = format!("{UNCONFINED} --jobs 2");
    let [killer, bystander] = [&deadly, &harmless].map(|gate| server.submit("a.c", &gate.source()));
    for tries in 1..=4 {
        let _worker = Worker::start(&nats, &flags);
        // The two die together twice. After that each runs alone, and the harmless one may finish.
        match tries {
            1 | 2 => harmless.wait_for(tries),
            _ => harmless.open(),
        }
        deadly.wait_for(tries);
    }
    let _worker = Worker::start(&nats, &flags);
    expect_verdict(
        &server.result(&killer),
        "JE",
        &["4 times a worker began this job"],
    );
    expect_verdict(&server.result(&bystander), "AC", &[]);
    assert_eq!(deadly.runs(), 4);
}

#[test]
fn a_restart_of_nats_loses_nothing_even_if_its_store_is_gone() {
    let (desk, mut nats, server) = cluster();
    let _worker = Worker::start(&nats, &format!("{UNCONFINED} --jobs 1"));
    for loses_store in [false, true] {
        let gate = Gate::new();
        let held = server.submit("a.c", &gate.source());
        gate.wait_for(1);
        let mut ids = vec![
            server.submit("a.c", &right_on(0)),
            server.submit("a.c", &right_on(1)),
        ];
        nats.process.kill();
        wait_until("the outage shows", || {
            server.metric("nats_connected") == 0.0
        });
        ids.push(server.submit("a.c", &right_on(2)));
        gate.open();
        if loses_store {
            std::fs::remove_dir_all(desk.path("nats")).unwrap();
        }
        nats.restart();
        for (n, id) in ids.iter().enumerate() {
            assert_eq!(server.result(id)["score"], n * 25);
        }
        assert_eq!(server.result(&held)["score"], 100);
    }
    assert_eq!(stored_counts(&desk.path("data")), [8; 3]);
}

#[test]
fn a_worker_drains_and_its_result_waits_for_a_server_that_was_killed() {
    let ((desk, nats, mut server), gate) = (cluster(), Gate::new());
    let mut worker = Worker::start(&nats, &format!("{UNCONFINED} --jobs 1"));
    let held = server.submit("a.c", &gate.source());
    gate.wait_for(1);
    let queued = server.submit("a.c", SUM);
    worker.process.signal(Signal::TERM);
    wait_until("the worker takes no more", || {
        !server.submission(&queued)["waiting"].is_null()
    });
    server.process.kill();
    gate.open();
    assert_eq!(worker.process.exit_code(), Some(0));

    let mut server = server_of(&desk, &nats);
    assert_eq!(server.result(&held)["sandbox"], "none");
    let mut last = Worker::start(&nats, "--jobs 1");
    expect_verdict(&server.result(&queued), "AC", &[]);
    // A queue is first in, first out, so a job that was sent twice would have run by now.
    server.result(&server.submit("a.c", SUM));
    last.process.line_after(&queued);
    assert_eq!(last.process.log().matches(&queued).count(), 1);
    assert!(!last.process.log().contains(&held));
    server.process.signal(Signal::TERM);
    assert_eq!(server.process.exit_code(), Some(0));
}

#[test]
fn a_file_that_does_not_have_its_hash_is_never_judged_on() {
    let (desk, nats, server) = cluster();
    // Changed after the server hashed it, and before it was sent.
    desk.write("problems/sum/tests/1.ans", "12\n");
    let _worker = Worker::start(&nats, "");
    let id = server.submit("a.c", SUM);
    expect_verdict(&server.result(&id), "JE", &["the file", "NATS"]);
    desk.write("problems/sum/tests/1.ans", "11\n");
    server.ask(OPERATOR, &format!("POST submissions/{id}/rejudge"));
    expect_verdict(&server.result(&id), "AC", &[]);
}

#[test]
fn jobs_and_results_may_be_larger_than_a_nats_message() {
    let desk = sum_set();
    desk.sum_tests("problems/sum/tests", 60)
        .write("nats.conf", "max_payload: 16KB");
    let nats = Nats::start(
        &desk.path("nats"),
        &["-c", desk.path("nats.conf").to_str().unwrap()],
    );
    let (server, _worker) = (server_of(&desk, &nats), Worker::start(&nats, ""));
    let result =
        server.result(&server.submit("a.c", &format!("{SUM}{}", "// padding\n".repeat(50_000))));
    assert_eq!(result["score"], 100);
    assert!(result.to_string().len() > 8 << 10);
}
