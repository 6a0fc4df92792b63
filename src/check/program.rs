//! Runs a checker, an interactor or a manager with the arguments and files of its protocol.

use std::cell::{Cell, OnceCell};
use std::fs::File;
use std::sync::Arc;

use super::{Case, Check, Opinion, Protocol, Scale, answers, dmoj, hydro, kattis, testlib};
use crate::program::build::Program;
use crate::program::language::Language;
use crate::sandbox::{Ending, Job, Limits, Outcome, Usage, memory_file, read_start};
use crate::score::Score;
use crate::util::error::{Error, Result};

const NEXT_INPUT: &str = "nextpass.in";
/// What a testlib program keeps from one pass for the next.
const STATE: &str = "state.txt";
/// The file that a testlib interactor writes for the checker.
const TOUT: &str = "tout";

/// A jury program that gives an opinion.
#[derive(Clone, Debug)]
pub struct CheckerProgram {
    /// What it is, as in "the checker".
    pub role: &'static str,
    pub program: Arc<Program>,
    pub protocol: Protocol,
    /// Whether its testlib is DOMjudge's edition, which is called and exits as a Kattis validator.
    pub has_domjudges_testlib: bool,
    pub limits: Limits,
    /// Files for its work folder.
    pub resources: Arc<[(String, File)]>,
}

/// One run of a submission on a case. All but multi-pass tasks have only the first.
pub struct Pass<'a> {
    pub case: &'a Case,
    /// From 1.
    pub number: usize,
    /// The submission's text, which Hydro shows to checkers.
    code: &'a str,
    code_file: OnceCell<Result<File>>,
    left: Option<Leftovers>,
    /// The submission's language and what its run used, which Hydro tells checkers too.
    pub language: Option<&'a Language>,
    pub usage: Cell<Usage>,
}

/// What one pass leaves for the next.
pub struct Leftovers {
    input: File,
    files: Vec<(String, File)>,
    /// Whether the submission gets the files too.
    are_shared: bool,
}

/// All that came of a jury program's run.
pub struct Review {
    pub check: Check,
    /// If there is to be another pass.
    pub next: Option<Leftovers>,
    /// What an interactor wrote for the checker.
    pub output: Option<File>,
    /// How it ended, if that was neither with an opinion nor with a complaint of its own.
    pub breakdown: Option<Ending>,
}

impl<'a> Pass<'a> {
    pub fn first(case: &'a Case, code: &'a str) -> Self {
        Pass {
            case,
            number: 1,
            code,
            code_file: OnceCell::new(),
            left: None,
            language: None,
            usage: Cell::default(),
        }
    }

    pub fn next(self, left: Leftovers) -> Self {
        Pass {
            number: self.number + 1,
            left: Some(left),
            ..self
        }
    }

    pub fn input(&self) -> &File {
        self.left
            .as_ref()
            .map_or(&self.case.input, |left| &left.input)
    }

    fn code_file(&self) -> Result<&File> {
        let file = self
            .code_file
            .get_or_init(|| memory_file(self.code.as_bytes()));
        file.as_ref().map_err(Error::clone)
    }

    /// What the last pass left for the submission's work folder.
    pub fn shared_files(&self) -> &[(String, File)] {
        self.left
            .as_ref()
            .filter(|left| left.are_shared)
            .map_or(&[], |left| &left.files)
    }
}

impl From<Check> for Review {
    fn from(check: Check) -> Self {
        Review {
            check,
            next: None,
            output: None,
            breakdown: None,
        }
    }
}

impl CheckerProgram {
    /// The job that checks `output`.
    pub fn checking<'a>(&'a self, pass: &'a Pass, output: &'a File) -> Result<Job<'a>> {
        let worth = answers::lemon_worth(&pass.case.terms).to_string();
        let (arguments, name): (&[&str], _) = match self.protocol {
            _ if self.is_called_as_kattis() => {
                return Ok(Job {
                    stdin: Some(output),
                    ..self.interacting(pass)?
                });
            }
            Protocol::Testlib(_) | Protocol::Kattis(_) => {
                (&["input", "output", "answer"], "output")
            }
            Protocol::Cms | Protocol::Hustoj => (&["input", "answer", "output"], "output"),
            Protocol::Lemon => (
                &["input", "output", "answer", &worth, "score", "message"],
                "output",
            ),
            Protocol::Qduoj => (&["input", "output"], "output"),
            Protocol::Syzoj | Protocol::SyzojInteractor => (&[], "user_out"),
            Protocol::Dmoj(it) => (dmoj::arguments(it, false, &pass.case.terms), "output"),
        };
        let mut job = self.job(
            pass,
            arguments,
            [(name, output), ("answer", &pass.case.answer)],
        )?;
        if self.protocol == Protocol::Lemon {
            job.collect = vec!["score".to_owned(), "message".to_owned()];
        }
        Ok(job)
    }

    /// The job that talks to a submission through its standard streams.
    pub fn interacting<'a>(&'a self, pass: &'a Pass) -> Result<Job<'a>> {
        let answer = ("answer", &pass.case.answer);
        if self.is_called_as_kattis() {
            let mut arguments = vec!["input", "answer", kattis::FEEDBACK];
            // With one more, that testlib reports on standard error, prefix and all.
            arguments.extend(matches!(self.protocol, Protocol::Testlib(_)).then_some("-"));
            return self.job(pass, &arguments, [answer, (kattis::FEEDBACK, pass.input())]);
        }
        let (arguments, written): (&[&str], _) = match self.protocol {
            Protocol::Testlib(Scale::Uoj) => (&["input", "/dev/stdin", "answer"], None),
            Protocol::SyzojInteractor => (&[], Some(answers::SYZOJ_SCORE)),
            Protocol::Dmoj(it) => (dmoj::arguments(it, true, &pass.case.terms), None),
            _ => (&["input", TOUT, "answer"], Some(TOUT)),
        };
        let mut job = self.job(pass, arguments, [answer])?;
        job.collect.extend(written.map(str::to_owned));
        Ok(job)
    }

    /// The job of a manager, whose pipes have these paths.
    pub fn managing<'a>(&'a self, pass: &'a Pass, pipes: &[String]) -> Result<Job<'a>> {
        let pipes: Vec<&str> = pipes.iter().map(String::as_str).collect();
        Ok(Job {
            stdin: Some(pass.input()),
            ..self.job(pass, &pipes, [("input.txt", pass.input())])?
        })
    }

    /// Whether it is an interactor that has testlib read its command line, by position.
    pub fn takes_only_files(&self) -> bool {
        matches!(self.protocol, Protocol::Testlib(_))
            && self.role == "interactor"
            && self.program.text.contains("registerInteraction")
    }

    fn is_called_as_kattis(&self) -> bool {
        match self.protocol {
            Protocol::Testlib(_) => self.has_domjudges_testlib,
            protocol => matches!(protocol, Protocol::Kattis(_)),
        }
    }

    fn job<'a, const N: usize>(
        &'a self,
        pass: &'a Pass,
        arguments: &[&str],
        files: [(&str, &'a File); N],
    ) -> Result<Job<'a>> {
        let own = arguments.iter().map(|&word| word.to_owned());
        let stated = pass.case.terms.arguments.iter().cloned();
        let arguments: Vec<String> = match self.protocol {
            _ if self.takes_only_files() => own.collect(),
            Protocol::Testlib(_) => stated.chain(own).collect(),
            _ => own.chain(stated).collect(),
        };
        let mut job = self.program.job(&arguments, self.limits);
        // It may quote a contestant who prints those words.
        job.out_of_memory = None;
        if matches!(
            self.protocol,
            Protocol::Testlib(Scale::Hydro) | Protocol::Lemon
        ) {
            job.env.extend(hydro::environment(pass));
        }
        let code = match self.protocol {
            Protocol::Testlib(Scale::Hydro) => Some(("user_code", pass.code_file()?)),
            Protocol::Syzoj | Protocol::SyzojInteractor => Some(("code", pass.code_file()?)),
            Protocol::Dmoj(_) => {
                job.env.push("PYTHONUNBUFFERED=1".to_owned());
                None
            }
            _ => None,
        };
        let others = pass
            .left
            .iter()
            .flat_map(|left| &left.files)
            .chain(&*self.resources);
        let others = others.map(|(name, file)| (name.as_str(), file));
        for (name, file) in files
            .into_iter()
            .chain([("input", pass.input())])
            .chain(code)
            .chain(others)
        {
            if job.files.iter().all(|(taken, _)| taken != name) {
                job.files.push((name.to_owned(), file));
            }
        }
        job.collect = match self.protocol {
            Protocol::Testlib(_) => vec![NEXT_INPUT.to_owned(), STATE.to_owned()],
            Protocol::Kattis(_) => vec![format!("{}*", kattis::FEEDBACK)],
            _ => Vec::new(),
        };
        Ok(job)
    }

    /// Marks what a checker only quotes from `output`, if that would read as its own failure.
    pub(super) fn mark_quotations(
        &self,
        pass: &Pass,
        outcome: &mut Outcome,
        output: &File,
    ) -> Result<()> {
        let Ending::Exited(code) = outcome.ending else {
            return Ok(());
        };
        let opinion = || self.opinion(code, outcome, pass).map(|check| check.opinion);
        if outcome.stderr.is_empty()
            || !self.program.crashed(outcome) && opinion()? != Opinion::Failed
        {
            return Ok(());
        }
        let printed = read_start(output, usize::MAX)?;
        let is_quoted = |words: &str| {
            let words = words.trim().as_bytes();
            !words.is_empty() && memchr::memmem::find(&printed, words).is_some()
        };
        let mut said = String::from_utf8_lossy(&outcome.stderr).into_owned();
        if let Some(crashed) = &self.program.language.crashed {
            let mark = |found: &regex_lite::Captures| match is_quoted(&found[0]) {
                true => "[quoted]".to_owned(),
                false => found[0].to_owned(),
            };
            said = crashed.0.replace_all(&said, mark).into_owned();
        }
        // Only the first and the last line are read for an opinion.
        let mut lines: Vec<String> = said.trim().lines().map(str::to_owned).collect();
        for at in [0, lines.len().saturating_sub(1)] {
            if let Some(line) = lines.get_mut(at).filter(|line| is_quoted(line)) {
                line.insert_str(0, "> ");
            }
        }
        outcome.stderr = lines.join("\n").into_bytes();
        Ok(())
    }

    fn opinion(&self, code: i32, outcome: &Outcome, pass: &Pass) -> Result<Check> {
        let terms = &pass.case.terms;
        match self.protocol {
            Protocol::Testlib(scale) if self.has_domjudges_testlib && matches!(code, 42 | 43) => {
                testlib::read(code - 42, outcome, scale, terms)
            }
            Protocol::Testlib(scale) => testlib::read(code, outcome, scale, terms),
            Protocol::Kattis(files) => kattis::read(code, outcome, files, terms),
            Protocol::Cms => answers::cms(code, outcome),
            Protocol::Lemon => answers::lemon(code, outcome, terms),
            Protocol::Hustoj | Protocol::Qduoj => answers::exit_code(code, outcome),
            Protocol::Syzoj => answers::syzoj(code, outcome, terms),
            Protocol::SyzojInteractor => answers::syzoj_interactor(outcome),
            Protocol::Dmoj(dialect) => dmoj::read(code, outcome, dialect, terms),
        }
    }

    /// Reads what one of its jobs said.
    pub fn review(&self, pass: &Pass, mut outcome: Outcome) -> Result<Review> {
        let code = match outcome.ending {
            Ending::Exited(code) if !self.program.crashed(&outcome) => code,
            ending => {
                let words = [outcome.cause_with_stderr(), kattis::complaint(&outcome)?].join("\n");
                let check =
                    Check::failed(format!("the {} failed: {}", self.role, words.trim_end()));
                // A failed assertion is how many complain.
                let breakdown = Some(ending).filter(|&it| it != Ending::Signalled(libc::SIGABRT));
                return Ok(Review {
                    breakdown,
                    ..check.into()
                });
            }
        };
        let mut check = self.opinion(code, &outcome, pass)?;
        if check.opinion == Opinion::Failed {
            check.message = format!("the {} {}", self.role, check.message);
        }
        let is_kattis = matches!(self.protocol, Protocol::Kattis(_));
        let mut take = |name: &str| {
            let at = outcome.files.iter().position(|(found, _)| found == name)?;
            Some(outcome.files.remove(at).1)
        };
        let output = take(TOUT);
        let input = take(&format!(
            "{}{NEXT_INPUT}",
            if is_kattis { kattis::FEEDBACK } else { "" }
        ));
        let input = input.filter(|_| check.opinion == Opinion::Credit(Score::one()));
        let next = input.map(|input| Leftovers {
            input,
            files: outcome.files,
            are_shared: self.protocol == Protocol::Testlib(Scale::Hydro),
        });
        Ok(Review {
            check,
            next,
            output,
            breakdown: None,
        })
    }
}
