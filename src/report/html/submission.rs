//! Renders one judged submission as HTML: its score, groups, tests and source.

use std::collections::HashMap;

use maud::{Markup, html};

use super::{badge, code, fill, meaning};
use crate::program::build::SourceFile;
use crate::report::diff::Diff;
use crate::report::terminal::{depth, time};
use crate::report::{GroupReport, Report, TestReport};
use crate::sandbox::SandboxMode;
use crate::score::verdict::Verdict;
use crate::util::text::{count, one_line, printable};
use crate::util::units::Bytes;

/// For how many tests the diff or the program's own words begin unfolded.
const UNFOLDED: usize = 2;

/// With more tests than this, those that were accepted or skipped begin hidden.
const FEW_TESTS: usize = 12;

/// How many files of a source are shown.
const MAX_FILES: usize = 30;

/// An `article` that shows all that is in `report`, under the heading `title`, and then `files`.
/// For a contestant, give it [`Report::without_secrets`].
pub fn submission(title: &str, report: &Report, files: &[SourceFile]) -> Markup {
    article(title, report, &sources(files))
}

/// [`submission`], with its [`sources`] drawn already.
pub fn article(title: &str, report: &Report, sources: &Markup) -> Markup {
    let was_run = report.tests.iter().any(|t| t.verdict != Verdict::Skipped);
    html! {
        article.card {
            (heading(title, report))
            (notices(report))
            @if !report.compile_log.is_empty() {
                details open[report.verdict == Verdict::CompileError] {
                    summary { "Compiler messages" }
                    pre.words { (printable(&report.compile_log)) }
                }
            }
            @if was_run { (groups(report)) (tests(report)) }
            (sources)
        }
    }
}

pub fn sources(files: &[SourceFile]) -> Markup {
    html! {
        @for file in files.iter().take(MAX_FILES) {
            details open {
                summary {
                    "Source " span.dim {
                        @if files.len() > 1 { bdi { (one_line(&file.name)) } ", " }
                        (count(file.text.lines().count(), "line"))
                    }
                }
                (code::listing(&file.name, &file.text))
            }
        }
        @if files.len() > MAX_FILES { p.dim { "Only the first " (MAX_FILES) " files are shown." } }
    }
}

fn heading(title: &str, report: &Report) -> Markup {
    html! {
        header.result {
            div {
                h2 { (one_line(title)) }
                p.dim {
                    bdi { (one_line(&report.source)) } " · " (one_line(&report.language))
                    " · sandbox: " (report.sandbox)
                }
            }
            div.outcome {
                p.points {
                    @if report.verdict == Verdict::JudgeError { b { "No score" } }
                    @else { b { (report.score) } " / " (report.max_score) }
                }
                p { (badge(report.verdict)) " " (meaning(report.verdict)) }
            }
        }
    }
}

fn notices(report: &Report) -> Markup {
    html! {
        @if report.verdict == Verdict::JudgeError {
            p.notice.JE { "The judge or a jury program failed, not the submission. It must be judged again." }
        }
        @for warning in &report.warnings {
            p.notice.PC { "Warning: " (warning) "." }
        }
        @if report.sandbox == SandboxMode::None {
            p.notice.TLE { "The sandbox was off, so the program was not confined." }
        }
        @if let Some(remark) = report.graders_remark() { p.notice.SKIP { (remark) } }
        @if !report.message.is_empty() { pre.words { (printable(&report.message)) } }
    }
}

fn groups(report: &Report) -> Markup {
    let verdicts: HashMap<&str, Verdict> = (report.tests.iter())
        .map(|test| (test.name.as_str(), test.verdict))
        .collect();
    html! {
        details open {
            summary { "Groups" }
            table.groups {
                thead { tr { th { "Group" } th { "Verdict" } th.number { "Points" } th { "Tests" } } }
                tbody { @for group in &report.groups { (group_row(group, report, &verdicts)) } }
            }
        }
    }
}

fn group_row(group: &GroupReport, report: &Report, verdicts: &HashMap<&str, Verdict>) -> Markup {
    let members = || (group.tests.iter()).filter_map(|name| Some((name, *verdicts.get(&**name)?)));
    let accepted = members().filter(|(_, v)| *v == Verdict::Accepted).count();
    let skipped = members().filter(|(_, v)| *v == Verdict::Skipped).count();
    let failure = members().find(|(_, v)| !matches!(v, Verdict::Accepted | Verdict::Skipped));
    html! {
        tr {
            th scope="row" { ("\u{2003}".repeat(depth(group, report))) (one_line(&group.name)) }
            td { (badge(group.verdict)) }
            td.number {
                @if group.verdict == Verdict::JudgeError { "?" } @else { b { (group.score) } }
                span.dim { " / " (group.max_score) }
            }
            td.remark {
                span.gauge.AC style=(fill(accepted as f64, group.tests.len() as f64)) {
                    (accepted) " of " (group.tests.len()) " accepted"
                }
                span.dim {
                    @if skipped > 0 { " · " (skipped) " skipped" }
                    @if let Some((name, _)) = failure { " · first lost on " (one_line(name)) }
                    @if let Some(other) = &group.blocked_by { " · needs group " (one_line(other)) }
                }
            }
        }
    }
}

fn tests(report: &Report) -> Markup {
    let run = || (report.tests.iter()).filter(|test| test.verdict != Verdict::Skipped);
    let slowest = run().max_by(|a, b| a.cpu_ms.total_cmp(&b.cpu_ms));
    let largest = run().max_by_key(|test| test.memory_kib);
    let unfolded: Vec<&str> = (run().filter(|test| has_more(test)).take(UNFOLDED))
        .map(|test| test.name.as_str())
        .collect();
    let is_long = report.tests.len() > FEW_TESTS;
    let quiet = (report.tests.iter())
        .filter(|test| matches!(test.verdict, Verdict::Accepted | Verdict::Skipped))
        .count();
    let both_skipped =
        |a: &TestReport, b: &TestReport| a.verdict == Verdict::Skipped && b.verdict == a.verdict;
    html! {
        details open[report.verdict != Verdict::Accepted || !is_long] {
            summary {
                "Tests " span.dim {
                    (run().count()) " of " (report.tests.len()) " run"
                    @if let Some((slowest, largest)) = slowest.zip(largest) {
                        " · slowest " (time(slowest.cpu_ms)) " of " (time(slowest.time_limit_ms))
                        " · largest " (Bytes::kib(largest.memory_kib))
                        " of " (Bytes::kib(largest.memory_limit_kib))
                    }
                }
            }
            @if is_long && quiet > 0 && report.verdict != Verdict::Accepted {
                label.more { input type="checkbox"; " Show the " (count(quiet, "accepted or skipped test")) " too" }
            }
            table.tests {
                thead { tr { th { "Test" } th { "Verdict" } th { "Time" } th { "Memory" } th { "Message" } } }
                tbody {
                    @for stretch in report.tests.chunk_by(both_skipped) {
                        @let test = &stretch[0];
                        @if test.verdict == Verdict::Skipped { (skipped_row(stretch)) }
                        @else { (test_row(test, unfolded.contains(&test.name.as_str()))) }
                    }
                }
            }
        }
    }
}

fn skipped_row(stretch: &[TestReport]) -> Markup {
    html! {
        tr.dim.quiet {
            th scope="row" {
                (one_line(&stretch[0].name))
                @if stretch.len() > 1 { " and " (stretch.len() - 1) " more" }
            }
            td { (badge(Verdict::Skipped)) }
            td colspan="3" { "could not change the score" }
        }
    }
}

fn has_more(test: &TestReport) -> bool {
    test.diff.is_some() || test.message.contains('\n')
}

fn test_row(test: &TestReport, unfolded: bool) -> Markup {
    let (cause, words) = test.message.split_once('\n').unwrap_or((&test.message, ""));
    let (memory, memory_limit) = (test.memory_kib, test.memory_limit_kib);
    html! {
        tr.quiet[test.verdict == Verdict::Accepted] {
            th scope="row" { (one_line(&test.name)) }
            td {
                (badge(test.verdict))
                @if test.verdict == Verdict::PartialCredit { " " (test.score) }
            }
            td { (gauge(time(test.cpu_ms), test.cpu_ms, test.time_limit_ms)) }
            td { (gauge(Bytes::kib(memory).to_string(), memory as f64, memory_limit as f64)) }
            td.remark {
                @if has_more(test) {
                    details open[unfolded] {
                        summary { (one_line(cause)) }
                        @if !words.is_empty() { pre.words { (printable(words)) } }
                        @if let Some(lines) = &test.diff { (diff(lines)) }
                    }
                } @else if cause.is_empty() && test.verdict != Verdict::Accepted {
                    span.dim { (meaning(test.verdict)) }
                } @else {
                    (one_line(cause))
                }
                @if test.repeated { span.dim { " (repeated alone)" } }
            }
        }
    }
}

/// A figure, with the share of its limit as a bar and as a number.
fn gauge(figure: String, used: f64, limit: f64) -> Markup {
    let share = if limit > 0.0 { used / limit } else { 0.0 };
    let class = match share {
        ..=0.5 => "gauge",
        ..=1.0 => "gauge PC",
        _ => "gauge WA",
    };
    html! {
        span class=(class) style=(fill(used, limit)) {
            (figure) " " small { ((share * 100.0).round() as u64) "%" }
        }
    }
}

fn diff(diff: &str) -> Markup {
    let Diff { starts, lines } = Diff::read(diff);
    html! {
        pre.words.diff {
            @for line in lines {
                span class=[line.colour] {
                    i { (line.label) }
                    samp { @for (differs, text) in line.parts { @if differs { mark { (text) } } @else { (text) } } }
                }
            }
        }
        small.dim { (starts) }
    }
}
