//! The reference solution of `city-planning`: a minimum cut.
//!
//! Each town is a chain from the source to the sink with one arc for each choice, and cutting
//! that arc makes the choice. Chains run from choice 1 upwards on one side of the bipartition
//! and downwards on the other. A broken road is then on the source's side of the cut in a
//! downward chain and on the sink's side in an upward one, so one arc between two roads charges
//! their fine exactly when both are broken.
//!
//! Nothing needs to forbid cutting a chain twice: keeping only its highest cut costs no more
//! and breaks no further road. Choices that repair the same roads share one arc, the cheapest.

use std::collections::VecDeque;
use std::io::Read;

const SOURCE: usize = 0;
const SINK: usize = 1;

/// A road that can stay broken: its node in the town's chain, and its flow.
type Road = (usize, i64);

struct Tokens<'a>(std::str::SplitAsciiWhitespace<'a>);

impl Tokens<'_> {
    fn number(&mut self) -> usize {
        let token = self.0.next().expect("the input ends early");
        token.parse().expect("a token is not a number")
    }
}

fn main() {
    let mut text = String::new();
    std::io::stdin()
        .read_to_string(&mut text)
        .expect("cannot read the input");
    let mut tokens = Tokens(text.split_ascii_whitespace());
    let (n, m, t) = (tokens.number(), tokens.number(), tokens.number());
    let mut joined = vec![vec![false; n]; n];
    for _ in 0..m {
        let (x, y) = (tokens.number() - 1, tokens.number() - 1);
        joined[x][y] = true;
        joined[y][x] = true;
    }
    let downward = sides(&joined);
    let mut network = Network::default();
    network.add_node();
    network.add_node();
    let add = |&down: &bool| add_town(&mut network, &mut tokens, t, down);
    let roads: Vec<Vec<Option<Road>>> = downward.iter().map(add).collect();
    for x in (0..n).filter(|&x| downward[x]) {
        for y in (0..n).filter(|&y| joined[x][y]) {
            for pair in roads[x].iter().zip(&roads[y]) {
                if let (Some(from), Some(to)) = pair {
                    network.add_arc((from.0, to.0), from.1 * to.1);
                }
            }
        }
    }
    println!("{}", network.max_flow());
}

/// Splits the towns into two sides, so that every railway crosses between them.
fn sides(joined: &[Vec<bool>]) -> Vec<bool> {
    let mut sides = vec![None; joined.len()];
    for start in 0..joined.len() {
        let mut stack = vec![(start, false)];
        while let Some((town, side)) = stack.pop() {
            if sides[town].is_none() {
                sides[town] = Some(side);
                let neighbours = (0..joined.len()).filter(|&other| joined[town][other]);
                stack.extend(neighbours.map(|other| (other, !side)));
            }
        }
    }
    sides.into_iter().flatten().collect()
}

/// Reads a town, adds its chain, and returns its road for each of the `t` administrators.
fn add_town(network: &mut Network, tokens: &mut Tokens, t: usize, down: bool) -> Vec<Option<Road>> {
    let (k, p) = (tokens.number(), tokens.number());
    let costs: Vec<i64> = (0..k).map(|_| tokens.number() as i64).collect();
    // For each choice, counted from 0, the roads that no lower choice repairs.
    let mut repairs = vec![Vec::new(); k];
    for _ in 0..p {
        let choice = tokens.number().max(tokens.number()) - 1;
        repairs[choice].push((tokens.number() - 1, tokens.number() as i64));
    }
    let (mut node, end) = if down { (SINK, SOURCE) } else { (SOURCE, SINK) };
    let orient = |low, high| if down { (high, low) } else { (low, high) };
    let mut roads = vec![None; t];
    let mut cheapest = costs[0];
    for (&cost, repaired) in costs.iter().zip(&repairs).skip(1) {
        if repaired.is_empty() {
            cheapest = cheapest.min(cost);
            continue;
        }
        let next = network.add_node();
        network.add_arc(orient(node, next), cheapest);
        (node, cheapest) = (next, cost);
        for &(administrator, flow) in repaired {
            roads[administrator] = Some((node, flow));
        }
    }
    network.add_arc(orient(node, end), cheapest);
    roads
}

struct Arc {
    to: usize,
    /// The position of the opposite arc among those that leave `to`.
    opposite: usize,
    room: i64,
}

/// A flow network, solved by Dinic's algorithm.
#[derive(Default)]
struct Network {
    arcs: Vec<Vec<Arc>>,
    /// The fewest arcs with room that lead from each node to the sink.
    distance: Vec<usize>,
    /// Each node's first arc that this phase has not used up.
    current: Vec<usize>,
}

impl Network {
    fn add_node(&mut self) -> usize {
        self.arcs.push(Vec::new());
        self.arcs.len() - 1
    }

    fn add_arc(&mut self, (from, to): (usize, usize), room: i64) {
        let (forward, backward) = (self.arcs[from].len(), self.arcs[to].len());
        for (from, to, opposite, room) in [(from, to, backward, room), (to, from, forward, 0)] {
            self.arcs[from].push(Arc { to, opposite, room });
        }
    }

    fn max_flow(&mut self) -> i64 {
        let mut total = 0;
        while self.measure_distances() {
            self.current = vec![0; self.arcs.len()];
            total += self.push(SOURCE, i64::MAX);
        }
        total
    }

    /// Searches backwards from the sink, and says whether the source can still reach it.
    fn measure_distances(&mut self) -> bool {
        self.distance = vec![usize::MAX; self.arcs.len()];
        self.distance[SINK] = 0;
        let mut queue = VecDeque::from([SINK]);
        while let Some(node) = queue.pop_front() {
            if node == SOURCE {
                return true;
            }
            for arc in &self.arcs[node] {
                if self.distance[arc.to] == usize::MAX && self.arcs[arc.to][arc.opposite].room > 0 {
                    self.distance[arc.to] = self.distance[node] + 1;
                    queue.push_back(arc.to);
                }
            }
        }
        false
    }

    /// Sends up to `limit` from `node` to the sink along shortest paths, and returns how much.
    fn push(&mut self, node: usize, limit: i64) -> i64 {
        if node == SINK {
            return limit;
        }
        let mut left = limit;
        while let Some(&Arc { to, opposite, room }) = self.arcs[node].get(self.current[node]) {
            if room > 0 && self.distance[to] == self.distance[node] - 1 {
                let sent = self.push(to, left.min(room));
                self.arcs[node][self.current[node]].room -= sent;
                self.arcs[to][opposite].room += sent;
                left -= sent;
                if left == 0 {
                    break;
                }
            }
            self.current[node] += 1;
        }
        limit - left
    }
}
