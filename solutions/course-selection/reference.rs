//! Course Selection: the reference solution.
//!
//! Call `T - Σs` the surplus. Each category gets a table whose entry `e` is the least cost of at
//! least `s + e` credits, for `e` up to the surplus. A table ends where the credits run out, so
//! no value stands for infinity. Categories without related courses are merged once; the others
//! are merged in for every subset of the related courses.

use std::io::Read;

/// No cost is above `200 * (500_000 + 66)`.
type Cost = i32;

/// A course in a relation, by its category and its place there, both counted from 0.
type Place = (usize, usize);

#[derive(Clone, Copy)]
struct Course {
    credits: usize,
    cost: Cost,
}

struct Category {
    need: usize,
    courses: Vec<Course>,
}

struct Relation {
    /// The two courses, as bits that index `Problem::related`.
    pair: usize,
    /// What picking both adds to the cost, or `None` if that is forbidden.
    change: Option<Cost>,
}

struct Problem {
    surplus: usize,
    categories: Vec<Category>,
    related: Vec<Place>,
    relations: Vec<Relation>,
}

/// A category that holds related courses.
struct Home {
    need: usize,
    /// Its related courses, each with its bit.
    related: Vec<(usize, Course)>,
    /// The fewest credits that its other courses can be asked for.
    lowest: usize,
    /// The least cost of those other courses, for each number of credits from `lowest`.
    costs: Vec<Cost>,
}

fn main() {
    let mut text = String::new();
    std::io::stdin().read_to_string(&mut text).unwrap();
    println!("{}", solve(&parse(&text)).unwrap_or(-1));
}

fn parse(text: &str) -> Problem {
    let mut words = text.split_ascii_whitespace();
    let mut next = || words.next().unwrap().parse::<usize>().unwrap();
    let (count, mut surplus) = (next(), next());
    let mut categories = Vec::new();
    for _ in 0..count {
        let (size, need) = (next(), next());
        // When T < Σs, meeting every category meets T too, just as when T = Σs.
        surplus = surplus.saturating_sub(need);
        let courses = (0..size).map(|_| Course {
            credits: next(),
            cost: next() as Cost,
        });
        let courses = courses.collect();
        categories.push(Category { need, courses });
    }
    let (mut related, mut relations) = (Vec::new(), Vec::new());
    for _ in 0..next() {
        let kind = next();
        let first = bit_of(&mut related, (next() - 1, next() - 1));
        let pair = first | bit_of(&mut related, (next() - 1, next() - 1));
        let change = match kind {
            1 => Some(-(next() as Cost)),
            2 => Some(next() as Cost),
            _ => None,
        };
        relations.push(Relation { pair, change });
    }
    Problem {
        surplus,
        categories,
        related,
        relations,
    }
}

/// The bit of `place`, which joins `related` if it is new.
fn bit_of(related: &mut Vec<Place>, place: Place) -> usize {
    let known = related.iter().position(|&other| other == place);
    1 << known.unwrap_or_else(|| {
        related.push(place);
        related.len() - 1
    })
}

fn solve(problem: &Problem) -> Option<Cost> {
    let surplus = problem.surplus;
    let mut plain = vec![0];
    let mut homes = Vec::new();
    for (index, category) in problem.categories.iter().enumerate() {
        if problem.related.iter().any(|place| place.0 == index) {
            homes.push(Home::new(problem, index));
        } else {
            let table = least_costs(&category.courses, category.need, category.need + surplus);
            plain = merge(&plain, &table, surplus);
        }
    }
    let cost_with = |picked: usize| {
        let change = relation_change(&problem.relations, picked)?;
        let table = homes.iter().fold(plain.clone(), |table, home| {
            merge(&table, &home.table(picked, surplus), surplus)
        });
        Some(table.get(surplus)? + change)
    };
    (0..1 << problem.related.len()).filter_map(cost_with).min()
}

/// What the relations add to the cost of `picked`, or `None` if one forbids it.
fn relation_change(relations: &[Relation], picked: usize) -> Option<Cost> {
    let applying = relations.iter().filter(|r| picked & r.pair == r.pair);
    applying.map(|relation| relation.change).sum()
}

impl Home {
    fn new(problem: &Problem, index: usize) -> Self {
        let Category { need, courses } = &problem.categories[index];
        let (mut related, mut others) = (Vec::new(), Vec::new());
        for (at, &course) in courses.iter().enumerate() {
            match problem.related.iter().position(|&p| p == (index, at)) {
                Some(position) => related.push((1 << position, course)),
                None => others.push(course),
            }
        }
        let lowest = need.saturating_sub(3 * related.len());
        Home {
            need: *need,
            related,
            lowest,
            costs: least_costs(&others, lowest, need + problem.surplus),
        }
    }

    /// The category's table when, of the related courses, just those in `picked` are taken.
    fn table(&self, picked: usize, surplus: usize) -> Vec<Cost> {
        let (mut credits, mut cost) = (0, 0);
        for (_, course) in self.related.iter().filter(|(bit, _)| picked & bit != 0) {
            credits += course.credits;
            cost += course.cost;
        }
        (self.need..=self.need + surplus)
            .map_while(|goal| self.costs.get(goal.saturating_sub(credits) - self.lowest))
            .map(|rest| rest + cost)
            .collect()
    }
}

/// The table of two sets of categories together.
fn merge(left: &[Cost], right: &[Cost], surplus: usize) -> Vec<Cost> {
    if left.is_empty() || right.is_empty() {
        return Vec::new();
    }
    let mut merged = vec![Cost::MAX; (left.len() + right.len() - 1).min(surplus + 1)];
    for (extra, cost) in right.iter().enumerate() {
        for (best, other) in merged[extra..].iter_mut().zip(left) {
            *best = (*best).min(cost + other);
        }
    }
    merged
}

/// The least cost of at least `goal` credits, for each `goal` in `low..=high` within reach.
///
/// Among courses of equal credits the cheapest come first, so it is enough to try every number
/// of 3-credit courses.
fn least_costs(courses: &[Course], low: usize, high: usize) -> Vec<Cost> {
    let [ones, twos, threes] = [1, 2, 3].map(|credits| sorted_costs(courses, credits));
    let light = light_costs(&ones, &twos);
    let heavy = running_totals(0, &threes);
    let least = |goal: usize| {
        let fewest = goal.saturating_sub(light.len() - 1).div_ceil(3);
        let most = goal.div_ceil(3).min(threes.len());
        (fewest..most + 1)
            .map(|count| heavy[count] + light[goal.saturating_sub(3 * count)])
            .min()
    };
    (low..=high).map_while(least).collect()
}

/// The least cost of at least each number of credits, from 1- and 2-credit courses alone.
///
/// An odd total takes the cheapest 1-credit course. The other 1-credit courses come in pairs,
/// and a pair is as good as a 2-credit course.
fn light_costs(ones: &[Cost], twos: &[Cost]) -> Vec<Cost> {
    let mut costs = vec![Cost::MAX; ones.len() + 2 * twos.len() + 1];
    for parity in 0..=ones.len().min(1) {
        let (single, paired) = ones.split_at(parity);
        let pairs = (1..paired.len()).step_by(2);
        let pairs = pairs.map(|second| paired[second - 1] + paired[second]);
        let mut steps: Vec<Cost> = pairs.chain(twos.iter().copied()).collect();
        steps.sort();
        let totals = running_totals(single.iter().sum(), &steps);
        for (count, total) in totals.into_iter().enumerate() {
            costs[parity + 2 * count] = total;
        }
    }
    for credits in (1..costs.len()).rev() {
        costs[credits - 1] = costs[credits - 1].min(costs[credits]);
    }
    costs
}

fn sorted_costs(courses: &[Course], credits: usize) -> Vec<Cost> {
    let matching = courses.iter().filter(|course| course.credits == credits);
    let mut costs: Vec<Cost> = matching.map(|course| course.cost).collect();
    costs.sort_unstable();
    costs
}

/// `start`, then `start` plus each prefix of `steps`.
fn running_totals(start: Cost, steps: &[Cost]) -> Vec<Cost> {
    let mut total = start;
    let sums = steps.iter().map(|step| {
        total += step;
        total
    });
    std::iter::once(start).chain(sums).collect()
}
