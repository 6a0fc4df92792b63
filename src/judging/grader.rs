//! Runs a Kattis package's custom grader, which combines the results in a group into one result.

use std::sync::Arc;

use super::programs::{JuryProgram, Programs};
use super::{Prepared, ProblemResults};
use crate::cache::{Digest, undisturbed};
use crate::problem::Problem;
use crate::program::build::Program;
use crate::sandbox::{Limits, Sandbox, memory_file, read_text};
use crate::score::tree::{Grade, Mark};
use crate::score::verdict::Verdict::{self, *};
use crate::score::{Score, Scored};
use crate::util::error::{Error, Result};
use crate::util::text::{cut, one_line};

/// The verdicts that graders know. Any other failure is told to them as a run-time error.
const CODES: [(&str, Verdict); 4] = [
    ("RTE", RuntimeError),
    ("AC", Accepted),
    ("WA", WrongAnswer),
    ("TLE", TimeLimit),
];

#[derive(Clone)]
pub struct GraderProgram {
    program: Arc<Program>,
    programs: Arc<Programs>,
    sandbox: Arc<Sandbox>,
    limits: Limits,
}

impl Prepared {
    /// What a submission with these marks, one for each test, earns.
    pub(crate) fn score(&self, marks: &[Mark]) -> Result<Scored> {
        self.score_with(marks, None)
    }

    /// [`Prepared::score`], with the grader's answers kept in `stored`.
    pub(super) fn score_with(
        &self,
        marks: &[Mark],
        stored: Option<&ProblemResults>,
    ) -> Result<Scored> {
        self.problem
            .scheme
            .grade(marks, &|arguments, results| match &self.grader {
                Some(grader) => grader.grade(arguments, results, stored),
                None => Err(Error::judge("the package's grader is not built")),
            })
    }
}

impl GraderProgram {
    /// Builds the problem's grader, if it has one.
    pub fn build(
        programs: &Arc<Programs>,
        sandbox: &Arc<Sandbox>,
        problem: &Problem,
    ) -> Result<Option<Self>> {
        let build = |source| {
            Ok(GraderProgram {
                program: JuryProgram::read(programs, problem, "grader", source)?.built()?,
                programs: Arc::clone(programs),
                sandbox: Arc::clone(sandbox),
                limits: problem.settings.jury_limits,
            })
        };
        problem.jury.declared.grader.as_ref().map(build).transpose()
    }

    fn grade(
        &self,
        arguments: &[String],
        results: &[Grade],
        stored: Option<&ProblemResults>,
    ) -> Result<Grade> {
        let line = |result: &Grade| {
            let code = CODES.iter().find(|code| code.1 == result.verdict);
            format!(
                "{} {}\n",
                code.unwrap_or(&CODES[0]).0,
                result.points.to_f64()
            )
        };
        let input: String = results.iter().map(line).collect();
        let key = Digest::key("grade", &(self.program.key, arguments, &input));
        if let Some(grade) = stored.and_then(|stored| parse(&stored.said(key)?)) {
            return Ok(grade);
        }
        let input = memory_file(input.as_bytes())?;
        let run = || {
            let mut job = self.program.job(arguments, self.limits);
            job.stdin = Some(&input);
            self.sandbox.run(&job)
        };
        let outcome = undisturbed(|| self.programs.repair(&self.program), run)?;
        let failed = |what| Error::judge(format!("the grader {what}")).help("correct the grader");
        if !outcome.succeeded() {
            return Err(failed(format!("failed: {}", outcome.cause_with_stderr())));
        }
        let said = read_text(&outcome.stdout, 1024)?;
        let said = String::from_utf8_lossy(&said);
        let grade = parse(&said).ok_or_else(|| {
            let said = cut(&one_line(said.trim_ascii()), 100);
            failed(format!("printed `{said}`, not a verdict and a score"))
        })?;
        stored.map_or(Ok(()), |stored| stored.keep_said(key, &said))?;
        Ok(grade)
    }
}

fn parse(said: &str) -> Option<Grade> {
    let [code, points] = said.split_whitespace().collect::<Vec<_>>()[..] else {
        return None;
    };
    Some(Grade {
        verdict: CODES.iter().find(|known| known.0 == code)?.1,
        points: Score::parse(points)?.simplest(),
    })
}
