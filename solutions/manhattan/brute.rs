//! The brute force of `manhattan`: try every set of streets to reverse, and walk every route.
//!
//! It refuses a city of more than 14 streets.

use std::io::Read;

/// Whether some walk of exactly `steps` blocks leads from `at` to `goal`.
fn walks(rows: &[char], columns: &[char], at: (i32, i32), goal: (i32, i32), steps: i32) -> bool {
    let (x, y) = at;
    let inside = (1..=rows.len() as i32).contains(&x) && (1..=columns.len() as i32).contains(&y);
    if !inside || distance(at, goal) > steps {
        return false;
    }
    if steps == 0 {
        return true;
    }
    let dy = if rows[x as usize - 1] == 'E' { 1 } else { -1 };
    let dx = if columns[y as usize - 1] == 'S' {
        1
    } else {
        -1
    };
    walks(rows, columns, (x, y + dy), goal, steps - 1)
        || walks(rows, columns, (x + dx, y), goal, steps - 1)
}

fn distance(a: (i32, i32), b: (i32, i32)) -> i32 {
    (a.0 - b.0).abs() + (a.1 - b.1).abs()
}

fn reversed(letter: char) -> char {
    match letter {
        'E' => 'W',
        'W' => 'E',
        'S' => 'N',
        _ => 'S',
    }
}

fn main() {
    let input = &mut String::new();
    std::io::stdin().read_to_string(input).expect("input");
    let mut tokens = input.split_whitespace();
    let mut token = || tokens.next().expect("a token");
    let m: usize = token().parse().expect("m");
    let n: usize = token().parse().expect("n");
    assert!(m + n <= 14, "too many streets for the brute force");
    let today: Vec<char> = token().chars().chain(token().chars()).collect();
    let mut number = || token().parse::<i32>().expect("a number");
    let costs: Vec<i32> = (0..m + n).map(|_| number()).collect();
    let trips: Vec<_> = (0..number())
        .map(|_| ((number(), number()), (number(), number())))
        .collect();

    let mut best: Option<(i32, Vec<char>)> = None;
    for set in 0..1 << (m + n) {
        let (mut cost, mut streets) = (0, today.clone());
        for street in (0..m + n).filter(|street| (set >> street) & 1 == 1) {
            cost += costs[street];
            streets[street] = reversed(streets[street]);
        }
        let (rows, columns) = streets.split_at(m);
        let met = |&(from, to)| walks(rows, columns, from, to, distance(from, to));
        if best.as_ref().is_none_or(|best| cost < best.0) && trips.iter().all(met) {
            best = Some((cost, streets));
        }
    }
    let Some((cost, streets)) = best else {
        println!("impossible");
        return;
    };
    let (rows, columns) = streets.split_at(m);
    let [rows, columns] = [rows, columns].map(String::from_iter);
    println!("possible\n{cost}\n{rows}\n{columns}");
}
