//! Reads BAPCtools' `generators/generators.yaml`: the tests and folders that `bt generate` makes.
//!
//! Names, numbers and seeds follow BAPCtools exactly, so that the tests come out the same.

use std::collections::{BTreeMap, HashMap};
use std::rc::Rc;

use super::about::About;
use super::rule::{self, Inherited, Rule};
use crate::problem::formats::Package;
use crate::problem::formats::document::{Document, Field};
use crate::problem::formats::package::MAX_DEPTH;
use crate::problem::{MAX_TESTS, too_many_tests};
use crate::util::error::Result;

pub const GENERATORS: &str = "generators/generators.yaml";

/// The order in which the folders of `data/` are numbered.
const ROOTS: [&str; 6] = [
    "sample",
    "secret",
    "invalid_output",
    "invalid_answer",
    "invalid_input",
    "valid_output",
];

const KEYS: &str = "data include test_group.yaml testdata.yaml solution random_salt retries type \
    generators version visualizer gitignore_generated parallel";

/// A rule, with its test's own name.
type Named = (String, Rc<Rule>);

/// What is to be in one folder of `data/`.
#[derive(Default)]
pub struct Plan {
    pub config: Option<Document>,
    pub cases: BTreeMap<String, Rc<Rule>>,
    pub folders: BTreeMap<String, Plan>,
}

impl Plan {
    /// Its tests and those of the folders in it, by their own names.
    fn all_cases(&self) -> Vec<Named> {
        let own = self.cases.clone().into_iter();
        own.chain(self.folders.values().flat_map(Plan::all_cases))
            .collect()
    }
}

/// The plan of `data/`. It is empty in a package without the file.
pub fn read(package: &Package, about: &About) -> Result<Plan> {
    let document = package.yaml(&package.path(GENERATORS))?;
    let top = document.top();
    let mut reader = Reader {
        rules: rule::Reader {
            package,
            about,
            generators: top.get("generators"),
        },
        width: numbered_cases(&top)?.to_string().len(),
        numbered: 0,
        listed: 0,
        by_key: HashMap::new(),
    };
    reader.folder(&top, "", &Inherited::default())
}

struct Reader<'a> {
    rules: rule::Reader<'a>,
    /// Numbered tests are counted through the whole file, and all have this many digits.
    width: usize,
    numbered: usize,
    listed: usize,
    /// What `include` gets for a key, once for each time that the key is used.
    by_key: HashMap<String, Vec<Vec<Named>>>,
}

impl Reader<'_> {
    /// `path` leads from `data/` to the folder, and is empty or ends in `/`.
    fn folder(&mut self, field: &Field, path: &str, above: &Inherited) -> Result<Plan> {
        if path.matches('/').count() > MAX_DEPTH {
            return Err(field.error(format_args!("folders lie more than {MAX_DEPTH} deep")));
        }
        self.rules.package.warn_unknown_keys(field, KEYS)?;
        let inherited = self.rules.inherit(field, above)?;
        let config = field.get("test_group.yaml").or(field.get("testdata.yaml"));
        let mut plan = Plan {
            config: config
                .is_there()
                .then(|| self.rules.config(&config))
                .transpose()?,
            ..Plan::default()
        };
        let included = self.included(&field.get("include"))?;
        let (is_numbered, mut children) = (field.get("data").is_list(), children(field)?);
        if !is_numbered {
            let rank = |key: &str| {
                ROOTS
                    .iter()
                    .position(|root| path.is_empty() && key.starts_with(root))
            };
            children.sort_by_key(|(key, _)| (rank(key).unwrap_or(ROOTS.len()), *key));
        }
        let folders = children.iter().filter(|it| !rule::is_case(&it.1)).count();
        for (key, child) in children {
            let named = |number: usize, width: usize| match (is_numbered, key) {
                (false, _) => key.to_owned(),
                (true, "") => format!("{number:0width$}"),
                (true, _) => format!("{number:0width$}-{key}"),
            };
            if !rule::is_case(&child) {
                let name = named(plan.folders.len() + 1, folders.to_string().len());
                require_plain(&name, &child)?;
                let inner = self.folder(&child, &format!("{path}{name}/"), &inherited)?;
                self.by_key
                    .entry(key.to_owned())
                    .or_default()
                    .push(inner.all_cases());
                plan.folders.insert(name, inner);
                continue;
            }
            for (count, suffix) in rule::counts(&child)? {
                self.numbered += usize::from(is_numbered);
                let name = named(self.numbered, self.width) + &suffix;
                let name = name.strip_suffix(".in").unwrap_or(&name).to_owned();
                require_plain(&name, &child)?;
                let rule = self
                    .rules
                    .rule(&child, format!("{path}{name}"), count, &inherited)?;
                let case = (name, Rc::new(rule));
                self.by_key
                    .entry(key.to_owned())
                    .or_default()
                    .push(vec![case.clone()]);
                self.add(&mut plan, case, &child)?;
            }
        }
        for case in included {
            self.add(&mut plan, case, &field.get("include"))?;
        }
        Ok(plan)
    }

    fn add(&mut self, plan: &mut Plan, (name, rule): Named, at: &Field) -> Result<()> {
        self.listed += 1;
        match plan.cases.insert(name.clone(), Rc::clone(&rule)) {
            _ if self.listed > MAX_TESTS => Err(too_many_tests().within(at.place())),
            Some(other) if !Rc::ptr_eq(&other, &rule) => {
                Err(at.error(format_args!("two tests are named `{name}`")))
            }
            _ => Ok(()),
        }
    }

    fn included(&self, keys: &Field) -> Result<Vec<Named>> {
        let mut included = Vec::new();
        for field in keys.list() {
            match self.by_key.get(&field.required_text()?).map(Vec::as_slice) {
                Some([cases]) => included.extend_from_slice(cases),
                _ => return Err(field.expected("the key of one earlier test or folder")),
            }
            if included.len() > MAX_TESTS {
                return Err(too_many_tests().within(field.place()));
            }
        }
        Ok(included)
    }
}

/// What a folder's `data` holds: a map, or a list of maps of one key each.
fn children<'a>(folder: &Field<'a>) -> Result<Vec<(&'a str, Field<'a>)>> {
    let (data, mut children) = (folder.get("data"), Vec::new());
    for entry in data.list() {
        let own = entry.entries()?;
        if data.is_list() && own.len() != 1 {
            return Err(entry.error("a numbered entry has one key; indent its settings further"));
        }
        children.extend(own);
    }
    Ok(children)
}

fn numbered_cases(folder: &Field) -> Result<usize> {
    let mut total = 0;
    for (_, child) in children(folder)? {
        total += match rule::is_case(&child) {
            true if folder.get("data").is_list() => rule::counts(&child)?.len(),
            true => 0,
            false => numbered_cases(&child)?,
        };
    }
    Ok(total)
}

fn require_plain(name: &str, field: &Field) -> Result<()> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_.-".contains(c);
    match !name.is_empty() && name.chars().all(is_plain) && !name.starts_with(['.', '-']) {
        true => Ok(()),
        false => Err(field.error("a name has only letters, digits, `_`, `.` and `-`")),
    }
}
