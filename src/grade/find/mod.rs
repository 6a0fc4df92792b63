//! Finds each contestant's work in a folder of hand-ins, and says why any other file is not used.

mod choose;
mod download;
mod gather;
mod layout;
mod links;
mod people;
mod walk;

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use serde::Serialize;

pub use layout::Names;
use rayon::prelude::*;

use crate::program::build::Source;
use crate::util::error::Result;
use crate::util::workers::Workers;
use download::{Download, Number};
use layout::{Owner, PathMeaning, Target};
use links::Links;
use people::Namesakes;
use walk::FoundEntry;

/// All that was handed in.
pub struct Class {
    pub contestants: Vec<Contestant>,
    /// The files that are nobody's.
    pub strays: Vec<Unmatched>,
    /// Warnings of files that several people share.
    shared: Vec<String>,
}

#[derive(Default)]
pub struct Contestant {
    /// As the hand-ins spell it. No two are the same.
    pub name: String,
    pub real_name: Option<String>,
    pub number: Option<Number>,
    /// In the roster, but not among the hand-ins.
    pub absent: bool,
    /// By the index of the problem.
    pub work: BTreeMap<usize, Work>,
    pub unmatched: Vec<Unmatched>,
}

/// What is judged of one contestant for one problem.
pub struct Work {
    /// Where it lies among the hand-ins.
    pub path: String,
    pub source: Source,
    /// Whether it was one of several candidates. The others are unmatched, and say why.
    pub had_rivals: bool,
}

/// A file that is not judged.
#[derive(Clone, Serialize)]
pub struct Unmatched {
    pub path: String,
    pub reason: String,
}

/// An entry, with what its path says.
struct PlacedEntry<'a> {
    entry: &'a FoundEntry,
    place: PathMeaning,
}

impl Contestant {
    pub fn absent(name: &str) -> Self {
        Contestant {
            name: name.to_owned(),
            absent: true,
            ..Contestant::default()
        }
    }
}

impl Class {
    /// Reads the folder or zip `top`, but for the canonical paths `skipped`.
    pub fn find(top: &Path, names: &Names, skipped: &[PathBuf], workers: &Workers) -> Result<Self> {
        let mut listing = walk::list(top, names, skipped)?;
        let mut found = read_paths(&listing.entries, names);
        let namesakes = Namesakes::among(&found);
        let links = Links::among(&found, |it| {
            Some(namesakes.full_name(it.place.owner.as_ref()?))
        });
        if !links.refused.is_empty() {
            for (index, why) in links.refused {
                let entry = &mut listing.entries[index];
                (entry.refusal, entry.is_anothers) = (Some(why), true);
            }
            found = read_paths(&listing.entries, names);
        }
        let namesakes = Namesakes::among(&found);
        let mut by_name: BTreeMap<String, Vec<&PlacedEntry>> = BTreeMap::new();
        let mut strays = Vec::new();
        let has_people_first = found.iter().any(|f| f.is_work() && !f.is_under_problem());
        let has_work = found.iter().any(PlacedEntry::is_work);
        for found in &found {
            // Among problems' folders, a folder of another name is not a person.
            let is_person = |owner: &&Owner| match &owner.under {
                Some(under) => matches!(under, Target::Graded(_)),
                None => has_people_first || !has_work || owner.number.is_some(),
            };
            match found.place.owner.as_ref().filter(is_person) {
                Some(owner) => by_name
                    .entry(namesakes.full_name(owner))
                    .or_default()
                    .push(found),
                None => strays.extend(choose::stray(found, names)),
            }
        }
        let gathered = by_name
            .into_par_iter()
            .map(|(name, own)| (choose::contestant(name, &own, names), own));
        let gathered: Vec<_> = workers.install(|| gathered.collect());
        let mut contestants = Vec::new();
        for (contestant, own) in gathered {
            let contestant = contestant?;
            // A loose `notes.pdf` is not a person.
            match contestant.work.is_empty() && own.iter().all(|found| found.is_loose()) {
                true => strays.extend(contestant.unmatched),
                false => contestants.push(contestant),
            }
        }
        contestants.sort_by(|a, b| natord::compare_ignore_case(&a.name, &b.name));
        Ok(Class {
            contestants,
            strays,
            shared: links.warnings,
        })
    }

    /// What the teacher should look into before trusting the totals.
    pub fn warnings(&self) -> Vec<String> {
        [people::doubles(&self.contestants), self.shared.clone()].concat()
    }
}

/// Every file that is not judged, by path.
pub fn unmatched<'a>(
    contestants: impl Iterator<Item = &'a Contestant>,
    strays: &'a [Unmatched],
) -> Vec<&'a Unmatched> {
    let mut all: Vec<_> = contestants
        .flat_map(|c| &c.unmatched)
        .chain(strays)
        .collect();
    all.sort_by(|a, b| natord::compare(&a.path, &b.path));
    all
}

impl PlacedEntry<'_> {
    /// Whether it is a file that its path ties to a problem.
    fn is_work(&self) -> bool {
        !self.entry.is_folder && self.place.tie.is_some()
    }

    fn is_under_problem(&self) -> bool {
        (self.place.owner.as_ref()).is_some_and(|owner| owner.under.is_some())
    }

    /// Whether it is a file that only its own name ties to a person.
    fn is_loose(&self) -> bool {
        let is_named_so = |owner: &Owner| owner.name == layout::stem(self.entry.name()).trim();
        let is_plain = |owner: &Owner| owner.number.is_none() && is_named_so(owner);
        !self.entry.is_folder && self.place.owner.as_ref().is_some_and(is_plain)
    }
}

/// Each entry, in their order, with what its path says.
fn read_paths<'a>(entries: &'a [FoundEntry], names: &Names) -> Vec<PlacedEntry<'a>> {
    let mut found = placed(entries, names);
    if has_buried_downloads(&found) {
        for PlacedEntry { entry, place } in &mut found {
            *place = names.place_in_download(&entry.parts, entry.is_folder);
        }
    }
    found
}

/// Reads every path, from inside the folders that only wrap the class.
fn placed<'a>(entries: &'a [FoundEntry], names: &Names) -> Vec<PlacedEntry<'a>> {
    let from = |wrapper: &[String]| -> Vec<PlacedEntry> {
        let place = |entry: &'a FoundEntry| {
            let inside = entry.parts.strip_prefix(wrapper).unwrap_or_default();
            let place = names.place(inside, entry.is_folder);
            PlacedEntry { entry, place }
        };
        entries.iter().map(place).collect()
    };
    let mut wrapper: &[String] = &[];
    loop {
        let found = from(wrapper);
        let owners = found
            .iter()
            .filter(|f| f.is_work())
            .flat_map(|f| &f.place.owner);
        let people: HashSet<&str> = owners.clone().map(|owner| owner.name.as_str()).collect();
        let is_a_class = people.len() > 1 || owners.clone().any(|owner| owner.number.is_some());
        match sole_folder(entries, wrapper, names) {
            Some(inner) if !is_a_class => wrapper = inner,
            _ if is_a_class || wrapper.is_empty() => return found,
            // One person's folder looks like a wrapper too.
            _ => return from(&[]),
        }
    }
}

/// The one folder in `outer`, if it has no other, and no source of its own.
fn sole_folder<'a>(
    entries: &'a [FoundEntry],
    outer: &[String],
    names: &Names,
) -> Option<&'a [String]> {
    let inside = |e: &&FoundEntry| e.parts.len() == outer.len() + 1 && e.parts.starts_with(outer);
    let (folders, files): (Vec<_>, Vec<_>) =
        entries.iter().filter(inside).partition(|e| e.is_folder);
    let is_named = |file: &&FoundEntry| names.of(layout::stem(file.name())).is_some();
    match folders[..] {
        [only] if !files.iter().any(is_named) => Some(&only.parts),
        _ => None,
    }
}

/// Whether folders that would be read as people only hold downloads, as those of a course's
/// sections do. No contestant can bring that about, and so pass for another.
fn has_buried_downloads(found: &[PlacedEntry]) -> bool {
    let mut buried = HashSet::new();
    for found in found.iter().filter(|found| !found.entry.is_folder) {
        let is_seen = (found.place.owner.as_ref()).is_some_and(|owner| owner.number.is_some());
        match Download::among(&found.entry.parts, false) {
            None if found.is_work() => return false,
            Some((_, download)) if !is_seen => drop(buried.insert(download.name)),
            _ => {}
        }
    }
    buried.len() > 1
}
