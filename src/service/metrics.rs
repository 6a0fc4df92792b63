//! Counts of what the server has done since it started, in Prometheus's text format.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::Mutex;
use std::time::Duration;

use crate::score::verdict::Verdict;
use crate::util::sync::lock;

/// The upper bounds of the histogram's buckets, in seconds.
const BUCKETS: [f64; 10] = [0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 60.0, 300.0, 900.0, 3600.0];

#[derive(Default)]
pub struct Metrics(Mutex<Counts>);

#[derive(Default)]
struct Counts {
    submissions: u64,
    late_results: u64,
    results: BTreeMap<String, u64>,
    replies: BTreeMap<u16, u64>,
    within: [u64; BUCKETS.len()],
    seconds: f64,
}

/// What is so at the moment of asking.
pub struct Gauges {
    pub queued: usize,
    pub running: usize,
    pub without_worker: usize,
    pub nats_connected: Option<bool>,
}

impl Metrics {
    pub fn count_submission(&self) {
        lock(&self.0).submissions += 1;
    }

    pub fn count_late_result(&self) {
        lock(&self.0).late_results += 1;
    }

    pub fn count_reply(&self, status: u16) {
        *lock(&self.0).replies.entry(status).or_default() += 1;
    }

    pub fn count_result(&self, verdict: Verdict, took: Duration) {
        let (mut counts, seconds) = (lock(&self.0), took.as_secs_f64());
        *counts.results.entry(verdict.to_string()).or_default() += 1;
        counts.seconds += seconds;
        for (count, bound) in counts.within.iter_mut().zip(BUCKETS) {
            *count += u64::from(seconds <= bound);
        }
    }

    pub fn render(&self, now: &Gauges) -> String {
        let (counts, mut page) = (lock(&self.0), Page::default());
        page.family("submissions_total", "counter", "Submissions stored.")
            .sample("", counts.submissions);
        page.family("results_total", "counter", "Results stored.");
        for (verdict, count) in &counts.results {
            page.sample(&format!("{{verdict=\"{verdict}\"}}"), count);
        }
        let help = "Results ignored, because the submission had one or was being rejudged.";
        page.family("late_results_total", "counter", help)
            .sample("", counts.late_results);
        page.family("unfinished", "gauge", "Submissions without a result.")
            .sample("{status=\"queued\"}", now.queued)
            .sample("{status=\"running\"}", now.running);
        let help = "Queued submissions that no running worker can take.";
        page.family("without_worker", "gauge", help)
            .sample("", now.without_worker);
        if let Some(connected) = now.nats_connected {
            page.family("nats_connected", "gauge", "Whether NATS can be reached.")
                .sample("", u8::from(connected));
        }
        page.family("http_replies_total", "counter", "Replies to requests.");
        for (code, count) in &counts.replies {
            page.sample(&format!("{{code=\"{code}\"}}"), count);
        }
        let help = "The time from queueing a submission to storing its result.";
        page.family("turnaround_seconds", "histogram", help);
        for (bound, count) in BUCKETS.iter().zip(counts.within) {
            page.sample(&format!("_bucket{{le=\"{bound}\"}}"), count);
        }
        let all: u64 = counts.results.values().sum();
        page.sample("_bucket{le=\"+Inf\"}", all)
            .sample("_sum", counts.seconds)
            .sample("_count", all);
        page.text
    }
}

#[derive(Default)]
struct Page {
    text: String,
    family: &'static str,
}

impl Page {
    fn family(&mut self, name: &'static str, kind: &str, help: &str) -> &mut Self {
        self.family = name;
        self.text += &format!("# HELP judge_{name} {help}\n# TYPE judge_{name} {kind}\n");
        self
    }

    fn sample(&mut self, suffix: &str, value: impl Display) -> &mut Self {
        self.text += &format!("judge_{}{suffix} {value}\n", self.family);
        self
    }
}
