//! Prints one test of Ski 2.
//!
//! The shape lays out the heights, starting from 0:
//!
//! | Shape | Heights |
//! | --- | --- |
//! | `random h=SPAN` | each drawn on its own |
//! | `layers count=SPAN gap=SPAN sizes=TREND` | `count` distinct ones, `gap` apart |
//! | `stack sizes=A,B,C gap=SPAN` | `A` points at the lowest, `B` at the next, and so on |
//!
//! A span is one number or `LOW..HIGH`, from which a value is drawn. A trend is `random`,
//! `rising`, `falling` or `even`, read from the bottom up. The other keys are:
//!
//! | Key | Meaning |
//! | --- | --- |
//! | `n=SPAN` | the number of points (`stack` takes it from its sizes) |
//! | `k=SPAN`, `c=SPAN` | the cost of raising, and the prices of connectors |
//! | `prices=TREND` | how prices go with height; `even` falls from `HIGH` to `LOW` by layers |
//! | `top=HEIGHT` | lifts all points until the highest is there |
//! | `order=TREND` | lists the points shuffled, or `rising` or `falling` by height and price |
//! | `first=true` | makes point 1 the lowest and the cheapest, as subtask 2 asks |

mod args;
mod random;

use args::{Args, fail};
use random::Random;
use std::str::FromStr;

/// The values `low..=high`.
#[derive(Clone, Copy)]
struct Span {
    low: i64,
    high: i64,
}

impl Span {
    fn of(value: i64) -> Self {
        Span {
            low: value,
            high: value,
        }
    }

    fn draw(self, random: &mut Random) -> i64 {
        random.int(self.low, self.high)
    }
}

impl FromStr for Span {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (low, high) = text.split_once("..").unwrap_or((text, text));
        match (low.parse(), high.parse()) {
            (Ok(low), Ok(high)) if 0 <= low && low <= high => Ok(Span { low, high }),
            _ => Err(()),
        }
    }
}

/// How a quantity changes from the lowest points to the highest.
#[derive(Clone, Copy, PartialEq)]
enum Trend {
    Random,
    Rising,
    Falling,
    Even,
}

impl Trend {
    /// Sorts `items` if the trend has a direction.
    fn arrange<T: Ord>(self, items: &mut [T]) {
        match self {
            Trend::Rising => items.sort(),
            Trend::Falling => items.sort_by(|a, b| b.cmp(a)),
            Trend::Random | Trend::Even => {}
        }
    }
}

impl FromStr for Trend {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        match text {
            "random" => Ok(Trend::Random),
            "rising" => Ok(Trend::Rising),
            "falling" => Ok(Trend::Falling),
            "even" => Ok(Trend::Even),
            _ => Err(()),
        }
    }
}

fn main() {
    let mut args = Args::parse();
    let mut random = Random::from_args();
    let mut heights = match args.shape().as_str() {
        "random" => scattered(&mut args, &mut random),
        "layers" => layers(&mut args, &mut random),
        "stack" => stack(&mut args, &mut random),
        other => fail(&format!("no shape `{other}`: use random, layers or stack")),
    };
    lift(&mut heights, &mut args);
    let raise_cost = args.get("k", Span::of(1)).draw(&mut random);
    let prices = prices(&heights, &mut args, &mut random);

    let mut points: Vec<(i64, i64)> = heights.into_iter().zip(prices).collect();
    random.shuffle(&mut points);
    args.get("order", Trend::Random).arrange(&mut points);
    if args.get("first", false) {
        favour_first(&mut points);
    }
    args.finish();

    println!("{} {raise_cost}", points.len());
    for (height, price) in points {
        println!("{height} {price}");
    }
}

fn point_count(args: &mut Args, random: &mut Random) -> usize {
    match args.get("n", Span::of(300)).draw(random) {
        0 => fail("`n` must be at least 1"),
        count => count as usize,
    }
}

/// Independent heights, in rising order.
fn scattered(args: &mut Args, random: &mut Random) -> Vec<i64> {
    let span = args.get("h", Span::of(0));
    let points = point_count(args, random);
    let mut heights: Vec<i64> = (0..points).map(|_| span.draw(random)).collect();
    heights.sort();
    heights
}

/// Heights in layers that share out the points, in rising order.
fn layers(args: &mut Args, random: &mut Random) -> Vec<i64> {
    let points = point_count(args, random);
    let count = (args.get("count", Span::of(2)).draw(random) as usize).clamp(1, points);
    let trend = args.get("sizes", Trend::Random);

    // The points stand in a row, which is cut into `count` pieces.
    let mut cuts: Vec<usize> = (1..count).map(|cut| cut * points / count).collect();
    if trend != Trend::Even {
        cuts = (1..points).collect();
        random.shuffle(&mut cuts);
        cuts.truncate(count - 1);
    }
    cuts.extend([0, points]);
    cuts.sort();
    let mut sizes: Vec<usize> = cuts.windows(2).map(|pair| pair[1] - pair[0]).collect();
    trend.arrange(&mut sizes);
    pile_up(&sizes, args, random)
}

/// Heights in layers whose sizes are spelt out, in rising order.
fn stack(args: &mut Args, random: &mut Random) -> Vec<i64> {
    let size = |word: &str| match word.parse() {
        Ok(size) if size > 0 => size,
        _ => fail(&format!("`{word}` is no size of a layer")),
    };
    let list = args.get("sizes", String::from("1"));
    let sizes: Vec<usize> = list.split(',').map(size).collect();
    pile_up(&sizes, args, random)
}

fn pile_up(sizes: &[usize], args: &mut Args, random: &mut Random) -> Vec<i64> {
    let gap = args.get("gap", Span::of(1));
    let mut heights = Vec::new();
    let mut height = 0;
    for size in sizes {
        heights.resize(heights.len() + size, height);
        height += gap.draw(random);
    }
    heights
}

/// Shifts the rising `heights` so that the last is `top`.
fn lift(heights: &mut [i64], args: &mut Args) {
    let highest = heights[heights.len() - 1];
    let top = args.get("top", highest);
    if top < highest {
        fail(&format!("the shape reaches {highest}, above `top`"));
    }
    for height in heights {
        *height += top - highest;
    }
}

/// A connector price for each of the rising `heights`.
fn prices(heights: &[i64], args: &mut Args, random: &mut Random) -> Vec<i64> {
    let span = args.get("c", Span::of(1));
    let trend = args.get("prices", Trend::Random);
    if trend == Trend::Even {
        return evenly_falling(heights, span);
    }
    let mut prices: Vec<i64> = heights.iter().map(|_| span.draw(random)).collect();
    trend.arrange(&mut prices);
    prices
}

/// One price for each layer, in equal steps, so that waiting for the next layer always tempts.
fn evenly_falling(heights: &[i64], span: Span) -> Vec<i64> {
    let mut layers = heights.to_vec();
    layers.dedup();
    let steps = (layers.len() as i64 - 1).max(1);
    let price = |height: &i64| {
        let below = layers.partition_point(|layer| layer < height) as i64;
        span.high - (span.high - span.low) * below / steps
    };
    heights.iter().map(price).collect()
}

/// Trades heights and prices so that the first point has the least of both.
fn favour_first(points: &mut [(i64, i64)]) {
    let (first, others) = points.split_at_mut(1);
    let (first_height, first_price) = &mut first[0];
    for (height, price) in others {
        if height < first_height {
            std::mem::swap(height, first_height);
        }
        if price < first_price {
            std::mem::swap(price, first_price);
        }
    }
}
