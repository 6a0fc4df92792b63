//! The shape `layered`: tests of any size in which every part of a solution matters.
//!
//! In a large uniform test, categories overshoot their needs for free, which covers the surplus
//! and hides every fault in handling it. Here most categories are dear and overshoot nothing,
//! and a few cheap ones compete for the surplus.
//!
//! | Key | Meaning |
//! | --- | --- |
//! | `giant` | the size of one very large category, which is also the first home |
//! | `homes` | how many categories share the related courses |
//! | `offers` | how many cheap categories have no related courses |
//! | `depth` | the unrelated courses in each home and each offer |
//! | `giant_price`, `home_price`, `offer_price` | what their courses cost: see `Price` |
//! | `price` | the same for all other categories |
//! | `related_w` | as `w`, for the related courses |
//! | `related_low`, `related_top` | the range of their costs |
//! | `need` | how each `s` is chosen: see `Need` |
//! | `order` | the courses of a category by cost per credit: `random`, `rising` or `falling` |
//! | `last` | `true` puts the giant, homes and offers after all other categories |

use crate::args::{Args, fail};
use crate::model::{Category, Course, Settings, Test, digits, split, total_credits};
use crate::random::Random;

/// The largest category whose need is chosen by solving it.
const MOST_SOLVED: usize = 24;

#[derive(Clone, Copy, PartialEq)]
enum Price {
    /// About `top / 10` a credit.
    Cheap,
    /// Nearly free, and always 3 credits, so that the best choice often goes past `T`.
    Bargain,
    /// Either nearly proportional to the credits, which misleads greedy choices, or at least
    /// `top / 2`.
    Dear,
    Uniform,
    Top,
}

#[derive(Clone, Copy, PartialEq)]
enum Need {
    /// Outside the cheap categories, any further credit is dear.
    Tight,
    /// Anything that the category can give.
    Any,
    Zero,
    /// `T` is all the credits there are.
    All,
    /// `T` is one more than that, though each category can meet its own need.
    Short,
    /// Every other category needs one credit more than it has.
    Over,
}

/// What to put in one category.
#[derive(Clone, Copy)]
struct Plan {
    unrelated: usize,
    related: usize,
    price: Price,
}

/// Makes categories from their plans.
struct Builder<'a> {
    settings: &'a Settings,
    related_credits: Vec<i64>,
    related_costs: (i64, i64),
    need: Need,
    /// Courses are sorted by this multiple of their cost per credit; 0 leaves them shuffled.
    order: i64,
}

pub fn generate(settings: &Settings, args: &mut Args, random: &mut Random) -> Test {
    let builder = Builder::read(settings, args);
    let (mut categories, mut places) = (Vec::new(), Vec::new());
    for (index, plan) in plans(settings, args, random).into_iter().enumerate() {
        let (courses, related) = builder.courses(plan, random);
        places.extend(related.into_iter().map(|at| (index, at)));
        let need = builder.need(&courses, plan, index, random);
        categories.push(Category { need, courses });
    }
    match builder.need {
        Need::All => lower_needs(&mut categories, settings.surplus, random),
        Need::Short => lower_needs(&mut categories, settings.surplus - 1, random),
        _ => {}
    }
    Test {
        surplus: settings.surplus,
        categories,
        relations: settings.relate(&places, random),
    }
}

/// Reads a key whose value is one of some words. The first is the default.
fn choice<T: Copy>(args: &mut Args, key: &str, options: &[(&str, T)]) -> T {
    let word = args.get(key, options[0].0.to_owned());
    let found = options.iter().find(|(name, _)| *name == word);
    let Some(&(_, value)) = found else {
        let names: Vec<&str> = options.iter().map(|&(name, _)| name).collect();
        fail(&format!("`{key}` is one of {}", names.join(", ")));
    };
    value
}

fn read_price(args: &mut Args, key: &str, default: Price) -> Price {
    let mut prices = [
        ("cheap", Price::Cheap),
        ("bargain", Price::Bargain),
        ("dear", Price::Dear),
        ("uniform", Price::Uniform),
        ("top", Price::Top),
    ];
    prices.sort_by_key(|&(_, price)| price != default);
    choice(args, key, &prices)
}

/// The plans of all categories, in input order.
fn plans(settings: &Settings, args: &mut Args, random: &mut Random) -> Vec<Plan> {
    let special = special_plans(settings, args);
    let used: usize = special.iter().map(|p| p.unrelated + p.related).sum();
    let left = settings.courses.checked_sub(used);
    let (courses, count) = match (left, settings.categories.checked_sub(special.len())) {
        (Some(courses), Some(count)) if courses == 0 || count > 0 => (courses, count),
        _ => fail("the giant, homes and offers do not fit `n` and `m`"),
    };
    let price = read_price(args, "price", Price::Dear);
    let plain = split(courses, count, random).into_iter().map(|size| Plan {
        unrelated: size,
        related: 0,
        price,
    });
    let mut plans: Vec<Plan> = plain.chain(special).collect();
    if !args.get("last", false) {
        random.shuffle(&mut plans);
    }
    plans
}

/// The plans of the giant, the homes and the offers.
fn special_plans(settings: &Settings, args: &mut Args) -> Vec<Plan> {
    let giant: usize = args.get("giant", 0);
    let homes: usize = args.get("homes", usize::from(settings.related > 0));
    let depth = args.get("depth", 8);
    let home_price = read_price(args, "home_price", Price::Cheap);
    let giant_price = read_price(args, "giant_price", Price::Dear);
    let plan = |unrelated, related, price| Plan {
        unrelated,
        related,
        price,
    };
    let mut plans: Vec<Plan> = (0..homes)
        .map(|home| plan(depth, (settings.related + home) / homes, home_price))
        .collect();
    if giant > 0 {
        let related = plans.drain(..homes.min(1)).map(|home| home.related).sum();
        plans.push(plan(giant.saturating_sub(related), related, giant_price));
    }
    let offer_price = read_price(args, "offer_price", Price::Cheap);
    plans.extend(vec![plan(depth, 0, offer_price); args.get("offers", 0)]);
    plans
}

/// Takes `credits` off the needs, one at a time from random categories.
fn lower_needs(categories: &mut [Category], credits: i64, random: &mut Random) {
    for _ in 0..credits {
        let start = random.size(0, categories.len() - 1);
        let (before, after) = categories.split_at_mut(start);
        match after.iter_mut().chain(before).find(|c| c.need > 0) {
            Some(category) => category.need -= 1,
            None => fail("`surplus` is more than all the credits"),
        }
    }
}

impl<'a> Builder<'a> {
    fn read(settings: &'a Settings, args: &mut Args) -> Self {
        let needs = [
            ("tight", Need::Tight),
            ("any", Need::Any),
            ("zero", Need::Zero),
            ("all", Need::All),
            ("short", Need::Short),
            ("over", Need::Over),
        ];
        let orders = [("random", 0), ("rising", 1), ("falling", -1)];
        Builder {
            settings,
            related_credits: digits(args, "related_w", "123"),
            related_costs: (
                args.get("related_low", 1),
                args.get("related_top", settings.top / 3),
            ),
            need: choice(args, "need", &needs),
            order: choice(args, "order", &orders),
        }
    }

    /// The courses of one category, and the places of the related ones among them.
    fn courses(&self, plan: Plan, random: &mut Random) -> (Vec<Course>, Vec<usize>) {
        let mut courses = self.unrelated_courses(plan, random);
        if self.order != 0 {
            courses.sort_by_key(|course| self.order * 6 * course.cost / course.credits);
        }
        // Inserting from left to right keeps the earlier places true.
        let place = |_| random.size(0, plan.unrelated);
        let mut places: Vec<usize> = (0..plan.related).map(place).collect();
        places.sort();
        for (inserted, at) in places.iter_mut().enumerate() {
            *at += inserted;
            let credits = random.pick(&self.related_credits);
            let cost = random.int(self.related_costs.0, self.related_costs.1);
            courses.insert(*at, Course { credits, cost });
        }
        (courses, places)
    }

    fn unrelated_courses(&self, plan: Plan, random: &mut Random) -> Vec<Course> {
        let top = self.settings.top;
        // A course costs `base + rate * credits`, give or take `noise`.
        let (base, rate, noise) = match plan.price {
            Price::Cheap => (top / 40, top / 12, top / 16),
            Price::Bargain => (top / 14, 0, top / 16),
            Price::Dear if random.chance(35) => (top - top / 4, 0, top / 4),
            Price::Dear => (0, top * 3 / 10, random.int(1, (top / 8).max(1))),
            Price::Uniform => (top / 2, 0, top / 2),
            Price::Top => (top, 0, 0),
        };
        let course = |_| {
            let drawn = random.pick(&self.settings.credits);
            let credits = if plan.price == Price::Bargain {
                3
            } else {
                drawn
            };
            let cost = (base + rate * credits + random.int(-noise, noise)).clamp(1, top);
            Course { credits, cost }
        };
        (0..plan.unrelated).map(course).collect()
    }

    fn need(&self, courses: &[Course], plan: Plan, index: usize, random: &mut Random) -> i64 {
        let credits = total_credits(courses);
        let cheap = matches!(plan.price, Price::Cheap | Price::Bargain);
        match self.need {
            Need::Zero => 0,
            Need::All | Need::Short => credits,
            Need::Over => (index % 2) as i64 * (credits + 1),
            Need::Any => random.int(0, credits),
            Need::Tight if cheap => random.int(0, credits / 2),
            Need::Tight if courses.len() > MOST_SOLVED => random.int(credits / 3, credits * 4 / 5),
            Need::Tight => tight_need(courses, self.settings.top / 7, random),
        }
    }
}

/// A random need past which each of the next three credits costs at least `rate` on average.
fn tight_need(courses: &[Course], rate: i64, random: &mut Random) -> i64 {
    let mut least = [i64::MAX / 2; 3 * MOST_SOLVED + 4];
    least[0] = 0;
    let mut reach = 0;
    for course in courses {
        let credits = course.credits as usize;
        reach += credits;
        for goal in (1..=reach).rev() {
            least[goal] = least[goal].min(least[goal.saturating_sub(credits)] + course.cost);
        }
    }
    // Needing every credit is tight, so this ends.
    loop {
        let need = random.size(0, reach);
        if (1..=3).all(|more| least[need + more] - least[need] >= rate * more as i64) {
            return need as i64;
        }
    }
}
