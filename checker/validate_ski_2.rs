//! Validates an input of Ski 2, and with `--group` the constraints of that subtask too.

mod strict;

const BILLION: i64 = 1_000_000_000;

/// The bounds that a subtask may tighten.
struct Limits {
    most_points: i64,
    least_raise_cost: i64,
    greatest_height: i64,
    greatest_price: i64,
    /// Whether no point may be lower or cheaper than point 1.
    first_is_least: bool,
}

fn limits(group: Option<&str>) -> Limits {
    let general = Limits {
        most_points: 300,
        least_raise_cost: 1,
        greatest_height: BILLION,
        greatest_price: BILLION,
        first_is_least: false,
    };
    match group {
        Some("1") => Limits {
            least_raise_cost: 100_000,
            greatest_height: 300,
            greatest_price: 100,
            ..general
        },
        Some("2") => Limits {
            greatest_height: 300,
            first_is_least: true,
            ..general
        },
        Some("3") => Limits {
            most_points: 10,
            greatest_height: 10,
            ..general
        },
        Some("4") => Limits {
            most_points: 40,
            greatest_height: 40,
            ..general
        },
        Some("5") => Limits {
            greatest_height: 300,
            ..general
        },
        Some("6") | None => general,
        Some(other) => strict::fail(&format!("no group `{other}`: the groups are 1 to 6")),
    }
}

fn main() {
    let limits = limits(strict::group().as_deref());
    let mut input = strict::Input::from_stdin();
    let points = input.int("N", 1..=limits.most_points);
    input.space();
    input.int("K", limits.least_raise_cost..=BILLION);
    input.newline();

    let mut first = None;
    for _ in 0..points {
        let height = input.int("H", 0..=limits.greatest_height);
        input.space();
        let price = input.int("C", 1..=limits.greatest_price);
        let (first_height, first_price) = *first.get_or_insert((height, price));
        if limits.first_is_least && height < first_height {
            input.fail(&format!("H is {height}, below point 1's {first_height}"));
        }
        if limits.first_is_least && price < first_price {
            input.fail(&format!("C is {price}, below point 1's {first_price}"));
        }
        input.newline();
    }
    input.finish();
}
