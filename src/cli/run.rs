//! `judge run`: judges sources on one problem, and prints or saves the reports.

use std::path::PathBuf;

use serde_json::json;

use super::overrides::OverrideFlags;
use super::shared::{Exit, Shared};
use crate::judging::{SourceCode, Submission};
use crate::problem::Problem;
use crate::program::build::Source;
use crate::report::table::Table;
use crate::report::{Report, html, terminal};
use crate::score::verdict::Verdict;
use crate::util::disk;
use crate::util::error::{Error, Result};
use crate::util::text::one_line;

/// Judge sources on a problem
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  judge run manhattan a.cpp\n  judge run tests/ a.py --time-limit 2s --tolerance 1e-6"
)]
pub struct RunCommand {
    /// An id from the nearest judge.toml, or the path of a package or of a folder of tests
    problem: PathBuf,
    /// The submissions: each a source file, a folder of them, or the outputs of an output-only task
    #[arg(required = true, value_name = "SOURCE")]
    sources: Vec<PathBuf>,
    /// Run even the tests that cannot change the score
    #[arg(long)]
    all_tests: bool,
    /// The sources' language, such as cpp17 or pypy [default: by extension]
    #[arg(long, value_name = "ID")]
    lang: Option<String>,
    /// Also write the report as a web page, with the source
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Save what is said in each interaction, as DIR/SOURCE/TEST.txt
    #[arg(long, value_name = "DIR")]
    transcripts: Option<PathBuf>,
    #[command(flatten)]
    overrides: OverrideFlags,
}

impl RunCommand {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let problem = self.overrides.apply(Problem::load(&self.problem)?)?;
        if self.transcripts.is_some() && !problem.is_interactive() {
            let message = format!(
                "{} is not interactive, so there are no transcripts",
                problem.id
            );
            return Err(
                Error::usage(message).help("leave out --transcripts, or give an --interactor")
            );
        }
        let read = |path: &PathBuf| {
            let mut source = SourceCode::from_path(path);
            if let Some(id) = &self.lang {
                source = source.language(id);
            }
            source.read_for(&problem)
        };
        let sources: Vec<Source> = self.sources.iter().map(read).collect::<Result<_>>()?;
        let judge = shared.judge()?;
        self.sources
            .iter()
            .for_each(|path| judge.builder.hide(path));
        let mut prepared = judge.prepare(problem)?;
        prepared.transcripts = self.transcripts;
        let submit = |source| Submission::of(&prepared, source).all_tests(self.all_tests);
        let submissions: Vec<_> = sources.into_iter().map(submit).collect();
        let reports: Vec<_> = judge
            .judge_all(&submissions)
            .into_iter()
            .collect::<Result<_>>()?;
        shared.print(json!({ "submissions": reports }), || text(&reports))?;
        if let Some(path) = &self.html {
            let page = page(prepared.problem.title(), &reports, &submissions);
            disk::write(path, page.as_bytes())?;
        }
        Ok(reports
            .iter()
            .map(|report| report.verdict.into())
            .max()
            .unwrap_or(Exit::Passed))
    }
}

fn page(title: &str, reports: &[Report], submissions: &[Submission]) -> String {
    let body = maud::html! {
        @for (report, submission) in reports.iter().zip(submissions) {
            (html::submission(title, report, &submission.source.files))
        }
    };
    html::page(title, html::PageAssets::default(), body)
}

fn text(reports: &[Report]) -> String {
    let mut parts: Vec<String> = reports.iter().map(terminal::render).collect();
    if reports.len() > 1 {
        let mut table = Table::new(&["Source", "Verdict", ">Score"]);
        for report in reports {
            let score = (report.verdict != Verdict::JudgeError)
                .then(|| terminal::out_of(&report.score, &report.max_score));
            table.row(
                [one_line(&report.source), terminal::verdict(report.verdict)]
                    .into_iter()
                    .chain(score),
            );
        }
        parts.push(table.render());
    }
    parts.join("\n")
}
