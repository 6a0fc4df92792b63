//! Picks another accepted solution when the reference does not build, so that the rest can still be
//! verified.

use crate::judging::Judge;
use crate::problem::{JurySource, Problem};
use crate::setter::finding::Finding;
use crate::util::error::Result;

/// Replaces such a reference by the first accepted solution that builds, or by none if every test
/// has its answer. It stays among the solutions, where its fault is one finding.
pub fn replace_if_broken(judge: &Judge, problem: &mut Problem) -> Result<Option<Finding>> {
    let Some(reference) = problem.jury.reference.clone() else {
        return Ok(None);
    };
    judge.programs.protect(problem);
    if builds(judge, problem, &reference)? {
        return Ok(None);
    }
    let solutions = problem.jury.all_solutions();
    let mut other = None;
    for solution in solutions.iter().filter(|it| it.is_accepted()) {
        if solution.source.path != reference.path && builds(judge, problem, &solution.source)? {
            other = Some(solution.source.clone());
            break;
        }
    }
    let needs_one = problem.makes_answers() && problem.tests.iter().any(|it| it.answer.is_none());
    if needs_one && other.is_none() {
        return Ok(None);
    }
    let note = other.as_ref().filter(|_| needs_one).map(|other| {
        let (other, broken) = (other.path.display(), reference.path.display());
        let message = format!("{other} makes the answers, since {broken} cannot be built");
        Finding::note("stand-in", message)
    });
    (problem.jury.reference, problem.jury.solutions) = (other, solutions);
    Ok(note)
}

fn builds(judge: &Judge, problem: &Problem, source: &JurySource) -> Result<bool> {
    let Ok(source) = judge.programs.read_runnable(problem, source)? else {
        return Ok(false);
    };
    let build = judge.programs.build_submission(problem, &source)?;
    Ok(build.program.is_some())
}
