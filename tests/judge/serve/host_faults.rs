//! A server and its workers outlast the faults of their hosts.

use rustix::process::{Pid, Resource, Rlimit, getrlimit, prlimit};

use super::Server;
use super::rig::{Nats, Process};
use crate::host_faults::{ADD, SHELL, damage, files_under, zipped_set};
use crate::support::{Desk, expect_verdict, wait_until};

#[test]
fn a_running_server_makes_its_cache_again() {
    let desk = zipped_set();
    for sandbox in ["namespaces", "landlock"] {
        let server = Server::start(&desk, &format!("--sandbox {sandbox}"));
        let judge_both = || {
            for (source, verdict) in [(ADD, "AC"), ("echo 2", "WA")] {
                expect_verdict(&server.result(&server.submit("a.sh", source)), verdict, &[]);
            }
        };
        judge_both();
        files_under(&desk.path("cache"))
            .iter()
            .for_each(|file| damage(file));
        judge_both();
        std::fs::remove_dir_all(desk.path("cache")).unwrap();
        judge_both();
    }
}

#[test]
fn a_submission_waits_while_the_host_is_short_of_descriptors() {
    let desk = zipped_set();
    let library = desk.path("tools/library.sh");
    let needs_it = |text: &str| format!(". {}; {text}", library.display());
    let (tools, example) = (desk.path("tools"), needs_it("echo ok"));
    desk.write("tools/other", "").write(
        "judge.toml",
        format!("{SHELL}reads = [{tools:?}]\nexample = '{example}'"),
    );
    let server = Server::start(&desk, "--jobs 1");
    let pid = server.process.id();
    let open = std::fs::read_dir(format!("/proc/{pid}/fd"))
        .unwrap()
        .count() as u64;
    let allow = |current| {
        let limit = Rlimit {
            current,
            ..getrlimit(Resource::Nofile)
        };
        prlimit(Pid::from_raw(pid as i32), Resource::Nofile, limit).unwrap();
    };
    allow(Some(open + 20));
    let id = server.submit("a.sh", &needs_it(ADD));
    wait_until("it has had more tries than a broken toolchain gets", || {
        server.process.log().matches("is tried again").count() >= 3
    });
    desk.write("tools/library.sh", "");
    allow(getrlimit(Resource::Nofile).maximum);
    expect_verdict(&server.result(&id), "AC", &[]);
}

#[test]
fn a_worker_shows_only_what_its_own_folder_allows_and_fetches_lost_files_again() {
    let (desk, other) = (zipped_set(), Desk::new());
    let manifest = format!("{SHELL}reads = [{:?}]", other.path("course"));
    desk.write("judge.toml", &manifest);
    other.write("course/add.sh", ADD);
    let nats = Nats::start(&desk.path("nats"), &[]);
    let server = Server::start(&desk, &nats.flag());
    let source = format!(". {}", other.path("course/add.sh").display());
    let id = server.submit("a.sh", &source);
    let worker = || Process::start(&mut other.command(&format!("worker {}", nats.flag())));
    assert!(
        worker()
            .line_after("leaving jobs")
            .contains("may not show programs")
    );

    other.write("judge.toml", manifest);
    let _allowed = worker();
    expect_verdict(&server.result(&id), "AC", &[]);
    files_under(&other.path("cache"))
        .iter()
        .for_each(|file| damage(file));
    expect_verdict(&server.result(&server.submit("a.sh", &source)), "AC", &[]);
}
