//! The HTTP service and its workers, on loopback: `cargo bench --bench service`.
//!
//! A number after `--` is the percentage of the full size to run at.

// The tests use the parts of it that this does not.
#[allow(dead_code)]
#[path = "../tests/judge/serve/rig.rs"]
mod rig;
mod support;

use std::sync::Barrier;
use std::time::{Duration, Instant};

use rig::{Client, Nats, Process, stored_counts};
use rustix::process::{Resource, getrlimit, setrlimit};
use serde_json::json;
use support::{Figure, Scratch, outcome, succeed};

const TOKEN: &str = "Authorization: Bearer bench";
const TESTS: usize = 10;
const ROUNDS: usize = 3;

/// The longest that one part may take.
const LIMIT: Duration = Duration::from_secs(600);

/// A C program that earns `n % 11 * 10` points, and spends `micros` of CPU time on each test.
fn source(n: usize, micros: usize) -> String {
    format!(
        "#include <stdio.h>\n#include <time.h>\n// {n}\nint main(void) {{ int a, b; \
         while (clock() < {micros}) {{}} scanf(\"%d %d\", &a, &b); printf(\"%d\\n\", a + b + (a > {})); }}\n",
        n % 11
    )
}

/// A problem set with an empty cache.
fn problem_set() -> Scratch {
    let scratch = Scratch::new();
    scratch
        .write("judge.toml", "")
        .write("problems/sum/problem.toml", "");
    for n in 1..=TESTS {
        scratch.write(&format!("problems/sum/tests/{n}.in"), format!("{n} 10\n"));
        scratch.write(
            &format!("problems/sum/tests/{n}.ans"),
            format!("{}\n", n + 10),
        );
    }
    scratch
}

/// A server, with NATS and workers if it has any. Each worker has a cache of its own.
struct Service {
    workers: Vec<(Process, Scratch)>,
    _server: Process,
    nats: Option<Nats>,
    address: String,
    scratch: Scratch,
}

/// What came of handing in many submissions at once.
struct Run {
    seconds_to_accept: f64,
    seconds: f64,
    /// How long each status request took meanwhile.
    status_ms: Vec<f64>,
    wrong_scores: usize,
}

impl Service {
    /// One worker for each of `workers`, with those flags.
    fn start(workers: &[&str]) -> Self {
        let scratch = problem_set();
        let nats = (!workers.is_empty()).then(|| Nats::start(&scratch.path("nats"), &[]));
        let flags = nats
            .as_ref()
            .map(|nats| nats.flag() + " --redeliver-after 2s");
        let serve = format!(
            "serve --listen 127.0.0.1:0 --data data {}",
            flags.unwrap_or_default()
        );
        let mut server = Process::start(scratch.judge(&serve).env("JUDGE_TOKEN", "bench"));
        let mut service = Service {
            workers: Vec::new(),
            address: server.line_after("Listening on http://"),
            _server: server,
            nats,
            scratch,
        };
        workers.iter().for_each(|flags| service.add_worker(flags));
        for (worker, _) in &mut service.workers {
            worker.line_after("Ready for");
        }
        service
    }

    fn add_worker(&mut self, flags: &str) {
        let (scratch, nats) = (Scratch::new(), self.nats.as_ref().unwrap());
        let worker = Process::start(&mut scratch.judge(&format!("worker {} {flags}", nats.flag())));
        self.workers.push((worker, scratch));
    }

    /// Sends all sources at once, each on a connection of its own.
    fn hand_in(&self, sources: &[String]) -> Vec<String> {
        let together = Barrier::new(sources.len());
        let send = |source: &String| {
            let body = json!({ "problem": "sum", "filename": "a.c", "source": source }).to_string();
            let client = Client::of(&self.address);
            together.wait();
            let reply = client
                .call("POST /api/v1/submissions", &[TOKEN], body.as_bytes())
                .unwrap();
            assert_eq!(reply.status, 202, "{reply:?}");
            reply.json()["id"].as_str().unwrap().to_owned()
        };
        std::thread::scope(|scope| {
            let senders = sources.iter().map(|source| scope.spawn(|| send(source)));
            Vec::from_iter(senders)
                .into_iter()
                .map(|sender| sender.join().unwrap())
                .collect()
        })
    }

    /// Hands in `sources`, and asks for a status every 50 ms until all are done. `meanwhile` is
    /// told the share that is done.
    fn judge(&mut self, sources: &[String], mut meanwhile: impl FnMut(&mut Self, f64)) -> Run {
        let start = Instant::now();
        let ids = self.hand_in(sources);
        let seconds_to_accept = start.elapsed().as_secs_f64();
        let client = Client::of(&self.address);
        let get = |target: &str| {
            client
                .call(&format!("GET {target}"), &[TOKEN], b"")
                .unwrap()
        };
        let mut status_ms = Vec::new();
        for id in ids.iter().cycle().step_by(7) {
            let asked = Instant::now();
            assert_eq!(get(&format!("/api/v1/submissions/{id}")).status, 200);
            status_ms.push(asked.elapsed().as_secs_f64() * 1e3);
            let done = get("/metrics").metric("results_total") / ids.len() as f64;
            if done >= 1.0 || start.elapsed() > LIMIT {
                break;
            }
            meanwhile(self, done);
            std::thread::sleep(Duration::from_millis(50));
        }
        let seconds = start.elapsed().as_secs_f64();
        let is_wrong = |(n, id): &(usize, &String)| {
            get(&format!("/api/v1/submissions/{id}")).json()["score"] != n % 11 * 10
        };
        Run {
            wrong_scores: ids.iter().enumerate().filter(is_wrong).count(),
            seconds_to_accept,
            seconds,
            status_ms,
        }
    }
}

/// Many cheap submissions at once, while workers are killed. Returns the status requests' times.
fn flood(count: usize) -> Vec<f64> {
    const KILLS: f64 = 9.0;
    let sources: Vec<String> = (0..count).map(|n| source(n % 11, 0)).collect();
    let (mut service, mut kills) = (Service::start(&["--jobs 1", "--jobs 1"]), 0.0);
    let run = service.judge(&sources, |service, done| {
        if kills < KILLS && done >= (kills + 1.0) / (KILLS + 1.0) {
            drop(service.workers.remove(0));
            service.add_worker("--jobs 1");
            kills += 1.0;
        }
    });
    let data = service.scratch.path("data");
    let [_, results, judged] = stored_counts(&data);
    let (lost, doubled, wrong) = (count as i64 - judged, results - judged, run.wrong_scores);
    println!("{count} submissions at once, {kills} workers killed");
    println!(
        "  lost {lost}, doubled {doubled}, wrong scores {wrong}; target none: {}",
        outcome((lost, doubled, wrong) == (0, 0, 0))
    );
    println!(
        "  accepted per second (A): {:.0}",
        count as f64 / run.seconds_to_accept
    );
    println!(
        "  results per second (R): {:.0}",
        count as f64 / run.seconds
    );
    let database = rusqlite::Connection::open(data.join("judge.sqlite")).unwrap();
    let sql = "SELECT page_count * page_size / 1024.0 FROM pragma_page_count, pragma_page_size";
    let kib: f64 = database.query_row(sql, [], |row| row.get(0)).unwrap();
    println!(
        "  database, KiB per submission of {TESTS} tests (D): {:.1}",
        kib / count as f64
    );
    run.status_ms
}

fn grade(sources: &[String]) -> f64 {
    let scratch = problem_set();
    for (n, source) in sources.iter().enumerate() {
        scratch.write(&format!("class/student-{n:03}/sum.c"), source);
    }
    succeed(&mut scratch.judge("grade class --out out")).0
}

/// The same work in five ways, taking turns. Returns the status requests' times.
fn throughput(count: usize) -> Vec<f64> {
    let sources: Vec<String> = (0..count).map(|n| source(n, 3000)).collect();
    let ways: [&[&str]; 4] = [&[], &[""], &["--jobs 1"], &["--jobs 1", "--jobs 1"]];
    let (mut graded, mut served) = (Figure::default(), ways.map(|_| Figure::default()));
    let mut status_ms = Vec::new();
    for _ in 0..ROUNDS {
        graded.0.push(count as f64 / grade(&sources));
        for (way, (workers, rates)) in ways.iter().zip(&mut served).enumerate() {
            let run = Service::start(workers).judge(&sources, |_, _| {});
            assert_eq!(run.wrong_scores, 0);
            rates.0.push(count as f64 / run.seconds);
            // Only while every core is judging.
            status_ms.extend(run.status_ms.into_iter().filter(|_| way < 2));
        }
    }
    let [alone, by_nats, one, two] = served;
    println!("{count} different C programs on {TESTS} tests, from empty caches");
    println!("  judge grade, submissions per second: {graded}");
    println!("  serve / grade: {}", alone.over(&graded).at_least(0.8));
    println!(
        "  serve with a worker / grade (E): {}",
        by_nats.over(&graded).at_least(0.8)
    );
    println!(
        "  two one-job workers / one (S): {}",
        two.over(&one).at_least(1.7)
    );
    status_ms
}

fn report_latency(what: &str, mut millis: Vec<f64>) {
    millis.sort_by(f64::total_cmp);
    let at = |share: f64| millis[(millis.len() as f64 * share).ceil() as usize - 1];
    let (count, median, worst) = (millis.len(), at(0.5), Figure(vec![at(0.99)]).at_most(50.0));
    println!("  {count} status requests {what}, ms: median {median:.2}, 99th percentile {worst}");
}

fn main() {
    let percent = std::env::args().find_map(|word| word.parse().ok());
    let sized = |full: usize| (full * percent.unwrap_or(100).min(100) / 100).max(2);
    let mut open_files = getrlimit(Resource::Nofile);
    open_files.current = open_files.maximum;
    setrlimit(Resource::Nofile, open_files).unwrap();
    report_latency("meanwhile", flood(sized(2000)));
    report_latency("while judging", throughput(sized(100)));
}
