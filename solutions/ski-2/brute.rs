//! Solves Ski 2 for at most 8 points by trying every hotel and every choice of slopes.
//!
//! Once the slopes are chosen, each point is raised just above the end of its slope, and pays
//! for every slope into it but the first.

use std::io::Read;

const MOST_POINTS: usize = 8;

struct Resort {
    raise_cost: i64,
    heights: Vec<i64>,
    prices: Vec<i64>,
    /// Where each point's slope ends: `None` for the hotel, and for a point not yet decided.
    slopes: Vec<Option<usize>>,
}

impl Resort {
    /// The least cost over all slopes for the points from `point` on.
    fn search(&mut self, hotel: usize, point: usize) -> i64 {
        if point == self.slopes.len() {
            return (0..point).map(|each| self.cost_at(each)).sum();
        }
        if point == hotel {
            return self.search(hotel, point + 1);
        }
        let mut best = i64::MAX;
        for end in 0..self.slopes.len() {
            if !self.leads_to(end, point) {
                self.slopes[point] = Some(end);
                best = best.min(self.search(hotel, point + 1));
                self.slopes[point] = None;
            }
        }
        best
    }

    fn leads_to(&self, from: usize, to: usize) -> bool {
        from == to || self.slopes[from].is_some_and(|end| self.leads_to(end, to))
    }

    fn final_height(&self, point: usize) -> i64 {
        let needed = self.slopes[point].map_or(0, |end| self.final_height(end) + 1);
        needed.max(self.heights[point])
    }

    /// What is spent on raising `point` and on its extra connectors.
    fn cost_at(&self, point: usize) -> i64 {
        let raises = self.final_height(point) - self.heights[point];
        let incoming = self.slopes.iter().filter(|&&end| end == Some(point));
        let extra = incoming.count().saturating_sub(1) as i64;
        raises * self.raise_cost + extra * self.prices[point]
    }
}

fn main() {
    let mut input = String::new();
    std::io::stdin().read_to_string(&mut input).unwrap();
    let mut words = input.split_whitespace();
    let mut read = || words.next().unwrap().parse::<i64>().unwrap();
    let count = read() as usize;
    assert!(count <= MOST_POINTS, "too many points for brute force");
    let raise_cost = read();
    let (heights, prices) = (0..count).map(|_| (read(), read())).unzip();
    let mut resort = Resort {
        raise_cost,
        heights,
        prices,
        slopes: vec![None; count],
    };
    let best = (0..count).map(|hotel| resort.search(hotel, 0)).min();
    println!("{}", best.unwrap());
}
