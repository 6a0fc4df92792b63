//! A Course Selection test, and the settings and random parts that its shapes share.

use crate::args::{Args, fail};
use crate::random::Random;
use std::io::Write;

/// A course, as its category and its place there, both counted from 0.
pub type Place = (usize, usize);

#[derive(Clone, Copy)]
pub struct Course {
    pub credits: i64,
    pub cost: i64,
}

pub struct Category {
    pub need: i64,
    pub courses: Vec<Course>,
}

pub struct Relation {
    pub kind: i64,
    pub ends: [Place; 2],
    pub amount: i64,
}

pub struct Test {
    pub surplus: i64,
    pub categories: Vec<Category>,
    pub relations: Vec<Relation>,
}

/// The keys that every shape takes.
pub struct Settings {
    pub courses: usize,
    pub categories: usize,
    pub surplus: i64,
    pub credits: Vec<i64>,
    pub top: i64,
    pub related: usize,
    relations: usize,
    kinds: Vec<i64>,
    amount: i64,
    inside: bool,
}

impl Settings {
    pub fn read(args: &mut Args) -> Self {
        let top = args.get("top", 200);
        Settings {
            courses: args.get("n", 5),
            categories: args.get("m", 1),
            surplus: args.get("surplus", 40),
            credits: digits(args, "w", "123"),
            top,
            related: args.get("related", 0),
            relations: args.get("p", 66),
            kinds: digits(args, "types", "111112223"),
            amount: args.get("amount", top),
            inside: args.get("inside", false),
        }
    }

    /// Relations among `places`, in a random order and with their ends in a random order.
    pub fn relate(&self, places: &[Place], random: &mut Random) -> Vec<Relation> {
        let mut pairs = Vec::new();
        for (at, &first) in places.iter().enumerate() {
            let allowed = places[..at].iter();
            let allowed = allowed.filter(|second| !self.inside || second.0 == first.0);
            pairs.extend(allowed.map(|&second| [first, second]));
        }
        random.shuffle(&mut pairs);
        // Pairs of two new courses come first, so that few relations still use many courses.
        let mut used = Vec::new();
        let (mut chosen, rest): (Vec<_>, Vec<_>) = pairs.into_iter().partition(|pair| {
            let new = pair.iter().all(|place| !used.contains(place));
            if new {
                used.extend(*pair);
            }
            new
        });
        chosen.extend(rest);
        chosen.truncate(self.relations);
        random.shuffle(&mut chosen);
        let relation = |mut ends: [Place; 2]| {
            random.shuffle(&mut ends);
            Relation {
                kind: random.pick(&self.kinds),
                ends,
                amount: random.int(1, self.amount),
            }
        };
        chosen.into_iter().map(relation).collect()
    }
}

/// Reads a key whose value is a string of the digits 1 to 3.
pub fn digits(args: &mut Args, key: &str, default: &str) -> Vec<i64> {
    let text = args.get(key, default.to_owned());
    if text.is_empty() || !text.bytes().all(|digit| (b'1'..=b'3').contains(&digit)) {
        fail(&format!("`{key}` takes the digits 1 to 3, not `{text}`"));
    }
    text.bytes().map(|digit| i64::from(digit - b'0')).collect()
}

/// Cuts `total` into `count` random parts, of which some may be 0.
pub fn split(total: usize, count: usize, random: &mut Random) -> Vec<usize> {
    if count == 0 {
        return Vec::new();
    }
    let mut cuts: Vec<usize> = (1..count).map(|_| random.size(0, total)).collect();
    cuts.extend([0, total]);
    cuts.sort();
    cuts.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

pub fn total_credits(courses: &[Course]) -> i64 {
    courses.iter().map(|course| course.credits).sum()
}

impl Test {
    /// `T`.
    pub fn total_need(&self) -> i64 {
        self.surplus + self.categories.iter().map(|c| c.need).sum::<i64>()
    }

    pub fn write(&self, out: &mut impl Write) -> std::io::Result<()> {
        writeln!(out, "{} {}", self.categories.len(), self.total_need())?;
        for category in &self.categories {
            writeln!(out, "{} {}", category.courses.len(), category.need)?;
            for course in &category.courses {
                writeln!(out, "{} {}", course.credits, course.cost)?;
            }
        }
        writeln!(out, "{}", self.relations.len())?;
        for relation in &self.relations {
            write!(out, "{}", relation.kind)?;
            for (category, at) in relation.ends {
                write!(out, " {} {}", category + 1, at + 1)?;
            }
            if relation.kind != 3 {
                write!(out, " {}", relation.amount)?;
            }
            writeln!(out)?;
        }
        Ok(())
    }
}
