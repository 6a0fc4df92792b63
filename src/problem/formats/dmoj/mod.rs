//! Loads a DMOJ problem: an `init.yml`, with its tests beside it or in a zip.

mod cases;
mod files;
mod names;
mod programs;

use std::sync::Arc;

use super::Package;
use super::document::Field;
use crate::check::{Comparison, DmojComparison};
use crate::problem::{Attachment, Included, Kind, Problem, Task};
use crate::util::error::Result;
use files::Files;

const CONFIG: &str = "init.yml";

/// What a case may set, or inherit from its batch or from the top.
const INHERITED: &str = "in out points checker generator generator_args generator_in binary_data \
    output_limit_length output_prefix_length wall_time_factor short_circuit symlinks dependencies";

const KEYS: &str = "archive test_cases pretest_test_cases interactive signature_grader unbuffered";

const REFUSED: [(&str, &str); 5] = [
    (
        "custom_judge",
        "a grader that is written against DMOJ's own classes",
    ),
    ("symlinks", "a link in a submission's folder"),
    ("file_io", "file input and output"),
    ("output_only", "an output-only problem"),
    ("communication", "a communication problem"),
];

/// Turns off the buffer of standard output, in C and in C++.
const UNBUFFERED: &str = "#include <stdio.h>\n\
    __attribute__((constructor)) static void dmoj_unbuffered(void) { setvbuf(stdout, 0, _IONBF, 0); }\n";

pub fn is_one(package: &Package) -> bool {
    package.has(CONFIG) && !super::hydro::has_config(package)
}

pub fn load(package: &Package) -> Result<Problem> {
    let document = package.yaml(&package.path(CONFIG))?;
    let config = document.top();
    warn_unknown_keys(package, &config, KEYS)?;
    let files = Files::open(package, &config.get("archive"))?;
    let task = task(&files, &config)?;
    let cases = cases::load(&files, &config, &task.kind)?;
    files.warn_of_unused();
    package.warn_of_unstated_limits("DMOJ");
    let standard = Comparison::Dmoj(DmojComparison::Standard);
    let mut problem = package.problem(cases.tests, cases.scheme, standard);
    problem.checker = cases.checker.unwrap_or(problem.checker);
    problem.jury.declared.is_binary = cases.is_binary;
    problem.task = task;
    Arc::make_mut(&mut problem.settings).cached = Arc::new(files.into_cached());
    Ok(problem)
}

/// Refuses the keys of `map` that cannot be obeyed, and warns of those that are unknown.
fn warn_unknown_keys(package: &Package, map: &Field, own: &str) -> Result<()> {
    for (key, field) in map.entries()? {
        let is_empty = field.is_map() && field.entries()?.is_empty();
        let is_off = is_empty || field.flag().is_ok_and(|flag| flag != Some(true));
        match REFUSED.iter().find(|it| it.0 == key) {
            _ if key.ends_with('+') => {
                return Err(field.unsupported("a value that Python computes"));
            }
            Some((_, feature)) if !is_off => return Err(field.unsupported(feature)),
            _ => {}
        }
    }
    let known = format!("{INHERITED} {own}");
    // DMOJ takes `binary-data` for `binary_data`.
    package.warn_unknown_keys(map, &format!("{known} {}", known.replace('_', "-")))
}

fn task(files: &Files, config: &Field) -> Result<Task> {
    let (mut task, grader) = (Task::default(), config.get("signature_grader"));
    let is_unbuffered = config.get("unbuffered").flag()? == Some(true);
    let mut preamble = String::from(if is_unbuffered { UNBUFFERED } else { "" });
    let mut parts = None;
    if grader.is_there() {
        files
            .package
            .warn_unknown_keys(&grader, "entry header allow_main")?;
        let (entry, header) = (files.find(&grader.get("entry"))?, grader.get("header"));
        let (name, path) = (header.required_text()?, files.find(&header)?);
        if !crate::problem::is_plain_name(&name) {
            return Err(header.expected("a file's name"));
        }
        preamble += &format!("#include \"{name}\"\n");
        if grader.get("allow_main").flag()? != Some(true) {
            preamble += "#define main main_of_the_submission\n";
        }
        task.macros.push("SIGNATURE_GRADER".to_owned());
        parts = Some((entry, Attachment { name, path }));
        task.languages = vec!["c".to_owned(), "cpp".to_owned()];
    } else if config.get("interactive").is_there() {
        let interactor = programs::interactor(files.package, &config.get("interactive"))?;
        task.kind = Kind::Interactive(interactor);
        if is_unbuffered {
            let what =
                "applies to C and C++ only; a source in another language must flush its output";
            (files.package).warn(format!("{} {what}", config.get("unbuffered").place()));
        }
    } else {
        return Ok(task);
    }
    for language in ["c", "cpp"].iter().filter(|_| !preamble.is_empty()) {
        // The entry is compiled in the submission's language, whatever its own name says.
        let files = parts.clone().map(|(path, header)| {
            let name = format!("grader.{language}");
            vec![Attachment { name, path }, header]
        });
        task.included.push(Included {
            languages: vec![language.to_string()],
            files: files.unwrap_or_default(),
            linked: true,
            submission_name: None,
            preamble: format!("{preamble}#line 1\n"),
        });
    }
    Ok(task)
}
