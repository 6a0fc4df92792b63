//! UOJ's points: by test or by subtask, with 100 for passing all and 3 off for failing an extra test.

use super::Config;
use crate::problem::Test;
use crate::score::{Completion, Group, MAX_GROUPS, Scheme, Score, Scoring};
use crate::util::error::Result;

const FULL: usize = 100;
const PENALTY: usize = 3;

/// The first `main` of `tests` have points, and the rest are extra.
pub fn scheme(config: &Config, tests: &mut [Test], main: usize) -> Result<Scheme> {
    let kind = config.0.get("score_type");
    let is_whole = kind.parsed("int or real-N", |word| match word {
        "int" => Some(true),
        _ => word.starts_with("real").then_some(false),
    })?;
    let is_whole = is_whole.unwrap_or(true);
    let count = config.0.get("n_subtasks");
    let mut groups = match count.whole()?.unwrap_or(0) {
        0 => {
            let mut points = Vec::new();
            for (index, test) in tests[..main].iter_mut().enumerate() {
                let worth = config.numbered("point_score", index + 1).points()?;
                let worth = worth.unwrap_or_else(|| Score::whole(FULL / main));
                test.extras.terms.worth = is_whole.then(|| worth.clone());
                points.push((index, worth));
            }
            vec![Group {
                is_implicit: true,
                ..Group::summed("all", points)
            }]
        }
        count @ ..MAX_GROUPS => subtasks(config, count, main, is_whole)?,
        _ => return Err(count.expected(&format!("fewer than {MAX_GROUPS}"))),
    };
    let sum: Score = groups.iter().map(|group| group.points.clone()).sum();
    let extra = (tests.len() > main).then_some(groups.len());
    groups.extend(extra.map(|count| Group {
        requires: (0..count).collect(),
        ..Group::new("extra", Score::zero(), Scoring::All, main..tests.len())
    }));
    let scheme = Scheme::new(groups).map_err(|error| error.within(config.0.place()))?;
    let adds_up = sum == Score::whole(FULL) || config.is_on("submit_answer");
    Ok(match extra {
        None if adds_up => scheme,
        _ => scheme.completed_by(Completion {
            points: Score::whole(FULL),
            penalty: extra.map(|group| (group, Score::whole(PENALTY))),
        }),
    })
}

fn subtasks(config: &Config, count: usize, main: usize, is_whole: bool) -> Result<Vec<Group>> {
    let (mut groups, mut start) = (Vec::<Group>::new(), 0);
    // For each subtask, its tests and those of all that it depends on.
    let mut reaches: Vec<Vec<usize>> = Vec::new();
    for number in 1..=count {
        let own = |key: &str| config.0.get(&format!("{key}_{number}"));
        let kinds = [("packed", Scoring::All), ("min", Scoring::Worst)];
        let scoring = own("subtask_type").choice(&kinds)?.unwrap_or(Scoring::All);
        let is_only = count == 1 && scoring == Scoring::All;
        let stated = own("subtask_end").whole()?.filter(|_| !is_only);
        let ends = if number == count { main } else { start + 1 }..=main;
        let end = stated.or((number == count).then_some(main));
        let Some(end) = end.filter(|end| ends.contains(end) && *end > start) else {
            let what = format!("a test's number from {} to {main}", ends.start());
            return Err(own("subtask_end").expected(&what));
        };
        let points = config.numbered("subtask_score", number).points()?;
        let points = points.filter(|_| !is_only);
        let points = points.unwrap_or_else(|| Score::whole(FULL / count));
        let requires = dependencies(config, number)?;
        let inherited = requires.iter().flat_map(|&other| &reaches[other]).copied();
        let mut reach: Vec<usize> = inherited.chain(start..end).collect();
        reach.sort_unstable();
        reach.dedup();
        let name = number.to_string();
        groups.push(match scoring {
            // Such a subtask earns at most the share that those which it depends on earn.
            Scoring::Worst => Group {
                rounds_down: is_whole,
                ..Group::new(&name, points, scoring, reach.iter().copied())
            },
            _ => Group {
                requires,
                ..Group::new(&name, points, scoring, start..end)
            },
        });
        reaches.push(reach);
        start = end;
    }
    Ok(groups)
}

/// From `subtask_dependence_3 1`; or `subtask_dependence_3 many` with `subtask_dependence_3_1 1`.
fn dependencies(config: &Config, number: usize) -> Result<Vec<usize>> {
    let key = format!("subtask_dependence_{number}");
    let fields = match config.0.get(&key).text()?.as_deref() {
        Some("many") => (1..)
            .map(|place| config.0.get(&format!("{key}_{place}")))
            .take_while(|field| field.is_there())
            .collect(),
        None | Some("none") => Vec::new(),
        Some(_) => vec![config.0.get(&key)],
    };
    let mut earlier = Vec::new();
    for field in fields {
        let parse = |text: &str| text.parse().ok().filter(|other| *other < number);
        match field.parsed("the number of an earlier subtask", parse)? {
            Some(other @ 1..) => earlier.push(other - 1),
            _ => break,
        }
    }
    Ok(earlier)
}
