//! The programs of a Kattis package. Checkers and validators get scripts that speak its protocol.

use crate::check::{Protocol, Scale};
use crate::problem::{Problem, Solution, ValidatorStyle};
use crate::program::build::{Source, fill};
use crate::score::verdict::Verdict;
use crate::setter::export::{PackageWriter, plain, refusal};
use crate::util::error::Result;

/// Prints the share of the test that `x` stands for, or nothing if that is out of range.
const PRINT_SHARE: &str = r#"END { if (x != "" && x >= 0 && x <= 1) printf "%.15g", x }"#;

const VALIDATE_INPUT: &str = r#"#!/bin/sh
# Runs a validator that exits with 0 as a Kattis input validator.
dir=$(CDPATH= cd -- "$(dirname -- "$0")" && pwd)
@COMMAND@ "$@"
case $? in
    0 | 42) exit 42 ;;
    *) exit 43 ;;
esac
"#;

pub fn add_checker(package: &mut PackageWriter, source: &Source, protocol: Protocol) -> Result<()> {
    let (arguments, reads, share) = match protocol {
        Protocol::Testlib(scale) => {
            let points = match scale {
                Scale::Fraction | Scale::Lemon | Scale::Uoj => "$2 + 0",
                Scale::Percent => "$2 / 100",
                Scale::Absolute => "$2 / (worth > 0 ? worth : 100)",
                Scale::Hydro => "($2 > 1 ? $2 / 100 : $2 + 0)",
            };
            // A runtime's report of a crash comes with an exit code that looks like a verdict.
            let share = format!(
                "BEGIN {{ if (code ~ /^(0|42)$/) x = 1; if (code ~ /^([1248]|43)$/) x = 0 }}\n\
                 /^points / && code == 7 {{ x = {points}; exit }}\n\
                 /^partially correct \\(/ {{ x = substr($3, 2) / 100; exit }}\n\
                 /^Traceback|^Exception in thread/ && code != 0 {{ x = \"\"; exit }}\n"
            );
            let arguments = match source.has_domjudges_testlib() {
                true => r#""$input" "$answer" "$feedback""#,
                false => r#""$input" "$output" "$answer""#,
            };
            (arguments, r#""$message""#, share)
        }
        Protocol::Cms => {
            let share = "code == 0 && $1 ~ /^[0-9.]/ { x = $1 + 0; exit }\n".to_owned();
            (r#""$input" "$answer" "$output""#, r#""$said""#, share)
        }
        _ => return Err(refusal("a checker of this protocol")),
    };
    let script = include_str!("validate.sh")
        .replace("@ARGUMENTS@", arguments)
        .replace("@READS@", reads)
        .replace("@SHARE@", &(share + PRINT_SHARE));
    add_scripted(package, "output_validators/checker", source, &script)
}

/// Those that cannot be written are noted: the tests have passed them already.
pub fn add_validators(package: &mut PackageWriter, problem: &Problem) {
    for (index, validator) in problem.jury.validators.iter().enumerate() {
        let folder = format!("input_validators/validator{}", index + 1);
        let is_fit = validator.style == ValidatorStyle::Testlib;
        let added = problem.read_jury(&validator.source).ok().filter(|_| is_fit);
        if added
            .is_none_or(|source| add_scripted(package, &folder, &source, VALIDATE_INPUT).is_err())
        {
            let path = validator.source.path.display();
            package
                .notes
                .push(format!("the validator {path} is left out"));
        }
    }
}

/// Adds `source` with a `build` script, and `run` with its command in the place of `@COMMAND@`.
fn add_scripted(
    package: &mut PackageWriter,
    folder: &str,
    source: &Source,
    run: &str,
) -> Result<()> {
    let language = &source.language;
    if source.files.is_empty() || source.has("run") || source.has("build") {
        return Err(refusal("a jury program that is a script or an executable"));
    }
    if language.starts_a_class() && !language.classes {
        return Err(refusal(&format!("a jury program in {}", language.name)));
    }
    // These are sizes in MiB, for languages whose runtimes must be told.
    let word = |word: &String| {
        let word = word
            .replace("{heap}", "1024")
            .replace("{memory}", "1024")
            .replace("{stack}", "64");
        let parts = word.split("{dir}").map(|part| match part {
            "" => String::new(),
            _ => shlex::try_quote(part).unwrap_or_default().into_owned(),
        });
        parts.collect::<Vec<_>>().join("\"$dir\"")
    };
    let line = |command: &[String]| {
        fill(command, source)
            .iter()
            .map(word)
            .collect::<Vec<_>>()
            .join(" ")
    };
    let mut attempts: Vec<String> = language
        .compile
        .iter()
        .map(|command| line(command))
        .collect();
    for (command, retry) in language
        .compile
        .iter()
        .flat_map(|c| language.retry.iter().map(move |r| (c, r)))
    {
        let kept = command
            .iter()
            .filter(|word| Some(*word) != retry.drop.as_ref());
        attempts.push(line(&kept.chain(&retry.add).cloned().collect::<Vec<_>>()));
    }
    let build = format!(
        "#!/bin/sh\ncd \"$(dirname -- \"$0\")\" || exit\n{}\n",
        attempts.join(" ||\n")
    );
    package.source(&format!("{folder}/"), source);
    package.text(&format!("{folder}/build"), build);
    package.text(
        &format!("{folder}/run"),
        run.replace("@COMMAND@", &line(&language.run)),
    );
    Ok(())
}

/// Adds the solutions of which the package says enough to choose their folders.
pub fn add_solutions(package: &mut PackageWriter, problem: &Problem, is_scoring: bool) {
    let mut left_out = 0;
    let mut names = std::collections::HashSet::new();
    for solution in problem.jury.all_solutions() {
        let source = problem
            .read_jury(&solution.source)
            .ok()
            .filter(|it| !it.files.is_empty());
        let Some((folder, source)) = folder_of(problem, &solution, is_scoring).zip(source) else {
            left_out += 1;
            continue;
        };
        let stem = solution.source.path.file_stem().unwrap_or_default();
        let mut name = format!("submissions/{folder}/{}", plain(&stem.to_string_lossy()));
        while !names.insert(name.clone()) {
            name += "-2";
        }
        match &source.files[..] {
            [only] if !source.language.classes => {
                package.text(
                    &format!("{name}.{}", source.language.suffix),
                    only.text.as_str(),
                );
            }
            _ => package.source(&format!("{name}/"), &source),
        }
    }
    if left_out > 0 {
        let count = crate::util::text::count(left_out, "solution");
        (package.notes).push(format!(
            "{count} left out: the package does not say which verdict each gets overall"
        ));
    }
}

fn folder_of(problem: &Problem, solution: &Solution, is_scoring: bool) -> Option<&'static str> {
    if solution.is_accepted() {
        return Some("accepted");
    }
    match &solution.score {
        Some((least, most)) if is_scoring && !least.is_zero() && *most < problem.max_score() => {
            return Some("partially_accepted");
        }
        Some((_, most)) if most.is_zero() => {}
        _ if is_scoring => return None,
        _ => {}
    }
    let is_sure = solution
        .may
        .iter()
        .all(|verdict| solution.must.contains(verdict));
    match solution.must[..] {
        [Verdict::WrongAnswer] if is_sure => Some("wrong_answer"),
        [Verdict::TimeLimit] if is_sure => Some("time_limit_exceeded"),
        [Verdict::RuntimeError | Verdict::MemoryLimit] if is_sure => Some("run_time_error"),
        _ => None,
    }
}
