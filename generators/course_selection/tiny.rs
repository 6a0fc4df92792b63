//! The shape `tiny`: uniformly random tests, small enough to solve by trying every set.
//!
//! `surplus` is an upper bound here. A draw whose least cost is the ambiguous -1 is never kept.
//! `unsolvable` is the chance, in percent, of a test in which no set qualifies.

use crate::args::{Args, fail};
use crate::model::{Category, Course, Place, Settings, Test, split, total_credits};
use crate::random::Random;

const MOST_COURSES: usize = 16;
const MOST_DRAWS: usize = 10_000;

pub fn generate(settings: &Settings, args: &mut Args, random: &mut Random) -> Test {
    if settings.courses > MOST_COURSES {
        fail(&format!("shape `tiny` takes n up to {MOST_COURSES}"));
    }
    let unsolvable = random.chance(args.get("unsolvable", 0));
    for _ in 0..MOST_DRAWS {
        let test = draw(settings, unsolvable, random);
        let least = least_cost(&test);
        if test.total_need() >= 1 && least != Some(-1) && least.is_none() == unsolvable {
            return test;
        }
    }
    fail("no draw fits these arguments; use fewer forbidden pairs or more courses")
}

fn draw(settings: &Settings, unsolvable: bool, random: &mut Random) -> Test {
    let (mut categories, mut places) = (Vec::new(), Vec::new());
    let mut spare = 0;
    for size in split(settings.courses, settings.categories, random) {
        let course = |_| Course {
            credits: random.pick(&settings.credits),
            cost: random.int(1, settings.top),
        };
        let courses: Vec<Course> = (0..size).map(course).collect();
        let credits = total_credits(&courses);
        let beyond = i64::from(unsolvable && random.chance(30));
        let need = random.int(0, credits + beyond);
        spare += (credits - need).max(0);
        places.extend((0..size).map(|at| (categories.len(), at)));
        categories.push(Category { need, courses });
    }
    random.shuffle(&mut places);
    places.truncate(settings.related);
    Test {
        surplus: random.int(0, settings.surplus.min(spare + i64::from(unsolvable))),
        categories,
        relations: settings.relate(&places, random),
    }
}

/// The least cost of a set that qualifies. Sets are bit masks over all courses in input order.
fn least_cost(test: &Test) -> Option<i64> {
    // Each entry is a set that meets the categories so far, with its credits and its cost.
    let mut sets = vec![(0_u32, 0, 0)];
    let mut starts = Vec::new();
    let mut next_bit = 0;
    for category in &test.categories {
        starts.push(next_bit);
        let mut grown: Vec<_> = sets.iter().map(|&set| (set, 0)).collect();
        for course in &category.courses {
            for at in 0..grown.len() {
                let ((set, total, cost), here) = grown[at];
                let with = (
                    set | 1 << next_bit,
                    total + course.credits,
                    cost + course.cost,
                );
                grown.push((with, here + course.credits));
            }
            next_bit += 1;
        }
        grown.retain(|&(_, here)| here >= category.need);
        sets = grown.into_iter().map(|(set, _)| set).collect();
    }
    let total_need = test.total_need();
    sets.retain(|&(_, total, _)| total >= total_need);
    for relation in &test.relations {
        let bit = |(category, at): Place| 1 << (starts[category] + at);
        let pair = bit(relation.ends[0]) | bit(relation.ends[1]);
        let sign = if relation.kind == 1 { -1 } else { 1 };
        sets.retain(|&(set, _, _)| relation.kind != 3 || set & pair != pair);
        for (_, _, cost) in sets.iter_mut().filter(|(set, _, _)| set & pair == pair) {
            *cost += sign * relation.amount;
        }
    }
    sets.into_iter().map(|(_, _, cost)| cost).min()
}
