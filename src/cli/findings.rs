//! What `judge verify` and `judge audit` share: where findings are saved, and how they are shown.

use std::path::{Path, PathBuf};

use console::style;

use super::shared::Exit;
use crate::judging::Judge;
use crate::problem::{Problem, Waiver};
use crate::report::terminal::indented;
use crate::setter::finding::{self, Finding, Level};
use crate::util::error::Result;
use crate::util::text::{count, one_line};

#[derive(clap::Args)]
pub struct EvidenceFlags {
    /// Save the files that reproduce each finding under DIR/<problem>/ [default: in the cache]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Make a note of a finding, named by its id, a pattern or its rule; repeatable
    #[arg(long, value_name = "ID[=REASON]", value_parser = parse_waiver)]
    waive: Vec<Waiver>,
}

fn parse_waiver(text: &str) -> Result<Waiver, String> {
    let (finding, reason) = text.split_once('=').unwrap_or((text, "by --waive"));
    match finding.trim_matches(['[', ']', ' ']) {
        "" => Err("give the id from between a finding's brackets".to_owned()),
        finding => Ok(Waiver {
            finding: finding.to_owned(),
            reason: reason.to_owned(),
        }),
    }
}

impl EvidenceFlags {
    pub fn settle(&self, judge: &Judge, problem: &Problem, findings: &mut [Finding]) -> Result<()> {
        let out = self.out.clone().unwrap_or_else(|| judge.cache.findings());
        finding::settle(problem, &self.waive, findings, &out)
    }

    /// A waiver that matches none of `findings` is likely misspelt.
    pub fn warn_of_idle<'a>(
        &self,
        judge: &Judge,
        findings: impl Iterator<Item = &'a Finding> + Clone,
    ) {
        for waiver in &self.waive {
            if !findings.clone().any(|it| it.answers_to(waiver)) {
                (judge.progress).warn(&format!("--waive {} matches no finding", waiver.finding));
            }
        }
    }
}

pub fn exit<'a>(findings: impl IntoIterator<Item = &'a Finding>) -> Exit {
    match findings.into_iter().any(|it| it.level == Level::Error) {
        true => Exit::NotPassed,
        false => Exit::Passed,
    }
}

/// One problem's findings, the gravest last, and their counts.
pub fn text(problem: &Problem, findings: &[Finding]) -> String {
    let by_level = findings.chunk_by(|a, b| a.level == b.level).rev();
    let listed: String = by_level.flatten().map(describe).collect();
    let number = |level| findings.iter().filter(|it| it.level == level).count();
    let errors = match number(Level::Error) {
        0 => style("no errors".to_owned()).green(),
        errors => style(count(errors, "error")).red(),
    };
    format!(
        "{listed}\n{}: {}, {}, {}\n",
        one_line(&problem.id),
        errors.bold(),
        count(number(Level::Warning), "warning"),
        count(number(Level::Note), "note")
    )
}

pub fn describe(finding: &Finding) -> String {
    let label = match finding.level {
        Level::Error => style("error").red().bold(),
        Level::Warning => style("warning").yellow().bold(),
        Level::Note => style("note").cyan(),
    };
    let (first, rest) = (finding.message.split_once('\n')).unwrap_or((&finding.message, ""));
    let mut lines: Vec<String> = rest.lines().map(str::to_owned).collect();
    lines.extend(finding.waived.iter().map(|why| format!("waived: {why}")));
    lines.extend(finding.help.iter().map(|help| format!("help: {help}")));
    let paths = || finding.files.iter().map(Path::new);
    if let Some(folder) = paths().next().and_then(Path::parent) {
        let names: Vec<_> = paths().filter_map(|it| it.file_name()?.to_str()).collect();
        lines.push(format!(
            "files: {} in {}",
            names.join(", "),
            folder.display()
        ));
    }
    let id = style(format!("[{}]", one_line(&finding.id))).dim();
    format!(
        "{label}{id}: {}\n{}",
        one_line(first),
        indented(&lines.join("\n"))
    )
}
