//! The keys of `problem.toml` that say what kind of task it is, and how outputs are checked.

use std::path::Path;

use toml::Spanned;

use super::Loader;
use super::groups::matching;
use super::manifest::{Compare, GraderTable, Manifest, Pipes, SetupTable, Text};
use crate::check::Comparison;
use crate::problem::{
    Attachment, CheckerKind, Included, Interactor, Io, Kind, Manager, Task, Test, Wiring,
    is_plain_name,
};
use crate::program::build::names_under;
use crate::program::language::Languages;
use crate::util::error::Result;

const MAX_PASSES: usize = 100;

/// The most files in a folder that is attached.
const MAX_ATTACHED: usize = 1000;

/// A key's name, and its place if it is stated.
type Key = (&'static str, Option<std::ops::Range<usize>>);

fn key<T>(name: &'static str, value: &Option<Spanned<T>>) -> Key {
    (name, value.as_ref().map(Spanned::span))
}

impl Loader<'_> {
    pub(super) fn task(&self, languages: &Languages) -> Result<Task> {
        self.require_agreement()?;
        let manifest = self.manifest;
        let language = |name: &Text| match languages.by_id(name.get_ref()) {
            Ok(_) => Ok(name.get_ref().clone()),
            Err(unknown) => {
                let (message, help) = unknown.into_parts();
                Err(self
                    .file
                    .error(name.span(), message)
                    .help(help.unwrap_or_default()))
            }
        };
        let multiplier = |(name, factor): (&Text, &Spanned<f64>)| {
            Ok((language(name)?, self.within(factor, 0.01, 100.0)?))
        };
        let included = |table: &GraderTable| {
            let languages = table
                .languages
                .iter()
                .map(language)
                .collect::<Result<_>>()?;
            self.included(table, languages)
        };
        Ok(Task {
            kind: self.kind()?,
            passes: manifest
                .passes
                .as_ref()
                .map(|it| self.within(it, 2, MAX_PASSES))
                .transpose()?,
            included: manifest
                .grader
                .iter()
                .map(included)
                .collect::<Result<_>>()?,
            languages: manifest
                .languages
                .iter()
                .map(language)
                .collect::<Result<_>>()?,
            time_multipliers: manifest
                .time_multipliers
                .iter()
                .map(multiplier)
                .collect::<Result<_>>()?,
            ..Task::default()
        })
    }

    pub(super) fn io(&self) -> Result<Io> {
        let Manifest {
            file_io,
            input_file,
            output_file,
            ..
        } = self.manifest;
        let at = |name: &Text, io: Result<Io, String>| {
            io.map_err(|message| self.file.error(name.span(), message))
        };
        if let Some(name) = file_io {
            return at(name, Io::files(name.get_ref()));
        }
        let file = |name: &Option<Text>| {
            name.as_ref().map_or(Ok(None), |name| {
                at(name, Io::named(name.get_ref(), "")).map(|io| io.input)
            })
        };
        Ok(Io {
            input: file(input_file)?,
            output: file(output_file)?,
        })
    }

    pub(super) fn checker(&self) -> Result<CheckerKind> {
        let Manifest {
            checker,
            checker_protocol,
            compare,
            tolerance,
            ..
        } = self.manifest;
        let conflict = |span| {
            let message =
                "only one of `checker`, `compare` and `tolerance` can say how outputs are checked";
            Err(self.file.error(span, message).help("remove the others"))
        };
        Ok(CheckerKind::BuiltIn(match (checker, compare, tolerance) {
            (Some(checker), None, None) => {
                match (self.source(checker), Comparison::stock(checker.get_ref())) {
                    (Err(_), Some(stock)) => stock,
                    (source, _) => {
                        return Ok(CheckerKind::program(
                            source?,
                            stated(checker_protocol).into(),
                        ));
                    }
                }
            }
            (Some(checker), ..) => return conflict(checker.span()),
            (_, Some(compare), Some(_)) if *compare.get_ref() != Compare::Tokens => {
                return conflict(compare.span());
            }
            (_, _, Some(tolerance)) => Comparison::numbers(*tolerance.get_ref())
                .map_err(|message| self.file.error(tolerance.span(), message))?,
            (_, compare, None) => match stated(compare) {
                Compare::Tokens => Comparison::Tokens,
                Compare::Lines => Comparison::Lines,
                Compare::Exact => Comparison::Exact,
            },
        }))
    }

    /// Gives `tests` what the `[[setup]]` tables say, in their order.
    pub(super) fn set_up(&self, tests: &mut [Test]) -> Result<()> {
        for SetupTable {
            tests: patterns,
            arguments,
            checker_arguments,
            files,
        } in &self.manifest.setup
        {
            let words = |line: &Option<Text>| {
                line.as_ref()
                    .map_or(Ok(Vec::new()), |line| self.words(line))
            };
            let (arguments, checker_arguments) = (words(arguments)?, words(checker_arguments)?);
            let files = self.attachments(files)?;
            for test in matching(patterns, tests, "the problem", self.file)? {
                let extras = &mut tests[test].extras;
                extras.arguments.extend_from_slice(&arguments);
                extras.terms.arguments.extend_from_slice(&checker_arguments);
                extras
                    .files
                    .retain(|old| files.iter().all(|new| new.name != old.name));
                extras.files.extend_from_slice(&files);
            }
        }
        Ok(())
    }

    fn kind(&self) -> Result<Kind> {
        let manifest = self.manifest;
        if let Some(source) = self.optional_source(&manifest.interactor)? {
            let then_checker = self
                .checking_keys()
                .iter()
                .any(|(_, place)| place.is_some());
            let interactor =
                Interactor::new(source, stated(&manifest.interactor_protocol), then_checker);
            let place = key("", &manifest.interactor_protocol).1.unwrap_or_default();
            return interactor
                .map(Kind::Interactive)
                .map_err(|(message, help)| self.file.error(place, message).help(help));
        }
        if let Some(source) = self.optional_source(&manifest.manager)? {
            let processes = manifest.processes.as_ref();
            return Ok(Kind::Communication(Manager {
                source,
                processes: processes
                    .map_or(Ok(1), |it| self.within(it, 1, Manager::MAX_PROCESSES))?,
                wiring: match stated(&manifest.pipes) {
                    Pipes::Streams => Wiring::Streams,
                    Pipes::Arguments => Wiring::Fifos,
                },
            }));
        }
        Ok(if stated(&manifest.output_only) {
            Kind::OutputOnly
        } else {
            Kind::Batch
        })
    }

    fn checking_keys(&self) -> [Key; 3] {
        let it = self.manifest;
        [
            key("checker", &it.checker),
            key("compare", &it.compare),
            key("tolerance", &it.tolerance),
        ]
    }

    /// Refuses keys that exclude each other, and keys that would have no effect.
    fn require_agreement(&self) -> Result<()> {
        let it = self.manifest;
        let (interactor, manager) = (
            key("interactor", &it.interactor),
            key("manager", &it.manager),
        );
        let output_only = key(
            "output_only",
            &it.output_only.clone().filter(|it| *it.get_ref()),
        );
        let (checker, passes) = (key("checker", &it.checker), key("passes", &it.passes));
        let files = [
            key("file_io", &it.file_io),
            key("input_file", &it.input_file),
            key("output_file", &it.output_file),
        ];
        let exclusions = [
            (&interactor, vec![&manager, &output_only]),
            (&interactor, files.iter().collect()),
            (
                &manager,
                files.iter().chain([&output_only, &passes]).collect(),
            ),
            (&output_only, vec![&passes]),
            (&files[0], files[1..].iter().collect()),
        ];
        let checking = self.checking_keys();
        for ((name, place), others) in exclusions
            .into_iter()
            .chain([(&manager, checking.iter().collect())])
        {
            if let (Some(place), Some((other, _))) =
                (place, others.iter().find(|other| other.1.is_some()))
            {
                let message = format!("`{name}` and `{other}` cannot both be given");
                return Err(self
                    .file
                    .error(place.clone(), message)
                    .help("remove one of them"));
            }
        }
        let asks_for_passes = if interactor.1.is_some() {
            &interactor
        } else {
            &checker
        };
        for ((name, place), (needed, stated)) in [
            (key("checker_protocol", &it.checker_protocol), &checker),
            (
                key("interactor_protocol", &it.interactor_protocol),
                &interactor,
            ),
            (key("processes", &it.processes), &manager),
            (key("pipes", &it.pipes), &manager),
            (passes.clone(), asks_for_passes),
        ] {
            if let (Some(place), None) = (place, stated) {
                let message = format!("`{name}` means nothing without `{needed}`");
                return Err(self
                    .file
                    .error(place, message)
                    .help(format!("add {needed} = \"FILE\", or remove this line")));
            }
        }
        Ok(())
    }

    fn included(&self, table: &GraderTable, languages: Vec<String>) -> Result<Included> {
        if let Some(name) = table
            .submission_name
            .as_ref()
            .filter(|name| !is_plain_name(name.get_ref()))
        {
            let help = "use letters, digits and `_`, with no extension";
            return Err(self
                .file
                .error(name.span(), "this cannot name a file")
                .help(help));
        }
        let name = table
            .submission_name
            .as_ref()
            .map_or("solution", |name| name.get_ref());
        Ok(Included {
            languages,
            files: self.attachments(&table.files)?,
            linked: table.linked.unwrap_or(true),
            submission_name: Some(name.to_owned()),
            ..Included::default()
        })
    }

    /// Each file under its own name, and the files of a folder under their names within it.
    fn attachments(&self, names: &[Text]) -> Result<Vec<Attachment>> {
        let mut all: Vec<Attachment> = Vec::new();
        for stated in names {
            let path = self.source(stated)?.path;
            let (folder, names) = match path.is_dir() {
                true => (&*path, names_under(&path, self.base, MAX_ATTACHED)?),
                false => {
                    let name = path.file_name().unwrap_or_default().to_string_lossy();
                    (
                        path.parent().unwrap_or(Path::new("")),
                        vec![name.into_owned()],
                    )
                }
            };
            for name in names {
                if all.iter().any(|earlier| earlier.name == name) {
                    let message = format!("two of these files are named `{name}`");
                    return Err(self.file.error(stated.span(), message).help("remove one"));
                }
                all.push(Attachment {
                    path: folder.join(&name),
                    name,
                });
            }
        }
        Ok(all)
    }

    fn within<T: Copy + PartialOrd + std::fmt::Display>(
        &self,
        value: &Spanned<T>,
        least: T,
        most: T,
    ) -> Result<T> {
        match (least..=most).contains(value.get_ref()) {
            true => Ok(*value.get_ref()),
            false => Err(self
                .file
                .error(value.span(), "this is out of range")
                .help(format!("give {least} to {most}"))),
        }
    }
}

fn stated<T: Copy + Default>(value: &Option<Spanned<T>>) -> T {
    value
        .as_ref()
        .map(|value| *value.get_ref())
        .unwrap_or_default()
}
