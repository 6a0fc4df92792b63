//! What `verify` and `audit` find: a fault or a remark, with its remedy and the files that show it.

use std::collections::HashSet;
use std::fs::File;
use std::path::{Path, PathBuf};

use serde::Serialize;
use wildmatch::WildMatch;

use crate::judging::{Data, Judge, Prepared, TestData};
use crate::problem::{Problem, Waiver};
use crate::program::build::Source;
use crate::sandbox::reader;
use crate::setter::case_runner::CaseRunner;
use crate::setter::solutions::Unrun;
use crate::util::disk;
use crate::util::error::{Error, Result};
use crate::util::text::count;

/// The gravest comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Level {
    /// The problem is not fit for a contest.
    Error,
    /// It may be meant, but a setter should look.
    Warning,
    Note,
}

#[derive(Debug, Serialize)]
pub struct Finding {
    pub level: Level,
    pub problem: String,
    /// `RULE` or `RULE:SUBJECT`. A waiver names it.
    pub id: String,
    pub message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub help: Option<String>,
    /// The reason of the waiver that made a note of it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub waived: Option<String>,
    /// Where the files that reproduce it were saved.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub files: Vec<String>,
    #[serde(skip)]
    evidence: Vec<(&'static str, Content)>,
}

/// What one of a finding's files is to hold.
#[derive(Debug)]
pub enum Content {
    Bytes(Vec<u8>),
    Data(Data),
    File(File),
}

impl From<File> for Content {
    fn from(file: File) -> Self {
        Content::File(file)
    }
}

impl From<Vec<u8>> for Content {
    fn from(bytes: Vec<u8>) -> Self {
        Content::Bytes(bytes)
    }
}

impl From<&Data> for Content {
    fn from(data: &Data) -> Self {
        Content::Data(data.clone())
    }
}

impl Finding {
    pub fn new(level: Level, id: impl Into<String>, message: impl Into<String>) -> Self {
        Finding {
            level,
            problem: String::new(),
            id: id.into(),
            message: message.into(),
            help: None,
            waived: None,
            files: Vec::new(),
            evidence: Vec::new(),
        }
    }

    pub fn error(id: impl Into<String>, message: impl Into<String>) -> Self {
        Self::new(Level::Error, id, message)
    }

    pub fn warning(id: impl Into<String>, message: impl Into<String>) -> Self {
        Self::new(Level::Warning, id, message)
    }

    pub fn note(id: impl Into<String>, message: impl Into<String>) -> Self {
        Self::new(Level::Note, id, message)
    }

    /// A step that could not be done, as a finding.
    pub fn of_failure(level: Level, id: impl Into<String>, failure: Error) -> Self {
        let (message, help) = failure.into_parts();
        Finding {
            help,
            ..Self::new(level, id, message)
        }
    }

    /// A solution that this host cannot run, as a finding.
    pub fn of_unrun((solution, cause): Unrun) -> Self {
        let name = solution.source.path.display();
        let cause = cause.within(format_args!("{name} was not run"));
        Self::of_failure(Level::Warning, format!("not-run:{name}"), cause)
    }

    /// Says what to do about it.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds a file that reproduces it.
    pub fn file(mut self, name: &'static str, content: impl Into<Content>) -> Self {
        self.evidence.push((name, content.into()));
        self
    }

    /// Adds the input and the answer of the test that shows it.
    pub fn on(self, test: &TestData) -> Self {
        self.file("input.txt", &test.input)
            .file("answer.txt", &test.answer)
    }

    /// Adds a test's files, and what `source` writes on it, if it can be run for that.
    pub fn on_run(self, judge: &Judge, prepared: &Prepared, source: &Source, test: usize) -> Self {
        let test = &prepared.data[test];
        let run = || CaseRunner::new(judge, prepared, source.clone())?.run(&test.open()?);
        match run().ok().and_then(|attempt| attempt.output) {
            Some(output) => self.on(test).file("output.txt", output),
            None => self.on(test),
        }
    }

    /// Whether `waiver` names its id, a pattern for that, or its rule.
    pub fn answers_to(&self, waiver: &Waiver) -> bool {
        self.id.split(':').next() == Some(&waiver.finding)
            || WildMatch::new(&waiver.finding).matches(&self.id)
    }

    fn save(&mut self, folder: &Path) -> Result<()> {
        for (name, content) in std::mem::take(&mut self.evidence) {
            let path = folder.join(name);
            match content {
                Content::Bytes(bytes) => disk::write(&path, bytes.as_slice())?,
                Content::Data(data) => disk::write(&path, data.open()?)?,
                Content::File(file) => disk::write(&path, reader(&file))?,
            }
            self.files.push(path.to_string_lossy().into_owned());
        }
        Ok(())
    }
}

/// Applies the problem's waivers and `more`, puts the gravest first, and saves each finding's files in a
/// folder of its own under `out`.
pub fn settle(
    problem: &Problem,
    more: &[Waiver],
    findings: &mut [Finding],
    out: &Path,
) -> Result<()> {
    let mut taken = HashSet::new();
    for finding in findings.iter_mut() {
        finding.problem = problem.id.clone();
        for text in [&mut finding.id, &mut finding.message]
            .into_iter()
            .chain(&mut finding.help)
        {
            *text = problem.reading.renamed(text);
        }
        let mut waivers = problem.jury.waivers.iter().chain(more);
        if let Some(waiver) = waivers.find(|waiver| finding.answers_to(waiver)) {
            finding.level = Level::Note;
            finding.waived = Some(waiver.reason.clone());
            finding.help = None;
        }
        if let Some(help) = finding
            .help
            .as_mut()
            .filter(|it| it.ends_with("waive this finding"))
        {
            *help += &format!(
                " with --waive {}",
                shlex::try_quote(&finding.id).unwrap_or_default()
            );
        }
        let mut name = file_name(&finding.id);
        while !taken.insert(name.clone()) {
            name.as_mut_os_string().push(format!("-{}", taken.len()));
        }
        finding.save(&out.join(file_name(&problem.id)).join(name))?;
    }
    findings.sort_by_key(|finding| finding.level);
    Ok(())
}

fn file_name(id: &str) -> PathBuf {
    let plain = |c: char| {
        if c.is_alphanumeric() || c == '_' {
            c
        } else {
            '-'
        }
    };
    id.chars().take(60).map(plain).collect::<String>().into()
}

/// "test `a`", or "7 tests (`a`, `b`, `c`, ...)".
pub fn tests_named<'a>(names: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED: usize = 3;
    let names: Vec<String> = names.into_iter().map(|name| format!("`{name}`")).collect();
    let rest = if names.len() > LISTED { ", ..." } else { "" };
    match names.as_slice() {
        [one] => format!("test {one}"),
        _ => {
            let listed = names[..names.len().min(LISTED)].join(", ");
            format!("{} ({listed}{rest})", count(names.len(), "test"))
        }
    }
}
