//! The scores and the list of pages from the previous grading into the same output folder.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::board::Board;
use crate::score::Score;
use crate::util::disk;
use crate::util::error::{Doing, Error, Result, is_host_fault};

const FORMAT: u32 = 1;
const FILE: &str = "last.json";

#[derive(Default, Serialize, Deserialize)]
pub struct History {
    format: u32,
    /// By contestant and problem; none where nothing was handed in.
    #[serde(default)]
    scores: BTreeMap<String, BTreeMap<String, Option<Score>>>,
    /// Relative to the output folder.
    #[serde(default)]
    pub pages: BTreeSet<String>,
}

/// A score that is not what it was. None stands for nothing handed in.
#[derive(Serialize)]
pub struct Move {
    pub name: String,
    pub problem: String,
    pub before: Option<Score>,
    pub after: Option<Score>,
}

impl Move {
    /// The score before, and after.
    pub fn in_words(&self) -> [String; 2] {
        [&self.before, &self.after].map(|score| {
            score
                .as_ref()
                .map_or_else(|| "nothing".to_owned(), Score::to_string)
        })
    }
}

impl History {
    /// None if there is none, or it is damaged. A newer format is refused.
    pub fn read(folder: &Path) -> Result<Option<Self>> {
        #[derive(Deserialize)]
        struct HistoryVersion {
            format: u32,
        }
        let bytes = match std::fs::read(folder.join(FILE)) {
            Err(cause) if is_host_fault(&cause) => return Err(Error::unreadable(folder, cause)),
            read => read.unwrap_or_default(),
        };
        match serde_json::from_slice(&bytes) {
            Ok(HistoryVersion { format }) if format > FORMAT => {
                let folder = folder.display();
                let message = format!(
                    "the results in {folder} have format {format}, and this judge reads format {FORMAT}"
                );
                Err(Error::usage(message).help("use a newer judge, or another folder for --out"))
            }
            _ => Ok(serde_json::from_slice(&bytes).ok()),
        }
    }

    /// Takes in the scores of `board`, and says which have moved. A judge error moves nothing.
    pub fn update(&mut self, board: &Board) -> Vec<Move> {
        let mut moves = Vec::new();
        for row in &board.rows {
            let name = &row.contestant.name;
            let scores = self.scores.entry(name.clone()).or_default();
            for (problem, outcome) in board.problems.iter().zip(&row.outcomes) {
                let after = match outcome {
                    Some(outcome) if outcome.fault.is_some() => continue,
                    Some(outcome) => outcome.score.clone(),
                    None => None,
                };
                // As they are stored.
                let number = |score: &Option<Score>| score.as_ref().map(Score::to_f64);
                let before = scores.insert(problem.id.clone(), after.clone());
                if let Some(before) = before.filter(|before| number(before) != number(&after)) {
                    let (name, problem) = (name.clone(), problem.id.clone());
                    moves.push(Move {
                        name,
                        problem,
                        before,
                        after,
                    });
                }
            }
        }
        moves
    }

    pub fn write(mut self, folder: &Path) -> Result<()> {
        self.format = FORMAT;
        disk::write(
            &folder.join(FILE),
            &*serde_json::to_vec(&self).doing("write JSON")?,
        )
    }
}
