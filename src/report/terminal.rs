//! Renders a [`Report`] for a terminal, or as plain text in a pipe.

use std::time::Duration;

use console::{Style, style};

use super::diff::{Diff, DiffLine};
use super::table::Table;
use super::{GroupReport, Report, TestReport};
use crate::sandbox::SandboxMode;
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::text::{count, cut, one_line, printable};
use crate::util::units::{Bytes, show_time};

/// For how many tests of each verdict the diff or the program's own words are shown.
const DETAILED: usize = 2;

/// Characters of a message that fit in the table.
const MESSAGE_WIDTH: usize = 110;

pub fn render(report: &Report) -> String {
    let sandbox = match report.sandbox {
        SandboxMode::None => {
            style("sandbox: none, so the program was not confined".to_owned()).red()
        }
        mode => style(format!("sandbox: {mode}")).dim(),
    };
    let title = style(format!(
        "{}: {}",
        one_line(&report.problem),
        one_line(&report.source)
    ))
    .bold();
    let mut parts = vec![format!(
        "{title} ({}, {sandbox})\n",
        one_line(&report.language)
    )];
    if report.verdict == Verdict::CompileError {
        parts.push(indented(&report.compile_log));
    } else if !report.message.is_empty() {
        parts.push(indented(&report.message));
    } else {
        parts.push(tests(&report.tests));
        parts.extend(details(&report.tests));
        parts.push(groups(report));
    }
    parts.extend(report.graders_remark().as_deref().map(indented));
    let warn = |warning: &String| indented(&format!("Warning: {warning}."));
    parts.extend(report.warnings.iter().map(warn));
    parts.push(summary(report));
    parts.join("\n")
}

pub fn verdict(verdict: Verdict) -> String {
    colour(verdict).bold().apply_to(verdict).to_string()
}

fn colour(verdict: Verdict) -> Style {
    match verdict {
        Verdict::Accepted => Style::new().green(),
        Verdict::PartialCredit => Style::new().yellow(),
        Verdict::Skipped => Style::new().dim(),
        Verdict::JudgeError => Style::new().magenta().reverse(),
        _ => Style::new().red(),
    }
}

/// `46/100`.
pub fn out_of(score: &Score, most: &Score) -> String {
    format!("{score}/{most}")
}

/// Text of several lines, made printable and set in.
pub fn indented(text: &str) -> String {
    printable(text)
        .lines()
        .map(|line| format!("  {line}").trim_end().to_owned() + "\n")
        .collect()
}

/// A diff, with each line labelled and in colour, and the words that differ in reverse video.
pub fn diff(diff: &str) -> String {
    let Diff { starts, lines } = Diff::read(diff);
    let draw = |line: &DiffLine| {
        let colour = line.colour.map_or_else(Style::new, colour);
        let mut drawn = colour.apply_to(format!("{:>8} | ", line.label)).to_string();
        for (differs, text) in &line.parts {
            let style = if *differs {
                colour.clone().reverse()
            } else {
                colour.clone()
            };
            drawn += &style.apply_to(text).to_string();
        }
        format!("  {}\n", drawn.trim_end())
    };
    let lines: String = lines.iter().map(draw).collect();
    format!("{lines}  {}\n", style(format!("({starts})")).dim())
}

fn tests(tests: &[TestReport]) -> String {
    let mut table = Table::new(&[
        "Test", "Verdict", ">Time", "of limit", ">Memory", "of limit", "",
    ]);
    for run in tests.chunk_by(|a, b| a.verdict == Verdict::Skipped && b.verdict == a.verdict) {
        let test = &run[0];
        if test.verdict == Verdict::Skipped {
            let more = if run.len() > 1 {
                format!(" and {} more", run.len() - 1)
            } else {
                String::new()
            };
            table.row([
                style(one_line(&test.name) + &more).dim().to_string(),
                verdict(test.verdict),
            ]);
            continue;
        }
        let credit = match test.verdict {
            Verdict::PartialCredit => format!(" {}", test.score),
            _ => String::new(),
        };
        table.row([
            one_line(&test.name),
            verdict(test.verdict) + &credit,
            time(test.cpu_ms),
            gauge(test.cpu_ms / test.time_limit_ms),
            Bytes::kib(test.memory_kib).to_string(),
            gauge(test.memory_kib as f64 / test.memory_limit_kib as f64),
            remark(test),
        ]);
    }
    table.render()
}

fn remark(test: &TestReport) -> String {
    let cause = test
        .message
        .lines()
        .next()
        .filter(|_| test.verdict != Verdict::Accepted);
    let cause = cause.map(|cause| cut(&one_line(cause), MESSAGE_WIDTH));
    let repeated = test.repeated.then(|| "(repeated alone)".to_owned());
    cause
        .into_iter()
        .chain(repeated)
        .collect::<Vec<_>>()
        .join(" ")
}

/// What the table has no room for, for the first few tests that have more to say.
fn details(tests: &[TestReport]) -> Vec<String> {
    let has_more = |test: &&TestReport| {
        let is_long = test.message.contains('\n') || test.message.chars().count() > MESSAGE_WIDTH;
        test.verdict != Verdict::Accepted && (is_long || test.diff.is_some())
    };
    let mut shown = Vec::new();
    let mut details = Vec::new();
    for test in tests.iter().filter(has_more) {
        if shown
            .iter()
            .filter(|&&earlier| earlier == test.verdict)
            .count()
            < DETAILED
        {
            shown.push(test.verdict);
            let heading = format!("{} on {}\n", verdict(test.verdict), one_line(&test.name));
            details.push(
                heading
                    + &indented(&test.message)
                    + &test.diff.as_deref().map(diff).unwrap_or_default(),
            );
        }
    }
    details
}

fn groups(report: &Report) -> String {
    let accepted = report
        .tests
        .iter()
        .filter(|test| test.verdict == Verdict::Accepted);
    let accepted: std::collections::HashSet<_> = accepted.map(|test| &test.name).collect();
    let mut table = Table::new(&["Group", "Verdict", ">Points", ">Accepted", ""]);
    for group in &report.groups {
        let passed = group
            .tests
            .iter()
            .filter(|name| accepted.contains(name))
            .count();
        table.row([
            "  ".repeat(depth(group, report)) + &one_line(&group.name),
            verdict(group.verdict),
            out_of(&group.score, &group.max_score),
            format!("{passed} of {}", group.tests.len()),
            (group.blocked_by.as_ref()).map_or_else(String::new, |other| {
                format!("needs group {}", one_line(other))
            }),
        ]);
    }
    table.render()
}

/// How many groups `group` lies in.
pub fn depth(group: &GroupReport, report: &Report) -> usize {
    let parent = |group: &&GroupReport| {
        report
            .groups
            .iter()
            .find(|other| Some(&other.name) == group.parent.as_ref())
    };
    std::iter::successors(Some(group), parent).take(8).count() - 1
}

fn summary(report: &Report) -> String {
    if report.verdict == Verdict::JudgeError {
        return format!(
            "{} no score: the judge or a jury program failed, not the submission\n",
            verdict(report.verdict)
        );
    }
    let mut line = format!(
        "{} {}",
        verdict(report.verdict),
        style(out_of(&report.score, &report.max_score)).bold()
    );
    let run = || {
        report
            .tests
            .iter()
            .filter(|test| test.verdict != Verdict::Skipped)
    };
    let slowest = run().max_by(|a, b| a.cpu_ms.total_cmp(&b.cpu_ms));
    if let Some((slowest, largest)) = slowest.zip(run().max_by_key(|test| test.memory_kib)) {
        line += &format!(
            "  ({} run; slowest {} of {}; largest {} of {})",
            count(run().count(), "test"),
            time(slowest.cpu_ms),
            time(slowest.time_limit_ms),
            Bytes::kib(largest.memory_kib),
            Bytes::kib(largest.memory_limit_kib),
        );
    }
    line + "\n"
}

pub fn time(millis: f64) -> String {
    show_time(Duration::from_micros((millis * 1e3).round() as u64))
}

/// A share of a limit: a percentage, after a small bar where there is colour to draw it in.
fn gauge(share: f64) -> String {
    const CELLS: usize = 6;
    let percent = format!("{:>3.0}%", share * 100.0);
    if !console::colors_enabled() {
        return percent;
    }
    let colour = match share {
        ..=0.5 => Style::new().green(),
        ..=1.0 => Style::new().yellow(),
        _ => Style::new().red(),
    };
    let filled = ((share * CELLS as f64).round() as usize).min(CELLS);
    format!(
        "{}{} {percent}",
        colour.apply_to("━".repeat(filled)),
        style("─".repeat(CELLS - filled)).dim()
    )
}
