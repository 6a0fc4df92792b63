//! Tests a checker whose protocol was assumed, and stops the judging if it uses another protocol.

use super::{Judge, Prepared};
use crate::cache::Digest;
use crate::check::{Case, Checker, CheckerProgram, Doubt};
use crate::problem::{MANIFEST, Problem};
use crate::util::error::{Error, Result};

/// The checker, if its protocol was assumed and it judges a whole output on its own.
fn assumed<'a>(problem: &Problem, checker: &'a Checker) -> Option<&'a CheckerProgram> {
    let is_alone = !problem.is_interactive() && problem.task.passes.is_none();
    match checker {
        Checker::Programs(all) if problem.reading.is_protocol_assumed && is_alone => all.first(),
        _ => None,
    }
}

impl Judge {
    /// Tries the checker on the first, the middle and the last test. One that passes is not tried
    /// again until it or those tests change.
    pub(crate) fn probe(&self, prepared: &Prepared) -> Result<Option<Doubt>> {
        let Some(checker) = assumed(&prepared.problem, &prepared.checker) else {
            return Ok(None);
        };
        let count = prepared.data.len();
        let mut tests = vec![0, count / 2, count.saturating_sub(1)];
        tests.dedup();
        let tests = Vec::from_iter(tests.into_iter().filter_map(|it| prepared.data.get(it)));
        let files = tests.iter().flat_map(|it| [&it.input, &it.answer]);
        let files: Vec<_> = files
            .map(|it| it.digest(&self.cache))
            .collect::<Result<_>>()?;
        let key = Digest::key("probe", &(checker.program.key, checker.protocol, files));
        if self.cache.note::<bool>(key).is_some() {
            return Ok(None);
        }
        let cases: Vec<_> = tests.iter().map(|it| it.open()).collect::<Result<_>>()?;
        let doubt = checker.probe(&self.sandbox, &cases)?;
        if doubt.is_none() {
            self.cache.put_note(key, &true)?;
        }
        Ok(doubt)
    }

    /// [`Judge::probe`] and [`Judge::heed`], on a case that need be none of the tests.
    pub(crate) fn probe_on(&self, problem: &Problem, checker: &Checker, case: &Case) -> Result<()> {
        let probe = |it: &CheckerProgram| it.probe(&self.sandbox, std::slice::from_ref(case));
        let doubt = assumed(problem, checker).map(probe).transpose()?.flatten();
        // The user asks what the checker says, perhaps to see just such a fault, or of a wrong answer.
        match doubt {
            Some(Doubt::RejectsAnswer(_)) => Ok(()),
            Some(Doubt::AcceptsGarbage) => {
                if let Err(error) = self.heed(problem, checker, doubt) {
                    self.progress.warn(&error.to_string());
                }
                Ok(())
            }
            _ => self.heed(problem, checker, doubt),
        }
    }

    /// Makes an error or a warning of `doubt`.
    pub(crate) fn heed(
        &self,
        problem: &Problem,
        checker: &Checker,
        doubt: Option<Doubt>,
    ) -> Result<()> {
        let Some((checker, doubt)) = assumed(problem, checker).zip(doubt) else {
            return Ok(());
        };
        let (label, assumed) = (&checker.program.label, checker.protocol.name());
        let state = |name: &str| match problem.jury.manifest_folder {
            Some(_) => format!(
                "pass --checker-protocol {name}, or put checker_protocol = \"{name}\" into {MANIFEST}"
            ),
            None => format!("pass --checker-protocol {name}"),
        };
        match doubt {
            Doubt::Speaks(name) => Err(Error::usage(format!(
                "the checker {label} speaks the protocol `{name}`, but was taken for a {assumed} checker"
            ))
            .help(state(name))),
            Doubt::AcceptsGarbage => Err(Error::usage(format!(
                "the checker {label} gives garbage full marks, when it is called as a {assumed} checker"
            ))
            .help(format!(
                "correct it, or name its protocol; docs/checkers.md lists them\nif it is meant to accept anything, {}",
                state(assumed)
            ))),
            Doubt::RejectsAnswer(message) => {
                let message = message.lines().next().unwrap_or_default();
                self.progress.warn(&format!(
                    "the checker {label} rejects the jury's own answer, when it is called as a {assumed} checker: {message}; if that is as meant, {}",
                    state(assumed)
                ));
                Ok(())
            }
        }
    }
}
