//! Builds the towns and their roads.
//!
//! A road's level is its greater end: the least choice that repairs it. The shapes:
//!
//! - `random`: any level.
//! - `stairs`: levels rise with the administrator on one side and fall on the other, so a town
//!   can choose lower only if its neighbours choose higher. Local search sticks here.
//! - `aligned`: levels rise with the administrator on both sides.
//! - `top`: every road ends in the last village, so all of a town's roads break together.
//!
//! `jitter` moves each level by up to that much, and `floor` is the least level.

use crate::args::{Args, fail};
use crate::random::Random;

/// A road, but for its lesser end, which changes no answer.
pub struct Road {
    pub level: usize,
    /// Numbered from 0.
    pub administrator: usize,
    pub flow: i64,
}

/// A town, but for its costs.
pub struct Town {
    pub villages: usize,
    pub roads: Vec<Road>,
    /// A choice that fits those of the other towns, for `costs` to make the best one.
    pub planted: usize,
}

/// How the towns are to look. Each pair is an inclusive range.
pub struct Layout {
    pub administrators: usize,
    shape: String,
    villages: (usize, usize),
    roads: (usize, usize),
    flows: (i64, i64),
    jitter: usize,
    floor: usize,
}

impl Layout {
    /// Reads the shape and its keys.
    pub fn from_args(args: &mut Args) -> Self {
        let administrators = args.get("t", 50);
        let k = args.get("k", 100);
        let p = args.get("p", administrators);
        Layout {
            administrators,
            shape: args.shape(),
            villages: (args.get("kmin", k), k),
            roads: (args.get("pmin", p), p),
            flows: (args.get("zmin", 1), args.get("z", 10_000)),
            jitter: args.get("jitter", 0),
            floor: args.get("floor", 1),
        }
    }

    /// One town for each of `on_left`.
    pub fn towns(&self, on_left: &[bool], random: &mut Random) -> Vec<Town> {
        let t = self.administrators;
        let mut by_rank: Vec<usize> = (0..t).collect();
        random.shuffle(&mut by_rank);
        // The planted plan repairs the roads ranked below `split` on the left, the rest on the right.
        let split = random.size(t / 4, t - t / 4);
        let town = |&left: &bool| {
            let mut order = by_rank.clone();
            if !left && self.shape == "stairs" {
                order.reverse();
            }
            self.town(&order, if left { split } else { t - split }, random)
        };
        on_left.iter().map(town).collect()
    }

    /// A town whose planted choice repairs the `repaired` lowest of its possible roads.
    fn town(&self, administrators: &[usize], repaired: usize, random: &mut Random) -> Town {
        let villages = random.size(self.villages.0, self.villages.1);
        let levels = self.levels(villages, random);
        let mut sorted = levels.clone();
        sorted.sort();
        let planted = sorted[..repaired].last().copied().unwrap_or(1);
        let road = |(level, &administrator)| Road {
            level,
            administrator,
            flow: random.int(self.flows.0, self.flows.1),
        };
        let mut roads: Vec<Road> = levels.into_iter().zip(administrators).map(road).collect();
        random.shuffle(&mut roads);
        roads.truncate(random.size(self.roads.0, self.roads.1));
        Town {
            villages,
            roads,
            planted,
        }
    }

    /// A level for each administrator's road, in order of rank.
    fn levels(&self, villages: usize, random: &mut Random) -> Vec<usize> {
        let (t, floor) = (self.administrators, self.floor.min(villages));
        let mut levels = match self.shape.as_str() {
            "random" => (0..t).map(|_| random.size(floor, villages)).collect(),
            "stairs" | "aligned" => rising(t, floor, villages, random),
            "top" => vec![villages; t],
            other => fail(&format!("there is no shape `{other}`")),
        };
        for level in &mut levels {
            let moved = *level + random.size(0, 2 * self.jitter);
            *level = moved.saturating_sub(self.jitter).clamp(floor, villages);
        }
        levels
    }
}

/// `count` numbers of `low..=high` in order, with as few repeats as there can be.
fn rising(count: usize, low: usize, high: usize, random: &mut Random) -> Vec<usize> {
    let mut all: Vec<usize> = (low..=high).collect();
    random.shuffle(&mut all);
    let mut chosen: Vec<usize> = all.into_iter().cycle().take(count).collect();
    chosen.sort();
    chosen
}
