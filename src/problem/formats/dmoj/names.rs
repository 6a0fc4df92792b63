//! Finds a DMOJ problem's cases by the names in its archive, where `init.yml` lists none.

use std::collections::BTreeMap;

use regex_lite::Regex;
use serde_json::{Map, Value, json};

use super::files::Files;
use crate::problem::formats::document::{Document, Field};
use crate::util::error::Result;

/// The last number of a name is its case, and one that is set apart before it is its batch.
const USUAL: &str = r".*?(?:(?:^|\W)(?P<batch>\d+)[^\d\s]+)?(?P<case>\d+)[^\d\s]*$";

/// Words come before numbers.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Label {
    Word(String),
    Number(u128),
}

/// The keys `in` and `out` of each case.
type Cases = BTreeMap<Label, Map<String, Value>>;

/// The list that `test_cases` would hold, in a document with that one key.
pub fn find(files: &Files, formats: &Field) -> Result<Document> {
    let known = "input_format output_format case_points";
    files.package.warn_unknown_keys(formats, known)?;
    let what = "a list of cases, since there is no `archive` to find them in";
    let names = files.archived().ok_or_else(|| formats.expected(what))?;
    // For each batch or lone case: whether it is a batch, and its cases.
    let mut found: BTreeMap<Label, (bool, Cases)> = BTreeMap::new();
    for (key, format) in [("in", "input_format"), ("out", "output_format")] {
        let field = formats.get(format);
        let stated = field.text()?;
        let pattern = format!("(?i)^(?:{})", stated.as_deref().unwrap_or(USUAL));
        let unfit = || field.unsupported("a pattern that looks around or back, or has no `case`,");
        let pattern = Regex::new(&pattern).map_err(|_| unfit())?;
        for name in &names {
            let lower = name.to_lowercase();
            let is_meant = lower.starts_with(key) || lower.contains(&format!(".{key}"));
            let Some(parts) = pattern
                .captures(name)
                .filter(|_| is_meant || stated.is_some())
            else {
                continue;
            };
            let label = |group| {
                let text = parts.name(group)?.as_str();
                Some(
                    text.parse()
                        .map_or(Label::Word(text.to_owned()), Label::Number),
                )
            };
            let (batch, case) = (label("batch"), label("case").ok_or_else(unfit)?);
            let entry = found
                .entry(batch.clone().unwrap_or(case.clone()))
                .or_default();
            entry.0 |= batch.is_some();
            let files = entry.1.entry(case).or_default();
            if let Some(Value::String(twin)) = files.insert(key.to_owned(), json!(name)) {
                let error = formats.error(format_args!("{twin} and {name} are for the same case"));
                return Err(error.help("list the cases, or rename the files"));
            }
        }
    }
    let (stated, mut list) = (formats.get("case_points"), Vec::new());
    let points = stated.texts()?;
    if stated.is_there() && points.len() < found.len() {
        return Err(stated.expected(&format!("{} numbers", found.len())));
    }
    for (index, (is_batch, cases)) in found.into_values().enumerate() {
        let mut cases: Vec<Value> = cases.into_values().map(Value::Object).collect();
        let mut entry = match is_batch {
            true => json!({ "batched": cases }),
            false => cases.remove(0),
        };
        entry["points"] = json!(points.get(index));
        list.push(entry);
    }
    let path = files.package.path(super::CONFIG);
    Ok(Document::new(&path, json!({ "test_cases": list })))
}
