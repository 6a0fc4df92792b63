//! The solutions in `submissions/`, and what their folders, comments and `submissions.yaml` demand.

use regex_lite::Regex;

use super::about::About;
use super::grading::Graded;
use crate::problem::formats::Package;
use crate::problem::formats::document::{Document, Field};
use crate::problem::formats::package::Entry;
use crate::problem::{Claim, Demand, Jury, JurySource, Solution, Test};
use crate::score::Score;
use crate::score::verdict::Verdict::{self, *};
use crate::util::error::{Error, Result};

/// What the standard folders demand in the later versions.
const FOLDERS: &str = "
accepted: {permitted: [AC]}
rejected: {required: [RTE, TLE, WA]}
wrong_answer: {permitted: [AC, WA], required: [WA]}
time_limit_exceeded: {permitted: [AC, TLE], required: [TLE]}
run_time_error: {permitted: [AC, RTE], required: [RTE]}
brute_force: {permitted: [AC, RTE, TLE], required: [RTE, TLE]}";

const KEYS: [&str; 9] = [
    "permitted",
    "required",
    "score",
    "message",
    "use_for_time_limit",
    "language",
    "entrypoint",
    "authors",
    "model_solution",
];

/// A solution that bounds the time limit, with the tests on which it does. With none, on all.
type Timed = (JurySource, Option<Vec<usize>>);

struct Reader<'a> {
    package: &'a Package,
    about: &'a About,
    graded: &'a Graded<'a>,
    folders: Field<'a>,
    listed: Field<'a>,
}

/// What is said of one solution.
#[derive(Default)]
struct Said {
    claims: Vec<Claim>,
    /// The tests on which it bounds the time limit.
    timed: Vec<Option<Vec<usize>>>,
}

pub fn load(
    package: &Package,
    about: &About,
    graded: &Graded,
    jury: &mut Jury,
) -> Result<Vec<Timed>> {
    let folders = Document::yaml("the standard folders".as_ref(), FOLDERS)?;
    let listed = package.yaml(&package.path("submissions/submissions.yaml"));
    let listed = jury.note(listed).unwrap_or_default();
    let reader = Reader {
        package,
        about,
        graded,
        folders: folders.top(),
        listed: listed.top(),
    };
    let mut timed = Vec::new();
    let folders = jury.note(package.entries(&package.path("submissions")));
    for folder in folders.unwrap_or_default() {
        for entry in jury.note(package.entries(&folder.path)).unwrap_or_default() {
            let read = reader.solution(&folder.name, &entry);
            if let Some((source, said)) = jury.note(read) {
                let counted = said
                    .timed
                    .into_iter()
                    .reduce(|a, b| Some([a?, b?].concat()));
                timed.extend(counted.map(|tests| (source.clone(), tests)));
                jury.declare(source, said.claims);
            }
        }
    }
    Ok(timed)
}

/// Settles what makes the answers that `data/` lacks: the solution that `generators.yaml` names,
/// or else a model solution, or else the first accepted one, in a compiled language if one is.
pub fn choose_solvers(
    package: &Package,
    about: &About,
    tests: &mut [Test],
    jury: &mut Jury,
) -> Result<()> {
    let mut unsolved = None;
    for test in tests.iter_mut().filter(|test| test.answer.is_none()) {
        let recipe = &mut test.extras.recipe;
        if let Some(named) = &mut recipe.solution {
            // submissions.yaml may state its language and its entry point.
            let mut listed = jury.solutions.iter().map(|it| &it.source);
            *named = listed
                .find(|it| it.path == named.path)
                .unwrap_or(named)
                .clone();
        } else if recipe.answer.is_none() {
            unsolved.get_or_insert(&test.name);
        }
    }
    let Some(unsolved) = unsolved.filter(|_| about.needs_answers()) else {
        return Ok(());
    };
    let listed = package.yaml(&package.path("submissions/submissions.yaml"));
    let listed = listed.unwrap_or_default();
    let mut models = Vec::new();
    for (glob, rule) in listed.top().entries()? {
        if rule.get("model_solution").flag()? == Some(true) {
            models.push(matcher(glob, &rule)?);
        }
    }
    let folder = package.path("submissions");
    let rank = |solution: &&Solution| {
        let path = &solution.source.path;
        let name = path.strip_prefix(&folder).unwrap_or(path).to_string_lossy();
        let language = package.settings.languages.of_file(path);
        let is_slow = !language.is_ok_and(|it| !it.is_interpreted() && !it.classes);
        (!models.iter().any(|model| model.is_match(&name)), is_slow)
    };
    let is_accepted = |it: &&Solution| it.source.path.starts_with(folder.join("accepted"));
    let chosen = jury.solutions.iter().filter(is_accepted).min_by_key(rank);
    jury.reference = chosen.map(|solution| solution.source.clone());
    let is_left_to_generator =
        |test: &Test| test.answer.is_some() || !test.input.generations().is_empty();
    let unsolved = unsolved.clone();
    match tests.iter().find(|test| test.name == unsolved) {
        Some(test) if jury.reference.is_none() && !is_left_to_generator(test) => Err(Error::usage(
            format!("nothing makes the answer of test `{unsolved}`"),
        )
        .help("name a `solution` in generators.yaml, or put one in submissions/accepted")),
        _ => Ok(()),
    }
}

impl Reader<'_> {
    fn solution(&self, folder: &str, entry: &Entry) -> Result<(JurySource, Said)> {
        let mut source = self.package.program(entry.path.clone())?;
        let not_run = |why: &str| {
            Err(Error::usage(format!(
                "{} is not run: {why}",
                entry.path.display()
            )))
        };
        let files = match entry.is_folder {
            true => self
                .package
                .attachments(&entry.path)?
                .into_iter()
                .map(|f| f.path)
                .collect(),
            false => vec![entry.path.clone()],
        };
        let mut said = Said::default();
        let (name, mut overrides) = (format!("{folder}/{}", entry.name), None);
        for (glob, rule) in self.listed.entries()? {
            if matcher(glob, &rule)?.is_match(&name) {
                source.language = rule
                    .get("language")
                    .text()?
                    .map(|code| super::language(&code))
                    .or(source.language);
                source.entry = rule.get("entrypoint").text()?.or(source.entry);
                match glob == folder {
                    true => overrides = Some(rule),
                    false => self.apply(
                        &format!("`{glob}` in submissions.yaml"),
                        &rule,
                        &rule,
                        &mut said,
                    )?,
                }
            }
        }
        if source.language.is_none() && !files.iter().any(|file| self.package.can_run(file)) {
            return not_run("it is in no language of the table that this host has");
        }
        let texts: Vec<String> = files
            .iter()
            .filter_map(|file| self.package.text(file).ok())
            .collect();
        let is_old = |text: &String| {
            text.starts_with("#!") && text.lines().next().is_some_and(|l| l.contains("python2"))
        };
        if self.about.is_legacy && texts.iter().any(is_old) {
            source.language = Some("python2".to_owned());
        }
        if let Some(id) = &source.language
            && self.package.settings.languages.by_id(id).is_err()
        {
            return not_run(&format!("its language, `{id}`, is not in the table"));
        }
        let languages = &self.package.settings.languages;
        match source.language.as_ref().map(|id| languages.by_id(id)) {
            Some(Ok(it)) if it.secondary && !it.is_installed() => {
                return not_run(&format!("its language, {}, is not installed", it.name));
            }
            // The format gives `.pl` to Prolog too.
            None if !files.iter().any(|file| self.package.is_source(file))
                && files
                    .iter()
                    .any(|file| file.extension() == Some("pl".as_ref()))
                && texts.iter().any(|text| text.contains(":-")) =>
            {
                return not_run("it is in Prolog, which is not in the table");
            }
            _ => {}
        }
        let origin = format!("its folder `{folder}`");
        let usual = self.folders.get(folder);
        match texts.iter().find_map(|text| expected_results(text)) {
            Some(verdicts) if verdicts.len() > 1 || !usual.is_there() => {
                said.claims.push(Claim::new(
                    "its `@EXPECTED_RESULTS@`",
                    None,
                    Demand::Overall(verdicts),
                ));
            }
            _ if self.about.is_legacy || folder == "partially_accepted" && overrides.is_none() => {
                let demands = self.legacy_demands(folder).into_iter();
                said.claims
                    .extend(demands.map(|demand| Claim::new(&origin, None, demand)));
                said.timed.extend((folder == "accepted").then_some(None));
            }
            _ => self.apply(
                &origin,
                overrides.as_ref().unwrap_or(&usual),
                &usual,
                &mut said,
            )?,
        }
        match said.claims.is_empty() {
            true => not_run("nothing says what it must get"),
            false => Ok((source, said)),
        }
    }

    fn legacy_demands(&self, folder: &str) -> Vec<Demand> {
        let overall = |code| Demand::Overall(self.verdicts(code).unwrap_or_default());
        match folder {
            "accepted" => vec![Demand::Permitted(self.accepted())],
            "partially_accepted" => vec![overall("AC"), Demand::Partial],
            "wrong_answer" => vec![overall("WA")],
            "time_limit_exceeded" => vec![overall("TLE")],
            "run_time_error" => vec![overall("RTE")],
            _ => Vec::new(),
        }
    }

    /// Adds what `rule` says of all tests, and of those that its other keys match. `usual` has the
    /// values of the keys that it lacks.
    fn apply(&self, origin: &str, rule: &Field, usual: &Field, said: &mut Said) -> Result<()> {
        self.demand(origin, None, &|key| rule.get(key).or(usual.get(key)), said)?;
        for (glob, part) in rule
            .entries()?
            .iter()
            .filter(|(key, _)| !KEYS.contains(key))
        {
            let origin = format!("{origin}, for `{glob}`");
            self.demand(
                &origin,
                Some(&matcher(glob, part)?),
                &|key| part.get(key),
                said,
            )?;
        }
        Ok(())
    }

    fn demand<'f>(
        &self,
        origin: &str,
        scope: Option<&Regex>,
        get: &dyn Fn(&str) -> Field<'f>,
        said: &mut Said,
    ) -> Result<()> {
        let tests = scope.map(|scope| {
            let cases = self
                .graded
                .cases
                .iter()
                .filter(|(case, _)| scope.is_match(&case.name));
            cases.map(|(_, test)| *test).collect::<Vec<_>>()
        });
        let mut say = |demand| said.claims.push(Claim::new(origin, tests.clone(), demand));
        let permitted = self.verdicts_in(&get("permitted"))?;
        let mut is_timed = permitted
            .as_ref()
            .is_some_and(|verdicts| !verdicts.contains(&TimeLimit));
        let demands = [
            permitted.map(Demand::Permitted),
            self.verdicts_in(&get("required"))?.map(Demand::Required),
            get("message").text()?.map(Demand::Message),
        ];
        demands.into_iter().flatten().for_each(&mut say);
        if let Some((least, most)) = range(&get("score"))? {
            for group in self.groups_in(scope) {
                say(Demand::Points(group, least.clone(), most.clone()));
            }
        }
        let uses = [("false", 0), ("true", 1), ("lower", 2), ("upper", 3)];
        match get("use_for_time_limit").choice(&uses)? {
            Some(0) => is_timed = false,
            Some(2) => is_timed = true,
            Some(3) => say(Demand::Required(vec![TimeLimit])),
            _ => {}
        }
        said.timed.extend(is_timed.then_some(tests));
        Ok(())
    }

    /// The groups whose score a rule is about. `None` is the whole submission.
    fn groups_in(&self, scope: Option<&Regex>) -> Vec<Option<String>> {
        let names = self.graded.scheme.groups().iter().map(|group| &group.name);
        match scope.filter(|scope| !scope.is_match("secret")) {
            Some(scope) => names
                .filter(|name| scope.is_match(name))
                .cloned()
                .map(Some)
                .collect(),
            None => vec![None],
        }
    }

    fn verdicts_in(&self, codes: &Field) -> Result<Option<Vec<Verdict>>> {
        let mut verdicts = Vec::new();
        for code in codes.list() {
            let ours = code.parsed("AC, WA, TLE or RTE", |code| self.verdicts(code))?;
            verdicts.extend(ours.unwrap_or_default());
        }
        Ok(codes.is_there().then_some(verdicts))
    }

    /// The format has no verdict for the memory limit or the output limit. A run that is stopped
    /// here for its output goes on there, and may end in any way.
    fn verdicts(&self, code: &str) -> Option<Vec<Verdict>> {
        match code {
            "AC" => Some(self.accepted()),
            "WA" => Some(vec![WrongAnswer, OutputLimit]),
            "TLE" => Some(vec![TimeLimit, OutputLimit]),
            "RTE" => Some(vec![RuntimeError, MemoryLimit, OutputLimit]),
            _ => None,
        }
    }

    fn accepted(&self) -> Vec<Verdict> {
        let has_worths = self
            .graded
            .tests
            .iter()
            .any(|test| test.extras.terms.worth.is_some());
        [Accepted, PartialCredit][..1 + usize::from(has_worths)].to_vec()
    }
}

/// A number, or a list of two.
fn range(score: &Field) -> Result<Option<(Score, Score)>> {
    match &score.list()[..] {
        [] => Ok(None),
        [only] => Ok(only.points()?.zip(only.points()?)),
        [least, most] => Ok(least.points()?.zip(most.points()?)),
        _ => Err(score.expected("a number, or a list of two")),
    }
}

/// What matches the paths that `glob` names, and all that lies in them.
fn matcher(glob: &str, field: &Field) -> Result<Regex> {
    let (mut pattern, mut depth) = (String::new(), 0usize);
    for character in glob.trim_end_matches('/').chars() {
        match character {
            '*' => pattern += "[^/]*",
            '{' => (pattern, depth) = (pattern + "(?:", depth + 1),
            '}' if depth > 0 => (pattern, depth) = (pattern + ")", depth - 1),
            ',' if depth > 0 => pattern += "|",
            ' ' if depth > 0 => {}
            other => pattern += &regex_lite::escape(&other.to_string()),
        }
    }
    Regex::new(&format!("^(?:{pattern})(?:/.*)?$")).map_err(|_| field.error("this is no pattern"))
}

/// From DOMjudge's comment `@EXPECTED_RESULTS@: CORRECT, TIMELIMIT`.
fn expected_results(text: &str) -> Option<Vec<Verdict>> {
    let list = text.split_once("@EXPECTED_RESULTS@: ")?.1.lines().next()?;
    let words = list
        .split([',', ' '])
        .map(|word| word.to_uppercase().replace('_', "-"));
    let verdicts = words.flat_map(|word| match word.as_str() {
        "CORRECT" | "ACCEPTED" => vec![Accepted],
        "WRONG-ANSWER" | "NO-OUTPUT" => vec![WrongAnswer],
        "TIMELIMIT" | "TIME-LIMIT-EXCEEDED" => vec![TimeLimit, OutputLimit],
        "RUN-ERROR" | "RUN-TIME-ERROR" => vec![RuntimeError, MemoryLimit],
        "COMPILER-ERROR" => vec![CompileError],
        "OUTPUT-LIMIT" => vec![OutputLimit],
        _ => Vec::new(),
    });
    Some(verdicts.collect::<Vec<_>>()).filter(|verdicts| !verdicts.is_empty())
}
