//! A scratch folder to run the judge in, and ways to look at what it said.

mod browser;
mod seat;
pub mod tools;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;
use tempfile::TempDir;

pub use browser::Browser;
pub use seat::{Host, Seat, User};

/// A right solution to the problem that [`Desk::sum_tests`] writes.
pub const SUM: &str = "#include <stdio.h>\nint main(void) { int a, b; scanf(\"%d %d\", &a, &b); printf(\"%d\\n\", a + b); }\n";

/// The root of the repository, which is the bundled problem set.
pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

/// A file of `tests/programs`.
pub fn program(name: &str) -> String {
    fs::read_to_string(repository().join("tests/programs").join(name)).unwrap()
}

/// A scratch folder with its own cache and its own folder for temporary files.
pub struct Desk {
    folder: TempDir,
    seat: Seat,
}

/// What a run of the judge printed, and its exit code.
#[derive(Debug)]
pub struct Said {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Desk {
    /// For the user who runs the tests, with the default sandbox.
    pub fn new() -> Self {
        Self::at(Seat::default())
    }

    pub fn at(seat: Seat) -> Self {
        let desk = Desk {
            folder: tempfile::tempdir().unwrap(),
            seat,
        };
        fs::set_permissions(desk.folder.path(), fs::Permissions::from_mode(0o755)).unwrap();
        fs::create_dir(desk.path("tmp")).unwrap();
        desk
    }

    /// The same folder, on another kind of host.
    pub fn on(mut self, host: Host) -> Self {
        self.seat.host = host;
        self
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Writes a file, making its folder.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Replaces text in a file, where it must occur.
    pub fn edit(&self, name: &str, from: &str, to: &str) -> &Self {
        let text = self.read(name);
        assert!(text.contains(from), "{name} has no {from:?}");
        self.write(name, text.replace(from, to))
    }

    /// Writes tests `1` to `count` of "add two numbers" into `folder`. Test n is `n 10`.
    pub fn sum_tests(&self, folder: &str, count: usize) -> &Self {
        for n in 1..=count {
            self.write(&format!("{folder}/{n}.in"), format!("{n} 10\n"));
            self.write(&format!("{folder}/{n}.ans"), format!("{}\n", n + 10));
        }
        self
    }

    /// The judge, about to run here with these arguments, which are split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = self.seat.judge(self.folder.path());
        command.args(shlex::split(arguments).unwrap());
        command.current_dir(self.folder.path());
        command
            .env("JUDGE_CACHE", self.path("cache"))
            .env("TMPDIR", self.path("tmp"));
        command.env("NOT_FOR_PROGRAMS", "private");
        command.env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
        command
    }

    /// [`Desk::command`], run by another program: `wrapper` is followed by the judge's own words.
    pub fn command_under(&self, wrapper: &[&str], arguments: &str) -> Command {
        let judge = self.command(arguments);
        let mut command = self.seat.command(wrapper[0]);
        command
            .args(&wrapper[1..])
            .arg(judge.get_program())
            .args(judge.get_args());
        command.envs(
            judge
                .get_envs()
                .filter_map(|(name, value)| Some((name, value?))),
        );
        command.current_dir(self.folder.path());
        command
    }

    pub fn judge(&self, arguments: &str) -> Said {
        Said::by(&mut self.command(arguments))
    }

    /// The one submission that `judge run ARGUMENTS --json` reports.
    pub fn run(&self, arguments: &str) -> Value {
        self.judge(&format!("run {arguments} --json")).submission()
    }

    /// Runs the source `name` once for each input, all with one answer, and reports each test.
    pub fn try_each(
        &self,
        name: &str,
        inputs: &[impl AsRef<str>],
        answer: &str,
        flags: &str,
    ) -> Vec<Value> {
        let _ = fs::remove_dir_all(self.path("each"));
        for (n, input) in inputs.iter().enumerate() {
            self.write(&format!("each/{n}.in"), input.as_ref());
            self.write(&format!("each/{n}.ans"), answer);
        }
        let mut report = self.run(&format!("each {name} {flags}"));
        assert!(report["tests"][0]["verdict"] != "SKIP", "{report:#}");
        let Value::Array(mut tests) = report["tests"].take() else {
            panic!("{report:#}")
        };
        assert_eq!(tests.len(), inputs.len());
        for (test, input) in tests.iter_mut().zip(inputs) {
            // So that a failed assertion says which it was.
            test["name"] = format!("{:.40} as {:?}", input.as_ref(), self.seat).into();
        }
        tests
    }

    /// The report of the one test of a problem with this input and answer, for the source `name`.
    pub fn try_once(&self, name: &str, input: &str, answer: &str, flags: &str) -> Value {
        self.try_each(name, &[input], answer, flags).remove(0)
    }
}

/// The judge, about to run in the bundled problem set. All such runs share one cache.
pub fn in_repository(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_judge"));
    command
        .args(shlex::split(arguments).unwrap())
        .current_dir(repository());
    command.env(
        "JUDGE_CACHE",
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache"),
    );
    command
}

impl Said {
    pub fn by(command: &mut Command) -> Self {
        Self::from(command.output().unwrap())
    }

    pub fn json(&self) -> Value {
        let document: Value =
            serde_json::from_str(&self.stdout).unwrap_or_else(|_| panic!("no JSON: {self:#?}"));
        assert_eq!(document["schema"], 1);
        document
    }

    pub fn submission(&self) -> Value {
        self.json()["submissions"][0].clone()
    }

    /// Requires this exit code, and each of `words` somewhere in what was printed.
    #[track_caller]
    pub fn expect(&self, code: i32, words: &[&str]) -> &Self {
        let printed = format!("{}{}", self.stdout, self.stderr);
        assert_eq!(self.code, code, "{printed}");
        for word in words {
            assert!(printed.contains(word), "no {word:?} in:\n{printed}");
        }
        self
    }
}

impl From<Output> for Said {
    fn from(output: Output) -> Self {
        Said {
            code: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// Requires a test's or a submission's verdict, and each of `words` in its message or compile log.
#[track_caller]
pub fn expect_verdict(report: &Value, verdict: &str, words: &[&str]) {
    assert_eq!(report["verdict"], verdict, "{report:#}");
    let said = ["message", "compile_log"]
        .map(|field| report[field].as_str().unwrap_or_default())
        .concat();
    for word in words {
        assert!(said.contains(word), "no {word:?} in {report:#}");
    }
}

/// One field of every element of a JSON array, joined by spaces.
pub fn column(rows: &Value, field: &str) -> String {
    let cell = |row: &Value| {
        row[field]
            .as_str()
            .map_or_else(|| row[field].to_string(), str::to_owned)
    };
    rows.as_array()
        .unwrap()
        .iter()
        .map(cell)
        .collect::<Vec<_>>()
        .join(" ")
}

/// Waits for something that another process does. It fails only after a generous time.
#[track_caller]
pub fn wait_until(what: &str, mut has_happened: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !has_happened() {
        assert!(
            start.elapsed().as_secs() < 120,
            "waited in vain until {what}"
        );
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
}
