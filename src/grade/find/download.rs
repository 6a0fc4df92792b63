//! Parses the file and folder names in a bulk download of submissions from Moodle or Canvas.
//!
//! They are made in Moodle's `mod/assign/classes/downloader.php` and Canvas's `lib/content_zipper.rb`.

use std::sync::LazyLock;

use regex_lite::Regex;

use super::layout::without_zip;

/// `Full Name_12_assignsubmission_file`, as a folder or ahead of a file's name. The default group
/// has no number.
static MOODLE: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"^(.+?)(?:_(\d+))?_assignsubmission_(?:file|onlinetext)_?(.*)$")
        .expect("it is valid")
});

/// `lastfirst_[LATE_]user` or `[LATE_]anon_code`, then `_attachment_file`, `_text.html` or
/// `_link.html`.
static CANVAS: LazyLock<Regex> = LazyLock::new(|| {
    let who = r"(?:LATE_)?(anon_[[:alnum:]]{5})|(.+?)_(?i:late_)?([1-9]\d*)";
    let what = r"[1-9]\d*_(.+)|((?:text|link)\.html)";
    Regex::new(&format!("^(?:{who})_(?:{what})$")).expect("it is valid")
});

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Number {
    /// It differs from one assignment to the next.
    Moodle(String),
    /// It stays with the person.
    Canvas(String),
}

/// What one part of a path says, if a download gave it its name.
pub struct Download<'a> {
    pub name: &'a str,
    pub number: Number,
    /// The file's name as its owner gave it. It is empty for a folder.
    pub file: &'a str,
}

impl Number {
    pub fn text(&self) -> &str {
        let (Number::Moodle(text) | Number::Canvas(text)) = self;
        text
    }

    /// As the site's own list of the class has it.
    pub fn as_listed(&self) -> String {
        match self {
            Number::Moodle(number) => format!("Participant {number}"),
            Number::Canvas(number) => number.clone(),
        }
    }
}

impl<'a> Download<'a> {
    pub fn of(part: &'a str, is_folder: bool) -> Option<Self> {
        let group = |found: &regex_lite::Captures<'a>, index| Some(found.get(index)?.as_str());
        if !part.contains('_') {
            None
        } else if let Some(found) = MOODLE.captures(part) {
            Some(Download {
                name: group(&found, 1)?,
                number: Number::Moodle(group(&found, 2).unwrap_or("0").to_owned()),
                file: group(&found, 3)?,
            })
        } else if is_folder && without_zip(part) == part {
            None
        } else {
            let found = CANVAS.captures(part)?;
            let either = |first, second| group(&found, first).or(group(&found, second));
            Some(Download {
                name: either(1, 2)?,
                number: Number::Canvas(either(1, 3)?.to_owned()),
                file: either(4, 5)?,
            })
        }
    }

    /// The first of `parts` that a download named, with its index.
    pub fn among(parts: &'a [String], is_folder: bool) -> Option<(usize, Self)> {
        let at = |index: usize| Self::of(&parts[index], is_folder || index + 1 < parts.len());
        (0..parts.len()).find_map(|index| Some((index, at(index)?)))
    }
}

/// A name without what Canvas adds when it is handed in again: `-1` to `-7`, and then a UUID.
pub fn split_revision(name: &str) -> Option<(&str, u32)> {
    let is_uuid = |text: &str| text.split('-').map(str::len).eq([0, 8, 4, 4, 4, 12]);
    if let Some((name, end)) = name.split_at_checked(name.len().saturating_sub(37))
        && is_uuid(end)
    {
        return Some((name, u32::MAX));
    }
    let (name, revision) = name.rsplit_once('-')?;
    Some((name, revision.parse().ok()?))
}
