//! The checker of `manhattan`: full marks for a cheapest plan, 0.4 for any other feasible one.
//!
//! It speaks testlib's protocol: the arguments are `IN OUT ANS`, and the result is the exit code
//! together with a line on standard error. Routes are found by breadth-first search, so the
//! checker relies on none of the reasoning that solutions use. Files are read as a stream of
//! bytes, in constant memory.

use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, BufReader, Bytes, Chain, Cursor, Read, Write};
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// No right token is this long, so reading stops here.
const LONGEST_TOKEN: usize = 1000;
const BYTE_ORDER_MARK: &[u8] = b"\xef\xbb\xbf";

/// What the checker concludes, with its reason.
enum Outcome {
    Right(String),
    Dear(String),
    Wrong(String),
    Malformed(String),
    JudgeError(String),
}

/// Why a file gave no value.
enum Fault {
    /// The file could not be read, which is never the contestant's doing.
    Unreadable(io::Error),
    Malformed(String),
}

impl Fault {
    /// The outcome when the fault lies in `file` and cannot be held against the contestant.
    fn judge_error(self, file: &str) -> Outcome {
        Outcome::JudgeError(match self {
            Fault::Unreadable(error) => format!("cannot read {file}: {error}"),
            Fault::Malformed(reason) => format!("{file} is malformed: {reason}"),
        })
    }
}

/// The whitespace-separated tokens of a file, less a leading byte order mark.
struct Tokens(Bytes<BufReader<Chain<Cursor<Vec<u8>>, File>>>);

impl Tokens {
    fn open(path: &Path) -> Result<Self, Fault> {
        let mut file = File::open(path).map_err(Fault::Unreadable)?;
        let mut head = Vec::new();
        let mut start = (&mut file).take(BYTE_ORDER_MARK.len() as u64);
        start.read_to_end(&mut head).map_err(Fault::Unreadable)?;
        if head == BYTE_ORDER_MARK {
            head.clear();
        }
        Ok(Tokens(
            BufReader::new(Cursor::new(head).chain(file)).bytes(),
        ))
    }

    /// The next token, which is empty at the end of the file.
    fn token(&mut self) -> Result<Vec<u8>, Fault> {
        let mut token = Vec::new();
        for byte in &mut self.0 {
            match byte.map_err(Fault::Unreadable)? {
                b' ' | b'\t'..=b'\r' if token.is_empty() => {}
                b' ' | b'\t'..=b'\r' => break,
                _ if token.len() == LONGEST_TOKEN => {
                    let reason = format!("{} is over {LONGEST_TOKEN} bytes long", quote(&token));
                    return Err(Fault::Malformed(reason));
                }
                byte => token.push(byte),
            }
        }
        Ok(token)
    }

    /// An integer in canonical form: no `+`, leading zero or `-0`.
    fn integer(&mut self, what: &str) -> Result<i64, Fault> {
        let token = self.token()?;
        let value = String::from_utf8_lossy(&token).parse::<i64>().ok();
        value
            .filter(|value| value.to_string().as_bytes() == token)
            .ok_or_else(|| expected(&format!("{what} as a plain 64-bit integer"), &token))
    }

    fn bounded(&mut self, what: &str, range: RangeInclusive<usize>) -> Result<usize, Fault> {
        let value = self.integer(what)?;
        usize::try_from(value)
            .ok()
            .filter(|value| range.contains(value))
            .ok_or_else(|| Fault::Malformed(format!("{what} is {value}, outside {range:?}")))
    }

    /// A word of `count` letters, one for each `street`, each of them one of `letters`.
    fn directions(&mut self, street: &str, count: usize, letters: &str) -> Result<Vec<u8>, Fault> {
        let token = self.token()?;
        let (first, second) = letters.split_at(1);
        let stray = token.iter().position(|c| !letters.as_bytes().contains(c));
        let reason = match stray {
            Some(at) => {
                let found = quote(&token[at..=at]);
                let number = at + 1;
                format!("expected {first} or {second} for {street} {number}, found {found}")
            }
            None if token.len() != count => {
                let found = token.len();
                format!("expected one letter per {street}, {count} in all, found {found}")
            }
            None => return Ok(token),
        };
        Err(Fault::Malformed(reason))
    }

    fn plan(&mut self, rows: usize, columns: usize) -> Result<Plan, Fault> {
        Ok(Plan {
            rows: self.directions("row", rows, "EW")?,
            columns: self.directions("column", columns, "SN")?,
        })
    }

    fn finish(mut self) -> Result<(), Fault> {
        match self.token()?.as_slice() {
            [] => Ok(()),
            extra => Err(expected("the end of the file", extra)),
        }
    }
}

fn expected(what: &str, token: &[u8]) -> Fault {
    Fault::Malformed(format!("expected {what}, found {}", quote(token)))
}

/// A token as short, printable text.
fn quote(token: &[u8]) -> String {
    match token.len() {
        0 => "the end of the file".to_owned(),
        1..=24 => format!("\"{}\"", token.escape_ascii()),
        _ => format!("\"{}...\"", token[..24].escape_ascii()),
    }
}

/// A row and a column, both counted from 1.
type Crossing = (usize, usize);

/// The letter of every street.
struct Plan {
    rows: Vec<u8>,
    columns: Vec<u8>,
}

impl Plan {
    /// The length of the shortest route, if there is any route.
    fn distance(&self, from: Crossing, to: Crossing) -> Option<usize> {
        let (m, n) = (self.rows.len(), self.columns.len());
        let mut seen = vec![vec![false; n + 1]; m + 1];
        let mut queue = VecDeque::from([(from, 0)]);
        while let Some(((x, y), length)) = queue.pop_front() {
            if !(1..=m).contains(&x) || !(1..=n).contains(&y) || seen[x][y] {
                continue;
            }
            if (x, y) == to {
                return Some(length);
            }
            seen[x][y] = true;
            for letter in [self.rows[x - 1], self.columns[y - 1]] {
                let next = match letter {
                    b'E' => (x, y + 1),
                    b'W' => (x, y - 1),
                    b'S' => (x + 1, y),
                    _ => (x - 1, y),
                };
                queue.push_back((next, length + 1));
            }
        }
        None
    }
}

/// One test's input.
struct City {
    today: Plan,
    /// The rows' costs, then the columns'.
    costs: Vec<usize>,
    requirements: Vec<(Crossing, Crossing)>,
}

impl City {
    fn read(path: &Path) -> Result<Self, Fault> {
        let mut tokens = Tokens::open(path)?;
        let m = tokens.bounded("m", 1..=10)?;
        let n = tokens.bounded("n", 1..=100)?;
        let today = tokens.plan(m, n)?;
        let costs = (0..m + n)
            .map(|_| tokens.bounded("a cost", 0..=10_000))
            .collect::<Result<_, _>>()?;
        let k = tokens.bounded("k", 1..=100)?;
        let mut crossing = || Ok((tokens.bounded("x", 1..=m)?, tokens.bounded("y", 1..=n)?));
        let requirements = (0..k)
            .map(|_| Ok((crossing()?, crossing()?)))
            .collect::<Result<_, _>>()?;
        tokens.finish()?;
        Ok(City {
            today,
            costs,
            requirements,
        })
    }

    /// The true cost of a feasible plan, or else the first requirement that it leaves unmet.
    fn assess(&self, plan: &Plan) -> Result<i64, String> {
        for (number, &(from, to)) in (1..).zip(&self.requirements) {
            let direct = from.0.abs_diff(to.0) + from.1.abs_diff(to.1);
            let trip = format!("route from {from:?} to {to:?}");
            let reason = match plan.distance(from, to) {
                Some(length) if length == direct => continue,
                Some(length) => format!("the shortest {trip} has length {length}, not {direct}"),
                None => format!("there is no {trip}"),
            };
            return Err(format!("requirement {number} is not met: {reason}"));
        }
        let old = self.today.rows.iter().chain(&self.today.columns);
        let new = plan.rows.iter().chain(&plan.columns);
        let streets = old.zip(new).zip(&self.costs);
        let reversed = streets.filter(|((old, new), _)| old != new);
        Ok(reversed.map(|(_, &cost)| cost as i64).sum())
    }
}

/// A plan, and what its author says that it costs.
struct Claim {
    cost: i64,
    plan: Plan,
}

/// Reads an output or an answer. `None` stands for `impossible`.
fn read_claim(path: &Path, city: &City) -> Result<Option<Claim>, Fault> {
    let mut tokens = Tokens::open(path)?;
    let claim = match tokens.token()?.as_slice() {
        b"impossible" => None,
        b"possible" => Some(Claim {
            cost: tokens.integer("the cost")?,
            plan: tokens.plan(city.today.rows.len(), city.today.columns.len())?,
        }),
        other => return Err(expected("\"possible\" or \"impossible\"", other)),
    };
    tokens.finish()?;
    Ok(claim)
}

fn misstated(stated: i64, cost: i64) -> String {
    format!("the stated cost is {stated}, but the plan costs {cost}")
}

/// The cost of the jury's plan, once that plan has passed the same tests as a contestant's.
fn jury_cost(path: &Path, city: &City) -> Result<Option<i64>, Outcome> {
    let claim = read_claim(path, city).map_err(|fault| fault.judge_error("the jury's answer"))?;
    let Some(claim) = claim else {
        return Ok(None);
    };
    let reason = match city.assess(&claim.plan) {
        Ok(cost) if cost == claim.cost => return Ok(Some(cost)),
        Ok(cost) => misstated(claim.cost, cost),
        Err(unmet) => unmet,
    };
    Err(Outcome::JudgeError(format!(
        "the jury's answer is wrong: {reason}"
    )))
}

/// Grades a plan. One that refutes the jury is a judge error whatever cost it states.
fn grade(city: &City, claim: &Claim, least: Option<i64>) -> Outcome {
    let cost = match city.assess(&claim.plan) {
        Ok(cost) => cost,
        Err(unmet) => return Outcome::Wrong(unmet),
    };
    match least {
        None => Outcome::JudgeError(format!(
            "the jury says impossible, but the output has a feasible plan of cost {cost}"
        )),
        Some(least) if cost < least => Outcome::JudgeError(format!(
            "the jury's plan costs {least}, but the output has a feasible plan of cost {cost}"
        )),
        Some(_) if cost != claim.cost => Outcome::Wrong(misstated(claim.cost, cost)),
        Some(least) if cost > least => Outcome::Dear(format!(
            "feasible, but costs {cost} where {least} is possible"
        )),
        Some(_) => Outcome::Right(format!("feasible at the least cost, {cost}")),
    }
}

/// Judges the files named on the command line. An `Err` is an outcome that was reached early.
fn check() -> Result<Outcome, Outcome> {
    let paths: Vec<PathBuf> = std::env::args_os().skip(1).map(PathBuf::from).collect();
    let [input, output, answer] = paths.as_slice() else {
        return Err(Outcome::JudgeError(
            "expected three arguments: IN OUT ANS".to_owned(),
        ));
    };
    let city = City::read(input).map_err(|fault| fault.judge_error("the input"))?;
    let least = jury_cost(answer, &city)?;
    let claim = read_claim(output, &city).map_err(|fault| match fault {
        Fault::Malformed(reason) => Outcome::Malformed(reason),
        Fault::Unreadable(_) => fault.judge_error("the output"),
    })?;
    Ok(match (claim, least) {
        (Some(claim), _) => grade(&city, &claim, least),
        (None, Some(least)) => Outcome::Wrong(format!(
            "says impossible, but a plan of cost {least} exists"
        )),
        (None, None) => Outcome::Right("there is no plan".to_owned()),
    })
}

fn main() -> ExitCode {
    let (Ok(outcome) | Err(outcome)) = check();
    let (code, prefix, reason) = match outcome {
        Outcome::Right(reason) => (0, "ok", reason),
        Outcome::Wrong(reason) => (1, "wrong answer", reason),
        Outcome::Malformed(reason) => (2, "wrong output format", reason),
        Outcome::JudgeError(reason) => (3, "FAIL", reason),
        Outcome::Dear(reason) => (7, "points 0.4", reason),
    };
    match writeln!(io::stderr(), "{prefix} {reason}") {
        Ok(()) => ExitCode::from(code),
        Err(_) => ExitCode::from(3),
    }
}
