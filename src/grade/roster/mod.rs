//! Reads the roster, the list of a class's students, from a CSV file.

mod table;

use std::collections::HashMap;
use std::path::Path;

use unicode_normalization::{UnicodeNormalization, char::is_combining_mark};

use super::find::Contestant;
use crate::util::error::{Error, Result};
use crate::util::text;
use crate::util::units::Bytes;

const MAX_SIZE: Bytes = Bytes::mib(16);

/// How far down the header may be, in rows that are not empty.
const HEADER_ROWS: usize = 20;

/// The headings that are understood, as [`loose`] spells them, and the likelier first.
const IDS: &str = "folder id studentid studentnumber studentno idnumber username user userid login \
    sisloginid sisuserid handle identifier contestant matrikelnummer identifiant 学号 考号 准考证号 \
    编号 学籍番号 학번";
const NAMES: &str = "realname fullname name studentname student nom nombre nome 姓名 氏名 이름";
const FIRST_NAMES: &str = "firstname givenname first forename vorname prenom";
const LAST_NAMES: &str = "lastname surname familyname last nachname";

/// What a spreadsheet's rows of figures begin with, and the row under Canvas's header.
const FIGURES: &str = "total sum average mean count gesamt summe moyenne 合计 总计 平均 合計 합계 \
    pointspossible";

const ADVICE: &str = "give it a header such as `id,name`, with the names of the folders under `id`";

pub struct Roster {
    path: String,
    people: Vec<Person>,
    /// The columns that may hold the names of the hand-ins, the likeliest first.
    keys: Vec<usize>,
    /// Without a header, only a match shows that the first row is a person.
    has_header: bool,
    /// The column of real names.
    name: Option<usize>,
}

struct Person {
    line: u64,
    cells: Vec<String>,
}

/// A name without case, accents, punctuation or the leading zeros that spreadsheets drop.
pub fn loose(name: &str) -> String {
    let letters = name
        .nfkd()
        .filter(|&c| c.is_alphanumeric() && !is_combining_mark(c));
    let name: String = letters.nfc().flat_map(char::to_lowercase).collect();
    match name.trim_start_matches('0') {
        "" => name,
        rest => rest.to_owned(),
    }
}

impl Person {
    fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// The column that has one of `headings`, if this row is the header.
    fn column(&self, headings: &str) -> Option<usize> {
        let cells: Vec<String> = self.cells.iter().map(|cell| loose(cell)).collect();
        (headings.split_whitespace()).find_map(|known| cells.iter().position(|cell| cell == known))
    }

    /// Whether it is a total or the like. A person of that name has other words in their row.
    fn has_figures(&self) -> bool {
        let mut filled = self.cells.iter().filter(|cell| !cell.is_empty());
        let first = filled.next().map(|cell| loose(cell));
        (FIGURES.split_whitespace()).any(|known| Some(known) == first.as_deref())
            && filled.all(|cell| !cell.contains(char::is_alphabetic) || cell == "(read only)")
    }

    fn is_header(&self) -> bool {
        [IDS, NAMES, LAST_NAMES]
            .iter()
            .any(|known| self.column(known).is_some())
    }
}

impl Roster {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = text::read_bytes(path, MAX_SIZE)?;
        let parsed = match bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"\xd0\xcf\x11") {
            true => Err(Error::usage("it is a workbook, not CSV").help("save it as CSV UTF-8")),
            false => Self::parse(path, &text::decode(&bytes)),
        };
        parsed.map_err(|error| error.within(path.display()))
    }

    fn parse(path: &Path, text: &str) -> Result<Self> {
        let mut people = table::read(text)?;
        let has_columns = people.iter().any(|row| row.filled() > 1);
        let is_title = |row: &Person| has_columns && row.filled() < 2;
        let is_header = |row: &Person| !is_title(row) && row.is_header();
        let at = people.iter().take(HEADER_ROWS).position(is_header);
        let skipped = at.map_or_else(
            || people.iter().take_while(|r| is_title(r)).count(),
            |at| at + 1,
        );
        let header = people.drain(..skipped).next_back().filter(|_| at.is_some());
        let column = |headings| header.as_ref()?.column(headings);
        let width = people.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        // Joined files repeat the header.
        people.retain(|row| {
            !row.has_figures() && header.as_ref().is_none_or(|h| h.cells != row.cells)
        });
        if people.is_empty() {
            return Err(Error::usage("it lists nobody").help(ADVICE));
        }
        let mut name = column(NAMES);
        if let Some((first, last)) = column(FIRST_NAMES).zip(column(LAST_NAMES).or(name)) {
            for row in &mut people {
                let (first, last) = (row.cell(first), row.cell(last));
                let both = [format!("{first} {last}"), format!("{last} {first}")];
                row.cells.resize(width, String::new());
                row.cells.extend(both.map(|name| name.trim().to_owned()));
            }
            name = Some(width);
        }
        let name = name.or_else(|| column(LAST_NAMES));
        let keys = name.into_iter().chain(column(IDS)).chain(0..width + 2);
        Ok(Roster {
            path: path.display().to_string(),
            keys: keys.collect(),
            has_header: header.is_some(),
            name,
            people,
        })
    }

    /// Gives `contestants` their real names, and adds those who handed in nothing. It returns a
    /// warning for each contestant who is not listed.
    pub fn apply(&self, contestants: &mut Vec<Contestant>) -> Result<Vec<String>> {
        let (key, matches) = self.best_column(contestants)?;
        let name = self
            .name
            .or_else(|| (!self.has_header).then_some(usize::from(key == 0)));
        let mut warnings = Vec::new();
        let listed: std::collections::HashSet<_> = matches.iter().flatten().collect();
        for (_, stranger) in (contestants.iter().enumerate()).filter(|(at, _)| !listed.contains(at))
        {
            let (who, path) = (&stranger.name, &self.path);
            warnings.push(format!(
                "`{who}` is not in {path}, and is graded all the same"
            ));
        }
        for (person, found) in self.people.iter().zip(&matches) {
            if person.cells.iter().any(|cell| cell.contains('\u{fffd}')) {
                let (path, line) = (&self.path, person.line);
                warnings.push(format!(
                    "{path}: line {line} has a damaged letter; type it again"
                ));
            }
            let real_name = name
                .map(|name| person.cell(name))
                .filter(|name| !name.is_empty());
            let own = Some(person.cell(key))
                .filter(|id| !id.is_empty())
                .or(real_name);
            let index = match (found, own) {
                (Some(index), _) => *index,
                (None, Some(own)) => {
                    contestants.push(Contestant::absent(own));
                    contestants.len() - 1
                }
                (None, None) => continue,
            };
            let contestant = &mut contestants[index];
            contestant.real_name = real_name
                .filter(|r| *r != contestant.name)
                .map(str::to_owned);
        }
        Ok(warnings)
    }

    /// The column that names the most contestants, and the contestant of each row.
    fn best_column(&self, contestants: &[Contestant]) -> Result<(usize, Vec<Option<usize>>)> {
        let known = NameIndex::new(contestants);
        let matched = |&key: &usize| (key, known.matches(self.people.iter().map(|p| p.cell(key))));
        let fit = |(key, matches): &(usize, Vec<Option<usize>>)| {
            let named = matches.iter().flatten().count();
            (named, named > 0 && self.repeated(*key).is_none())
        };
        let best = self.keys.iter().rev().map(matched).max_by_key(fit);
        let fail = |what: String, help| Err(Error::usage(what).within(&self.path).help(help));
        let Some((key, matches)) = best.filter(|(_, found)| found.iter().any(Option::is_some))
        else {
            let example = contestants.first().map_or("", |first| &first.name);
            let what = format!("no column holds the names of the hand-ins, such as `{example}`");
            return fail(what, ADVICE);
        };
        if !self.has_header && matches[0].is_none() {
            let (line, cell) = (self.people[0].line, self.people[0].cell(key));
            return fail(
                format!("line {line}: `{cell}` is no known heading, and no hand-in"),
                ADVICE,
            );
        }
        match self.repeated(key) {
            Some(what) => fail(
                what,
                "remove one, or add a column `id` that tells them apart",
            ),
            None => Ok((key, matches)),
        }
    }

    /// The first two rows that have the same in `column`, in words.
    fn repeated(&self, column: usize) -> Option<String> {
        let mut lines = HashMap::new();
        self.people.iter().find_map(|person| {
            let (id, line) = (person.cell(column), person.line);
            let earlier = lines.insert(id, line).filter(|_| !id.is_empty())?;
            Some(format!("lines {earlier} and {line} are both for `{id}`"))
        })
    }
}

/// The contestants by their names, exactly and loosely. A name that two share leads to neither.
struct NameIndex([HashMap<String, Option<usize>>; 2]);

impl NameIndex {
    const SPELLINGS: [fn(&str) -> String; 2] = [str::to_owned, loose];

    fn new(contestants: &[Contestant]) -> Self {
        NameIndex(Self::SPELLINGS.map(|spell| {
            let mut known = HashMap::new();
            for (index, contestant) in contestants.iter().enumerate() {
                let number = contestant.number.as_ref().map(|it| it.as_listed());
                for name in [&contestant.name].into_iter().chain(&number) {
                    let entry = known.entry(spell(name)).or_insert(Some(index));
                    *entry = entry.filter(|&earlier| earlier == index);
                }
            }
            known.remove("");
            known
        }))
    }

    /// The contestant that each cell names. None is named twice, and an exact name comes first.
    fn matches<'a>(&self, cells: impl Iterator<Item = &'a str> + Clone) -> Vec<Option<usize>> {
        let mut matches: Vec<Option<usize>> = cells.clone().map(|_| None).collect();
        let mut taken = std::collections::HashSet::new();
        for (known, spell) in self.0.iter().zip(Self::SPELLINGS) {
            for (cell, found) in cells.clone().zip(&mut matches).filter(|(_, f)| f.is_none()) {
                let user = cell.split('@').next().unwrap_or(cell);
                let named = [cell, user]
                    .into_iter()
                    .find_map(|name| *known.get(&spell(name))?);
                *found = named.filter(|&index| taken.insert(index));
            }
        }
        matches
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// The class `names` after the roster `text`, as `name=real name`, with `!` for the absent.
    fn class(names: &[&str], text: &str) -> Result<String, String> {
        let present = |name: &&str| Contestant {
            absent: false,
            ..Contestant::absent(name)
        };
        let mut contestants = names.iter().map(present).collect();
        let roster = Roster::parse("r.csv".as_ref(), text);
        (roster.and_then(|roster| roster.apply(&mut contestants))).map_err(|e| e.to_string())?;
        let shown = |c: Contestant| {
            let mark = if c.absent { "!" } else { "" };
            format!("{mark}{}={}", c.name, c.real_name.unwrap_or_default())
        };
        Ok(contestants
            .into_iter()
            .map(shown)
            .collect::<Vec<_>>()
            .join(" "))
    }

    #[test]
    fn the_column_that_names_the_hand_ins_is_found() {
        for (text, expected) in [
            ("No,Name,Login\n1,A,007\n2,B,008\n", "007=A !008=B"),
            ("id,name\n7,A\n", "007=A"),
            ("```\nid,surname\n---,---\n007,A\n```\n", "007=A"),
            ("id,name\n007,Sum\n", "007=Sum"),
            ("007,A\n008,B\n", "007=A !008=B"),
            ("Name\n007\nB, b\n", "007= !B, b="),
            ("学号,姓名\n007,甲\n", "007=甲"),
            ("First name,Surname,Email\nA,a,007@example.org\n", "007=A a"),
            (
                "Student,ID,Sum\n  Points Possible,,(read only)\n\"a, A\",007\n",
                "007=a, A",
            ),
            (
                "id,name,age\n007,A\0,20\nsum,B,21\nTotal,,41\n",
                "007=A !sum=B",
            ),
        ] {
            assert_eq!(class(&["007"], text).as_deref(), Ok(expected), "{text}");
        }
        let twins = class(&["Zoë", "zoe"], "id,name\nzoe,A\nZoë,B\n");
        assert_eq!(twins.as_deref(), Ok("Zoë=B zoe=A"));
    }

    #[test]
    fn a_roster_in_doubt_is_refused_with_its_cause() {
        for (text, cause) in [
            ("id,name\n", "lists nobody"),
            ("id,name\nx,A\n", "such as `s1`"),
            ("id,name\ns1,A\n\ns1,B\n", "lines 2 and 4"),
            ("kod,imie\ns1,A\n", "line 1: `kod`"),
            ("id,name\ns1,\"A\ns2,B\n", "line 2: a quotation mark"),
        ] {
            let error = class(&["s1"], text).unwrap_err();
            assert!(error.contains(cause), "{error}");
        }
    }

    proptest! {
        #![proptest_config(crate::util::testing::seeded(128))]

        #[test]
        fn every_way_of_saving_reads_alike(
            name in "[A-Zé题][a-z,;\"|]{0,6}( [a-z]{1,4})?",
            separator in prop::sample::select(&b",;\t|"[..]),
            title in "(Class 7, spring; final\n)?\n{0,2}",
        ) {
            let mut writer = csv::WriterBuilder::new().delimiter(separator).from_writer(title.into_bytes());
            for row in [["ID", " Name"], ["", ""], ["s1 ", &name], ["s2", "B"]] {
                writer.write_record(row).unwrap();
            }
            let text = String::from_utf8(writer.into_inner().unwrap()).unwrap();
            prop_assert_eq!(class(&["s1"], &text), Ok(format!("s1={name} !s2=B")));
        }
    }
}
