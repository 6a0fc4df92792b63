//! Validates an input of `city-planning`.

mod strict;

use strict::Input;

fn main() {
    // The only group adds no constraint.
    if let Some(group) = strict::group().filter(|name| name != "1") {
        strict::fail(&format!("there is no group `{group}`; the only one is `1`"));
    }
    let mut input = Input::from_stdin();
    let n = input.int("n", 1..=50);
    input.space();
    let m = input.int("m", 0..=500);
    input.space();
    let t = input.int("t", 1..=50);
    input.newline();
    railways(&mut input, n, m);
    for _ in 0..n {
        town(&mut input, t);
    }
    input.finish();
}

/// Reads the railways, and refuses the first one that closes a cycle of odd length.
fn railways(input: &mut Input, n: i64, m: i64) {
    // Each town's connected part, and its side within that part.
    let mut places: Vec<(i64, bool)> = (0..=n).map(|town| (town, false)).collect();
    for _ in 0..m {
        let x = input.int("x", 1..=n);
        input.space();
        let y = input.int("y", 1..=n);
        if x == y {
            input.fail(&format!("a railway joins town {x} to itself"));
        }
        let (x_part, x_side) = places[x as usize];
        let (y_part, y_side) = places[y as usize];
        if (x_part, x_side) == (y_part, y_side) {
            input.fail(&format!(
                "railway {x} {y} closes an odd cycle, but the graph must be bipartite"
            ));
        }
        for place in places.iter_mut().filter(|place| place.0 == y_part) {
            *place = (x_part, place.1 ^ (x_side == y_side));
        }
        input.newline();
    }
}

/// Reads one town: its sizes, its costs and its roads.
fn town(input: &mut Input, t: i64) {
    let k = input.int("k", 1..=100);
    input.space();
    let p = input.int("p", 0..=t);
    input.newline();
    for choice in 1..=k {
        if choice > 1 {
            input.space();
        }
        input.int("b", 0..=1_000_000_000);
    }
    input.newline();
    let mut has_road = vec![false; t as usize + 1];
    for _ in 0..p {
        input.int("u", 1..=k);
        input.space();
        input.int("v", 1..=k);
        input.space();
        let w = input.int("w", 1..=t);
        if std::mem::replace(&mut has_road[w as usize], true) {
            input.fail(&format!("administrator {w} has two roads in one town"));
        }
        input.space();
        input.int("z", 1..=10_000);
        input.newline();
    }
}
