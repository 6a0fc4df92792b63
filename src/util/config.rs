//! Reads the project's own TOML files, with errors that point into them.

use std::ops::Range;
use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

use crate::util::error::{Error, Result, suggest};
use crate::util::text;
use crate::util::units::Bytes;

/// The version of `judge.toml`, `problem.toml` and `hashes.toml` that this release reads and writes.
pub const FORMAT: u32 = 1;

/// What to do about a key that is taken for part of the table above it.
pub const MISPLACED: &str = "move this line to the top of the file, above the first [table]";

const MAX_SIZE: Bytes = Bytes::mib(16);

/// The text of a configuration file, kept so that later errors can point into it.
#[derive(Debug)]
pub struct ConfigFile {
    path: PathBuf,
    text: String,
}

impl ConfigFile {
    pub fn read(path: &Path) -> Result<Self> {
        let text = text::decode(&text::read_bytes(path, MAX_SIZE)?);
        Ok(Self::from_text(path, text))
    }

    pub fn from_text(path: &Path, text: String) -> Self {
        let path = path.to_owned();
        ConfigFile { path, text }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Parses the file. A newer format is named as such, not by the first key that it adds.
    pub fn parse<T: DeserializeOwned>(&self) -> Result<T> {
        #[derive(Deserialize)]
        struct Versioned {
            format: Option<Spanned<u32>>,
        }
        let Versioned { format } = toml::from_str(&self.text).map_err(|e| self.explain(&e))?;
        if let Some(format) = format.filter(|format| *format.get_ref() != FORMAT) {
            let message = format!(
                "format {} is not one that this judge reads",
                format.get_ref()
            );
            let help = format!("this judge reads format {FORMAT}; a later one needs a newer judge");
            return Err(self.error(format.span(), message).help(help));
        }
        toml::from_str(&self.text).map_err(|error| {
            let is_top_level = |key: &str| {
                let alone = toml::from_str::<T>(&format!("{key:?} = 0"));
                !alone.is_err_and(|error| unknown_key(&error).is_some())
            };
            match unknown_key(&error).is_some_and(is_top_level) {
                true => self.explain(&error).help(MISPLACED),
                false => self.explain(&error),
            }
        })
    }

    /// An error about the text at `span`: its file, line and column, and the line itself.
    pub fn error(&self, span: Range<usize>, message: impl AsRef<str>) -> Error {
        const SHOWN: usize = 100;
        let (before, line) = self.line_at(span.start);
        let number = self.text[..self.text.floor_char_boundary(span.start)]
            .matches('\n')
            .count()
            + 1;
        let column = before.chars().count() + 1;
        let mut report = format!(
            "{}:{number}:{column}: {}",
            self.path.display(),
            message.as_ref()
        );
        if column < SHOWN && span != (0..0) && !line.is_empty() {
            let shown = |text: &str| text::printable(text).replace('\t', " ");
            let indent = " ".repeat(console::measure_text_width(&shown(before)));
            let margin = " ".repeat(number.to_string().len());
            report += &format!(
                "\n  {number} | {}\n  {margin} | {indent}^",
                text::cut(&shown(line), SHOWN)
            );
        }
        Error::usage(report)
    }

    /// An error about the file as a whole.
    pub fn whole(&self, error: Error) -> Error {
        error.within(self.path.display())
    }

    /// The line that holds `offset`: its part before that, and all of it.
    fn line_at(&self, offset: usize) -> (&str, &str) {
        let offset = self.text.floor_char_boundary(offset);
        let start = self.text[..offset].rfind('\n').map_or(0, |at| at + 1);
        (
            &self.text[start..offset],
            self.text[start..].lines().next().unwrap_or(""),
        )
    }

    fn explain(&self, error: &toml::de::Error) -> Error {
        let (message, span) = (error.message(), error.span().unwrap_or_default());
        // Serde says: unknown field `x`, expected one of `a`, `b`.
        let mut quoted = message.split('`').skip(1).step_by(2);
        let first = quoted.next().unwrap_or_default();
        let (_, line) = self.line_at(span.start);
        let (message, help) = if let Some(key) = unknown_key(error) {
            (format!("unknown key `{key}`"), suggest(key, quoted))
        } else if message.starts_with("unknown variant") {
            (format!("unknown value `{first}`"), suggest(first, quoted))
        } else if message.starts_with("missing field") {
            (
                format!("the key `{first}` is missing"),
                format!("add `{first} = ...` to this table"),
            )
        } else if line.contains(['“', '”', '‘', '’', '\u{a0}']) {
            let help =
                "the line has curly quotes or a no-break space; retype them in a plain-text editor";
            (message.to_owned(), help.to_owned())
        } else if line.contains('\\') && message.contains("escape") {
            (
                message.to_owned(),
                "write paths with `/`, or put the text in single quotes".to_owned(),
            )
        } else {
            (
                message.to_owned(),
                "correct this line; docs/configuration.md lists every key".to_owned(),
            )
        };
        self.error(span, message).help(help)
    }
}

fn unknown_key(error: &toml::de::Error) -> Option<&str> {
    error
        .message()
        .strip_prefix("unknown field `")?
        .split('`')
        .next()
}

/// A configuration file that is to be changed, keeping its comments, layout and line ends.
#[cfg(feature = "cli")]
pub struct Editable {
    pub document: toml_edit::DocumentMut,
    path: PathBuf,
    line_end: &'static str,
}

#[cfg(feature = "cli")]
impl Editable {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = text::read_bytes(path, MAX_SIZE)?;
        let parsed = text::decode(&bytes).parse();
        Ok(Editable {
            document: parsed
                .map_err(|cause| Error::unwritable(path, std::io::Error::other(cause)))?,
            path: path.to_owned(),
            line_end: if bytes.contains(&b'\r') { "\r\n" } else { "\n" },
        })
    }

    /// Adds `text` to `array`, on a line of its own if the last element is on one.
    pub fn append(array: &mut toml_edit::Array, text: &str) {
        let before_last = array
            .iter()
            .last()
            .and_then(|it| it.decor().prefix()?.as_str());
        let indent = before_last.and_then(|it| Some(&it[it.rfind('\n')?..]));
        let gap = indent
            .unwrap_or(if array.is_empty() { "" } else { " " })
            .to_owned();
        array.push_formatted(toml_edit::Value::from(text).decorated(gap, ""));
    }

    pub fn write(&self) -> Result<()> {
        let text = self.document.to_string().replace('\n', self.line_end);
        crate::util::disk::write(&self.path, text.as_bytes())
    }
}
