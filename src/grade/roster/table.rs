//! Parses a roster's text into rows and cells, whichever separator it has.

use unicode_normalization::UnicodeNormalization;

use super::{ADVICE, HEADER_ROWS, Person};
use crate::util::error::{Error, Result};

const MAX_COLUMNS: usize = 1000;

/// The rows that are not empty, under the separator that reads the file best.
pub(super) fn read(text: &str) -> Result<Vec<Person>> {
    let stated = (text.strip_prefix("sep=").map(str::as_bytes)).and_then(|rest| match rest {
        [separator, b'\n', ..] => Some(std::slice::from_ref(separator)),
        _ => None,
    });
    let read = |&separator: &u8| {
        let mut rows = rows(text, separator);
        rows.drain(..usize::from(stated.is_some()).min(rows.len()));
        rows
    };
    // Names hold commas, so the header decides, and otherwise the rarer separator.
    let fit = |rows: &Vec<Person>| {
        let header = rows.iter().take(HEADER_ROWS).find(|row| row.is_header());
        let split = rows.iter().filter(|row| row.cells.len() > 1).count();
        header.map_or((0, split), |header| (header.cells.len(), 0))
    };
    let readings = stated.unwrap_or(b",|;\t").iter().map(read);
    let mut rows = readings.max_by_key(fit).unwrap_or_default();
    if rows.iter().any(|row| row.cells.len() > MAX_COLUMNS) {
        let message = format!("it has more than the limit of {MAX_COLUMNS} columns");
        return Err(Error::usage(message).help(ADVICE));
    }
    let has_open_quote = |row: &&Person| row.cells.last().is_some_and(|cell| cell.contains('\n'));
    if let Some(row) = rows.last().filter(has_open_quote)
        && text.matches('"').count() % 2 == 1
    {
        let message = format!("line {}: a quotation mark is never closed", row.line);
        return Err(Error::usage(message).help("close it, or remove it"));
    }
    for cell in rows.iter_mut().flat_map(|row| &mut row.cells) {
        *cell = cell.split_whitespace().collect::<Vec<_>>().join(" ");
    }
    Ok(rows)
}

fn rows(text: &str, separator: u8) -> Vec<Person> {
    let mut reader = csv::ReaderBuilder::new();
    reader
        .delimiter(separator)
        .has_headers(false)
        .flexible(true);
    let person = |record: csv::StringRecord| Person {
        line: record.position().map_or(0, |position| {
            // The position is that of the empty lines before a record.
            let blank = text.as_bytes()[position.byte() as usize..].iter();
            position.line() + blank.take_while(|&&byte| byte == b'\n').count() as u64
        }),
        cells: record
            .iter()
            .map(|cell| cell.trim_matches('\0').trim().nfc().collect())
            .collect(),
    };
    // Reading text from memory, with rows of any length, cannot fail.
    let records = reader.from_reader(text.as_bytes()).into_records().flatten();
    // A rule or a fence is nobody.
    let has_words = |row: &Person| {
        row.cells
            .iter()
            .any(|cell| cell.contains(char::is_alphanumeric))
    };
    records.map(person).filter(has_words).collect()
}
