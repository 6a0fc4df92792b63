//! Course Selection by brute force: tries every set of courses, so it refuses more than 20.

use std::io::Read;

struct Course {
    credits: i64,
    cost: i64,
}

/// A category is a run of the courses, numbered through the whole input.
struct Category {
    courses: std::ops::Range<usize>,
    need: i64,
}

struct Relation {
    kind: i64,
    first: usize,
    second: usize,
    amount: i64,
}

#[derive(Default)]
struct Problem {
    total_need: i64,
    courses: Vec<Course>,
    categories: Vec<Category>,
    relations: Vec<Relation>,
}

fn main() {
    let problem = read();
    let costs = (0..1 << problem.courses.len()).filter_map(|set| cost_of(&problem, set));
    println!("{}", costs.min().unwrap_or(-1));
}

fn read() -> Problem {
    let mut input = String::new();
    std::io::stdin().read_to_string(&mut input).unwrap();
    let mut numbers = input.split_whitespace().map(|word| word.parse().unwrap());
    let mut number = || -> i64 { numbers.next().unwrap() };
    let mut problem = Problem::default();
    let category_count = number();
    problem.total_need = number();
    for _ in 0..category_count {
        let start = problem.courses.len();
        let (courses, need) = (start..start + number() as usize, number());
        assert!(courses.end <= 20, "too many courses for brute force");
        for _ in courses.clone() {
            let (credits, cost) = (number(), number());
            problem.courses.push(Course { credits, cost });
        }
        problem.categories.push(Category { courses, need });
    }
    for _ in 0..number() {
        let kind = number();
        let [first, second] = [(); 2].map(|()| {
            let category = &problem.categories[number() as usize - 1];
            category.courses.start + number() as usize - 1
        });
        let amount = if kind == 3 { 0 } else { number() };
        problem.relations.push(Relation {
            kind,
            first,
            second,
            amount,
        });
    }
    problem
}

/// The cost of the courses whose bits are in `set`, or `None` if they do not qualify.
fn cost_of(problem: &Problem, set: u32) -> Option<i64> {
    let picked = |course: usize| set >> course & 1 == 1;
    let (mut total, mut cost) = (0, 0);
    for category in &problem.categories {
        let mut credits = 0;
        for course in category.courses.clone().filter(|&course| picked(course)) {
            credits += problem.courses[course].credits;
            cost += problem.courses[course].cost;
        }
        if credits < category.need {
            return None;
        }
        total += credits;
    }
    for relation in &problem.relations {
        if picked(relation.first) && picked(relation.second) {
            match relation.kind {
                1 => cost -= relation.amount,
                2 => cost += relation.amount,
                _ => return None,
            }
        }
    }
    (total >= problem.total_need).then_some(cost)
}
