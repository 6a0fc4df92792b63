//! `judge grade`.

mod finding;
mod outputs;
mod pages;
mod similar;
mod storing;

use std::io::Write;

use serde_json::Value;

use crate::support::{Desk, SUM};

/// Right on tests 1 and 2 only.
const HALF: &str = "#include <stdio.h>\nint main(void) { int a, b; scanf(\"%d %d\", &a, &b); printf(\"%d\\n\", a < 3 ? a + b : 777000 + a); }\n";

const GRADE: &str = "grade class --out out";

/// A problem set of `add-up` and `ski-2`, each four tests of adding two numbers, of which the
/// first is a sample. `ski-2` is also called `slope`.
fn contest() -> Desk {
    let desk = Desk::new();
    desk.write("judge.toml", "format = 1\n");
    for (id, more) in [("add-up", ""), ("ski-2", "aliases = [\"slope\"]")] {
        let groups = "[[group]]\nname = \"small\"\npoints = 40\ntests = [\"2\"]\n\
            [[group]]\nname = \"large\"\npoints = 60\nscoring = \"each\"\ntests = [\"3\", \"4\"]\n";
        let folder = format!("problems/{id}");
        let manifest = format!("format = 1\ntime_limit = \"2s\"\n{more}\n{groups}");
        desk.write(&format!("{folder}/problem.toml"), manifest);
        desk.sum_tests(&format!("{folder}/tests"), 4)
            .sum_tests(&format!("{folder}/samples"), 1);
        for file in ["1.in", "1.ans"] {
            std::fs::remove_file(desk.path(&format!("{folder}/tests/{file}"))).unwrap();
        }
    }
    desk
}

/// A contest, with a right solution handed in under each of `paths`.
fn with_hand_ins(paths: &[&str]) -> Desk {
    let desk = contest();
    for path in paths {
        desk.write(&format!("class/{path}"), SUM);
    }
    desk
}

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut writer = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, content) in files {
        writer
            .start_file(*name, zip::write::SimpleFileOptions::default())
            .unwrap();
        writer.write_all(content).unwrap();
    }
    writer.finish().unwrap().into_inner()
}

fn results(desk: &Desk) -> Value {
    serde_json::from_str(&desk.read("out/results.json")).unwrap()
}

/// `name=total` for each contestant of `results.json`, in order.
pub fn totals(desk: &Desk) -> String {
    let total = |row: &Value| format!("{}={}", row["name"].as_str().unwrap(), row["total"]);
    let all: Vec<_> = results(desk)["contestants"]
        .as_array()
        .unwrap()
        .iter()
        .map(total)
        .collect();
    all.join(" ")
}
