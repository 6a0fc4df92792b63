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

/// The README's blocks of code in this language.
fn blocks(language: &str) -> Vec<String> {
    let (text, start) = (read("README.md"), format!("{language}\n"));
    let fenced = text.split("```").skip(1).step_by(2);
    fenced
        .filter_map(|block| block.strip_prefix(&start))
        .map(str::to_owned)
        .collect()
}

#[test]
fn the_first_command_prints_what_the_readme_shows() {
    let first = blocks("sh")[0]
        .lines()
        .next()
        .unwrap()
        .replace("cargo run --release -- ", "");
    let printed = Said::by(&mut in_repository(&first))
        .expect(0, &[])
        .stdout
        .clone();
    // Times and sizes vary, and with them the widths of columns.
    let measured = Regex::new(r"[\d.]+( (ms|s|KiB|MiB)\b|%)|\s+").unwrap();
    let printed = measured.replace_all(&printed, "");
    for line in blocks("text")[0]
        .lines()
        .filter(|line| line.trim() != "...")
    {
        assert!(printed.contains(&*measured.replace_all(line, "")), "{line}");
    }
}

#[test]
fn the_readmes_tour_runs() {
    let desk = Desk::new();
    let bin = Path::new(env!("CARGO_BIN_EXE_judge")).parent().unwrap();
    let mut shell = Command::new("bash");
    shell
        .args(["-euxc", &blocks("sh")[1]])
        .current_dir(desk.path(""));
    shell.env(
        "PATH",
        format!("{}:{}", bin.display(), std::env::var("PATH").unwrap()),
    );
    shell.env(
        "JUDGE_CACHE",
        in_repository("")
            .get_envs()
            .find_map(|(_, cache)| cache)
            .unwrap(),
    );
    Said::by(&mut shell).expect(0, &["AC 100/100", "student-01"]);
    assert!(
        desk.read("contest/results/index.html")
            .contains("student-01")
    );
    assert_eq!(desk.read("contest/data/ski-2/sample-1.ans"), "8\n");
}

#[test]
fn links_lead_somewhere() {
    let link = Regex::new(r"\]\(([^)#:]*)(?:#([^)]*))?\)").unwrap();
    let anchor = |heading: &str| {
        heading
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-")
            .replace(['`', ',', '.', ':', '/'], "")
    };
    for page in files("docs", "md")
        .into_iter()
        .chain([repository().join("README.md")])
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
