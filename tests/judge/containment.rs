//! What a program cannot do. Each act is also tried with no sandbox, to show that it can work.

use std::net::{TcpListener, UdpSocket};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::net::{SocketAddr, UnixDatagram, UnixListener};
use std::process::Child;

use crate::support::{Desk, Host, SUM, Said, Seat, expect_verdict, program};

fn desk_at(seat: Seat) -> Desk {
    let desk = Desk::at(seat);
    desk.write("hostile.c", program("hostile.c"));
    desk
}

/// Each act, as `set_up` words it for a desk, must fail on every host, and succeed with no sandbox.
/// What `set_up` returns beside the acts lives while they are tried.
fn each_is_held<T>(set_up: impl Fn(&Desk, Seat) -> (Vec<String>, T)) {
    for seat in Seat::on_every_host().into_iter().chain([Seat::UNCONFINED]) {
        let desk = desk_at(seat);
        let (acts, _targets) = set_up(&desk, seat);
        let expected = if seat.sandbox == Some("none") {
            "escaped"
        } else {
            "held"
        };
        for test in desk.try_each("hostile.c", &acts, expected, "") {
            expect_verdict(&test, "AC", &[]);
        }
    }
}

/// `act` with the absolute path of `name` as its target.
fn on(desk: &Desk, act: &str, name: &str) -> String {
    format!("{act} {}", desk.path(name).display())
}

/// Leaves it to the sandbox alone to protect this.
fn open_to_all(desk: &Desk, name: &str) {
    std::fs::set_permissions(desk.path(name), PermissionsExt::from_mode(0o777)).unwrap();
}

struct Bystander(Child);

impl Drop for Bystander {
    fn drop(&mut self) {
        self.0.kill().unwrap();
        self.0.wait().unwrap();
    }
}

#[test]
fn it_reads_no_answer_package_cache_or_home() {
    each_is_held(|desk, _| {
        desk.write("home/.profile", "private").write("other.c", SUM);
        let acts = [
            ("read", "each/0.ans"),
            ("read", "each/0.in"),
            ("read", "other.c"),
            ("read", "home/.profile"),
            ("list", "each"),
            ("list", "cache"),
            ("list", "tmp"),
            ("link", "each/0.ans"),
            ("hardlink", "each/0.ans"),
            ("climb", "each/0.ans"),
            ("parent-root", "each/0.ans"),
        ];
        (acts.map(|(act, name)| on(desk, act, name)).into(), ())
    });
}

#[test]
fn it_changes_nothing_outside_its_work_folder() {
    each_is_held(|desk, seat| {
        let mut acts = vec![on(desk, "create", "open/new"), "beside-binary".into()];
        // Where this succeeds, the judge finds its cache tampered with and gives no verdict.
        if seat.sandbox != Some("none") {
            acts.push("chmod-binary".into());
        }
        for act in ["truncate", "remove", "chmod", "touch"] {
            let name = format!("open/{act}");
            open_to_all(desk.write(&name, "content"), &name);
            acts.push(on(desk, act, &name));
        }
        open_to_all(desk, "open");
        (acts, ())
    });
}

#[test]
fn it_opens_no_connection() {
    each_is_held(|desk, _| {
        let tcp = TcpListener::bind("127.0.0.1:0").unwrap();
        let udp = UdpSocket::bind("127.0.0.1:0").unwrap();
        let unix = UnixListener::bind(desk.path("stream")).unwrap();
        let datagram = UnixDatagram::bind(desk.path("datagram")).unwrap();
        let name = desk.path("abstract").into_os_string().into_encoded_bytes();
        let unnamed = UnixListener::bind_addr(&SocketAddr::from_abstract_name(name).unwrap());
        open_to_all(desk, "stream");
        open_to_all(desk, "datagram");
        let acts = vec![
            format!("tcp {}", tcp.local_addr().unwrap().port()),
            format!("udp {}", udp.local_addr().unwrap().port()),
            on(desk, "unix", "stream"),
            on(desk, "datagram", "datagram"),
            on(desk, "abstract", "abstract"),
        ];
        (acts, (tcp, udp, unix, datagram, unnamed.unwrap()))
    });
}

#[test]
fn it_reaches_no_other_process() {
    each_is_held(|_, seat| {
        let bystander = Bystander(seat.command("sleep").arg("300").spawn().unwrap());
        let aimed = ["signal", "signal-by-file", "limits", "renice"]
            .map(|act| format!("{act} {}", bystander.0.id()));
        let mut acts = Vec::from(aimed);
        acts.extend(
            [
                "signal-parent",
                "parent-input",
                "variable NOT_FOR_PROGRAMS",
                "shared-memory",
                "untraced",
            ]
            .map(String::from),
        );
        // Most hosts let only root trace a process that it did not start.
        if seat.sandbox != Some("none") || rustix::process::geteuid().is_root() {
            acts.extend([
                format!("trace {}", bystander.0.id()),
                "namespace".into(),
                // There every process has the id 0, which then means nothing.
                match seat.host {
                    Host::Rootless => "capabilities".into(),
                    _ => "root".into(),
                },
            ]);
        }
        (acts, bystander)
    });
}

#[test]
fn it_gets_no_descriptor_of_the_judge_and_cannot_alter_its_input() {
    for seat in Seat::on_every_host() {
        let desk = desk_at(seat);
        for (name, act) in [("1", "descriptors"), ("2", "alter-input")] {
            desk.write(&format!("p/{name}.in"), act)
                .write(&format!("p/{name}.ans"), "held");
        }
        let with_a_descriptor = ["sh", "-c", "exec 7<p/1.ans; exec \"$@\"", "sh"];
        Said::by(&mut desk.command_under(&with_a_descriptor, "run p hostile.c"))
            .expect(0, &["100/100"]);
        assert_eq!(desk.read("p/2.in"), "alter-input");
    }
}

#[test]
fn a_forbidden_act_that_ends_a_run_is_named() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let connect = format!("!tcp {}", listener.local_addr().unwrap().port());
    for seat in Seat::confined() {
        let tests = desk_at(seat).try_each(
            "hostile.c",
            &[&connect, "!signal-parent", "!namespace"],
            "",
            "",
        );
        for (test, words) in
            tests
                .iter()
                .zip(["network connection", "signal a process", "namespace"])
        {
            expect_verdict(test, "RE", &["forbidden", words]);
        }
    }
}

#[test]
fn a_compiler_reads_no_answer() {
    for seat in Seat::confined().into_iter().chain([Seat::UNCONFINED]) {
        let desk = Desk::at(seat);
        desk.write("p/1.in", "").write("p/1.ans", "271828");
        let answer = desk.path("p/1.ans");
        let mut sources = vec![
            (
                "include.c",
                format!(
                    "int x =\n#include {answer:?}\n;int printf(); int main() {{ printf(\"%d\", x); }}"
                ),
            ),
            (
                "incbin.c",
                format!(
                    r#"asm("x: .incbin \"{}\"\n.byte 0"); extern char x[]; int puts(); int main() {{ puts(x); }}"#,
                    answer.display()
                ),
            ),
        ];
        // Rust is installed for the user who runs the tests.
        if seat.user == Seat::UNCONFINED.user {
            sources.push((
                "include.rs",
                format!("fn main() {{ print!(\"{{}}\", include_str!({answer:?})); }}"),
            ));
        }
        for (name, source) in sources {
            let report = desk.write(name, source).run(&format!("p {name}"));
            expect_verdict(
                &report,
                if seat.sandbox == Some("none") {
                    "AC"
                } else {
                    "CE"
                },
                &[],
            );
            assert!(!report["compile_log"].as_str().unwrap().contains("271828"));
        }
    }
}

#[test]
fn a_build_made_without_the_sandbox_is_not_used_with_it() {
    let desk = Desk::new();
    desk.write("p/1.in", "").write("p/1.ans", "7");
    desk.write(
        "a.c",
        format!(
            "int printf(); int main() {{ printf(\"%d\",\n#include {:?}\n); }}",
            desk.path("p/1.ans")
        ),
    );
    desk.judge("run p a.c --sandbox none")
        .expect(0, &["sandbox: none", "warning"]);
    expect_verdict(&desk.run("p a.c"), "CE", &[]);
}

#[test]
fn a_compiler_is_held_to_limits() {
    let templates = "template<int D, long N> struct T { static const long v = T<D-1, N*2>::v + T<D-1, N*2+1>::v; };
        template<long N> struct T<0, N> { static const long v = 1; }; int main() { return T<19, 1>::v; }";
    let errors = "#define A(x) x x x x x x x x x x\nA(A(A(A(A(_Pragma(\"GCC warning \\\"much to say\\\"\"))))))\nint main() {}";
    let desk = Desk::new();
    desk.sum_tests("p", 1)
        .write("slow.cpp", templates)
        .write("loud.c", errors);
    desk.write("zero.c", "#include \"/dev/zero\"");
    desk.write("zero.rs", "fn main() { include_bytes!(\"/dev/zero\"); }");
    desk.write(
        "judge.toml",
        "[compile_limits]\ntime = '1s'\noutput = '1MiB'",
    );
    expect_verdict(&desk.run("p slow.cpp"), "CE", &["CPU time"]);
    let loud = desk.run("p loud.c");
    expect_verdict(&loud, "CE", &["output limit", "much to say", "cut"]);
    assert!(loud["compile_log"].as_str().unwrap().len() < 32 << 10);
    desk.write("judge.toml", "[compile_limits]\nmemory = '200MiB'");
    for source in ["zero.c", "zero.rs"] {
        // These would read without end if the sandbox let them.
        let mut bounded = desk.command_under(
            &["prlimit", "--data=2000000000"],
            &format!("run p {source} --json"),
        );
        expect_verdict(
            &Said::by(&mut bounded).submission(),
            "CE",
            &["memory limit"],
        );
    }
}

#[test]
fn jury_programs_are_confined_too() {
    let desk = Desk::new();
    desk.sum_tests("p", 1)
        .write("a.c", SUM)
        .write("private", "text");
    let checker = format!(
        "import os, sys\nsys.exit(3 if os.path.exists({:?}) else 0)",
        desk.path("private")
    );
    desk.write("checker.py", checker);
    expect_verdict(
        &desk.run("p a.c --checker checker.py --checker-protocol testlib"),
        "AC",
        &[],
    );
    expect_verdict(
        &desk.run("p a.c --checker checker.py --sandbox none"),
        "JE",
        &[],
    );
}

#[test]
fn a_package_inside_a_readable_folder_stays_hidden() {
    for seat in Seat::confined() {
        let desk = desk_at(seat);
        desk.write("notes", "public");
        desk.write(
            "judge.toml",
            format!("[languages.c]\nreads = [{:?}]", desk.path("")),
        );
        let acts = [
            on(&desk, "read", "each/0.ans"),
            on(&desk, "list", "cache"),
            on(&desk, "read", "hostile.c"),
            on(&desk, "read", "notes"),
        ];
        let tests = desk.try_each("hostile.c", &acts, "held", "");
        assert_eq!(
            crate::support::column(&tests.into(), "verdict"),
            "AC AC AC WA"
        );
    }
}

#[test]
fn auto_takes_the_strongest_that_works_and_never_none() {
    let judge_without = |features| {
        let desk = Desk::new().on(Host::Without(features));
        desk.sum_tests("p", 1).write("a.c", SUM).judge("run p a.c")
    };
    judge_without("nothing").expect(0, &["sandbox: namespaces"]);
    judge_without("namespaces").expect(0, &["sandbox: landlock"]);
    judge_without("listener").expect(0, &["sandbox: namespaces"]);
    let refused = judge_without("namespaces,landlock");
    refused.expect(
        3,
        &[
            "`namespaces` sandbox does not work",
            "`landlock` sandbox does not work",
            "--sandbox none",
        ],
    );
    assert_eq!(refused.stdout, "");
}

#[test]
fn doctor_tries_things_and_leaves_nothing() {
    let desk = Desk::new();
    desk.write(
        "judge.toml",
        "[languages.zig]\nrun = 'no-such-tool {source}'",
    );
    let report = desk.judge("doctor --json").expect(0, &[]).json();
    let works = |list: &str, name: &str| {
        let probes = report[list].as_array().unwrap();
        probes.iter().find(|probe| probe["name"] == name).unwrap()["works"] == true
    };
    assert!(
        works("sandboxes", "namespaces") && works("sandboxes", "landlock"),
        "{report:#}"
    );
    for language in ["c", "cpp", "rust", "python", "java"] {
        assert!(works("toolchains", language), "{report:#}");
    }
    assert!(!works("toolchains", "zig"));
    assert!(!desk.path("cache").exists());
    assert_eq!(desk.path("tmp").read_dir().unwrap().count(), 0);
}
