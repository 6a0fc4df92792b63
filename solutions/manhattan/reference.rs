//! The reference solution of `manhattan`, in O(2^m (n^2 + km)).
//!
//! Try every plan for the rows. A direct route then never needs more than two turns, and each
//! requirement only asks for a column of its direction within one or two ranges. The columns form
//! runs of alternating direction, and a run is allowed unless it covers a range that asks for the
//! other direction. A dynamic programme finds the cheapest split into runs.

use std::io::Read;

/// Letters by direction. Direction 1 leads to higher numbers.
const ROW_LETTERS: [char; 2] = ['W', 'E'];
const COLUMN_LETTERS: [char; 2] = ['N', 'S'];
/// More than any plan costs, with room to add to it.
const NEVER: usize = 1 << 30;

/// What it costs to give a street each direction.
type Prices = [usize; 2];

/// `limits[y][d]` is the least start of a run of direction `d` that includes column `y`.
type Limits = Vec<[usize; 2]>;

/// What the requirements ask of `n` columns, or `None` if `rows` already rule one of them out.
fn column_limits(rows: &[usize], n: usize, requirements: &[[usize; 4]]) -> Option<Limits> {
    let mut limits = vec![[0; 2]; n];
    for &[x1, y1, x2, y2] in requirements {
        let (across, down) = (usize::from(y1 < y2), usize::from(x1 < x2));
        if y1 != y2 && !rows[x1.min(x2)..=x1.max(x2)].contains(&across) {
            return None;
        }
        if x1 == x2 {
            continue;
        }
        let mut ask = |left: usize, right: usize| {
            limits[right][1 - down] = limits[right][1 - down].max(left + 1);
        };
        // Some column is always needed, and an end whose row is no use needs its own.
        ask(y1.min(y2), y1.max(y2));
        for (x, y) in [(x1, y1), (x2, y2)] {
            if rows[x] != across {
                ask(y, y);
            }
        }
    }
    for y in 1..n {
        limits[y] = [0, 1].map(|d| limits[y][d].max(limits[y - 1][d]));
    }
    Some(limits)
}

/// The cheapest directions for the columns within `limits`, with their cost.
fn cheapest_columns(prices: &[Prices], limits: &Limits) -> Option<(usize, Vec<usize>)> {
    let n = prices.len();
    // For the first `y` columns, ending in direction `d`: the cost, and where the last run starts.
    let mut best = vec![[(NEVER, 0); 2]; n + 1];
    best[0] = [(0, 0); 2];
    for y in 0..n {
        for d in 0..2 {
            let mut run = 0;
            for start in (limits[y][d]..=y).rev() {
                run += prices[start][d];
                best[y + 1][d] = best[y + 1][d].min((best[start][1 - d].0 + run, start));
            }
        }
    }
    let mut d = usize::from(best[n][1].0 < best[n][0].0);
    let cost = best[n][d].0;
    if cost >= NEVER {
        return None;
    }
    let mut columns = vec![0; n];
    let mut end = n;
    while end > 0 {
        let start = best[end][d].1;
        columns[start..end].fill(d);
        (end, d) = (start, 1 - d);
    }
    Some((cost, columns))
}

fn prices(word: &str, letters: [char; 2], costs: &[usize]) -> Vec<Prices> {
    let price = |(today, &cost)| letters.map(|letter| if letter == today { 0 } else { cost });
    word.chars().zip(costs).map(price).collect()
}

fn spell(directions: &[usize], letters: [char; 2]) -> String {
    directions.iter().map(|&d| letters[d]).collect()
}

fn main() {
    let mut text = String::new();
    std::io::stdin().read_to_string(&mut text).expect("input");
    let words: Vec<&str> = text.split_whitespace().collect();
    let (m, n) = (words[2].len(), words[3].len());
    let parse = |word: &&str| word.parse().expect("a number");
    let numbers: Vec<usize> = words[4..].iter().map(parse).collect();
    let row_prices = prices(words[2], ROW_LETTERS, &numbers);
    let column_prices = prices(words[3], COLUMN_LETTERS, &numbers[m..]);
    let requirements: Vec<[usize; 4]> = numbers[m + n + 1..]
        .chunks(4)
        .map(|line| std::array::from_fn(|i| line[i] - 1))
        .collect();

    let plans = (0..1usize << m).filter_map(|mask| {
        let rows: Vec<usize> = (0..m).map(|x| (mask >> x) & 1).collect();
        let limits = column_limits(&rows, n, &requirements)?;
        let (cost, columns) = cheapest_columns(&column_prices, &limits)?;
        let row_cost: usize = rows.iter().zip(&row_prices).map(|(&d, p)| p[d]).sum();
        Some((row_cost + cost, rows, columns))
    });
    match plans.min() {
        None => println!("impossible"),
        Some((cost, rows, columns)) => {
            println!("possible\n{cost}");
            println!("{}", spell(&rows, ROW_LETTERS));
            println!("{}", spell(&columns, COLUMN_LETTERS));
        }
    }
}
