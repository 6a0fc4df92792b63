//! Checks one output: by a built-in comparison, or by a special checker.

mod answers;
mod by_lines;
mod compare;
mod comparison;
mod cursor;
mod dmoj;
mod explain;
mod foreign;
mod hydro;
mod kattis;
mod lemon;
mod probe;
mod program;
mod protocol;
mod stock;
mod testlib;
#[cfg(test)]
mod tests;

use std::fs::File;

pub use comparison::{Comparison, DmojComparison, ErrorMode, KattisFlags, Stock};
pub use probe::Doubt;
pub use program::{CheckerProgram, Pass, Review};
pub use protocol::{CheckerProtocol, DmojDialect, Protocol, Scale, ScoreFiles, Terms};

use crate::sandbox::{Job, Outcome, Sandbox};
use crate::score::Score;
use crate::util::error::{Doing, Result};

/// What a checker thinks of an output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Opinion {
    /// This fraction of the test's worth, from 0 to 1.
    Credit(Score),
    /// The checker failed, or found the jury at fault.
    Failed,
}

/// What a checker said.
#[derive(Clone, Debug)]
pub struct Check {
    pub opinion: Opinion,
    pub message: String,
    /// The lines around the first difference, from a built-in comparison.
    pub diff: Option<String>,
    /// The points that a Kattis validator gave an output that it accepted, whatever their range.
    pub points: Option<Score>,
}

/// A test's two files.
pub struct Case {
    pub input: File,
    pub answer: File,
    pub terms: Terms,
    /// Which of the problem's tests it is, if it is one.
    pub test: Option<usize>,
}

impl Case {
    /// A case that is none of the problem's tests.
    pub fn new(input: File, answer: File) -> Self {
        Case {
            input,
            answer,
            terms: Terms::default(),
            test: None,
        }
    }
}

/// A checker that is ready to use.
#[derive(Clone, Debug)]
pub enum Checker {
    BuiltIn(Comparison),
    /// Each must accept, and the last gives the score.
    Programs(Vec<CheckerProgram>),
}

impl Check {
    pub fn credit(fraction: Score, message: impl Into<String>) -> Self {
        Check {
            opinion: Opinion::Credit(fraction),
            message: message.into(),
            diff: None,
            points: None,
        }
    }

    pub fn wrong(message: impl Into<String>) -> Self {
        Self::credit(Score::zero(), message)
    }

    pub fn failed(message: impl Into<String>) -> Self {
        Check {
            opinion: Opinion::Failed,
            ..Self::wrong(message)
        }
    }

    /// Whether it is neither a rejection nor a failure.
    pub fn earns_something(&self) -> bool {
        matches!(&self.opinion, Opinion::Credit(fraction) if !fraction.is_zero() || self.points.is_some())
    }

    /// Rounded down to whole points, after a product in floating point as Hydro and Lemon have it.
    pub fn rounded_down(self, terms: &Terms) -> Self {
        self.rounded(terms, |fraction, worth| fraction.to_f64() * worth.to_f64())
    }

    /// With partial credit rounded down to whole points, if the test's worth is known.
    fn rounded(mut self, terms: &Terms, points: impl Fn(&Score, &Score) -> f64) -> Self {
        if let (Opinion::Credit(fraction), Some(worth)) = (&mut self.opinion, &terms.worth)
            && !fraction.is_one()
            && !worth.is_zero()
        {
            *fraction = answers::whole_points(points(fraction, worth), worth);
        }
        self
    }
}

impl Checker {
    /// Checks the output of a case's first pass, which is mostly its only one.
    pub fn check(&self, sandbox: &Sandbox, case: &Case, output: &File) -> Result<Check> {
        Ok(self
            .review(|job| sandbox.run(job), &Pass::first(case, ""), output)?
            .check)
    }

    /// Checks the output of any pass. `run` runs a checker's job.
    pub fn review(
        &self,
        run: impl Fn(&Job) -> Result<Outcome>,
        pass: &Pass,
        output: &File,
    ) -> Result<Review> {
        let ask = |it: &CheckerProgram| {
            let mut outcome = run(&it.checking(pass, output)?)?;
            it.mark_quotations(pass, &mut outcome, output)?;
            it.review(pass, outcome)
        };
        match self {
            Checker::BuiltIn(comparison) => {
                let Case { answer, terms, .. } = pass.case;
                let comparison = terms.comparison.unwrap_or(*comparison);
                let compare = || match comparison.first_difference(output, answer)? {
                    None => Ok(Check::credit(Score::one(), "")),
                    Some(difference) => {
                        let mut check = explain::explain(comparison, &difference, output, answer)?;
                        let share = comparison.share(output, answer, terms)?;
                        check.opinion = share.map_or(check.opinion, Opinion::Credit);
                        std::io::Result::Ok(check)
                    }
                };
                compare()
                    .map(Review::from)
                    .doing("compare the output with the answer")
            }
            Checker::Programs(programs) => {
                let mut review = Review::from(Check::credit(Score::one(), ""));
                for program in programs {
                    if review.check.earns_something() {
                        review = ask(program)?;
                    }
                }
                Ok(review)
            }
        }
    }
}
