//! The setter's commands: `audit`, `verify`, `stress` and `new`.

mod audit;
mod bundled;
mod kinds;
mod new;
mod planted;
mod stress;
mod verify;

use serde_json::Value;

use crate::support::{Said, program};

/// A C program whose `main` is `body`, with the numbers of each of `files` read into a variable.
fn with_numbers(files: &[(&str, &str)], body: &str) -> String {
    let read = |(name, file): &(&str, &str)| {
        format!("static Numbers {name}; read_all({file}, &{name});\n")
    };
    let reads: String = files.iter().map(read).collect();
    format!(
        "{}int main(int argc, char **argv) {{\n{reads}{body}\n}}\n",
        program("setting/numbers.h")
    )
}

/// What `judge verify --json` or `judge audit --json` found.
struct Findings(Vec<Value>);

impl From<Said> for Findings {
    /// Also requires the exit code that goes with the findings.
    #[track_caller]
    fn from(said: Said) -> Self {
        let findings = Findings(said.json()["findings"].as_array().unwrap().clone());
        said.expect(i32::from(!findings.ids("error").is_empty()), &[]);
        findings
    }
}

impl Findings {
    fn ids(&self, level: &str) -> Vec<&str> {
        let of_level = self.0.iter().filter(|it| it["level"] == level);
        of_level.map(|it| it["id"].as_str().unwrap()).collect()
    }

    /// Requires a finding of this level and id, with each of `words` in its message.
    #[track_caller]
    fn expect(&self, level: &str, id: &str, words: &[&str]) -> &Value {
        let found = self
            .0
            .iter()
            .find(|it| it["level"] == level && it["id"] == id);
        let found = found.unwrap_or_else(|| panic!("no {level} {id} in {self}"));
        for word in words {
            assert!(
                found["message"].as_str().unwrap().contains(word),
                "no {word:?} in {found:#}"
            );
        }
        assert!(level == "note" || found["help"].is_string(), "{found:#}");
        found
    }

    #[track_caller]
    fn expect_no(&self, level: &str) -> &Self {
        assert!(self.ids(level).is_empty(), "{self}");
        self
    }
}

impl std::fmt::Display for Findings {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let mut all = self.0.iter();
        all.try_for_each(|it| write!(f, "\n{} {} {}", it["level"], it["id"], it["message"]))
    }
}

/// The path of the file `name` among those that a finding saved.
#[track_caller]
fn saved<'a>(finding: &'a Value, name: &str) -> &'a str {
    let mut files = finding["files"].as_array().unwrap().iter();
    let found = files.find_map(|it| it.as_str().filter(|path| path.ends_with(name)));
    found.unwrap_or_else(|| panic!("no {name} in {finding:#}"))
}
