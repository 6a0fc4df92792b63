//! Turns Hydro's subtasks, listed or found by name, into tests and groups.

use std::path::PathBuf;

use super::names;
use crate::problem::formats::document::Field;
use crate::problem::formats::{Package, Tests, name_of, shares, test, usual_limits};
use crate::problem::{Test, files};
use crate::score::{Group, Scheme, Score, Scoring};
use crate::util::error::Result;

struct Subtask<'a> {
    id: usize,
    /// Where it is stated, if it is.
    field: Field<'a>,
    scoring: Scoring,
    cases: Vec<Case<'a>>,
}

struct Case<'a> {
    field: Field<'a>,
    input: PathBuf,
    answer: PathBuf,
}

/// `has_program` says whether a jury program can give part of a test's points.
pub fn load(package: &Package, config: &Field, has_program: bool) -> Result<(Vec<Test>, Scheme)> {
    let mut subtasks = listed(package, config)?;
    if subtasks.iter().all(|subtask| subtask.cases.is_empty()) {
        add_found(package, config, &mut subtasks)?;
    }
    if subtasks.is_empty() {
        let help = "list them under `subtasks`, or name them 1.in and 1.out, 2.in and 2.out";
        return Err(package.lacks_tests(help));
    }
    subtasks.sort_by_key(|subtask| subtask.id);
    if let Some(twins) = subtasks.windows(2).find(|pair| pair[0].id == pair[1].id) {
        return Err(twins[1].field.error("another subtask has the same id"));
    }
    let points = share_out(&Score::whole(100), subtasks.iter().map(|s| &s.field))?;
    let (mut tests, mut groups) = (Tests::default(), Vec::new());
    for (subtask, points) in subtasks.iter().zip(points) {
        let worths = subtask.worths(&points, has_program)?;
        let mut members = Vec::new();
        for (case, worth) in subtask.cases.iter().zip(&worths) {
            let mut test = case.test(&subtask.field, config)?;
            test.extras.terms.worth = has_program.then(|| worth.clone());
            members.push(tests.add(test)?);
        }
        let name = subtask.id.to_string();
        let least = worths.iter().min().unwrap_or(&points).clone();
        let group = match subtask.scoring {
            Scoring::Each => Group::summed(&name, members.into_iter().zip(worths)),
            Scoring::Worst => Group::new(&name, least.min(points), Scoring::Worst, members),
            scoring => Group::new(&name, least, scoring, members),
        };
        groups.push(Group {
            requires: subtask.requires(package, &subtasks)?,
            ..group
        });
    }
    let scheme = Scheme::new(groups).map_err(|error| error.within(config.place()))?;
    Ok((tests.list, scheme))
}

fn listed<'a>(package: &Package, config: &Field<'a>) -> Result<Vec<Subtask<'a>>> {
    let cases = |list: Field<'a>| {
        let mut cases = Vec::new();
        for field in list.list() {
            package.warn_unknown_keys(&field, "id input output score time memory")?;
            let file = |key| match field.get(key).text()?.as_deref() {
                None | Some("" | "/dev/null") => Ok(PathBuf::from("/dev/null")),
                Some(_) => package.named_by("", &field.get(key)),
            };
            let (input, answer) = (file("input")?, file("output")?);
            cases.push(Case {
                field,
                input,
                answer,
            });
        }
        Result::<_>::Ok(cases)
    };
    if !config.get("cases").list().is_empty() {
        return Ok(vec![Subtask {
            cases: cases(config.get("cases"))?,
            ..Subtask::unstated(config, 1, Scoring::Each)
        }]);
    }
    let kinds = [
        ("min", Scoring::Worst),
        ("max", Scoring::Best),
        ("sum", Scoring::Each),
    ];
    let mut subtasks = Vec::new();
    for field in config.get("subtasks").list() {
        package.warn_unknown_keys(&field, "id score type if time memory cases")?;
        subtasks.push(Subtask {
            id: field.get("id").whole()?.unwrap_or(subtasks.len() + 1),
            scoring: field.get("type").choice(&kinds)?.unwrap_or(Scoring::Worst),
            cases: cases(field.get("cases"))?,
            field,
        });
    }
    Ok(subtasks)
}

fn add_found<'a>(
    package: &Package,
    config: &Field<'a>,
    subtasks: &mut Vec<Subtask<'a>>,
) -> Result<()> {
    for found in names::find(package)? {
        files::require_inside(&found.input, &package.folder)?;
        files::require_inside(&found.answer, &package.folder)?;
        let id = found.subtask.unwrap_or(1);
        let index = subtasks.iter().position(|s| s.id == id).unwrap_or_else(|| {
            let scoring = found.subtask.map_or(Scoring::Each, |_| Scoring::Worst);
            subtasks.push(Subtask::unstated(config, id, scoring));
            subtasks.len() - 1
        });
        subtasks[index].cases.push(Case {
            field: config.get(""),
            input: found.input,
            answer: found.answer,
        });
    }
    Ok(())
}

/// The `score` of each of `parts`. Those with none, or 0, share what the others leave of `total`.
fn share_out<'a>(total: &Score, parts: impl Iterator<Item = &'a Field<'a>>) -> Result<Vec<Score>> {
    let stated = parts.map(|part| Ok(part.get("score").points()?.unwrap_or_else(Score::zero)));
    let stated: Vec<Score> = stated.collect::<Result<_>>()?;
    let left = (total - &stated.iter().cloned().sum()).max(Score::zero());
    let mut rest = shares(&left, stated.iter().filter(|s| s.is_zero()).count());
    let or_share = |points: Score| match points.is_zero() {
        true => rest.next().unwrap_or(points),
        false => points,
    };
    Ok(stated.into_iter().map(or_share).collect())
}

impl<'a> Subtask<'a> {
    fn unstated(config: &Field<'a>, id: usize, scoring: Scoring) -> Self {
        Subtask {
            id,
            field: config.get(""),
            scoring,
            cases: Vec::new(),
        }
    }

    /// What each case is worth, if the subtask is worth `points`.
    fn worths(&self, points: &Score, has_program: bool) -> Result<Vec<Score>> {
        let fields = self.cases.iter().map(|case| &case.field);
        if self.scoring == Scoring::Each {
            return share_out(points, fields);
        }
        let worth = |case: &Field| {
            let stated = case.get("score").points()?.filter(|worth| !worth.is_zero());
            Ok(stated.unwrap_or_else(|| points.clone()))
        };
        let worths: Vec<Score> = fields.map(worth).collect::<Result<_>>()?;
        let differ = worths.windows(2).any(|pair| pair[0] != pair[1]);
        let is_capped = self.scoring == Scoring::Worst && worths.iter().any(|worth| worth > points);
        match (has_program || self.scoring == Scoring::Best) && (differ || is_capped) {
            true => Err(self
                .field
                .unsupported("a min or max subtask whose cases differ from it in points")),
            false => Ok(worths),
        }
    }

    fn requires(&self, package: &Package, all: &[Subtask]) -> Result<Vec<usize>> {
        let mut requires = Vec::new();
        for field in self.field.get("if").list() {
            let id = field.whole()?;
            match all.iter().position(|other| Some(other.id) == id) {
                Some(index) => requires.push(index),
                None => package.warn(format!(
                    "{} names no subtask, and is ignored; those without an id count from 1",
                    field.place()
                )),
            }
        }
        Ok(requires)
    }
}

impl Case<'_> {
    fn test(&self, subtask: &Field, config: &Field) -> Result<Test> {
        let nearest = |key| {
            let fields = [&self.field, subtask, config].map(|field| field.get(key));
            let is_set = |field: &Field| field.is_there() && !matches!(field.whole(), Ok(Some(0)));
            fields.into_iter().find(is_set).unwrap_or(config.get(""))
        };
        let mut limits = usual_limits();
        limits.time = nearest("time").time("ms")?.unwrap_or(limits.time);
        limits.memory = nearest("memory").size("MiB")?.unwrap_or(limits.memory);
        let named = if self.input.starts_with("/dev") {
            &self.answer
        } else {
            &self.input
        };
        Ok(test(
            name_of(named),
            self.input.clone(),
            Some(self.answer.clone()),
            limits,
        ))
    }
}
