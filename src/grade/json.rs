//! Writes `results.json`, and the JSON output of a dry run.

use std::io::Read;
use std::iter::once;

use serde_json::{Value, json};

use super::GradedClass;
use super::board::Row;
use super::find::{self, Class};
use super::spool::{Joined, Spool};
use crate::problem::Problem;
use crate::report::SCHEMA;
use crate::util::error::Result;

/// The document, made one contestant at a time.
pub fn results<'a>(graded: &'a GradedClass, spool: &'a Spool) -> impl Read + 'a {
    let GradedClass {
        board,
        pairs,
        moves,
        ..
    } = graded;
    let problem = |problem: &Problem| json!({ "id": problem.id, "title": problem.title, "max_score": problem.max_score() });
    let pairs = pairs.iter().map(|pair| {
        json!({
            "problem": board.problems[pair.problem].id,
            "names": pair.rows.map(|row| &board.rows[row].contestant.name),
            "likeness": (pair.likeness * 1e3).round() / 1e3,
        })
    });
    let head = json!({
        "schema": SCHEMA,
        "problems": board.problems.iter().map(problem).collect::<Value>(),
        "unmatched": board.unmatched(),
        "moved": moves.as_deref().unwrap_or_default(),
        "similar": pairs.collect::<Value>(),
    });
    let contestants = board.rows.iter().enumerate().map(|(index, row)| {
        let comma = if index == 0 { "" } else { "," };
        Ok(format!("{comma}\n{}", contestant(row, spool)?))
    });
    let head = once(Ok(with_open_list(&head, "contestants")));
    Joined::new(head.chain(contestants).chain(once(Ok("\n]}\n".to_owned()))))
}

fn contestant(row: &Row, spool: &Spool) -> Result<String> {
    let head = json!({
        "name": row.contestant.name,
        "real_name": row.contestant.real_name,
        "absent": row.contestant.absent,
        "rank": row.rank,
        "total": row.total,
        "feedback": format!("{}/{}", super::pages::FEEDBACK, row.page),
    });
    let submissions = row
        .outcomes
        .iter()
        .flatten()
        .map(|outcome| spool.get(outcome.drawn.json));
    let submissions = submissions.collect::<Result<Vec<_>>>()?.join(",");
    Ok(with_open_list(&head, "submissions") + &submissions + "]}")
}

/// The text of `object` with one more member, a list, up to where its elements begin.
fn with_open_list(object: &Value, member: &str) -> String {
    let mut text = object.to_string();
    text.pop();
    format!("{text},\"{member}\":[")
}

/// Which file would be judged for whom.
pub fn matching(class: &Class, problems: &[Problem]) -> Value {
    let contestants = class.contestants.iter().map(|contestant| {
        let submissions = contestant.work.iter().map(|(&problem, work)| {
            let (source, language) = (&work.path, &work.source.language.id);
            json!({ "problem": problems[problem].id, "source": source, "language": language })
        });
        json!({
            "name": contestant.name,
            "real_name": contestant.real_name,
            "absent": contestant.absent,
            "submissions": submissions.collect::<Value>(),
        })
    });
    json!({
        "contestants": contestants.collect::<Value>(),
        "unmatched": find::unmatched(class.contestants.iter(), &class.strays),
    })
}
