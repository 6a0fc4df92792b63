//! The terminal output of `judge grade`: the ranking, and which file is judged for whom.

use std::path::Path;

use console::style;
use indexmap::IndexMap;

use super::GradedClass;
use super::board::{Board, ReportSummary};
use super::find::{self, Class, Contestant, Unmatched};
use super::history::Move;
use crate::problem::Problem;
use crate::report::table::Table;
use crate::report::terminal::{indented, verdict};
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::text::{count, cut, one_line};

/// How many entries of a list are printed after grading. `index.html` has them all.
const LISTED: usize = 20;

const NAME_WIDTH: usize = 48;

pub fn summary(graded: &GradedClass, out: &Path) -> String {
    let board = &graded.board;
    let submissions = board.rows.iter().map(|row| row.contestant.work.len()).sum();
    let mut parts = vec![ranking(board)];
    parts.extend(unmatched(&board.unmatched(), LISTED));
    parts.extend(graded.moves.as_deref().map(moves));
    parts.extend(faults(board));
    let mut last = format!(
        "{}, {}",
        count(board.rows.len(), "contestant"),
        count(submissions, "submission")
    );
    if let (ran, reused) = graded.counts
        && ran + reused > 0
    {
        last += &format!(
            "; {} run, {} reused",
            count(ran, "test"),
            count(reused, "stored result")
        );
    }
    if !graded.pairs.is_empty() {
        last += &format!("; {} of similar sources", count(graded.pairs.len(), "pair"));
    }
    let index = out.join(super::pages::INDEX);
    parts.push(format!(
        "{last}\nReport: {}\n",
        one_line(&*index.to_string_lossy())
    ));
    parts.join("\n")
}

pub fn matching(class: &Class, problems: &[Problem]) -> String {
    let mut table = Table::new(&["Name", "Problem", "File", "Language", ""]);
    for contestant in &class.contestants {
        if contestant.work.is_empty() {
            table.row([name(contestant), style("nothing").dim().to_string()]);
        }
        for (&problem, work) in &contestant.work {
            let note = if work.had_rivals {
                "one of several; see below"
            } else {
                ""
            };
            let cells = [
                &problems[problem].id,
                &work.path,
                &work.source.language.id,
                note,
            ];
            table.row([name(contestant)].into_iter().chain(cells.map(one_line)));
        }
    }
    let left = find::unmatched(class.contestants.iter(), &class.strays);
    let mut parts = vec![table.render()];
    parts.extend(unmatched(&left, usize::MAX));
    parts.push(format!(
        "{}; nothing was judged\n",
        count(class.contestants.len(), "contestant")
    ));
    parts.join("\n")
}

fn name(contestant: &Contestant) -> String {
    let mut name = cut(&one_line(&contestant.name), NAME_WIDTH);
    let notes = contestant
        .real_name
        .as_deref()
        .into_iter()
        .chain(contestant.absent.then_some("absent"));
    for note in notes {
        name += &style(format!(" ({})", cut(&one_line(note), NAME_WIDTH)))
            .dim()
            .to_string();
    }
    name
}

fn ranking(board: &Board) -> String {
    let ids: Vec<String> = board
        .problems
        .iter()
        .map(|p| format!(">{}", one_line(&p.id)))
        .collect();
    let headings = [">Rank", "Name", ">Total"]
        .into_iter()
        .chain(ids.iter().map(String::as_str));
    let mut table = Table::new(&headings.collect::<Vec<_>>());
    let cell = |outcome: &Option<ReportSummary>| {
        let Some(outcome) = outcome else {
            return style("-    ").dim().to_string();
        };
        let score = outcome
            .score
            .as_ref()
            .map_or_else(String::new, Score::to_string);
        let padding = " ".repeat(3usize.saturating_sub(outcome.verdict.to_string().len()));
        format!("{score} {}{padding}", verdict(outcome.verdict))
    };
    for row in &board.rows {
        let rank = row
            .rank
            .map_or_else(|| "?".to_owned(), |rank| rank.to_string());
        let total = (row.total.as_ref()).map_or_else(
            || verdict(Verdict::JudgeError),
            |total| style(total).bold().to_string(),
        );
        table.row(
            [rank, name(&row.contestant), total]
                .into_iter()
                .chain(row.outcomes.iter().map(cell)),
        );
    }
    table.render()
}

/// A heading and up to `most` lines under it.
fn list(heading: String, lines: impl ExactSizeIterator<Item = String>, most: usize) -> String {
    let more = lines.len().saturating_sub(most);
    let mut text = format!("{}\n", style(heading).bold());
    text.extend(lines.take(most).map(|line| indented(&line)));
    if more > 0 {
        text += &format!("  and {more} more, in the report\n");
    }
    text
}

fn unmatched(files: &[&Unmatched], most: usize) -> Option<String> {
    let line = |file: &&Unmatched| format!("{}: {}", one_line(&file.path), one_line(&file.reason));
    let heading = format!("{} unmatched, and not judged:", count(files.len(), "file"));
    (!files.is_empty()).then(|| list(heading, files.iter().map(line), most))
}

fn moves(moves: &[Move]) -> String {
    let line = |moved: &Move| {
        let [before, after] = moved.in_words();
        format!(
            "{}, {}: {before} -> {after}",
            one_line(&moved.name),
            one_line(&moved.problem)
        )
    };
    match moves.len() {
        0 => "No score moved since the last grading.\n".to_owned(),
        moved => {
            let heading = format!("{} moved since the last grading:", count(moved, "score"));
            list(heading, moves.iter().map(line), usize::MAX)
        }
    }
}

/// Each judge error once, with whom it left without a score.
fn faults(board: &Board) -> Option<String> {
    let mut victims: IndexMap<_, Vec<&str>> = IndexMap::new();
    for (row, problem, words) in board.faults() {
        victims
            .entry((problem, words))
            .or_default()
            .push(&row.contestant.name);
    }
    let line = |(&(problem, words), names): (&(usize, &str), &Vec<&str>)| {
        let names = cut(&one_line(names.join(", ")), 200);
        format!(
            "{} ({names}):\n{}",
            one_line(&board.problems[problem].id),
            indented(words)
        )
    };
    let heading = format!(
        "{} left without a score, because the judge or a jury program failed. Mend it and grade again:",
        count(board.faults().count(), "submission"),
    );
    let listed = list(heading, victims.iter().map(line), LISTED);
    (!victims.is_empty()).then(|| format!("{} {listed}", verdict(Verdict::JudgeError)))
}
