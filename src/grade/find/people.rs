//! Tells apart people who have the same name, and warns when two names may be one person.

use std::collections::{HashMap, HashSet};

use super::download::{Download, Number};
use super::layout::{Owner, Target};
use super::{Contestant, PlacedEntry};
use crate::grade::roster::loose;

/// Where two numbers with one name are two people.
#[derive(PartialEq, Eq, Hash)]
enum Scope<'a> {
    Everywhere,
    /// The path of a download.
    Download(&'a [String]),
    Problem(&'a Target),
}

/// The names that several people have.
pub struct Namesakes<'a>(HashSet<&'a str>);

impl<'a> Namesakes<'a> {
    pub fn among(found: &'a [PlacedEntry]) -> Self {
        let (mut numbers, mut namesakes) = (HashMap::new(), HashSet::new());
        for PlacedEntry { entry, place } in found {
            let Some(Owner {
                name,
                number: Some(number),
                ..
            }) = &place.owner
            else {
                continue;
            };
            let download = Download::among(&entry.parts, entry.is_folder);
            let scopes = [
                matches!(number, Number::Canvas(_)).then_some(Scope::Everywhere),
                download.map(|(at, _)| Scope::Download(&entry.parts[..at])),
                place.tie.as_ref().map(|tie| Scope::Problem(&tie.target)),
            ];
            for scope in scopes.into_iter().flatten() {
                if *numbers.entry((scope, name)).or_insert(number) != number {
                    namesakes.insert(name.as_str());
                }
            }
        }
        Namesakes(namesakes)
    }

    /// A name that is `owner`'s alone.
    pub fn full_name(&self, owner: &Owner) -> String {
        match &owner.number {
            Some(number) if self.0.contains(&*owner.name) => {
                format!("{} ({})", owner.name, number.text())
            }
            _ => owner.name.clone(),
        }
    }
}

/// A warning for each contestant whose points may belong to an earlier one: their names are much
/// the same, and they handed in different problems.
pub fn doubles(contestants: &[Contestant]) -> Vec<String> {
    let mut earlier: HashMap<String, &Contestant> = HashMap::new();
    let mut warnings = Vec::new();
    for contestant in contestants.iter().filter(|c| !c.work.is_empty()) {
        let name = &contestant.name;
        let plain = match &contestant.number {
            Some(Number::Canvas(_)) => continue,
            Some(number) => name.strip_suffix(&format!(" ({})", number.text())),
            None => None,
        };
        let plain = loose(plain.unwrap_or(name));
        let first = *earlier.entry(plain).or_insert(contestant);
        if !contestant.work.keys().any(|it| first.work.contains_key(it)) {
            warnings.push(format!(
                "`{}` and `{name}` are graded as two people; if they are one, give their hand-ins one name",
                first.name
            ));
        }
    }
    warnings
}
