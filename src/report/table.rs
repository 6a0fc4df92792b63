//! Lines up columns of text for a terminal.

use console::{Alignment, measure_text_width, pad_str, style};

/// A table whose cells may be coloured. They must be printable and on one line already.
pub struct Table {
    alignments: Vec<Alignment>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// A heading that begins with `>` is for a column aligned to the right.
    pub fn new(headings: &[&str]) -> Self {
        let align = |heading: &&str| {
            if heading.starts_with('>') {
                Alignment::Right
            } else {
                Alignment::Left
            }
        };
        let dim = |heading: &&str| match heading.trim_start_matches('>') {
            "" => String::new(),
            heading => style(heading).dim().to_string(),
        };
        Table {
            alignments: headings.iter().map(align).collect(),
            rows: vec![headings.iter().map(dim).collect()],
        }
    }

    /// Adds a row. It may leave out cells at its end.
    pub fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    /// The lines, indented, each ending in a line feed.
    pub fn render(&self) -> String {
        let width = |column: usize| {
            let cells = self.rows.iter().filter_map(|row| row.get(column));
            cells
                .map(|cell| measure_text_width(cell))
                .max()
                .unwrap_or(0)
        };
        let columns: Vec<_> = (0..).map(width).zip(&self.alignments).collect();
        let mut text = String::new();
        for row in &self.rows {
            let cells = row
                .iter()
                .zip(&columns)
                .filter(|(_, (width, _))| *width > 0);
            let line: String = cells
                .map(|(cell, &(width, align))| format!("  {}", pad_str(cell, width, *align, None)))
                .collect();
            text += line.trim_end();
            text.push('\n');
        }
        text
    }
}
