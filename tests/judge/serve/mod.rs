//! `judge serve`, `judge worker` and `judge grade --nats`, as real processes on loopback.

mod access;
mod api;
mod durability;
mod host_faults;
mod openapi;
mod packages;
mod page;
mod rig;
mod workers;

use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use serde_json::{Value, json};

use crate::support::{Desk, SUM, wait_until};
use rig::{Client, Nats, Process, Reply};

const OPERATOR: &str = "Authorization: Bearer operator-token";
const SUBMITTER: &str = "Authorization: Bearer submit-token";

/// Needed by a [`Gate`], which lies outside any sandbox.
const UNCONFINED: &str = "--sandbox none";

/// A set with the problem `sum`: a sample and four secret tests, of 25 points each.
fn sum_set() -> Desk {
    let desk = Desk::new();
    desk.write("judge.toml", "[limits]\ntime = '20s'");
    desk.write("problems/sum/problem.toml", "title = 'A + B'");
    desk.sum_tests("problems/sum/tests", 4);
    desk.write("problems/sum/samples/1.in", "0 10\n");
    desk.write("problems/sum/samples/1.ans", "10\n");
    desk
}

/// A solution to `sum` that is right on the first `tests` secret tests.
fn right_on(tests: usize) -> String {
    SUM.replace("a + b", &format!("a + b + (a > {tests})"))
}

struct Server {
    process: Process,
    address: String,
}

impl Server {
    fn command(desk: &Desk, flags: &str) -> Command {
        let listen = if flags.contains("--listen") {
            ""
        } else {
            "--listen 127.0.0.1:0"
        };
        let mut command = desk.command(&format!("serve {listen} {flags}"));
        command.env("JUDGE_TOKEN", "operator-token");
        command.env("JUDGE_SUBMIT_TOKEN", "submit-token");
        command
    }

    fn start(desk: &Desk, flags: &str) -> Self {
        Self::by(&mut Self::command(desk, flags))
    }

    fn by(command: &mut Command) -> Self {
        let mut process = Process::start(command);
        let address = process.line_after("Listening on http://");
        Server { process, address }
    }

    /// The lines of a submission's events, as they arrive.
    fn follow(&self, token: &str, id: &str) -> impl Iterator<Item = String> + use<> {
        let request = format!("GET /api/v1/submissions/{id}/events");
        let reply = Client::of(&self.address)
            .open(&request, &[token], b"")
            .unwrap();
        assert_eq!(reply.status(), 200);
        BufReader::new(reply.into_body().into_reader())
            .lines()
            .map(Result::unwrap)
    }

    /// Every reply in every test is held to the OpenAPI document.
    #[track_caller]
    fn call(&self, request: &str, headers: &[&str], body: &[u8]) -> Reply {
        let reply = Client::of(&self.address)
            .call(request, headers, body)
            .unwrap();
        openapi::require_described(request, &reply);
        reply
    }

    /// `request` is a method and a route under `/api/v1/`.
    #[track_caller]
    fn ask(&self, token: &str, request: &str) -> Reply {
        self.call(&request.replacen(' ', " /api/v1/", 1), &[token], b"")
    }

    #[track_caller]
    fn post(&self, headers: &[&str], body: &Value) -> Reply {
        self.call(
            "POST /api/v1/submissions",
            headers,
            body.to_string().as_bytes(),
        )
    }

    /// Hands in a solution to `sum`, and returns its id.
    #[track_caller]
    fn submit(&self, filename: &str, source: &str) -> String {
        id_in(&self.post(&[OPERATOR], &hand_in(filename, source)))
    }

    #[track_caller]
    fn submission(&self, id: &str) -> Value {
        self.ask(OPERATOR, &format!("GET submissions/{id}")).json()
    }

    #[track_caller]
    fn result(&self, id: &str) -> Value {
        wait_until("it is done", || self.submission(id)["status"] == "done");
        self.submission(id)["result"].take()
    }

    fn metric(&self, name: &str) -> f64 {
        self.call("GET /metrics", &[OPERATOR], b"").metric(name)
    }
}

fn hand_in(filename: &str, source: &str) -> Value {
    json!({ "problem": "sum", "filename": filename, "source": source })
}

#[track_caller]
fn id_in(reply: &Reply) -> String {
    assert_eq!(reply.status, 202, "{reply:#?}");
    reply.json()["id"].as_str().unwrap().to_owned()
}

/// A worker on a desk of its own, which holds no problem.
struct Worker {
    process: Process,
    desk: Desk,
}

impl Worker {
    fn start(nats: &Nats, flags: &str) -> Self {
        let desk = Desk::new();
        let mut process =
            Process::start(&mut desk.command(&format!("worker {} {flags}", nats.flag())));
        process.line_after("Ready for");
        Worker { process, desk }
    }
}

/// Holds a submission in the middle of its judging, for as long as a test needs.
struct Gate(tempfile::TempDir);

impl Gate {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        std::fs::set_permissions(folder.path(), PermissionsExt::from_mode(0o777)).unwrap();
        Gate(folder)
    }

    /// A right solution to `sum` that stops at the secret tests that `condition` picks by `a`.
    fn source_stopping_if(&self, condition: &str) -> String {
        let wait = format!(
            r#"if ({condition}) {{
                alarm(20);
                char name[] = "{0}/run-XXXXXX";
                mkstemp(name);
                while (access("{0}/open", F_OK)) usleep(10000);
            }} printf"#,
            self.0.path().display()
        );
        format!(
            "#include <stdlib.h>\n#include <unistd.h>\n{}",
            SUM.replace("printf", &wait)
        )
    }

    fn source(&self) -> String {
        self.source_stopping_if("a == 2")
    }

    /// Waits until this many runs have come to it.
    #[track_caller]
    fn wait_for(&self, runs: usize) {
        wait_until("a run is at the gate", || self.runs() >= runs);
    }

    fn runs(&self) -> usize {
        let names = self.0.path().read_dir().unwrap().flatten();
        names.filter(|entry| entry.file_name() != "open").count()
    }

    fn open(&self) {
        std::fs::write(self.0.path().join("open"), "").unwrap();
    }
}

/// A report without the times and sizes that differ from run to run.
fn without_measurements(mut report: Value) -> Value {
    for test in report["tests"].as_array_mut().unwrap() {
        for field in ["cpu_ms", "wall_ms", "memory_kib", "repeated"] {
            test[field].take();
        }
    }
    report
}
