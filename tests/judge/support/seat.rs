//! Who runs the judge, on what kind of host, and with which sandbox.

use std::ffi::OsStr;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

/// An id that no account has.
const ORDINARY_ID: u32 = 54321;

/// The capabilities that Docker gives a container's root, as `setpriv` takes them.
const OF_A_CONTAINER: &str = "-all,+chown,+dac_override,+fowner,+fsetid,+kill,+setgid,+setuid,\
    +setpcap,+net_bind_service,+net_raw,+sys_chroot,+mknod,+audit_write,+setfcap";

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum User {
    /// Whoever runs the tests.
    #[default]
    Current,
    /// An ordinary user, for tests that are run by root.
    Ordinary,
}

/// A kind of host, made of this one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Host {
    #[default]
    AsItIs,
    /// It lacks these features, as `tests/programs/without.c` names them.
    Without(&'static str),
    /// Root has Docker's default capabilities, and the calls that its filter forbids are forbidden.
    Container,
    /// The user is root of a user namespace that has no other id.
    Rootless,
}

impl Host {
    /// Another process holds a seccomp listener, as on WSL 2.
    pub const UNDER_A_LISTENER: Host = Host::Without("listener");
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Seat {
    pub user: User,
    pub host: Host,
    pub sandbox: Option<&'static str>,
}

impl Seat {
    pub const UNCONFINED: Seat = Seat {
        user: User::Current,
        host: Host::AsItIs,
        sandbox: Some("none"),
    };

    /// The user who runs the tests, in this sandbox.
    pub fn in_sandbox(sandbox: &'static str) -> Seat {
        Seat {
            sandbox: Some(sandbox),
            ..Seat::default()
        }
    }

    /// Each sandbox as root and as an ordinary user. Only root can be both.
    pub fn confined() -> Vec<Seat> {
        let mut users = vec![User::Current];
        if rustix::process::geteuid().is_root() {
            users.push(User::Ordinary);
        } else {
            assert!(
                std::env::var_os("CI").is_none(),
                "CI must run as root, to try the sandbox as both users"
            );
        }
        let seats = |user| {
            ["namespaces", "landlock"].map(|mode| Seat {
                user,
                ..Seat::in_sandbox(mode)
            })
        };
        users.into_iter().flat_map(seats).collect()
    }

    /// [`Seat::confined`], and the hosts that differ from a plain one in what a sandbox can do.
    pub fn on_every_host() -> Vec<Seat> {
        let mut seats = Seat::confined();
        // The last is an ordinary user's `landlock`, which is what a host without namespaces gives.
        let ordinary = Seat {
            sandbox: None,
            ..seats.pop().unwrap()
        };
        let on = |host| Seat { host, ..ordinary };
        seats.extend([
            on(Host::Without("namespaces")),
            on(Host::UNDER_A_LISTENER),
            Seat {
                sandbox: Some("landlock"),
                ..on(Host::Rootless)
            },
        ]);
        if rustix::process::geteuid().is_root() {
            seats.push(Seat {
                host: Host::Container,
                ..Seat::default()
            });
        }
        seats
    }

    /// A program that this user runs.
    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        if self.user == User::Ordinary {
            command.uid(ORDINARY_ID).gid(ORDINARY_ID);
            command
                .env("HOME", "/nonexistent")
                .env("PATH", "/usr/local/bin:/usr/bin:/bin");
        }
        command
    }

    /// The judge as this user, who is given all of `desk`.
    pub(super) fn judge(&self, desk: &Path) -> Command {
        let mut judge = PathBuf::from(env!("CARGO_BIN_EXE_judge"));
        let without = desk.join("without");
        let wrapper = match self.host {
            Host::AsItIs => vec![],
            Host::Without(features) => vec![built(&without), features],
            Host::Container => {
                let capabilities = [
                    "setpriv",
                    "--inh-caps=-all",
                    "--bounding-set",
                    OF_A_CONTAINER,
                ];
                [&capabilities[..], &[built(&without), "namespaces,kcmp"]].concat()
            }
            Host::Rootless => vec!["unshare", "--map-root-user"],
        };
        if self.user == User::Ordinary {
            let built = std::mem::replace(&mut judge, desk.join("judge"));
            // By another process, since one that this test forks meanwhile would keep it busy.
            make(&judge, Command::new("cp").args([&built, &judge]));
            give(desk, ORDINARY_ID);
        }
        let mut words = wrapper.iter().map(OsStr::new).chain([judge.as_os_str()]);
        let mut command = self.command(words.next().unwrap());
        command.args(words);
        command.args(self.sandbox.iter().flat_map(|mode| ["--sandbox", mode]));
        command
    }
}

/// `path`, once `without.c` is built there.
fn built(path: &Path) -> &str {
    let source = super::repository().join("tests/programs/without.c");
    make(path, Command::new("gcc").arg(source).arg("-o").arg(path));
    path.to_str().unwrap()
}

fn make(path: &Path, command: &mut Command) {
    assert!(path.exists() || command.status().unwrap().success());
}

fn give(folder: &Path, id: u32) {
    for entry in walkdir::WalkDir::new(folder).into_iter().flatten() {
        let _ = std::os::unix::fs::lchown(entry.path(), Some(id), Some(id));
    }
}
