//! Which version's keys score a package, and whether each key stands where it has an effect.

use super::about::About;
use super::data::{Config, Folder, Item};
use crate::problem::formats::Package;
use crate::problem::formats::document::Field;
use crate::util::error::Result;

/// Some drafts of the later version are scored by these keys of the legacy one.
const LEGACY: [&str; 6] = [
    "on_reject",
    "grader_flags",
    "accept_score",
    "reject_score",
    "range",
    "grading",
];

const LATER: [&str; 3] = ["max_score", "score_aggregation", "require_pass"];

pub fn is_graded_as_legacy(about: &About, data: &Folder) -> bool {
    about.is_legacy || first_of(data, &LEGACY).is_some()
}

/// Fails on a key that would change scores if it were heeded where it stands.
pub fn require_heeded(package: &Package, about: &About, data: &Folder) -> Result<()> {
    if let Some(field) = first_of(data, &["static_validation_score"]) {
        return Err(field.unsupported("a static validator"));
    }
    let later = first_of(data, &LATER);
    if !about.is_scoring {
        if let Some(field) = later.or_else(|| first_of(data, &["accept_score"])) {
            let what = "is not used, since problem.yaml does not say `type: scoring`";
            package.warn(format!("{} {what}", field.place()));
        }
        return Ok(());
    }
    match (later, first_of(data, &LEGACY)) {
        (Some(field), _) if about.is_legacy => {
            let help = "add `problem_format_version: 2025-09` to problem.yaml";
            return Err(field.error("the legacy version has no such key").help(help));
        }
        (Some(field), Some(old)) => {
            let error = old.error("this key is of the legacy version, which scores in another way");
            return Err(error.help(format!("keep either it or {}", field.place())));
        }
        _ => {}
    }
    let is_legacy = is_graded_as_legacy(about, data);
    for (name, config, is_folder) in configs(data) {
        let is_group = name.split('/').next() == Some("secret") && name.matches('/').count() <= 1;
        let is_heeded = is_folder && (is_legacy || is_group);
        let mut keys = LEGACY.iter().chain(&LATER).map(|key| config.own(key));
        match keys.find(Field::is_there).filter(|_| !is_heeded) {
            Some(field) if name == "sample" => {
                package.warn(format!(
                    "{} is not used: samples earn no points",
                    field.place()
                ));
            }
            Some(field) => {
                let help = "move it to the settings of data/secret, or of a folder directly in it";
                return Err(field.error("this key has no effect here").help(help));
            }
            None => {}
        }
    }
    Ok(())
}

fn first_of<'a>(data: &'a Folder, keys: &[&str]) -> Option<Field<'a>> {
    let configs = configs(data).into_iter();
    let mut fields = configs.flat_map(|(_, config, _)| keys.iter().map(move |key| config.own(key)));
    fields.find(Field::is_there)
}

/// The settings of each folder, and of each test that has its own: with its name, and whether it
/// is a folder.
fn configs(folder: &Folder) -> Vec<(&str, &Config, bool)> {
    let mut all = vec![(folder.name.as_str(), &*folder.config, true)];
    for item in &folder.items {
        match item {
            Item::Folder(inner) => all.extend(configs(inner)),
            Item::Case(case) if std::rc::Rc::ptr_eq(&case.config, &folder.config) => {}
            Item::Case(case) => all.push((&case.name, &case.config, false)),
        }
    }
    all
}
