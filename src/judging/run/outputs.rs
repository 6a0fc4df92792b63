//! Output-only tasks: which of the files handed in is for which test.

use std::collections::HashMap;
use std::fs::File;
use std::path::Path;

use crate::problem::{Problem, Test};
use crate::program::build::{Program, Source, SourceFile, names_under, read_all};
use crate::program::language::Special;
use crate::util::archive::{self, Bounds};
use crate::util::error::{Doing, Error, Result};
use crate::util::interrupt::TemporaryFolder;
use crate::util::text::{self, cut, one_line};
use crate::util::units::Bytes;

/// The most that one submission may hand in.
const BOUNDS: Bounds = Bounds {
    entries: 4000,
    size: Bytes::mib(512),
};

/// The file that lists what was handed in. The outputs are named by their tests' indices.
const LISTING: &str = "files.txt";

impl Problem {
    /// Reads a folder or a zip of outputs, or one output. Links may lead anywhere under `base`.
    pub(crate) fn read_outputs(&self, path: &Path, base: &Path) -> Result<Source> {
        let label = path.to_string_lossy();
        if archive::is_zip(path) {
            let unpacked = TemporaryFolder::new().doing("make a temporary folder")?;
            archive::unpack(path, unpacked.path(), BOUNDS)?;
            let mut source = self.read_outputs(unpacked.path(), unpacked.path())?;
            source.label = label.into_owned();
            return Ok(source);
        }
        let found = path
            .metadata()
            .map_err(|cause| Error::unreadable(path, cause))?;
        let (folder, names) = match found.is_dir() {
            true => (path.to_owned(), names_under(path, base, BOUNDS.entries)?),
            false => (path.with_file_name(""), vec![file_name(&label).to_owned()]),
        };
        let mut by_name: HashMap<String, Vec<&String>> = HashMap::new();
        for name in &names {
            by_name
                .entry(file_name(name).to_lowercase())
                .or_default()
                .push(name);
        }
        let (mut tests, mut chosen) = (Vec::new(), Vec::new());
        for (index, test) in self.tests.iter().enumerate() {
            let wanted = output_name(test);
            let alike = by_name.get(&file_name(&wanted).to_lowercase());
            if let Some(name) = choose(&wanted, alike.map_or(&[], Vec::as_slice), &label)? {
                tests.push(index.to_string());
                chosen.push(name.clone());
            }
        }
        let mut source = Source::empty(&label, Special::Outputs.language());
        source.files.push(SourceFile {
            name: LISTING.to_owned(),
            text: names.join("\n"),
        });
        let contents = read_all(&folder, chosen, BOUNDS.size)?.into_iter();
        let contents = contents.map(|(_, bytes)| as_printed(bytes, self).into());
        source.data = tests.into_iter().zip(contents).collect();
        Ok(source)
    }
}

/// What was handed in for a test, or else a message that says what is missing.
pub fn handed_in(
    outputs: &Program,
    problem: &Problem,
    test: Option<usize>,
) -> Result<Result<File, String>> {
    let Some(test) = test else {
        return Ok(Err(
            "outputs are only for the problem's own tests".to_owned()
        ));
    };
    let path = outputs.folder().join(test.to_string());
    if path.exists() {
        return File::open(&path)
            .map(Ok)
            .doing("read an output from the cache");
    }
    let found = match outputs.text.as_str() {
        "" => "nothing".to_owned(),
        names => cut(&one_line(names.replace('\n', ", ")), 200),
    };
    let wanted = one_line(output_name(&problem.tests[test]));
    Ok(Err(format!(
        "expected the file {wanted}, but found {found}"
    )))
}

fn output_name(test: &Test) -> String {
    test.extras
        .output_name
        .clone()
        .unwrap_or_else(|| format!("{}.out", test.name))
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// Of files named as `wanted` but for case and folder, the one that is most like it.
fn choose<'a>(wanted: &str, alike: &[&'a String], label: &str) -> Result<Option<&'a String>> {
    let rank = |name: &String| {
        (
            !Path::new(name).ends_with(wanted),
            name.matches('/').count(),
        )
    };
    let best = alike.iter().map(|name| rank(name)).min();
    let mut equals = alike
        .iter()
        .copied()
        .filter(|name| Some(rank(name)) == best);
    match (equals.next(), equals.next()) {
        (Some(one), Some(other)) => Err(Error::usage(format!(
            "{label} holds both {one} and {other}"
        ))
        .help(format!("keep only the one that is meant as {wanted}"))),
        (found, _) => Ok(found),
    }
}

/// An output as a program here would have printed it, however it was saved.
fn as_printed(bytes: Vec<u8>, problem: &Problem) -> Vec<u8> {
    let is_text = || std::str::from_utf8(&bytes).is_ok() && !bytes.contains(&0);
    match !problem.compares_bytes() && (text::utf16_of(&bytes).is_some() || is_text()) {
        true => text::decode(&bytes).into_bytes(),
        false => bytes,
    }
}
