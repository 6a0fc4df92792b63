//! What a server keeps through kills, signals and restarts, and when it refuses to start.

use std::time::Duration;

use super::rig::{Client, Nats, Signal, stored_counts};
use super::{Gate, OPERATOR, Server, UNCONFINED, hand_in, id_in, right_on, sum_set};
use crate::support::Host;
use crate::support::{SUM, Said, expect_verdict, wait_until};

#[test]
fn every_accepted_submission_ends_with_one_result_whenever_the_server_is_killed() {
    const MOST: usize = 100;
    let desk = sum_set();
    let post = |address: &str, n: usize| {
        let (key, body) = (
            format!("Idempotency-Key: {n}"),
            hand_in("a.c", &right_on(n % 5)),
        );
        let (submit, body) = ("POST /api/v1/submissions", body.to_string());
        let reply = Client::of(address).call(submit, &[OPERATOR, &key], body.as_bytes());
        reply.map(|reply| id_in(&reply))
    };
    let mut ids = Vec::new();
    for millis in [0, 3, 7, 15, 25, 40, 60, 90, 150, 300] {
        let Server {
            mut process,
            address,
        } = Server::start(&desk, "--data data");
        std::thread::scope(|scope| {
            scope.spawn(|| {
                // The one that the kill cut off is tried again, with the same key.
                while ids.len() < MOST
                    && let Ok(id) = post(&address, ids.len())
                {
                    ids.push(id);
                }
            });
            std::thread::sleep(Duration::from_millis(millis));
            process.kill();
        });
    }
    let server = Server::start(&desk, "--data data");
    ids.push(post(&server.address, ids.len()).unwrap());
    for (n, id) in ids.iter().enumerate() {
        assert_eq!(server.result(id)["score"], n % 5 * 25, "{n}");
    }
    assert_eq!(stored_counts(&desk.path("data")), [ids.len() as i64; 3]);
}

#[test]
fn sigterm_finishes_what_runs_and_keeps_the_rest() {
    let (desk, gate) = (sum_set(), Gate::new());
    let flags = format!("{UNCONFINED} --jobs 1 --data data");
    let mut server = Server::start(&desk, &flags);
    let held = server.submit("a.c", &gate.source());
    gate.wait_for(1);
    let queued = [(); 3].map(|()| server.submit("a.c", SUM));
    let mut events = server.follow(OPERATOR, &queued[2]);
    server.process.signal(Signal::TERM);
    wait_until("it drains", || {
        server.call("GET /healthz", &[], b"").status == 503
    });
    assert!(!events.any(|line| line.contains("done")));
    assert_eq!(server.post(&[OPERATOR], &hand_in("a.c", SUM)).status, 503);
    assert_eq!(server.submission(&held)["status"], "running");
    gate.open();
    assert_eq!(server.process.exit_code(), Some(0));
    assert!(stored_counts(&desk.path("data"))[1] < 4);
    assert_eq!(desk.path("tmp").read_dir().unwrap().count(), 0);

    let server = Server::start(&desk, &flags);
    for id in queued.iter().chain([&held]) {
        expect_verdict(&server.result(id), "AC", &[]);
    }
    assert_eq!(gate.runs(), 1);
}

#[test]
fn a_second_signal_stops_at_once_and_a_problem_that_is_gone_is_a_judge_error() {
    let (desk, gate) = (sum_set(), Gate::new());
    let mut server = Server::start(&desk, UNCONFINED);
    let held = server.submit("a.c", &gate.source());
    gate.wait_for(1);
    server.process.signal(Signal::TERM);
    wait_until("it drains", || {
        server.call("GET /healthz", &[], b"").status == 503
    });
    server.process.signal(Signal::INT);
    assert_eq!(server.process.exit_code(), None);

    std::fs::rename(desk.path("problems/sum"), desk.path("problems/add")).unwrap();
    let server = Server::start(&desk, "");
    expect_verdict(&server.result(&held), "JE", &["no problem `sum`"]);
    assert!(server.submission(&held)["score"].is_null());
}

#[test]
fn a_database_that_is_not_this_judges_is_refused_untouched() {
    let desk = sum_set();
    let start = || Said::by(&mut Server::command(&desk, "--data data"));
    let server = Server::start(&desk, "--data data");
    start().expect(2, &["another `judge serve` is using data"]);
    let taken = format!("--data other --listen {}", server.address);
    Said::by(&mut Server::command(&desk, &taken)).expect(2, &["cannot listen"]);
    drop(server);

    let path = desk.path("data/judge.sqlite");
    let refused_with = |words: &str| {
        let before = std::fs::read(&path).unwrap();
        start().expect(2, &["data/judge.sqlite", words]);
        assert!(std::fs::read(&path).unwrap() == before);
    };
    let change = |sql| {
        rusqlite::Connection::open(&path)
            .unwrap()
            .execute_batch(sql)
            .unwrap()
    };
    change("PRAGMA user_version = 99");
    refused_with("version 99");
    change("PRAGMA user_version = 1; PRAGMA application_id = 7");
    refused_with("another program's");
    desk.write("data/judge.sqlite", "not a database ".repeat(100));
    refused_with("cannot be read");
}

#[test]
fn neither_server_nor_worker_starts_on_a_host_without_a_sandbox() {
    let desk = sum_set().on(Host::Without("namespaces,landlock"));
    let nats = Nats::start(&desk.path("nats"), &[]);
    for command in [
        "serve --listen 127.0.0.1:0",
        &format!("worker {}", nats.flag()),
    ] {
        desk.judge(command).expect(3, &["--sandbox none"]);
    }
}
