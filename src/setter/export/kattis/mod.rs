//! Writes a package in the legacy version of Kattis's format, which every tool for it reads.

mod programs;

use std::collections::HashMap;

use super::checker::ExportedChecker;
use super::{PackageWriter, plain, quoted, refusal, subtasks};
use crate::check::KattisFlags;
use crate::judging::Prepared;
use crate::problem::{Io, Kind, Problem};
use crate::score::{Group, Score, Scoring};
use crate::util::error::Result;
use crate::util::text;
use crate::util::units::Bytes;

/// `on_reject` and `grader_flags` of a group that earns what its worst member does.
const WORST: (&str, &str) = ("break", "min first_error");
/// Of one in which each member earns its own points.
const EACH: (&str, &str) = ("continue", "sum first_error accept_if_any_accepted");
const BEST: (&str, &str) = ("continue", "max first_error accept_if_any_accepted");

pub fn pack(prepared: &Prepared, groups: &[Group]) -> Result<PackageWriter> {
    let problem = &prepared.problem;
    require_fit(problem)?;
    let is_scoring = !matches!(groups, [only] if only.scoring == Scoring::All
        && only.points == Score::whole(100)
        && only.tests.len() == problem.tests.len());
    let mut writer = Writer {
        prepared,
        package: PackageWriter::default(),
        tells_worth: false,
        written: HashMap::new(),
    };
    let validation = match ExportedChecker::of(problem)? {
        ExportedChecker::Tokens(flags) => default_validator(flags),
        ExportedChecker::Exact => {
            "validator_flags: case_sensitive space_change_sensitive\n".to_owned()
        }
        checker => {
            writer.tells_worth = is_scoring && checker.gives_partial_credit();
            let (source, protocol) = checker.into_program(problem)?;
            programs::add_checker(&mut writer.package, &source, protocol)?;
            format!(
                "validation: custom{}\n",
                if writer.tells_worth { " score" } else { "" }
            )
        }
    };
    match is_scoring {
        true => writer.scoring(groups),
        false => writer.pass_fail(),
    }
    let mut package = writer.package;
    describe(&mut package, problem, is_scoring, &validation)?;
    programs::add_validators(&mut package, problem);
    programs::add_solutions(&mut package, problem, is_scoring);
    Ok(package)
}

fn require_fit(problem: &Problem) -> Result<()> {
    match problem {
        _ if !matches!(problem.task.kind, Kind::Batch) => Err(refusal("an interactive task")),
        _ if problem.io != Io::default() => Err(refusal("file I/O")),
        _ if problem
            .tests
            .iter()
            .any(|test| test.limits != problem.limits) =>
        {
            Err(refusal("a limit that differs from test to test"))
        }
        _ => Ok(()),
    }
}

fn default_validator(flags: KattisFlags) -> String {
    let words = [
        flags.case_sensitive.then(|| "case_sensitive".to_owned()),
        flags
            .space_change_sensitive
            .then(|| "space_change_sensitive".to_owned()),
        flags
            .absolute
            .map(|error| format!("float_absolute_tolerance {error:e}")),
        flags
            .relative
            .map(|error| format!("float_relative_tolerance {error:e}")),
    ];
    let words: Vec<String> = words.into_iter().flatten().collect();
    format!("validator_flags: {}\n", quoted(&words.join(" ")))
}

/// Adds `problem.yaml`, the time limit and the statement.
fn describe(
    package: &mut PackageWriter,
    problem: &Problem,
    is_scoring: bool,
    validation: &str,
) -> Result<()> {
    let mib = |size: Bytes| size.as_kib().div_ceil(1024);
    let mut about = format!("name: {}\n", quoted(&problem.title));
    about.extend(
        problem
            .credit
            .iter()
            .map(|credit| format!("source: {}\n", quoted(credit))),
    );
    if is_scoring {
        about += "type: scoring\ngrading:\n  show_test_data_groups: true\n";
    }
    let (memory, output) = (mib(problem.limits.memory), mib(problem.limits.output));
    about += &format!("{validation}limits:\n  memory: {memory}\n  output: {output}\n");
    package.text("problem.yaml", about);
    // This version has no key for the time limit, so DOMjudge's file holds it.
    package.text(
        ".timelimit",
        format!("{}\n", problem.limits.time.as_secs_f64()),
    );
    // The limit was set for this Python, which need not be the one that Kattis has.
    let python = problem.settings.languages.of_file("a.py".as_ref());
    package.text("python.txt", format!("{}\n", python?.id));
    let statement = problem
        .statement
        .as_ref()
        .map(|path| text::read_bytes(path, Bytes::mib(16)));
    let statement = text::decode(&statement.transpose()?.unwrap_or_default());
    let statement = statement.replace("\\end{verbatim}", "\\end {verbatim}");
    let title = problem
        .title
        .replace(|c: char| "\\{}$&#^_%~".contains(c) || c.is_control(), " ");
    package.text(
        "problem_statement/problem.en.tex",
        format!("\\problemname{{{title}}}\n\n\\begin{{verbatim}}\n{statement}\\end{{verbatim}}\n"),
    );
    Ok(())
}

struct Writer<'a> {
    prepared: &'a Prepared,
    package: PackageWriter,
    /// Whether the output validator gives points, and so is told what a test is worth.
    tells_worth: bool,
    /// Where each test was first written with these flags. A link must have its target's flags.
    written: HashMap<(usize, String), String>,
}

impl Writer<'_> {
    fn pass_fail(&mut self) {
        let tests = &self.prepared.problem.tests;
        let (samples, secret): (Vec<usize>, Vec<usize>) =
            (0..tests.len()).partition(|&t| tests[t].sample);
        self.tests("data/sample", &samples, "");
        self.tests(
            "data/secret",
            if secret.is_empty() { &samples } else { &secret },
            "",
        );
    }

    fn scoring(&mut self, groups: &[Group]) {
        let (problem, most) = (&self.prepared.problem, self.prepared.problem.max_score());
        // Graders print six decimals, and a sum of rounded scores could pass an exact bound.
        let is_exact = |points: &Score| {
            let millionths = points * &Score::whole(1_000_000);
            millionths == millionths.floor()
        };
        let has_range = groups.iter().all(|group| is_exact(&group.points));
        let range = |most: &Score| has_range.then(|| most.clone());
        self.folder("data", ("continue", "ignore_sample"), range(&most), "");
        let samples: Vec<usize> = (0..problem.tests.len())
            .filter(|&t| problem.tests[t].sample)
            .collect();
        self.leaf(
            "data/sample",
            ("continue", "first_error"),
            &samples,
            &Score::zero(),
            false,
        );
        self.folder("data/secret", EACH, range(&most), "");
        let width = groups.len().to_string().len();
        for (index, group) in groups.iter().enumerate() {
            let mut folder = format!("data/secret/group{:0width$}", index + 1);
            if group.name != (index + 1).to_string() {
                folder = plain_path(&folder, &group.name);
            }
            let required = subtasks::required_tests(groups, index);
            if !required.is_empty() {
                self.folder(&folder, WORST, range(&group.points), "");
                self.leaf(
                    &format!("{folder}/1-required"),
                    WORST,
                    &required,
                    &group.points,
                    true,
                );
                folder += "/2-own";
            }
            self.group(&folder, group, range(&group.points));
        }
    }

    fn group(&mut self, folder: &str, group: &Group, range: Option<Score>) {
        let mode = match group.scoring {
            Scoring::Each => EACH,
            Scoring::Best => BEST,
            _ => WORST,
        };
        // A folder has one `accept_score`, so tests of different worth get folders of their own.
        let runs: Vec<&[(usize, Score)]> = group.tests.chunk_by(|a, b| a.1 == b.1).collect();
        for (index, run) in runs.iter().enumerate() {
            let tests: Vec<usize> = run.iter().map(|(test, _)| *test).collect();
            let inner = match runs.len() {
                1 => folder.to_owned(),
                count => format!("{folder}/{:01$}", index + 1, count.to_string().len()),
            };
            let extra = self.leaf(
                &inner,
                mode,
                &tests,
                &run[0].1,
                group.scoring == Scoring::All,
            );
            self.folder(
                folder,
                mode,
                range.clone(),
                if runs.len() == 1 { &extra } else { "" },
            );
        }
    }

    /// Adds a folder of tests that are each worth `worth`, and returns its lines on them. `whole`
    /// says that partial credit earns nothing.
    fn leaf(
        &mut self,
        folder: &str,
        mode: (&str, &str),
        tests: &[usize],
        worth: &Score,
        whole: bool,
    ) -> String {
        let worth = worth.to_f64();
        let flags = match self.tells_worth {
            true => format!("{worth}{}", if whole { " whole" } else { "" }),
            false => String::new(),
        };
        let extra = format!(
            "accept_score: {worth}\noutput_validator_flags: {}\n",
            quoted(&flags)
        );
        self.folder(folder, mode, None, &extra);
        self.tests(folder, tests, &flags);
        extra
    }

    /// Every key is written each time, because those that are not would be inherited.
    fn folder(
        &mut self,
        folder: &str,
        (on_reject, flags): (&str, &str),
        most: Option<Score>,
        extra: &str,
    ) {
        let most = most.map_or("inf".to_owned(), |most| most.to_f64().to_string());
        let text =
            format!("on_reject: {on_reject}\ngrader_flags: {flags}\nrange: 0 {most}\n{extra}");
        self.package.text(&format!("{folder}/testdata.yaml"), text);
    }

    fn tests(&mut self, folder: &str, tests: &[usize], flags: &str) {
        let width = tests.len().to_string().len();
        for (place, &test) in tests.iter().enumerate() {
            let number = format!("{folder}/{:0width$}", place + 1);
            let name = plain_path(&number, &self.prepared.problem.tests[test].name);
            let data = &self.prepared.data[test];
            let first = self
                .written
                .entry((test, flags.to_owned()))
                .or_insert(name.clone());
            for (extension, data) in [("in", &data.input), ("ans", &data.answer)] {
                let file = format!("{name}.{extension}");
                match *first == name {
                    true => self.package.copy(&file, &data.path),
                    false => self.package.link(&file, &format!("{first}.{extension}")),
                }
            }
        }
    }
}

/// `start`, followed by what is fit for a file's name of `name`.
fn plain_path(start: &str, name: &str) -> String {
    let path = format!("{start}-{}", plain(name));
    path.trim_end_matches('-').to_owned()
}
