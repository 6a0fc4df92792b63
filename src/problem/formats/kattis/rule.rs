//! How `generators.yaml` makes one test: by a generator, by a copy, or from text.

use std::path::PathBuf;

use sha2::{Digest, Sha512};

use super::about::About;
use crate::problem::formats::document::{Document, Field};
use crate::problem::formats::{Package, split_words};
use crate::problem::{Channel, Generation, GeneratorCall, Input, JurySource};
use crate::util::error::Result;

/// Any of these makes an entry a test, and not a folder.
const CASE_KEYS: &str = "generate copy count match in ans out yaml interaction in.statement \
    ans.statement in.download ans.download hint desc";

/// The most tests that one rule may stand for, and the most tries of a generator.
const MAX_COUNT: usize = 100;
const MAX_RETRIES: usize = 1000;

/// The name under which a generator may write a test's files.
const NAME: &str = "testcase";

pub struct Rule {
    /// Its test's name from `data/`.
    pub name: String,
    /// Its place in the file.
    pub place: String,
    /// An error counts only if `data/` lacks the test. A sample that is only shown has no input.
    pub input: Result<Option<Input>>,
    pub answer: Option<Input>,
    pub output: Option<Input>,
    pub config: Option<Document>,
    pub solution: Solver,
}

/// What makes the answers.
#[derive(Clone, Default)]
pub enum Solver {
    /// Any accepted submission.
    #[default]
    Unstated,
    Nothing,
    /// An error counts only if an answer has to be made.
    Stated(Result<JurySource>),
}

/// What a folder hands down.
#[derive(Clone, Default)]
pub struct Inherited {
    solution: Solver,
    salt: String,
    tries: Option<usize>,
}

pub struct Reader<'a> {
    pub package: &'a Package,
    pub about: &'a About,
    /// The generators that consist of several files.
    pub generators: Field<'a>,
}

pub fn is_case(entry: &Field) -> bool {
    !entry.is_map() || CASE_KEYS.split(' ').any(|key| entry.has(key))
}

/// The values of a rule's `count`, each with the end that it gives to its test's name.
pub fn counts(entry: &Field) -> Result<Vec<(Option<i64>, String)>> {
    let field = entry.get("count");
    let what = format!("1 to {MAX_COUNT}, a list of that many numbers, or a range such as 3..=7");
    let range = |text: &str| {
        let (low, high) = text.split_once("..=").unwrap_or(("1", text));
        let range = low.parse::<i32>().ok()?..=high.parse().ok()?;
        Some(range.take(MAX_COUNT + 1).map(i64::from).collect())
    };
    let values: Vec<i64> = match field.is_list() {
        true => (field.texts()?.iter().map(|text| text.parse()))
            .collect::<Result<_, _>>()
            .map_err(|_| field.expected(&what))?,
        false => match field.parsed(&what, range)? {
            Some(values) => values,
            None => return Ok(vec![(None, String::new())]),
        },
    };
    let ends = values.iter().min().zip(values.iter().max());
    let Some((low, high)) = ends.filter(|_| values.len() <= MAX_COUNT) else {
        return Err(field.expected(&what));
    };
    let width = match high.abs_diff(*low) == values.len() as u64 - 1 {
        true => low.to_string().len().max(high.to_string().len()),
        false => 0,
    };
    Ok((values
        .iter()
        .map(|&it| (Some(it), format!("-{it:0width$}"))))
    .collect())
}

impl Reader<'_> {
    pub fn inherit(&self, entry: &Field, above: &Inherited) -> Result<Inherited> {
        let solution = entry.get("solution");
        let tries = |text: &str| {
            text.parse()
                .ok()
                .filter(|it| (1..=MAX_RETRIES).contains(it))
        };
        let tries = entry
            .get("retries")
            .parsed(&format!("1 to {MAX_RETRIES}"), tries)?;
        Ok(Inherited {
            solution: match solution.text()? {
                Some(name) => Solver::Stated(self.program(name.trim_start_matches('/'), &solution)),
                None if entry.has("solution") => Solver::Nothing,
                None => above.solution.clone(),
            },
            salt: (entry.get("random_salt").exact_text()?).unwrap_or_else(|| above.salt.clone()),
            tries: tries.or(above.tries),
        })
    }

    /// The settings of a folder or a test, as a map or as the text of a file.
    pub fn config(&self, field: &Field) -> Result<Document> {
        let text = field.exact_text().ok().flatten();
        let text = text.unwrap_or_else(|| field.value().to_string());
        Document::yaml(field.place().as_ref(), &self.about.fill(text))
    }

    pub fn rule(
        &self,
        entry: &Field,
        name: String,
        count: Option<i64>,
        above: &Inherited,
    ) -> Result<Rule> {
        if entry.is_map() {
            let known = format!("{CASE_KEYS} solution random_salt retries visualizer");
            self.package.warn_unknown_keys(entry, &known)?;
        }
        let inherited = self.inherit(entry, above)?;
        // A text alone is a command, or in older files the input to copy.
        let alone = (!entry.is_map())
            .then(|| entry.exact_text())
            .transpose()?
            .flatten();
        let (copy, command) = match alone.as_deref().and_then(|it| it.strip_suffix(".in")) {
            Some(stem) => (Some(stem.to_owned()), None),
            None => (
                entry.get("copy").text()?,
                alone.or(entry.get("generate").exact_text()?),
            ),
        };
        let copied = |extension: &str| -> Result<Option<PathBuf>> {
            let name = copy
                .as_ref()
                .map(|stem| format!("generators/{stem}.{extension}"));
            name.map_or(Ok(None), |name| self.package.optional(&name))
        };
        let given = |extension: &str| {
            Result::<_>::Ok(match entry.get(extension).exact_text()? {
                Some(text) if text.is_empty() || text.ends_with('\n') => Some(Input::Text(text)),
                Some(text) => Some(Input::Text(text + "\n")),
                None => copied(extension)?.map(Input::File),
            })
        };
        let is_only_shown =
            |extension: &&str| entry.has(extension) || matches!(copied(extension), Ok(Some(_)));
        let input = given("in").and_then(|given| match (given, &command) {
            (Some(_), Some(_)) => {
                Err(entry.unsupported("an input that is both given and generated"))
            }
            (Some(input), None) => Ok(Some(input)),
            (None, Some(command)) => self.generation(command, count, &inherited, entry).map(Some),
            _ if ["in.statement", "in.download", "interaction"]
                .iter()
                .any(is_only_shown) =>
            {
                Ok(None)
            }
            _ => Err(match &copy {
                Some(stem) => entry.error(format_args!("there is no file generators/{stem}.in")),
                None => entry.error(format_args!(
                    "there is no data/{name}.in, and nothing makes it"
                )),
            }),
        });
        let config = match (entry.get("yaml"), copied("yaml")?) {
            (stated, _) if stated.is_there() => Some(self.config(&stated)?),
            (_, Some(path)) => Some(Document::yaml(
                &path,
                &self.about.fill(self.package.text(&path)?),
            )?),
            _ => None,
        };
        Ok(Rule {
            place: entry.place(),
            input,
            answer: given("ans")?,
            output: given("out")?,
            config,
            solution: inherited.solution,
            name,
        })
    }

    fn generation(
        &self,
        command: &str,
        count: Option<i64>,
        inherited: &Inherited,
        entry: &Field,
    ) -> Result<Input> {
        let mut command = self.about.fill(command.to_owned());
        if let Some(count) = count {
            command = command.replace("{count}", &count.to_string());
        }
        let words = split_words(&command).unwrap_or_default();
        let (name, words) = words
            .split_first()
            .ok_or_else(|| entry.expected("a command"))?;
        let first = seed(&inherited.salt, count.unwrap_or(1), &command);
        let with_seed = |retry: usize| {
            let seed = (first as usize + retry) % (1 << 31);
            words.iter().map(|word| fill(word, seed)).collect()
        };
        Ok(Input::Generated(Generation {
            generator: self.generator(name, entry)?,
            arguments: with_seed(0),
            file: Some(format!("{NAME}.in")),
            call: GeneratorCall {
                may_print: true,
                retries: (1..inherited.tries.unwrap_or(1)).map(with_seed).collect(),
                answer: Some(Channel::File(format!("{NAME}.ans"))),
                forbidden: Some(format!("{NAME}.yaml")),
                ..GeneratorCall::default()
            },
        }))
    }

    fn generator(&self, name: &str, entry: &Field) -> Result<JurySource> {
        let files = self.generators.get(name).list();
        let Some((first, others)) = files.split_first() else {
            return self.program(&format!("generators/{name}"), entry);
        };
        let mut source = self
            .package
            .program(self.package.named_by("generators/", first)?)?;
        for other in others {
            let path = self.package.named_by("generators/", other)?;
            source.add_file(self.package.attach_as_named(path)?);
        }
        Ok(source)
    }

    /// The file or folder of this name.
    fn program(&self, name: &str, entry: &Field) -> Result<JurySource> {
        let program = self.package.program(self.package.path(name));
        program.map_err(|error| error.within(entry.place()))
    }
}

/// The last 31 bits of a hash of the command, spaces and all.
fn seed(salt: &str, count: i64, command: &str) -> u32 {
    let count = match count {
        1 => String::new(),
        other => format!(":{}", i128::from(other) - 1),
    };
    let hash = Sha512::digest(format!("{salt}{count}{}", command.trim()));
    u32::from_be_bytes([hash[60], hash[61], hash[62], hash[63]]) & (u32::MAX >> 1)
}

/// `word`, with values for `{name}`, `{seed}` and `{seed:NUMBER}`.
fn fill(word: &str, seed: usize) -> String {
    let word = word.replace("{name}", NAME);
    let seeded = word.split_once("{seed").and_then(|(before, rest)| {
        let (tag, after) = rest.split_once('}')?;
        let is_number = |it: &str| !it.is_empty() && it.bytes().all(|byte| byte.is_ascii_digit());
        (tag.is_empty() || tag.strip_prefix(':').is_some_and(is_number))
            .then(|| format!("{before}{seed}{after}"))
    });
    seeded.unwrap_or(word)
}
