//! The test generator of `manhattan`.
//!
//! A large random input is nearly always impossible, so most shapes hide a plan that works:
//!
//! - `random`: any requirements; for small inputs.
//! - `planted`: requirements that the hidden plan meets, drawn as `Mix` describes.
//! - `sliding`: one requirement for each window of columns, so none lies inside another.
//! - `forced`: requirements that only the hidden plan meets.
//!
//! All take the sizes `m`, `n` and `k`, and the keys of `plans` and `costs`. With `spoil=I`,
//! requirement `I` gives way to one that leaves no plan, so the test is impossible by one line.

mod args;
#[path = "manhattan/grid.rs"]
mod grid;
mod random;

use args::{Args, fail};
use grid::{Plan, Trip};
use random::Random;

/// How often a draw is repeated before its wishes are given up.
const ATTEMPTS: usize = 400;

/// Directions that change about once in `run` streets, or never if `run` is 0.
fn directions(random: &mut Random, count: usize, run: usize) -> Vec<bool> {
    let mut forward = random.chance(50);
    let next = |_| {
        forward ^= run > 0 && random.size(1, run) == 1;
        forward
    };
    (0..count).map(next).collect()
}

/// The hidden plan and today's.
///
/// `row_run` and `run` shape the hidden rows and columns. Today's differ from them in `row_flip`
/// and `flip` percent of the streets, unless `old_run` gives today's columns a shape of their own.
fn plans(args: &mut Args, random: &mut Random) -> (Plan, Plan) {
    let hidden = Plan {
        rows: directions(random, args.get("m", 10), args.get("row_run", 2)),
        columns: directions(random, args.get("n", 100), args.get("run", 2)),
    };
    let mut flipped = |streets: &[bool], percent| {
        let flip = |&forward: &bool| forward ^ random.chance(percent);
        streets.iter().map(flip).collect()
    };
    let mut today = Plan {
        rows: flipped(&hidden.rows, args.get("row_flip", 50)),
        columns: flipped(&hidden.columns, args.get("flip", 50)),
    };
    if let Ok(run) = usize::try_from(args.get("old_run", -1)) {
        today.columns = directions(random, today.columns.len(), run);
    }
    (hidden, today)
}

/// The lines of row costs, in `row_low..=row_high`, and of column costs, in `low..=high`.
/// With `ends`, that percentage of the costs lie at an end of their range.
fn costs(args: &mut Args, random: &mut Random, plan: &Plan) -> [String; 2] {
    let (low, high) = (args.get("low", 0), args.get("high", 10_000));
    let (row_low, row_high) = (args.get("row_low", low), args.get("row_high", high));
    let ends = args.get("ends", 0);
    let lines = [(&plan.rows, row_low, row_high), (&plan.columns, low, high)];
    lines.map(|(streets, low, high)| {
        let cost = |_| match random.chance(ends) {
            true => random.pick(&[low, high]).to_string(),
            false => random.int(low, high).to_string(),
        };
        streets.iter().map(cost).collect::<Vec<_>>().join(" ")
    })
}

/// A start and an end among `count` streets, `least..=most` apart as far as there is room.
fn pair(random: &mut Random, count: usize, least: usize, most: usize) -> [usize; 2] {
    let most = most.min(count - 1);
    let gap = random.size(least.min(most), most);
    let first = random.size(0, count - 1 - gap);
    random.pick(&[[first, first + gap], [first + gap, first]])
}

/// Any trip at most `width` columns wide.
fn any_trip(random: &mut Random, plan: &Plan, width: usize) -> Trip {
    Trip {
        x: [(); 2].map(|()| random.size(0, plan.rows.len() - 1)),
        y: pair(random, plan.columns.len(), 0, width),
    }
}

/// A trip along row `x` that forces its direction.
fn pin_row(random: &mut Random, plan: &Plan, x: usize) -> Trip {
    let n = plan.columns.len();
    let mut trip = Trip {
        x: [x; 2],
        y: pair(random, n, 1, n),
    };
    if trip.east() != plan.rows[x] {
        trip.y.reverse();
    }
    trip
}

/// The kinds of requirement in a planted test. Each field is set by the key of its name.
struct Mix {
    /// How many rows are forced outright.
    pins: usize,
    /// The least distance in rows of a trip that turns.
    min_height: usize,
    /// The least distance in columns of a trip that turns.
    min_width: usize,
    /// The greatest distance in columns.
    width: usize,
    /// The percentage that end where they start.
    points: i64,
    /// The percentage that keep to one street.
    straight: i64,
    /// The percentage that repeat an earlier requirement.
    copies: i64,
    /// The percentage for which the hidden rows leave a choice of columns.
    free: i64,
    /// The percentage that today's columns would fail, with the hidden rows.
    unmet: i64,
}

impl Mix {
    fn read(args: &mut Args) -> Self {
        Mix {
            pins: args.get("pins", 0),
            min_height: args.get("min_height", 1),
            min_width: args.get("min_width", 1),
            width: args.get("width", 99),
            points: args.get("points", 0),
            straight: args.get("straight", 0),
            copies: args.get("copies", 0),
            free: args.get("free", 0),
            unmet: args.get("unmet", 0),
        }
    }

    /// One trip that `hidden` meets and, if one turns up, of the kinds that were drawn for it.
    fn draw(&self, random: &mut Random, hidden: &Plan, lazy: &Plan) -> Trip {
        let (m, n) = (hidden.rows.len(), hidden.columns.len());
        let [point, straight, vertical, free, unmet] =
            [self.points, self.straight, 50, self.free, self.unmet].map(|p| random.chance(p));
        let height = m * usize::from(!point && (!straight || vertical));
        let width = self.width * usize::from(!(point || straight && vertical));
        let mut best = Trip {
            x: [0; 2],
            y: [0; 2],
        };
        for _ in 0..ATTEMPTS {
            let trip = Trip {
                x: pair(random, m, self.min_height, height),
                y: pair(random, n, self.min_width, width),
            };
            if trip.is_met_by(hidden) {
                best = trip;
                if (!free || trip.has_free_column(&hidden.rows)) && !(unmet && trip.is_met_by(lazy))
                {
                    break;
                }
            }
        }
        best
    }
}

fn planted(mix: &Mix, random: &mut Random, hidden: &Plan, today: &Plan, k: usize) -> Vec<Trip> {
    let lazy = Plan {
        rows: hidden.rows.clone(),
        columns: today.columns.clone(),
    };
    let mut rows: Vec<usize> = (0..hidden.rows.len()).collect();
    random.shuffle(&mut rows);
    let pinned = rows.iter().take(mix.pins);
    let mut trips: Vec<Trip> = pinned.map(|&x| pin_row(random, hidden, x)).collect();
    while trips.len() < k {
        trips.push(match !trips.is_empty() && random.chance(mix.copies) {
            true => random.pick(&trips),
            false => mix.draw(random, hidden, &lazy),
        });
    }
    trips
}

/// Trips `width` columns wide that `hidden` meets, each in a different place; at most `k`.
fn sliding(random: &mut Random, hidden: &Plan, width: usize, k: usize) -> Vec<Trip> {
    let (m, n) = (hidden.rows.len(), hidden.columns.len());
    let window = |left| {
        let mut draws = (0..ATTEMPTS).map(|_| Trip {
            x: pair(random, m, 1, m),
            y: random.pick(&[[left, left + width], [left + width, left]]),
        });
        draws.find(|trip| trip.is_met_by(hidden) && trip.has_free_column(&hidden.rows))
    };
    let lefts = 0..n.saturating_sub(width);
    lefts.filter_map(window).take(k).collect()
}

/// Forces every street, then fills up to `k` with copies.
///
/// There are more streets than requirements, so columns are forced in twos where the rows allow:
/// a trip whose first and last rows run against it needs both its first and its last column.
fn forced(random: &mut Random, hidden: &Plan, k: usize) -> Vec<Trip> {
    let (m, n) = (hidden.rows.len(), hidden.columns.len());
    let mut trips: Vec<Trip> = (0..m).map(|x| pin_row(random, hidden, x)).collect();
    for south in [false, true] {
        let mut columns: Vec<usize> = (0..n).filter(|&y| hidden.columns[y] == south).collect();
        random.shuffle(&mut columns);
        while let Some(y) = columns.pop() {
            let other = columns.last().copied().unwrap_or(y);
            let mut draws = (0..ATTEMPTS).map(|_| Trip {
                x: pair(random, m, 2, m),
                y: random.pick(&[[y, other], [other, y]]),
            });
            let double = draws.find(|trip| {
                trip.is_met_by(hidden) && trip.x.iter().all(|&x| hidden.rows[x] != trip.east())
            });
            if double.is_some() {
                columns.pop();
            }
            let x = if south { [0, m - 1] } else { [m - 1, 0] };
            trips.push(double.unwrap_or(Trip { x, y: [y; 2] }));
        }
    }
    while trips.len() < k {
        trips.push(random.pick(&trips));
    }
    trips
}

/// Replaces `trips[at]` with a trip that leaves no plan.
///
/// It prefers the hardest to notice: one that the hidden rows allow, leaving a choice of columns,
/// and then a wide one.
fn spoil(random: &mut Random, hidden: &Plan, trips: &mut Vec<Trip>, at: usize) {
    let n = hidden.columns.len();
    trips.remove(at);
    let open: Vec<Vec<bool>> = grid::row_plans(hidden.rows.len())
        .filter(|rows| grid::can_complete(rows, n, trips))
        .collect();
    let draw = |attempt| any_trip(random, hidden, 1 + attempt % n);
    let mut candidates: Vec<Trip> = (0..10 * ATTEMPTS).map(draw).collect();
    candidates.retain(|trip| !trip.is_met_by(hidden));
    candidates.sort_by_key(|trip| {
        let allowed = trip.ranges(&hidden.rows).is_some();
        (allowed, trip.has_free_column(&hidden.rows), trip.width())
    });
    for &trip in candidates.iter().rev() {
        trips.insert(at, trip);
        if !open.iter().any(|rows| grid::can_complete(rows, n, trips)) {
            return;
        }
        trips.remove(at);
    }
    fail("found no requirement that leaves no plan; raise `k` or `pins`, or change `seed`")
}

fn print(today: &Plan, costs: &[String; 2], trips: &[Trip]) {
    println!("{} {}", today.rows.len(), today.columns.len());
    for (streets, letters) in [(&today.rows, ['W', 'E']), (&today.columns, ['N', 'S'])] {
        let word = streets.iter().map(|&forward| letters[usize::from(forward)]);
        println!("{}", word.collect::<String>());
    }
    println!("{}\n{}", costs.join("\n"), trips.len());
    for Trip { x, y } in trips {
        println!("{} {} {} {}", x[0] + 1, y[0] + 1, x[1] + 1, y[1] + 1);
    }
}

fn main() {
    let mut args = Args::parse();
    let random = &mut Random::from_args();
    let (hidden, today) = plans(&mut args, random);
    if hidden.rows.is_empty() || hidden.rows.len() > 10 || hidden.columns.is_empty() {
        fail("`m` must be in 1..=10 and `n` at least 1");
    }
    let costs = costs(&mut args, random, &today);
    let k = args.get("k", 100);
    let mut trips = match args.shape().as_str() {
        "random" => (0..k).map(|_| any_trip(random, &today, 99)).collect(),
        "planted" => planted(&Mix::read(&mut args), random, &hidden, &today, k),
        "sliding" => sliding(random, &hidden, args.get("width", 1), k),
        "forced" => forced(random, &hidden, k),
        other => fail(&format!(
            "there is no shape `{other}`; use random, planted, sliding or forced"
        )),
    };
    if trips.len() > k {
        fail(&format!("this test needs `k={}` or more", trips.len()));
    }
    random.shuffle(&mut trips);
    match args.get("spoil", 0) {
        0 => {}
        number if number <= trips.len() => spoil(random, &hidden, &mut trips, number - 1),
        _ => fail("`spoil` is past the last requirement"),
    }
    args.finish();
    print(&today, &costs, &trips);
}
