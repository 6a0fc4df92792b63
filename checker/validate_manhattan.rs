//! The input validator of `manhattan`.

mod strict;

use strict::Input;

/// The greatest `m`, `n` and `k` that the chosen group allows.
fn limits() -> (i64, i64, i64) {
    match strict::group().as_deref() {
        Some("1") => (3, 4, 10),
        Some("2") => (7, 7, 100),
        Some("3") => (10, 10, 100),
        Some("4") => (3, 100, 100),
        Some("5") => (10, 100, 10),
        Some("6" | "7" | "8" | "9" | "10") | None => (10, 100, 100),
        Some(other) => strict::fail(&format!("there is no group {other:?}; use 1 to 10")),
    }
}

/// Reads a line of integers, given the name and range of each.
fn line(input: &mut Input, fields: &[(&'static str, i64, i64)]) -> Vec<i64> {
    let mut values = Vec::new();
    for &(name, least, greatest) in fields {
        if !values.is_empty() {
            input.space();
        }
        values.push(input.int(name, least..=greatest));
    }
    input.newline();
    values
}

fn main() {
    let (most_m, most_n, most_k) = limits();
    let mut input = Input::from_stdin();
    let size = line(&mut input, &[("m", 1, most_m), ("n", 1, most_n)]);
    let (m, n) = (size[0], size[1]);
    input.letters("the rows", m as usize, "EW");
    input.newline();
    input.letters("the columns", n as usize, "SN");
    input.newline();
    line(&mut input, &vec![("row cost", 0, 10_000); m as usize]);
    line(&mut input, &vec![("column cost", 0, 10_000); n as usize]);
    let k = line(&mut input, &[("k", 1, most_k)])[0];
    let requirement = [("x1", 1, m), ("y1", 1, n), ("x2", 1, m), ("y2", 1, n)];
    for _ in 0..k {
        line(&mut input, &requirement);
    }
    input.finish();
}
