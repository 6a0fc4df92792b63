//! Solves `city-planning` by pricing every plan. It refuses inputs with too many plans.

use std::collections::BTreeSet;
use std::io::Read;

const MOST_PLANS: usize = 100_000;

struct Town {
    costs: Vec<usize>,
    /// Each road as `[u, v, w, z]`.
    roads: Vec<[usize; 4]>,
}

impl Town {
    fn broken(&self, choice: usize) -> impl Iterator<Item = &[usize; 4]> {
        let roads = self.roads.iter();
        roads.filter(move |[u, v, ..]| *u > choice || *v > choice)
    }
}

fn main() {
    let mut text = String::new();
    std::io::stdin().read_to_string(&mut text).unwrap();
    let mut words = text.split_whitespace();
    let mut next = || words.next().unwrap().parse::<usize>().unwrap();
    let [n, m, _] = [next(), next(), next()];
    let mut joined = BTreeSet::new();
    for _ in 0..m {
        let (x, y) = (next() - 1, next() - 1);
        joined.insert((x.min(y), x.max(y)));
    }
    let mut towns = Vec::new();
    let mut plans = 1;
    for _ in 0..n {
        let (k, p) = (next(), next());
        plans *= k;
        assert!(plans <= MOST_PLANS, "too many plans to try them all");
        towns.push(Town {
            costs: (0..k).map(|_| next()).collect(),
            roads: (0..p).map(|_| [next(), next(), next(), next()]).collect(),
        });
    }
    let totals = (0..plans).map(|number| total(&towns, &joined, &plan(&towns, number)));
    println!("{}", totals.min().unwrap());
}

/// The plan whose choices are the digits of `number`, each in the base of its town's size.
fn plan(towns: &[Town], mut number: usize) -> Vec<usize> {
    let mut choices = Vec::new();
    for town in towns {
        choices.push(number % town.costs.len() + 1);
        number /= town.costs.len();
    }
    choices
}

fn total(towns: &[Town], joined: &BTreeSet<(usize, usize)>, choices: &[usize]) -> u64 {
    let mut total = 0;
    for (town, choice) in towns.iter().zip(choices) {
        total += town.costs[choice - 1] as u64;
    }
    for &(x, y) in joined {
        for [_, _, w, z] in towns[x].broken(choices[x]) {
            for [_, _, other_w, other_z] in towns[y].broken(choices[y]) {
                if w == other_w {
                    total += (z * other_z) as u64;
                }
            }
        }
    }
    total
}
