//! Chooses which of one person's files to judge, and records why the others were left out.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::path::Path;

use super::gather::{Gathered, gather};
use super::layout::{MatchedBy, Names, Owner, Target, stem};
use super::{Contestant, PlacedEntry, Unmatched, Work, walk};
use crate::problem::{Kind, Problem};
use crate::util::error::{Fault, Result};

/// A file that could be judged.
struct Candidate<'a> {
    found: &'a PlacedEntry<'a>,
    standing: Standing,
}

/// Of several candidates the least is judged. Nothing here changes when the folder is copied, as
/// the times of its files would.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Standing {
    is_empty: bool,
    rule: MatchedBy,
    revision: Reverse<u32>,
    depth: usize,
    is_not_main: bool,
}

impl Standing {
    /// The rule by which this one comes before `other`.
    fn beats(&self, other: &Standing) -> &'static str {
        if self.is_empty != other.is_empty {
            "it is not empty"
        } else if self.rule != other.rule {
            "it is named after the problem"
        } else if self.revision != other.revision {
            "it was handed in later"
        } else if self.depth != other.depth {
            "it lies fewer folders deep"
        } else if self.is_not_main != other.is_not_main {
            "it is named main"
        } else {
            "its path comes first in alphabetical order"
        }
    }
}

impl PlacedEntry<'_> {
    fn unmatched(&self, reason: String) -> Unmatched {
        let path = self.entry.path();
        Unmatched { path, reason }
    }
}

pub fn contestant(name: String, own: &[&PlacedEntry], names: &Names) -> Result<Contestant> {
    let mut contestant = Contestant {
        name,
        number: own
            .iter()
            .find_map(|f| f.place.owner.as_ref()?.number.clone()),
        ..Contestant::default()
    };
    let mut candidates: BTreeMap<usize, Vec<Candidate>> = BTreeMap::new();
    let mut left = Vec::new();
    for &found in own
        .iter()
        .filter(|f| !f.entry.is_folder || f.entry.refusal.is_some())
    {
        match candidate(found, names) {
            Ok((problem, candidate)) => candidates.entry(problem).or_default().push(candidate),
            Err(reason) => left.push((found, reason)),
        }
    }
    let is_spare = |found: &&PlacedEntry| found.place.tie.is_none();
    let spare: Vec<&PlacedEntry> = left.iter().map(|left| left.0).filter(is_spare).collect();
    for (index, mut candidates) in candidates {
        let problem = &names.problems[index];
        candidates.sort_by(|a, b| a.standing.cmp(&b.standing));
        drop_secondary(&mut candidates, problem, &mut left);
        if let Some((mut gathered, had_rivals)) = choose(&candidates, &spare, problem, &mut left)? {
            left.retain(|(found, _)| found.entry.refusal.is_some() || !gathered.holds(found));
            gathered.source.label = label(&gathered, problem, names);
            let (path, source) = (path_of(&gathered), gathered.source);
            contestant.work.insert(
                index,
                Work {
                    path,
                    source,
                    had_rivals,
                },
            );
        }
    }
    contestant.unmatched = left
        .into_iter()
        .map(|(found, reason)| found.unmatched(reason))
        .collect();
    Ok(contestant)
}

/// Leaves out the files in secondary languages, such as a stray script, if there is another source.
fn drop_secondary<'a>(
    candidates: &mut Vec<Candidate<'a>>,
    problem: &Problem,
    left: &mut Vec<(&'a PlacedEntry<'a>, String)>,
) {
    let language =
        |it: &Candidate| (problem.settings.languages).of_file(it.found.place.file.as_ref());
    let is_secondary = |it: &Candidate| language(it).is_ok_and(|it| it.secondary);
    let is_first = |it: &&Candidate| !it.standing.is_empty && !is_secondary(it);
    let first = candidates
        .iter()
        .find(is_first)
        .and_then(|it| language(it).ok());
    if let Some(first) = first.filter(|_| !matches!(problem.task.kind, Kind::OutputOnly)) {
        let reason = format!(
            "a source in {} is judged for {} instead",
            first.name, problem.id
        );
        let dropped = candidates.extract_if(.., |it| is_secondary(it));
        left.extend(dropped.map(|it| (it.found, reason.clone())));
    }
}

/// Why an entry that is nobody's is not judged. A folder needs no reason.
pub fn stray(found: &PlacedEntry, names: &Names) -> Option<Unmatched> {
    let owner = found.place.owner.as_ref();
    let reason = match (&found.entry.refusal, owner) {
        (Some(refusal), _) => refusal.clone(),
        _ if found.entry.is_folder => return None,
        (
            _,
            Some(Owner {
                under: Some(Target::Other(id)),
                ..
            }),
        ) => not_graded(id),
        (_, Some(owner)) => unknown(&owner.name, names),
        (_, None) => "it is in nobody's folder; move it to <name>/<problem>.<extension>".to_owned(),
    };
    Some(found.unmatched(reason))
}

/// The problem that a file is a candidate for, or else why it is none.
fn candidate<'a>(found: &'a PlacedEntry, names: &Names) -> Result<(usize, Candidate<'a>), String> {
    let (entry, file) = (found.entry, &found.place.file);
    if let Some(refusal) = &entry.refusal {
        return Err(refusal.clone());
    }
    let tie = found.place.tie.as_ref();
    let (tie, index) = match tie.map(|tie| (tie, &tie.target)) {
        Some((tie, Target::Graded(index))) => (tie, *index),
        Some((_, Target::Other(id))) => {
            return Err(not_graded(id));
        }
        None => return Err(near_miss(file, names)),
    };
    if !is_source(file, &names.problems[index]) {
        return Err(no_source(file, &names.problems[index]));
    }
    let standing = Standing {
        is_empty: entry.real.metadata().is_ok_and(|found| found.len() == 0),
        rule: tie.rule,
        revision: Reverse(tie.revision),
        depth: entry.parts.len(),
        is_not_main: !stem(file).eq_ignore_ascii_case("main"),
    };
    Ok((index, Candidate { found, standing }))
}

fn is_source(file: &str, problem: &Problem) -> bool {
    matches!(problem.task.kind, Kind::OutputOnly)
        || problem.settings.languages.of_file(Path::new(file)).is_ok()
}

fn no_source(file: &str, problem: &Problem) -> String {
    match file.rsplit_once('.') {
        Some((inner, extension)) if is_source(inner, problem) => {
            format!("it ends in .{extension}; if it is a source, rename it to {inner}")
        }
        Some((_, extension)) => format!(".{extension} is not the extension of a known language"),
        None => "it has no extension to tell its language".to_owned(),
    }
}

/// Why a file's name is that of no problem.
fn near_miss(file: &str, names: &Names) -> String {
    let name = stem(file);
    if let Some(Target::Graded(index)) = names.of(stem(name)) {
        let problem = &names.problems[*index];
        if !is_source(file, problem) {
            return no_source(file, problem);
        }
    }
    unknown(name, names)
}

fn not_graded(id: &str) -> String {
    format!("it is for {id}, which is not being graded")
}

fn unknown(name: &str, names: &Names) -> String {
    let only = names.problems.first().filter(|_| names.problems.len() == 1);
    match names.nearest(name).or(only) {
        Some(near) => format!(
            "no problem is called `{name}`; if it is for {}, rename it",
            near.id
        ),
        None => format!("no problem is called `{name}`"),
    }
}

/// The first of `candidates` that can be read. The others go to `left`, with their reasons. Only a
/// fault of the host is an error.
fn choose<'a>(
    mut candidates: &[Candidate<'a>],
    spare: &[&PlacedEntry],
    problem: &Problem,
    left: &mut Vec<(&'a PlacedEntry<'a>, String)>,
) -> Result<Option<(Gathered<'a>, bool)>> {
    let (best, gathered) = loop {
        let Some((best, rest)) = candidates.split_first() else {
            return Ok(None);
        };
        let all: Vec<&PlacedEntry> = candidates.iter().map(|candidate| candidate.found).collect();
        match gather(&all, spare, problem) {
            Ok(gathered) => {
                let is_taken = |it: &&PlacedEntry| it.entry.is_anothers && gathered.holds(it);
                let Some(taken) = left.iter().map(|left| left.0).find(is_taken) else {
                    break (best, gathered);
                };
                let why = format!("it uses {}, a link to another's file", taken.entry.path());
                left.push((best.found, why));
            }
            Err(error) if error.fault() == Fault::Judge => return Err(error),
            Err(error) => left.push((best.found, walk::reason(&error, best.found.entry))),
        }
        candidates = rest;
    };
    let (before, path) = (left.len(), path_of(&gathered));
    for rival in candidates
        .iter()
        .filter(|rival| !gathered.holds(rival.found))
    {
        let rule = match std::ptr::eq(best.found, gathered.first) {
            true => best.standing.beats(&rival.standing),
            false => "it uses other files of its folder",
        };
        left.push((
            rival.found,
            format!(
                "{path} is judged for {} instead, because {rule}",
                problem.id
            ),
        ));
    }
    Ok(Some((gathered, left.len() > before)))
}

fn path_of(gathered: &Gathered) -> String {
    let is_problems = |_: &_| gathered.first.place.folder.is_some();
    gathered.folder.filter(is_problems).map_or_else(
        || gathered.first.entry.path(),
        |folder| folder.parts.join("/") + "/",
    )
}

/// A name for a source that does not tell whose it is: its own if that is the problem's.
fn label(gathered: &Gathered, problem: &Problem, names: &Names) -> String {
    let file = &gathered.first.place.file;
    match names.of(stem(file)) {
        Some(_) => file.clone(),
        None => format!("{}.{}", problem.id, gathered.source.language.suffix),
    }
}
