//! Writes a class's scores as `scores.csv` and `scores.xlsx`. In the CSV it escapes text that a
//! spreadsheet would run as a formula.

use rust_xlsxwriter::{Format, FormatAlign, Worksheet, XlsxError};

use super::board::{Board, ReportSummary, Row};
use crate::score::Score;
use crate::util::error::{Doing, Result};
use crate::util::text;
use crate::util::text::{UTF8_BOM, cut, one_line};

/// A sheet's limits, less the room that the other columns and the mark of a cut need.
const MAX_GROUP_COLUMNS: usize = 16_380;
const MAX_TEXT: usize = 16_000;

enum Cell {
    Empty,
    Text(String),
    Number(f64),
    Points(Score),
}

impl Cell {
    fn text(text: &str) -> Self {
        Cell::Text(cut(&one_line(text), MAX_TEXT))
    }

    fn points(score: Option<&Score>) -> Self {
        score.map_or_else(|| Cell::text("JE"), |score| Cell::Points(score.clone()))
    }
}

/// A sheet's rows, with `headings` and `cells` after the rank, the name and the total.
fn table<'a>(
    board: &'a Board,
    headings: Vec<String>,
    cells: impl Fn(&Row) -> Vec<Cell> + 'a,
) -> impl Iterator<Item = Vec<Cell>> + 'a {
    let has_real_names = board.has_real_names();
    let all = ["rank", "name", "total"]
        .into_iter()
        .chain(headings.iter().map(String::as_str));
    let header = all
        .chain(has_real_names.then_some("real_name"))
        .map(Cell::text)
        .collect();
    let rows = board.rows.iter().map(move |row| {
        let rank = row
            .rank
            .map_or(Cell::Empty, |rank| Cell::Number(rank as f64));
        let mut all = vec![
            rank,
            Cell::text(&row.contestant.name),
            Cell::points(row.total.as_ref()),
        ];
        all.extend(cells(row));
        let real_name = row.contestant.real_name.as_deref();
        all.extend(has_real_names.then(|| real_name.map_or(Cell::Empty, Cell::text)));
        all
    });
    std::iter::once(header).chain(rows)
}

fn scores<'a>(board: &'a Board) -> impl Iterator<Item = Vec<Cell>> + 'a {
    let ids = board.problems.iter().map(|problem| problem.id.clone());
    let cell = |outcome: &Option<ReportSummary>| {
        (outcome.as_ref()).map_or(Cell::Empty, |outcome| Cell::points(outcome.score.as_ref()))
    };
    table(board, ids.collect(), move |row| {
        row.outcomes.iter().map(cell).collect()
    })
}

fn groups<'a>(board: &'a Board) -> impl Iterator<Item = Vec<Cell>> + 'a {
    let (mut columns, mut headings) = (Vec::new(), Vec::new());
    for (index, problem) in board.problems.iter().enumerate() {
        let room = MAX_GROUP_COLUMNS - columns.len();
        let groups = problem.scheme.groups().iter().enumerate();
        for (at, group) in groups
            .filter(|(_, group)| group.parent.is_none())
            .take(room)
        {
            columns.push((index, at));
            headings.push(format!(
                "{}: {} (of {})",
                problem.id, group.name, group.points
            ));
        }
    }
    table(board, headings, move |row| {
        let cell = |&(problem, group): &(usize, usize)| match &row.outcomes[problem] {
            None => Cell::Empty,
            Some(outcome) if outcome.fault.is_some() => Cell::points(None),
            Some(outcome) => Cell::Number(outcome.groups[group]),
        };
        columns.iter().map(cell).collect()
    })
}

/// With the byte-order mark that makes Excel read it as UTF-8.
pub fn csv(board: &Board) -> Result<Vec<u8>> {
    let mut writer = csv::WriterBuilder::new()
        .terminator(csv::Terminator::CRLF)
        .from_writer(UTF8_BOM.to_vec());
    for row in scores(board) {
        let fields = row.into_iter().map(|cell| match cell {
            Cell::Empty => String::new(),
            Cell::Text(text) => text::spreadsheet_cell(&text),
            Cell::Number(number) => number.to_string(),
            Cell::Points(score) => score.to_string(),
        });
        writer.write_record(fields).doing("write CSV")?;
    }
    writer.into_inner().doing("write CSV")
}

pub fn xlsx(board: &Board) -> Result<Vec<u8>> {
    let write = || {
        let mut workbook = rust_xlsxwriter::Workbook::new();
        fill(workbook.add_worksheet().set_name("Scores")?, scores(board))?;
        fill(workbook.add_worksheet().set_name("Groups")?, groups(board))?;
        workbook.save_to_buffer()
    };
    write().doing("make the workbook")
}

fn fill(sheet: &mut Worksheet, rows: impl Iterator<Item = Vec<Cell>>) -> Result<(), XlsxError> {
    let heading = Format::new().set_bold().set_align(FormatAlign::Left);
    let mut last = (0, 0);
    for (y, row) in (0..).zip(rows) {
        for (x, cell) in (0..).zip(row) {
            last = (y, x);
            match cell {
                Cell::Empty => continue,
                Cell::Text(text) if y == 0 => sheet.write_string_with_format(y, x, text, &heading),
                Cell::Text(text) => sheet.write_string(y, x, text),
                Cell::Number(number) => sheet.write_number(y, x, number),
                Cell::Points(score) => sheet.write_number(y, x, score.to_f64()),
            }?;
        }
    }
    sheet
        .autofilter(0, 0, last.0, last.1)?
        .set_freeze_panes(1, 2)?
        .autofit();
    Ok(())
}
