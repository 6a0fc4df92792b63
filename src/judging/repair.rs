//! Keeps a damaged or deleted cache out of verdicts: what a test uses is made whole before it runs,
//! and the test runs again if any of that changed meanwhile.

use std::fs::File;
use std::io::Write;

use super::{Judge, Prepared};
use crate::cache::Stamp;
use crate::check::Checker;
use crate::problem::Problem;
use crate::program::build::Program;
use crate::util::error::{Result, is_shortage};

impl Judge {
    /// Makes whole all that `program` meets on `test`, and returns the stamps of those files.
    pub(super) fn repair_test(
        &self,
        prepared: &Prepared,
        program: &Program,
        test: usize,
    ) -> Result<Vec<Stamp>> {
        let (problem, data) = (&prepared.problem, &prepared.data[test]);
        let own = [&data.input, &data.answer]
            .into_iter()
            .filter(|it| !it.is_made());
        let attached = problem.tests[test].extras.files.iter().map(|it| &it.path);
        let mut stamps =
            (problem.settings.cached).repair(own.map(|it| &it.path).chain(attached))?;
        stamps.extend(self.repair_data(problem, data)?);
        let checkers = match &prepared.checker {
            Checker::BuiltIn(_) => &[],
            Checker::Program(checker) => std::slice::from_ref(checker),
            Checker::Programs(checkers) => checkers.as_slice(),
        };
        let jury = checkers
            .iter()
            .chain(&prepared.referee)
            .map(|it| &*it.program);
        for program in jury.chain([program]) {
            stamps.extend(self.builder.repair(program)?);
        }
        Ok(stamps)
    }

    /// Whether the host lacks descriptors just now, or room in the cache or for temporary files.
    pub(crate) fn is_short_of_room(&self) -> bool {
        const DESCRIPTORS: usize = 32;
        const ROOM: usize = 8 << 20;
        let try_all = || {
            let fill = |mut file: File| file.write_all(&vec![1; ROOM]).map(|()| file);
            fill(tempfile::tempfile()?)?;
            let file = fill(self.cache.nameless_file()?)?;
            let copies = (0..DESCRIPTORS).map(|_| file.try_clone());
            copies.collect::<std::io::Result<Vec<_>>>()
        };
        try_all().is_err_and(|cause| is_shortage(&cause))
    }
}

impl Problem {
    /// Makes whole the files that are put beside a submission.
    pub(super) fn repair_included(&self) -> Result<Vec<Stamp>> {
        let files = self.task.included.iter().flat_map(|it| &it.files);
        self.settings.cached.repair(files.map(|it| &it.path))
    }
}
