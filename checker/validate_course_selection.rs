//! Validates an input of Course Selection, under a group's constraints if one is named.
//!
//! It does not solve the input, so it cannot tell that the least cost is the ambiguous -1.

mod strict;

use std::collections::BTreeSet;
use strict::Input;

/// All that 500 000 courses can give, and so the greatest `T` or `s`.
const MOST_CREDITS: i64 = 1_500_000;

/// A course, as its category and its place there.
type Place = (i64, i64);

/// The upper bounds that groups narrow.
struct Limits {
    courses: i64,
    credits: i64,
    cost: i64,
    surplus: i64,
    related: i64,
    across_categories: bool,
}

impl Limits {
    fn of(group: Option<&str>) -> Self {
        let mut limits = Limits {
            courses: 500_000,
            credits: 3,
            cost: 200,
            surplus: 40,
            related: 12,
            across_categories: group != Some("6"),
        };
        match group {
            Some("1") => (limits.courses, limits.related) = (5, 5),
            Some("2") => limits.courses = 15,
            Some("3") => (limits.courses, limits.related) = (1000, 0),
            Some("4") => (limits.credits, limits.related) = (1, 0),
            Some("5") => (limits.surplus, limits.related) = (0, 0),
            Some("6") => (limits.courses, limits.cost) = (10_000, 50),
            Some("7") => (limits.courses, limits.cost) = (50_000, 50),
            Some("8") | None => {}
            Some(other) => strict::fail(&format!("there is no group `{other}`; use 1 to 8")),
        }
        limits
    }
}

fn main() {
    let limits = Limits::of(strict::group().as_deref());
    let mut input = Input::from_stdin();
    let sizes = read_categories(&mut input, &limits);
    read_relations(&mut input, &limits, &sizes);
    input.finish();
}

/// Reads everything before the relations, and returns the size of each category.
fn read_categories(input: &mut Input, limits: &Limits) -> Vec<i64> {
    let count = input.int("m", 1..=50_000);
    input.space();
    let mut surplus = input.int("T", 1..=MOST_CREDITS);
    input.newline();
    let mut sizes = Vec::new();
    for _ in 0..count {
        let size = input.int("n", 0..=limits.courses);
        input.space();
        surplus -= input.int("s", 0..=MOST_CREDITS);
        input.newline();
        for _ in 0..size {
            input.int("w", 1..=limits.credits);
            input.space();
            input.int("c", 1..=limits.cost);
            input.newline();
        }
        sizes.push(size);
    }
    input.bound("N", sizes.iter().sum(), 0..=limits.courses);
    input.bound("T - sum of s", surplus, 0..=limits.surplus);
    sizes
}

fn read_relations(input: &mut Input, limits: &Limits, sizes: &[i64]) {
    let count = input.int("p", 0..=limits.related * (limits.related - 1) / 2);
    input.newline();
    let (mut pairs, mut related) = (BTreeSet::new(), BTreeSet::new());
    for _ in 0..count {
        let kind = input.int("type", 1..=3);
        let (first, second) = (read_place(input, sizes), read_place(input, sizes));
        if kind != 3 {
            input.space();
            input.int("c of a relation", 1..=limits.cost);
        }
        if first == second {
            input.fail("a relation must join two different courses");
        }
        if first.0 != second.0 && !limits.across_categories {
            input.fail("in this group a relation must stay inside one category");
        }
        if !pairs.insert((first.min(second), first.max(second))) {
            input.fail("these two courses already have a relation");
        }
        related.extend([first, second]);
        input.newline();
    }
    let related = related.len() as i64;
    input.bound("courses in relations", related, 0..=limits.related);
}

/// Reads ` x y`.
fn read_place(input: &mut Input, sizes: &[i64]) -> Place {
    input.space();
    let category = input.int("x", 1..=sizes.len() as i64);
    input.space();
    (category, input.int("y", 1..=sizes[category as usize - 1]))
}
