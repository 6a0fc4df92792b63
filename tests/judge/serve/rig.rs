//! Servers as real processes on loopback, and an HTTP client. The benchmark uses this too.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub use rustix::process::Signal;
use serde_json::Value;
use ureq::http::{HeaderMap, Request, Response};
use ureq::{Agent, Body};

/// How long anything may take before it counts as never.
const PATIENCE: Duration = Duration::from_secs(120);

/// A child that is killed when dropped. All that it prints goes to a file.
pub struct Process {
    child: Child,
    log: tempfile::NamedTempFile,
}

impl Process {
    pub fn start(command: &mut Command) -> Self {
        let log = tempfile::NamedTempFile::new().unwrap();
        let file = || File::options().append(true).open(log.path()).unwrap();
        let child = command.stdin(Stdio::null()).stdout(file()).stderr(file());
        let child = child.spawn();
        let child = child.unwrap_or_else(|cause| panic!("{command:?}: {cause}; run scripts/test"));
        Process { child, log }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.log.path()).unwrap()
    }

    /// Waits for a line that holds `words`, and returns the rest of it.
    #[track_caller]
    pub fn line_after(&mut self, words: &str) -> String {
        let start = Instant::now();
        loop {
            let has_ended = self.child.try_wait().unwrap().is_some();
            let log = self.log();
            if let Some((rest, _)) = log.split_once(words).and_then(|it| it.1.split_once('\n')) {
                return rest.trim().to_owned();
            }
            assert!(
                !has_ended && start.elapsed() < PATIENCE,
                "no {words:?} in:\n{log}"
            );
            std::thread::sleep(Duration::from_millis(10));
        }
    }

    pub fn signal(&mut self, signal: Signal) {
        assert!(self.child.try_wait().unwrap().is_none(), "{}", self.log());
        let pid = rustix::process::Pid::from_child(&self.child);
        rustix::process::kill_process(pid, signal).unwrap();
    }

    /// Waits for its end. There is no code if a signal ended it.
    #[track_caller]
    pub fn exit_code(&mut self) -> Option<i32> {
        let status = wait_timeout::ChildExt::wait_timeout(&mut self.child, PATIENCE);
        status.unwrap().expect("the process does not end").code()
    }

    pub fn kill(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        if std::thread::panicking() {
            eprintln!("--- process {}:\n{}", self.child.id(), self.log());
        }
    }
}

/// A `nats-server -js` on a free port.
pub struct Nats {
    pub process: Process,
    pub address: String,
    store: PathBuf,
}

impl Nats {
    pub fn start(store: &Path, flags: &[&str]) -> Self {
        Self::on("-1", store, flags)
    }

    /// Starts it again at the same address, after [`Process::kill`].
    pub fn restart(&mut self) {
        *self = Self::on(self.address.rsplit(':').next().unwrap(), &self.store, &[]);
    }

    pub fn flag(&self) -> String {
        format!("--nats nats://{}", self.address)
    }

    fn on(port: &str, store: &Path, flags: &[&str]) -> Self {
        // Debian puts it where only root's PATH leads.
        let path = std::env::var("PATH").unwrap_or_default() + ":/usr/sbin";
        let mut command = Command::new("nats-server");
        command.env("PATH", path).args(flags);
        command.args(["-js", "-a", "127.0.0.1", "-p", port, "-sd"]);
        let mut process = Process::start(command.arg(store));
        process.line_after("Server is ready");
        Nats {
            address: process.line_after("Listening for client connections on"),
            store: store.to_owned(),
            process,
        }
    }
}

/// Talks to one server, over a connection of its own that it keeps open.
pub struct Client {
    agent: Agent,
    address: String,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    headers: HeaderMap,
    pub text: String,
}

impl Client {
    pub fn of(address: &str) -> Self {
        let config = Agent::config_builder()
            .proxy(None)
            .http_status_as_error(false)
            .timeout_recv_response(Some(PATIENCE))
            .timeout_recv_body(Some(PATIENCE));
        Client {
            agent: config.build().new_agent(),
            address: address.to_owned(),
        }
    }

    /// Returns once the reply has begun. `request` is a method and a target, and each of `headers`
    /// a whole line.
    pub fn open(
        &self,
        request: &str,
        headers: &[&str],
        body: &[u8],
    ) -> Result<Response<Body>, ureq::Error> {
        let (method, target) = request.split_once(' ').unwrap();
        let mut request = Request::builder()
            .method(method)
            .uri(format!("http://{}{target}", self.address));
        for (name, value) in headers.iter().map(|line| line.split_once(':').unwrap()) {
            request = request.header(name, value.trim_start());
        }
        match method {
            "POST" | "PUT" => self.agent.run(request.body(body)?),
            _ => self.agent.run(request.body(())?),
        }
    }

    /// As [`Client::open`], and reads the whole reply.
    pub fn call(&self, request: &str, headers: &[&str], body: &[u8]) -> Result<Reply, ureq::Error> {
        let (head, mut body) = self.open(request, headers, body)?.into_parts();
        Ok(Reply {
            status: head.status.as_u16(),
            headers: head.headers,
            text: body.read_to_string()?,
        })
    }
}

impl Reply {
    pub fn header(&self, name: &str) -> Option<&str> {
        self.headers.get(name)?.to_str().ok()
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|_| panic!("no JSON: {self:#?}"))
    }

    /// In a page of metrics, the sum of the samples whose lines begin with `judge_` and `name`.
    pub fn metric(&self, name: &str) -> f64 {
        let name = format!("judge_{name}");
        let samples = self.text.lines().filter(|line| line.starts_with(&name));
        let value = |line: &str| line.rsplit(' ').next().unwrap().parse::<f64>().unwrap();
        samples.map(value).sum()
    }
}

/// How many submissions a server's database holds, how many results, and for how many of them.
pub fn stored_counts(data: &Path) -> [i64; 3] {
    let sql =
        "SELECT (SELECT count(*) FROM submissions), count(*), count(DISTINCT number) FROM results";
    let database = rusqlite::Connection::open(data.join("judge.sqlite")).unwrap();
    let counts = database.query_row(sql, [], |row| Ok([row.get(0)?, row.get(1)?, row.get(2)?]));
    counts.unwrap()
}
