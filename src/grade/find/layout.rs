//! Infers the contestant and the problem from the path of a file that was handed in.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::download::{Download, Number, split_revision};
use crate::problem::Problem;
use crate::util::error::{Error, Result};

/// The names under which problems are handed in.
pub struct Names<'a> {
    pub problems: &'a [Problem],
    by_key: HashMap<String, Target>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    Graded(usize),
    /// The id of a problem of the set that was not asked for.
    Other(String),
}

/// What tied a file to its problem. The earlier is the surer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum MatchedBy {
    FileName,
    FolderName,
    /// Only one problem is graded, and the layout does not name problems.
    OnlyProblem,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Owner {
    pub name: String,
    pub number: Option<Number>,
    /// The problem's folder that it lies in. With none, the person's folder comes first.
    pub under: Option<Target>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Tie {
    pub target: Target,
    pub rule: MatchedBy,
    /// Canvas adds `-1`, `-2` to a file that is handed in again.
    pub revision: u32,
}

/// What a path says.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PathMeaning {
    pub owner: Option<Owner>,
    pub tie: Option<Tie>,
    /// How many parts up lies the folder that holds this owner's work on this problem alone.
    pub folder: Option<usize>,
    /// How many parts up lies the owner's folder.
    pub home: Option<usize>,
    /// The file's name as its owner gave it.
    pub file: String,
}

/// A problem's name without its case and its separators.
pub fn key(name: &str) -> String {
    let letters = name
        .nfkc()
        .filter(|&c| !"-_".contains(c) && !c.is_whitespace());
    letters.flat_map(char::to_lowercase).collect()
}

pub fn without_zip(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((stem, extension)) if extension.eq_ignore_ascii_case("zip") => stem,
        _ => name,
    }
}

pub fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |(stem, _)| stem)
}

impl<'a> Names<'a> {
    /// Fails if two of `problems` share a name. Those of `others` only keep files from being
    /// mistaken.
    pub fn new(problems: &'a [Problem], others: &[Problem]) -> Result<Self> {
        let names =
            |problem: &Problem| [vec![problem.id.clone()], problem.aliases.clone()].concat();
        let mut by_key = HashMap::new();
        for other in others {
            let target = |name: String| (key(&name), Target::Other(other.id.clone()));
            by_key.extend(names(other).into_iter().map(target));
        }
        for (index, problem) in problems.iter().enumerate() {
            for name in names(problem) {
                if let Some(Target::Graded(other)) =
                    by_key.insert(key(&name), Target::Graded(index))
                    && other != index
                {
                    let (first, second) = (&problems[other].id, &problem.id);
                    let message =
                        format!("a file named `{name}` could be for `{first}` or for `{second}`");
                    return Err(Error::usage(message)
                        .help("name each problem once, and give them different ids and aliases"));
                }
            }
        }
        Ok(Names { problems, by_key })
    }

    pub fn of(&self, name: &str) -> Option<&Target> {
        self.by_key.get(&key(name))
    }

    /// The graded problem whose name is nearest to `name`, if one is near.
    pub fn nearest(&self, name: &str) -> Option<&Problem> {
        let name = key(name);
        let likeness = |(known, target): (&String, &Target)| match target {
            Target::Graded(index) => Some((strsim::jaro_winkler(&name, known), *index)),
            Target::Other(_) => None,
        };
        let near =
            (self.by_key.iter().filter_map(likeness)).filter(|(likeness, _)| *likeness > 0.8);
        let (_, index) = near.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)))?;
        Some(&self.problems[index])
    }

    pub fn place(&self, parts: &[String], is_folder: bool) -> PathMeaning {
        let (under, parts) = self.problem_first(parts, is_folder);
        let Some((first, below)) = parts.split_first() else {
            return PathMeaning::default();
        };
        let is_loose = below.is_empty() && !is_folder;
        let download = Download::of(first, !is_loose);
        let plain = if is_loose {
            stem(first)
        } else {
            without_zip(first)
        };
        let own = download.iter().map(|it| it.file).filter(|f| !f.is_empty());
        let own: Vec<&str> = own.chain(below.iter().map(String::as_str)).collect();
        let file = own.last().copied().unwrap_or(first).to_owned();
        if is_loose && download.is_none() && under.is_none() {
            // Only with one problem can a loose file be named after its owner.
            if self.problems.len() > 1 || self.of(plain).is_some() {
                return PathMeaning {
                    file,
                    ..PathMeaning::default()
                };
            }
        }
        let name = download.as_ref().map_or(plain, |it| it.name);
        let owner = Owner {
            name: name.trim().to_owned(),
            number: download.map(|it| it.number),
            under,
        };
        let (tie, folder) = self.tie(&owner, &own, below.len());
        let owner = Some(owner);
        PathMeaning {
            owner,
            tie,
            folder,
            home: Some(below.len()).filter(|&up| up > 0),
            file,
        }
    }

    /// [`Names::place`], where of the folders around a download only a problem's count.
    pub fn place_in_download(&self, parts: &[String], is_folder: bool) -> PathMeaning {
        let Some((at, _)) = Download::among(parts, is_folder) else {
            return PathMeaning::default();
        };
        let is_problems = |part: &&String| self.of(without_zip(part)).is_some();
        let counted = parts[..at].iter().filter(is_problems).chain(&parts[at..]);
        self.place(&counted.cloned().collect::<Vec<_>>(), is_folder)
    }

    /// The problem whose folder `parts` begin with, and the rest of them.
    fn problem_first<'p>(
        &self,
        mut parts: &'p [String],
        is_folder: bool,
    ) -> (Option<Target>, &'p [String]) {
        let mut under = None;
        while let [first, below @ ..] = parts
            && (is_folder || !below.is_empty())
            && let Some(target) = self.of(without_zip(first))
            && under.is_none_or(|under| under == target)
        {
            // A person may be called as a problem is: `a/b.cpp`.
            if !is_folder && matches!(below, [file] if self.of(stem(file)).is_some()) {
                break;
            }
            (under, parts) = (Some(target), below);
        }
        (under.cloned(), parts)
    }

    /// `own` is the part of the path that the owner chose, and `depth` folders lie around the file.
    fn tie(&self, owner: &Owner, own: &[&str], depth: usize) -> (Option<Tie>, Option<usize>) {
        let is_download = owner.number.is_some();
        let mut upwards = own.iter().rev();
        let by_file = (upwards.next()).and_then(|file| self.revised(stem(file), is_download));
        let by_folder = upwards
            .zip(1..)
            .find_map(|(folder, up)| Some((self.revised(without_zip(folder), is_download)?, up)));
        let under = (owner.under.as_ref()).map(|target| ((target, 0), depth));
        let only = Target::Graded(0);
        let is_only = self.problems.len() == 1 && (is_download || own.is_empty());
        let named = by_folder.or(under);
        let around = named.or(is_only.then_some(((&only, 0), depth)));
        let ((target, revision), rule) = match (by_file, named) {
            (Some(named), _) => (named, MatchedBy::FileName),
            (None, Some((named, _))) => (named, MatchedBy::FolderName),
            _ if is_only => ((&only, 0), MatchedBy::OnlyProblem),
            _ => return (None, None),
        };
        let folder = around.filter(|((named, _), up)| *named == target && *up > 0);
        let again = || own.last().and_then(|file| split_revision(stem(file)));
        let tie = Tie {
            target: target.clone(),
            rule,
            revision: match rule {
                MatchedBy::FileName => revision,
                _ => again().filter(|_| is_download).map_or(revision, |(_, n)| n),
            },
        };
        (Some(tie), folder.map(|(_, up)| up))
    }

    fn revised(&self, name: &str, is_download: bool) -> Option<(&Target, u32)> {
        let again = || {
            let (name, revision) = split_revision(name).filter(|_| is_download)?;
            Some((self.of(name)?, revision))
        };
        self.of(name).map(|target| (target, 0)).or_else(again)
    }
}
