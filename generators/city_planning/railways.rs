//! Lays the railways: a bipartite graph whose numbering says nothing about its sides.
//!
//! - `graph`: `random`, `band` (only towns near each other in a hidden row are joined), `path`,
//!   `cycle` or `tree`.
//! - `m`: the most distinct railways of a `random` or `band` graph.
//! - `left`: how many towns of a `random` graph lie on one side.
//! - `parts`: splits a `random` graph into this many parts with no railway between them.
//! - `lone`: how many towns have no railway.
//! - `again`: how many railways to add that are parallel to another.
//! - `copies`: `any`, `same` or `flipped`: which way round an added railway is written.

use crate::args::{Args, fail};
use crate::random::Random;

type Pair = (usize, usize);

/// The railways between towns that are numbered from 0.
pub struct Railways {
    /// Each town's side of the bipartition.
    pub on_left: Vec<bool>,
    /// Each pair of joined towns, once.
    pub joined: Vec<Pair>,
    /// The railways as the input lists them.
    pub listed: Vec<Pair>,
}

impl Railways {
    /// Lays railways between `n` towns.
    pub fn generate(n: usize, args: &mut Args, random: &mut Random) -> Self {
        let linked = n - args.get("lone", 0);
        let (sides, pairs) = graph(linked, args, random);
        let mut names: Vec<usize> = (0..n).collect();
        random.shuffle(&mut names);
        let mut on_left = vec![false; n];
        for (&name, side) in names.iter().zip(sides) {
            on_left[name] = side;
        }
        let rename = |(x, y): Pair| turn((names[x], names[y]), random.chance(50));
        let joined: Vec<Pair> = pairs.into_iter().map(rename).collect();
        let listed = with_copies(&joined, args, random);
        Railways {
            on_left,
            joined,
            listed,
        }
    }
}

fn turn((x, y): Pair, flip: bool) -> Pair {
    if flip { (y, x) } else { (x, y) }
}

/// The sides and the edges of the graph that `graph=` names.
fn graph(n: usize, args: &mut Args, random: &mut Random) -> (Vec<bool>, Vec<Pair>) {
    let mut sides: Vec<bool> = (0..n).map(|town| town % 2 == 0).collect();
    let pairs = match args.get("graph", "random".to_owned()).as_str() {
        "random" => {
            let left = args.get("left", n / 2);
            let parts = args.get("parts", 1);
            sides = (0..n).map(|town| town < left).collect();
            let mut pairs = crossing(&sides);
            pairs.retain(|(x, y)| x % parts == y % parts);
            random.shuffle(&mut pairs);
            pairs.truncate(args.get("m", 500));
            pairs
        }
        "band" => {
            let mut pairs = crossing(&sides);
            pairs.sort_by_key(|(x, y)| y - x);
            pairs.truncate(args.get("m", 500));
            pairs
        }
        "path" => (1..n).map(|town| (town - 1, town)).collect(),
        "cycle" if n >= 4 && sides[0] != sides[n - 1] => {
            (0..n).map(|town| (town, (town + 1) % n)).collect()
        }
        "cycle" => fail("a cycle needs an even number of towns, at least 4"),
        "tree" => tree(&mut sides, random),
        other => fail(&format!("there is no graph `{other}`")),
    };
    (sides, pairs)
}

/// All pairs of towns on different sides, the lower number first.
fn crossing(sides: &[bool]) -> Vec<Pair> {
    let all = (0..sides.len()).flat_map(|y| (0..y).map(move |x| (x, y)));
    all.filter(|&(x, y)| sides[x] != sides[y]).collect()
}

/// Hangs each town from an earlier one, and puts it on the other side.
fn tree(sides: &mut [bool], random: &mut Random) -> Vec<Pair> {
    let hang = |town| {
        let parent = random.size(0, town - 1);
        (parent, town)
    };
    let pairs: Vec<Pair> = (1..sides.len()).map(hang).collect();
    for &(parent, town) in &pairs {
        sides[town] = !sides[parent];
    }
    pairs
}

/// The railways and their parallel copies, in a random order.
fn with_copies(joined: &[Pair], args: &mut Args, random: &mut Random) -> Vec<Pair> {
    let again = args.get("again", 0);
    let flip_percent = match args.get("copies", "any".to_owned()).as_str() {
        "any" => 50,
        "same" => 0,
        "flipped" => 100,
        other => fail(&format!("there are no copies `{other}`")),
    };
    let mut listed = joined.to_vec();
    for _ in 0..again {
        listed.push(turn(random.pick(joined), random.chance(flip_percent)));
    }
    random.shuffle(&mut listed);
    listed
}
