//! Who runs the judge, and with which sandbox.

use std::ffi::OsStr;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;

/// An id that no account has.
const ORDINARY_ID: u32 = 54321;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum User {
    /// Whoever runs the tests.
    #[default]
    Current,
    /// An ordinary user, for tests that are run by root.
    Ordinary,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Seat {
    pub user: User,
    pub sandbox: Option<&'static str>,
}

impl Seat {
    pub const UNCONFINED: Seat = Seat {
        user: User::Current,
        sandbox: Some("none"),
    };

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
                sandbox: Some(mode),
            })
        };
        users.into_iter().flat_map(seats).collect()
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
        if self.user == User::Ordinary {
            let built = std::mem::replace(&mut judge, desk.join("judge"));
            // By another process, since one that this test forks meanwhile would keep it busy.
            assert!(
                judge.exists()
                    || Command::new("cp")
                        .args([&built, &judge])
                        .status()
                        .unwrap()
                        .success()
            );
            give(desk, ORDINARY_ID);
        }
        let mut command = self.command(judge);
        command.args(self.sandbox.iter().flat_map(|mode| ["--sandbox", mode]));
        command
    }
}

fn give(folder: &Path, id: u32) {
    for entry in walkdir::WalkDir::new(folder).into_iter().flatten() {
        let _ = std::os::unix::fs::lchown(entry.path(), Some(id), Some(id));
    }
}
