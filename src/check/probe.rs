//! Tries a checker whose protocol was only assumed on a right answer and on garbage, before it
//! judges anyone.
//!
//! Several protocols exit with 0 whatever they think, which testlib's reads as "accepted".

use std::fs::File;

use super::{Case, Check, Checker, CheckerProgram, CheckerProtocol, Opinion, Pass, Review};
use crate::sandbox::{Ending, Sandbox, memory_file, read_start};
use crate::util::error::Result;

const GARBAGE: &[u8] = b"?garbage ~that no! problem's answer #resembles\n";

/// A longer answer is not copied to be changed.
const MAX_CHANGED: usize = 1 << 20;

/// The protocols that may be mistaken for testlib's. One that fits QDUOJ's fits that too.
const OTHERS: [CheckerProtocol; 5] = [
    CheckerProtocol::Kattis,
    CheckerProtocol::Cms,
    CheckerProtocol::Lemon,
    CheckerProtocol::Syzoj,
    CheckerProtocol::Hustoj,
];

/// What speaks against a checker.
pub enum Doubt {
    /// It tells right from wrong when it is called as this protocol has it, and else does not.
    Speaks(&'static str),
    AcceptsGarbage,
    /// That is no fault where an answer holds only what the checker needs to know.
    RejectsAnswer(String),
}

impl CheckerProgram {
    /// Tries it on the answer of the first of `cases`, and on wrong outputs. Some tests take any
    /// output, so it is only said to accept garbage if it does so on all.
    pub fn probe(&self, sandbox: &Sandbox, cases: &[Case]) -> Result<Option<Doubt>> {
        let Some(first) = cases.first() else {
            return Ok(None);
        };
        let garbage = memory_file(GARBAGE)?;
        let on_answer = self.ask(sandbox, first, &first.answer)?;
        if matches!(on_answer.breakdown, Some(it) if !matches!(it, Ending::Exited(_) | Ending::Signalled(_)))
        {
            return Ok(None);
        }
        let (doubt, wrong) = if on_answer.check.earns_something() {
            let mut accepts_garbage = true;
            for case in cases {
                accepts_garbage = accepts_garbage && self.accepts(sandbox, case, &garbage)?;
            }
            // One that crashes on words may still exit with 0 on any numbers.
            let numbers = other_numbers(&first.answer)?;
            match numbers {
                _ if accepts_garbage => (Some(Doubt::AcceptsGarbage), vec![Some(garbage), numbers]),
                Some(it) if self.accepts(sandbox, first, &it)? => (None, vec![Some(it)]),
                _ => return Ok(None),
            }
        } else {
            let Check {
                opinion, message, ..
            } = on_answer.check;
            let doubt = (opinion != Opinion::Failed).then_some(Doubt::RejectsAnswer(message));
            (doubt, vec![Some(garbage), other_numbers(&first.answer)?])
        };
        for name in OTHERS {
            // Where this one differs from testlib's only in the order of two files, another right
            // output would pass for a sign of it.
            if doubt.is_none() && matches!(name, CheckerProtocol::Hustoj) {
                continue;
            }
            let other = CheckerProgram {
                protocol: name.into(),
                ..self.clone()
            };
            if other.protocol != self.protocol && other.tells_apart(sandbox, first, &wrong)? {
                return Ok(Some(Doubt::Speaks(other.protocol.name())));
            }
        }
        Ok(doubt)
    }

    /// Whether it accepts the answer, and takes marks off one of the `wrong` outputs.
    fn tells_apart(&self, sandbox: &Sandbox, case: &Case, wrong: &[Option<File>]) -> Result<bool> {
        if self.accepts(sandbox, case, &case.answer)? {
            for output in wrong.iter().flatten() {
                let opinion = self.ask(sandbox, case, output)?.check.opinion;
                if matches!(opinion, Opinion::Credit(fraction) if !fraction.is_one()) {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn accepts(&self, sandbox: &Sandbox, case: &Case, output: &File) -> Result<bool> {
        let opinion = self.ask(sandbox, case, output)?.check.opinion;
        Ok(matches!(opinion, Opinion::Credit(fraction) if fraction.is_one()))
    }

    fn ask(&self, sandbox: &Sandbox, case: &Case, output: &File) -> Result<Review> {
        let checker = Checker::Programs(vec![self.clone()]);
        checker.review(|job| sandbox.run(job), &Pass::first(case, ""), output)
    }
}

/// `answer` with each digit changed, if it has any.
fn other_numbers(answer: &File) -> Result<Option<File>> {
    let mut bytes = read_start(answer, MAX_CHANGED)?;
    if bytes.len() == MAX_CHANGED || !bytes.iter().any(u8::is_ascii_digit) {
        return Ok(None);
    }
    for digit in bytes.iter_mut().filter(|byte| byte.is_ascii_digit()) {
        *digit = b'1' + (*digit - b'0') % 9;
    }
    memory_file(&bytes).map(Some)
}
