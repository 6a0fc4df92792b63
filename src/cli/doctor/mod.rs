//! `judge doctor`: reports which sandboxes and toolchains work, and what makes timing unsteady.

mod diagnosis;
mod timing;

use console::style;

use super::shared::{Exit, Shared};
use crate::problem::ProblemSet;
use crate::report::table::Table;
use crate::report::terminal::indented;
use crate::util::error::Result;
use crate::util::text::one_line;
use diagnosis::{Diagnosis, HostCheck, diagnose};

/// Try each sandbox and toolchain, and say what makes timing unsteady here; it changes nothing
#[derive(clap::Args)]
#[command(after_help = "Example:\n  judge doctor --sandbox landlock")]
pub struct Doctor {}

impl Doctor {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let set = ProblemSet::nearest()?;
        let settings = set.map(|set| set.settings()).unwrap_or_default();
        let progress = super::stderr::progress();
        settings.notices.iter().for_each(|it| progress.warn(it));
        let diagnosis = diagnose(&shared.options(), &settings.languages, progress)?;
        shared.print(&diagnosis, || text(&diagnosis))?;
        Ok(if diagnosis.sandbox.is_some() {
            Exit::Passed
        } else {
            Exit::NotPassed
        })
    }
}

fn text(diagnosis: &Diagnosis) -> String {
    let chosen = match diagnosis.sandbox {
        Some(mode) => format!("  Programs run in the `{mode}` sandbox.\n"),
        None => "  No sandbox that was asked for works, so nothing can be judged.\n".to_owned(),
    };
    let warn = |warning: &String| indented(&format!("Warning: {warning}."));
    let warnings: String = diagnosis.warnings.iter().map(warn).collect();
    let timing = match diagnosis.timing.as_slice() {
        [] => "  Nothing was found that makes timing unsteady.\n".to_owned(),
        notes => indented(&notes.join("\n")),
    };
    let (sandboxes, toolchains) = (
        table("Sandbox", &diagnosis.sandboxes),
        table("Language", &diagnosis.toolchains),
    );
    format!(
        "{sandboxes}{chosen}{warnings}\n{toolchains}\n  {}\n{timing}",
        style("Timing").dim()
    )
}

fn table(heading: &str, probes: &[HostCheck]) -> String {
    let mut table = Table::new(&[heading, "Works", ""]);
    for probe in probes {
        let works = if probe.works {
            style("yes").green()
        } else {
            style("no").red()
        };
        let mut lines = probe.message.lines().map(one_line);
        table.row(
            [one_line(&probe.name), works.to_string()]
                .into_iter()
                .chain(lines.next()),
        );
        lines.for_each(|line| table.row([String::new(), String::new(), line]));
    }
    table.render()
}
