//! The README and the docs say what is so.

use std::path::{Path, PathBuf};
use std::process::Command;

use regex_lite::Regex;

use crate::support::{Desk, Said, in_repository, repository};

fn read(path: impl AsRef<Path>) -> String {
    std::fs::read_to_string(repository().join(path)).unwrap()
}

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(repository().join(folder)).into_iter();
    let paths = entries.map(|entry| entry.unwrap().into_path());
    paths
        .filter(|path| path.extension().is_some_and(|found| found == extension))
        .collect()
}

/// A page's blocks of code, each with its language.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = read(page);
    let fenced = text.split("```").skip(1).step_by(2);
    fenced
        .map(|block| block.split_once('\n').unwrap())
        .map(|(language, code)| (language.to_owned(), code.to_owned()))
        .collect()
}

/// Requires that `printed` is `shown`, in which a line `...` stands for any lines.
#[track_caller]
fn expect_shown(printed: &str, shown: &str) {
    // Times and sizes vary, and with them the widths of columns. The sandbox depends on the host.
    let varies = Regex::new(r"[\d.]+( (ms|s|KiB|MiB)\b|%)|sandbox: \w+| +").unwrap();
    let pattern = shown.lines().map(|line| match line.trim() {
        "..." => r"(.*\n)*".to_owned(),
        line => regex_lite::escape(&varies.replace_all(line, "")) + "\n",
    });
    let pattern = Regex::new(&format!("^{}$", pattern.collect::<String>())).unwrap();
    assert!(
        pattern.is_match(&varies.replace_all(printed, "")),
        "the page shows\n{shown}\nbut the judge printed\n{printed}"
    );
}

/// Runs the blocks of shell commands in order, in an empty folder. A block of text after one is
/// what it prints. `codes` are their exit codes.
#[track_caller]
fn follow(blocks: &[(String, String)], codes: &[i32]) -> Desk {
    let desk = Desk::new();
    let bin = Path::new(env!("CARGO_BIN_EXE_judge")).parent().unwrap();
    let path = format!("{}:{}", bin.display(), std::env::var("PATH").unwrap());
    let steps = (0..blocks.len()).filter(|&at| blocks[at].0 == "sh");
    assert_eq!(steps.clone().count(), codes.len());
    std::fs::create_dir(desk.path("empty")).unwrap();
    for (at, &code) in steps.zip(codes) {
        // The earlier commands of a block only prepare for the last, whose output is shown.
        let (before, last) =
            (blocks[at].1.trim_end().rsplit_once('\n')).unwrap_or((":", blocks[at].1.trim_end()));
        let mut shell = Command::new("bash");
        shell
            .args(["-euc", &format!("{{ {before}\n}} >&2\n{last}")])
            .current_dir(desk.path("empty"))
            .env("PATH", &path)
            .env("JUDGE_CACHE", desk.path("cache"))
            .env_remove("CLICOLOR_FORCE");
        let said = Said::by(&mut shell);
        said.expect(code, &[]);
        if let Some((_, shown)) = blocks.get(at + 1).filter(|next| next.0 == "text") {
            expect_shown(&said.stdout, shown);
        }
    }
    desk
}

#[test]
fn the_first_command_prints_what_the_readme_shows() {
    let blocks = blocks("README.md");
    let first = blocks[0].1.lines().next().unwrap();
    let said = Said::by(&mut in_repository(
        first.strip_prefix("cargo run --release -- ").unwrap(),
    ));
    expect_shown(&said.expect(0, &[]).stdout, &blocks[1].1);
}

#[test]
fn the_readme_makes_a_problem_set() {
    let mut blocks = blocks("README.md");
    blocks.retain(|(_, code)| code.starts_with("judge init"));
    follow(&blocks, &[0]);
}

#[test]
fn a_contestant_gets_from_a_wrong_answer_to_full_marks() {
    follow(&blocks("docs/first-solution.md"), &[0, 1, 0]);
}

#[test]
fn a_teacher_grades_a_class_and_a_correction() {
    let desk = follow(&blocks("docs/first-class.md"), &[0; 5]);
    let scores = desk.read("empty/results/scores.csv");
    assert!(scores.contains("1,student-02,100,100,Student Two"));
    let feedback = desk.read("empty/results/feedback/student-02.html");
    assert!(feedback.contains("Student Two"));
}

/// `setting::new` follows the page's second half, which is files to save.
#[test]
fn a_setter_closes_a_gap_in_the_tests() {
    let desk = follow(&blocks("docs/setting.md"), &[0, 0, 1, 1]);
    desk.judge("verify empty/pair").expect(0, &["0 warnings"]);
}

#[test]
fn links_lead_somewhere() {
    let link = Regex::new(r"\]\(([^)#:]*)(?:#([^)]*))?\)").unwrap();
    let anchor = |heading: &str| {
        heading
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-")
            .replace(['`', ',', '.', ':', '/', '\''], "")
    };
    for page in files("docs", "md")
        .into_iter()
        .chain(["README.md", "CONTRIBUTING.md"].map(|name| repository().join(name)))
    {
        for found in link.captures_iter(&read(&page)) {
            let target = if found[1].is_empty() {
                page.clone()
            } else {
                page.with_file_name(&found[1])
            };
            assert!(target.exists(), "{page:?} links to {}", &found[0]);
            if let Some(wanted) = found.get(2) {
                let has_it = read(target)
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == wanted.as_str());
                assert!(has_it, "{page:?} links to {}", &found[0]);
            }
        }
    }
}

#[test]
fn imports_point_one_way() {
    let map = read("docs/architecture.md");
    let rows = map
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split_once(" |"));
    let rows: Vec<Vec<&str>> = rows
        .map(|(names, _)| names.split(['`', ',', ' ']).collect())
        .collect();
    let row_of = |module: &str| rows.iter().position(|row| row.contains(&module));
    let import = Regex::new(r"\bcrate::([a-z_]+)\b").unwrap();
    for path in files("src", "rs") {
        let top = path
            .strip_prefix(repository().join("src"))
            .unwrap()
            .iter()
            .next()
            .unwrap();
        let module = top.to_str().unwrap().trim_end_matches(".rs");
        if ["lib", "main"].contains(&module) {
            continue;
        }
        let row = row_of(module).unwrap_or_else(|| panic!("the map lacks `{module}`"));
        for found in import.captures_iter(&read(&path)) {
            assert!(
                row_of(&found[1]) >= Some(row),
                "{path:?} imports {}",
                &found[0]
            );
        }
    }
}
