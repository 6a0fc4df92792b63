//! Reads a hand-in that may be more than one file: a program of several, or a folder of outputs.

use std::path::Path;

use super::PlacedEntry;
use super::layout::{MatchedBy, stem, without_zip};
use crate::problem::{Kind, Problem};
use crate::program::build::{Origin, Source, SourceFile};
use crate::report::lexer::{self, Syntax};
use crate::util::error::{Error, Result, unless_unfit};
use crate::util::units::Bytes;

/// How many files of one folder are tried as the start of its program.
const MAX_STARTS: usize = 50;

/// The most text that a program of several files may have.
const MAX_TEXT: Bytes = Bytes::mib(16);

/// A hand-in, and what it is made of.
pub struct Gathered<'a> {
    pub source: Source,
    /// The file that stands for it.
    pub first: &'a PlacedEntry<'a>,
    /// The folder of the problem, if it has other files and they lie in one.
    pub folder: Option<WorkFolder<'a>>,
    /// The folder that its files are named from, if it has others.
    top: Option<&'a Path>,
}

/// The folder of one person's work: on one problem, or else on all.
#[derive(Clone, Copy, PartialEq)]
pub struct WorkFolder<'a> {
    pub parts: &'a [String],
    pub real: &'a Path,
}

impl Gathered<'_> {
    /// Whether `found` is part of it.
    pub fn holds(&self, found: &PlacedEntry) -> bool {
        let (real, source) = (&found.entry.real, &self.source);
        let names = source.files.iter().map(|file| &file.name);
        let mut names = names.chain(source.data.iter().map(|(name, _)| name));
        *real == self.first.entry.real
            || self
                .top
                .is_some_and(|top| match source.language.is_outputs() {
                    true => real.starts_with(top),
                    false => names.any(|name| top.join(name) == *real),
                })
    }
}

impl<'a> WorkFolder<'a> {
    fn of(found: &PlacedEntry<'a>) -> Option<Self> {
        Self::above(found, found.place.folder?)
    }

    fn above(found: &PlacedEntry<'a>, most: usize) -> Option<Self> {
        let parts = &found.entry.parts;
        // What is in a zip lies elsewhere than what is around it.
        let to_zip = parts
            .iter()
            .rev()
            .skip(1)
            .position(|part| without_zip(part) != part);
        let up = to_zip.map_or(most, |between| most.min(between + 1));
        Some(WorkFolder {
            parts: &parts[..parts.len() - up],
            real: found.entry.real.ancestors().nth(up)?,
        })
    }
}

/// Reads the hand-in that `candidates[0]` is, or is part of. `spare` are its owner's files that
/// are for no problem.
pub fn gather<'a>(
    candidates: &[&'a PlacedEntry<'a>],
    spare: &[&PlacedEntry],
    problem: &Problem,
) -> Result<Gathered<'a>> {
    let (first, folder) = (candidates[0], WorkFolder::of(candidates[0]));
    if let Kind::OutputOnly = problem.task.kind {
        let source = problem.read_submission(folder.map_or(&first.entry.real, |f| f.real), None)?;
        return Ok(Gathered {
            source,
            first,
            folder,
            top: folder.map(|folder| folder.real),
        });
    }
    let source = problem.read_submission(&first.entry.real, None)?;
    let mut several = None;
    if let Some(folder) = folder {
        let is_inside = |found: &&PlacedEntry| WorkFolder::of(found) == Some(folder);
        let inside: Vec<_> = candidates
            .iter()
            .copied()
            .filter(is_inside)
            .take(MAX_STARTS)
            .collect();
        let is_named =
            (first.place.tie.as_ref()).is_some_and(|tie| tie.rule == MatchedBy::FileName);
        let starts = if is_named { &inside[..1] } else { &inside };
        several = match compiled_together(&inside, is_named, folder, problem)? {
            None => with_includes(starts, folder, problem)?,
            together => together,
        };
    }
    if several.is_none() {
        several = with_spare(first, spare, problem)?;
    }
    let files = several.iter().flat_map(|several| &several.source.files);
    if files.map(|file| file.text.len() as u64).sum::<u64>() > MAX_TEXT.0 {
        let message =
            format!("with the files that it uses, it is larger than the limit of {MAX_TEXT}");
        return Err(Error::usage(message).help("leave out what is not needed"));
    }
    Ok(several.unwrap_or(Gathered {
        source,
        first,
        folder: None,
        top: None,
    }))
}

/// The whole folder, if its sources are in one language that compiles them together, and only one
/// has a `main`. Beside a file named after the problem, the others may be scraps, so they must be
/// mentioned too.
fn compiled_together<'a>(
    inside: &[&'a PlacedEntry<'a>],
    is_named: bool,
    folder: WorkFolder<'a>,
    problem: &Problem,
) -> Result<Option<Gathered<'a>>> {
    let languages = &problem.settings.languages;
    let language = inside
        .get(1)
        .and_then(|it| languages.of_file(&it.entry.real).ok());
    let language =
        language.filter(|it| it.together && inside.iter().all(|found| it.owns(found.entry.name())));
    let read = language.map(|it| unless_unfit(problem.read_submission(folder.real, Some(&it.id))));
    let Some(source) = read.transpose()?.flatten() else {
        return Ok(None);
    };
    let files_with = |name: &str| -> Vec<&str> {
        let has_it = |file: &&SourceFile| {
            file.text.contains(name)
                && Syntax::of(&file.name).tokens(&file.text).any(|token| {
                    let word = &file.text[token.span];
                    word == name
                        || token.kind == lexer::TokenKind::Text
                            && word.contains(&format!("{name}.h"))
                })
        };
        source
            .files
            .iter()
            .filter(has_it)
            .map(|file| &*file.name)
            .collect()
    };
    let is_mentioned = |found: &&PlacedEntry| {
        let users = files_with(stem(found.entry.name()));
        users.iter().any(|user| !found.entry.real.ends_with(user))
    };
    let is_one_program =
        files_with("main").len() == 1 && (!is_named || inside[1..].iter().all(is_mentioned));
    Ok(is_one_program.then_some(Gathered {
        source,
        first: inside[0],
        folder: Some(folder),
        top: Some(folder.real),
    }))
}

/// A source with the files of its owner's folder that it includes, as far as they are `spare`:
/// `import queue` does not mean the solution to a problem `queue`.
fn with_spare<'a>(
    first: &'a PlacedEntry<'a>,
    spare: &[&PlacedEntry],
    problem: &Problem,
) -> Result<Option<Gathered<'a>>> {
    let home = first.place.home.filter(|_| !spare.is_empty());
    let home = home.and_then(|up| WorkFolder::above(first, up));
    let gathered = home.map_or(Ok(None), |home| with_includes(&[first], home, problem))?;
    let Some((top, mut gathered)) = gathered.and_then(|it| Some((it.top?, it))) else {
        return Ok(None);
    };
    let files = &mut gathered.source.files;
    let is_spare = |file: &SourceFile| spare.iter().any(|it| it.entry.real == top.join(&file.name));
    let others = files.split_off(1);
    files.extend(others.into_iter().filter(is_spare));
    Ok((files.len() > 1).then_some(Gathered {
        folder: None,
        ..gathered
    }))
}

/// The one of `starts` that includes the most files of the folder, if any includes one.
fn with_includes<'a>(
    starts: &[&'a PlacedEntry<'a>],
    folder: WorkFolder<'a>,
    problem: &Problem,
) -> Result<Option<Gathered<'a>>> {
    let mut best: Option<Gathered> = None;
    for &first in starts {
        let (path, base) = (&first.entry.real, folder.real);
        let origin = Origin {
            path,
            base,
            language: None,
            entry: None,
        };
        let source = unless_unfit(Source::read_jury(&origin, &problem.settings.languages))?;
        let most = best.as_ref().map_or(1, |best| best.source.files.len());
        if let Some(mut source) = source.filter(|source| source.files.len() > most) {
            source.is_jurys = false;
            let depth = Path::new(&source.files[0].name).iter().count();
            best = Some(Gathered {
                top: path.ancestors().nth(depth),
                source,
                first,
                folder: Some(folder),
            });
        }
    }
    Ok(best)
}
