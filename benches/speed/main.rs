//! What the judge costs, beside the floor and its peers. `scripts/bench` installs the peers and
//! runs this; arguments name the parts to run.

mod bundled;
mod large;
mod peers;
mod per_test;
mod steadiness;
#[path = "../support/mod.rs"]
mod support;

const PARTS: [(&str, fn()); 9] = [
    ("per-test", per_test::cost_per_test),
    ("small-run", per_test::small_run),
    ("growth", per_test::growth),
    ("compile", bundled::compile),
    ("compare", large::compare),
    ("large-tests", large::large_tests),
    ("interaction", large::interaction),
    ("bundled", bundled::bundled),
    ("steadiness", steadiness::steadiness),
];

fn main() {
    let asked: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    for word in &asked {
        assert!(
            PARTS.iter().any(|(name, _)| name == word),
            "there is no part `{word}`"
        );
    }
    for (name, part) in PARTS {
        if asked.is_empty() || asked.iter().any(|word| word == name) {
            println!("\n== {name}");
            part();
        }
    }
}
