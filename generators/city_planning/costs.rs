//! Prices each choice of each town.
//!
//! With unrelated costs some high choice is nearly free and the roads hardly matter, so most
//! kinds rise with the choice. `costs` is one of:
//!
//! - `uniform`, `rising`, `falling`: random numbers of `bmin..=b`, unordered or sorted.
//! - `convex`, `concave`: a curve from `bmin` to `b`.
//! - `tight`: each possible fine is given a deposit of up to `share` thousandths of it, and a
//!   choice costs the deposits on the roads that it repairs. The deposits are then a flow that
//!   fills every chain, so very many plans are nearly best and the last units are hard to route.
//! - `planted`: like `tight`, with deposits that prove the towns' planted choices best.
//!
//! `noise` adds up to that much to each cost. `dip` adds that much to each choice but the planted
//! one. `bmin` is added to `tight` and `planted` costs. No cost exceeds 10^9.

use crate::args::{Args, fail};
use crate::railways::Railways;
use crate::random::Random;
use crate::roads::{Road, Town};

const MAX_COST: i64 = 1_000_000_000;

/// For each town, the costs of its choices.
pub fn generate(
    towns: &[Town],
    railways: &Railways,
    args: &mut Args,
    random: &mut Random,
) -> Vec<Vec<i64>> {
    let kind = args.get("costs", "tight".to_owned());
    let least = args.get("bmin", 0);
    let mut costs = if kind == "tight" || kind == "planted" {
        let share = args.get("share", 1000);
        let deposits = deposits(towns, railways, kind == "planted", share, random);
        deposits.iter().map(|row| sums(least, row)).collect()
    } else {
        let greatest = args.get("b", MAX_COST);
        let row = |town: &Town| curve(&kind, town.villages, least, greatest, random);
        towns.iter().map(row).collect::<Vec<_>>()
    };
    let (noise, dip) = (args.get("noise", 0), args.get("dip", 0));
    for (town, row) in towns.iter().zip(&mut costs) {
        for (choice, cost) in (1..).zip(row) {
            if kind != "planted" || choice != town.planted {
                *cost += dip + random.int(0, noise);
            }
            *cost = MAX_COST.min(*cost);
        }
    }
    costs
}

/// `count` costs that pay no heed to the roads.
fn curve(kind: &str, count: usize, low: i64, high: i64, random: &mut Random) -> Vec<i64> {
    let mut costs: Vec<i64> = (0..count).map(|_| random.int(low, high)).collect();
    let last = (count as i64 - 1).max(1);
    let square = |step: i64| (high - low) * step * step / (last * last);
    let steps = 0..count as i64;
    match kind {
        "uniform" => {}
        "rising" => costs.sort(),
        "falling" => costs.sort_by_key(|cost| -cost),
        "convex" => costs = steps.map(|step| low + square(step)).collect(),
        "concave" => costs = steps.map(|step| high - square(last - step)).collect(),
        other => fail(&format!("there are no costs `{other}`")),
    }
    costs
}

/// For each town and level, the deposits on the roads of that level.
fn deposits(
    towns: &[Town],
    railways: &Railways,
    plant: bool,
    share: i64,
    random: &mut Random,
) -> Vec<Vec<i64>> {
    let mut deposits: Vec<Vec<i64>> = towns.iter().map(|town| vec![0; town.villages]).collect();
    for &(x, y) in &railways.joined {
        for (here, there) in rivals(&towns[x], &towns[y]) {
            let fine = here.flow * there.flow;
            let deposit = match (
                here.level > towns[x].planted,
                there.level > towns[y].planted,
            ) {
                (true, true) if plant => fine,
                (false, false) if plant => 0,
                _ => random.int(0, fine * share / 1000),
            };
            deposits[x][here.level - 1] += deposit;
            deposits[y][there.level - 1] += deposit;
        }
    }
    deposits
}

/// The pairs of roads, one from each town, that can be fined together.
fn rivals<'a>(first: &'a Town, second: &'a Town) -> Vec<(&'a Road, &'a Road)> {
    let mut pairs = Vec::new();
    for here in first.roads.iter().filter(|road| road.level > 1) {
        let rival = |road: &&Road| road.level > 1 && road.administrator == here.administrator;
        pairs.extend(second.roads.iter().find(rival).map(|there| (here, there)));
    }
    pairs
}

/// The running sums of `steps`, counted from `start`.
fn sums(start: i64, steps: &[i64]) -> Vec<i64> {
    let add = |sum: &mut i64, step: &i64| {
        *sum += step;
        Some(*sum)
    };
    steps.iter().scan(start, add).collect()
}
