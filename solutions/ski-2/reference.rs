//! Solves Ski 2 in O(N³) by sweeping the heights from the bottom up.
//!
//! A point that settles at a height takes one free connector and brings its own, so the number
//! of free connectors changes only by buying. That number is how many points can settle at one
//! height; the rest wait, and are raised to the next. Waiting beside a free connector gains
//! nothing, so as many settle as can.
//!
//! At least one point settles at each height where any is present, and it may as well be the
//! cheapest. So a connector costs the least price among the points that started lower.

use std::io::Read;

/// Above any real cost, and small enough to add to.
const UNREACHED: i64 = i64::MAX / 4;

/// `table[spare][waiting]` is the least cost so far with `spare + 1` free connectors.
type Table = Vec<Vec<i64>>;

fn main() {
    let mut text = String::new();
    std::io::stdin()
        .read_to_string(&mut text)
        .expect("the input is text");
    let numbers: Vec<i64> = text
        .split_ascii_whitespace()
        .map(|word| word.parse().expect("the input is integers"))
        .collect();
    let rows = numbers[2..].chunks(2).take(numbers[0] as usize);
    let points = rows.map(|row| (row[0], row[1])).collect();
    println!("{}", least_cost(points, numbers[1]));
}

/// The answer for `points`, each a height and a connector price.
fn least_cost(mut points: Vec<(i64, i64)>, raise_cost: i64) -> i64 {
    points.sort();
    // The hotel needs no connector, which comes to the same as being given one.
    let mut table = vec![vec![UNREACHED]; points.len()];
    table[0][0] = 0;
    let mut price = None;
    let mut level = -1;
    for &(height, _) in &points {
        // Even with nothing bought, the points fit in a chain on these N levels.
        level = height.max(level + 1);
        if let Some(price) = price {
            buy(&mut table, price);
        }
        let arrivals = || points.iter().filter(|point| point.0 == level);
        settle(&mut table, arrivals().count(), raise_cost);
        price = arrivals().map(|point| point.1).chain(price).min();
    }
    table.iter().map(|row| row[0]).fold(UNREACHED, i64::min)
}

/// Lets every state buy any number of connectors.
fn buy(table: &mut Table, price: i64) {
    for spare in 1..table.len() {
        let (fewer, more) = table.split_at_mut(spare);
        for (cost, without) in more[0].iter_mut().zip(&fewer[spare - 1]) {
            *cost = (*cost).min(without + price);
        }
    }
}

/// Passes one level: `arrivals` points join those waiting, and all that do not fit are raised.
fn settle(table: &mut Table, arrivals: usize, raise_cost: i64) {
    let most_waiting = table[0].len() - 1 + arrivals - 1;
    for (spare, row) in table.iter_mut().enumerate() {
        let mut next = vec![UNREACHED; most_waiting + 1];
        for (waiting, &cost) in row.iter().enumerate() {
            let raised = (waiting + arrivals).saturating_sub(spare + 1);
            next[raised] = next[raised].min(cost + raised as i64 * raise_cost);
        }
        *row = next;
    }
}
