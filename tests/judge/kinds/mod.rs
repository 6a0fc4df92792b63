//! Every kind of task, and every way of checking an output.

mod comparisons;
mod interactive;
mod probe;
mod programs;
mod protocols;
mod tasks;

use serde_json::Value;

use crate::support::Desk;

/// Prints its input.
const ECHO: &str =
    "#include <stdio.h>\nint main(void) { for (int c; (c = getchar()) != EOF;) putchar(c); }";

/// The report of each test, for the source or folder `name` on the package `p`.
fn tests_of(desk: &Desk, name: &str) -> Vec<Value> {
    let report = desk.run(&format!("p {name} --all-tests"));
    report["tests"].as_array().unwrap().clone()
}
