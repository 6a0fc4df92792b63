//! Feeds the validators mutated inputs, and reports those that they accept.
//!
//! Some formats do allow a line less or a longer number, so each is only a warning.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use crate::judging::{Call, Maker};
use crate::sandbox::{memory_file, read_start};
use crate::setter::audit::{CheckerHarness, LINES, TOKENS, picked};
use crate::setter::finding::Finding;
use crate::setter::tokens::{Span, TokenizedText, put};
use crate::util::error::Result;

/// How many of the shortest inputs are mutated in every way.
const MUTATED: usize = 4;

/// How much of each input is searched for the extremes of its values.
const SEARCHED: usize = 16 << 10;

/// A line with more tokens than this is taken for a list of one variable.
const FIELDS: usize = 6;

type Valid = (usize, Vec<Call>);

struct MutatedInput<'a> {
    of: &'a Valid,
    id: &'static str,
    /// Completes "the input with ...".
    words: String,
    change: (Span, Vec<u8>),
}

pub fn validators(
    harness: &CheckerHarness,
    maker: &Maker,
    valid: &[Valid],
) -> Result<Vec<Finding>> {
    let input = |it: &Valid| &harness.prepared.data[it.0].input;
    let read = |it: &Valid, most| read_start(&input(it).open()?, most);
    let mut by_size: Vec<&Valid> = valid.iter().collect();
    by_size.sort_by_cached_key(|it| input(it).size());
    let mut all = Vec::new();
    // The very shortest tend to lack whole parts, so some a little longer are among them.
    for it in by_size.iter().step_by(valid.len() / 20 + 1).take(MUTATED) {
        all.extend(in_every_way(it, &TokenizedText::new(read(it, usize::MAX)?)));
    }
    let mut extremes = Extremes::default();
    for it in &by_size {
        let mut start = read(it, SEARCHED)?;
        start.truncate(start.iter().rposition(u8::is_ascii_whitespace).unwrap_or(0));
        extremes.add(it, &TokenizedText::new(start));
    }
    all.extend(extremes.passed());
    let mutate = |mutated: &MutatedInput| {
        let mut bytes = read(mutated.of, usize::MAX)?;
        bytes.splice(mutated.change.0.clone(), mutated.change.1.clone());
        Ok(bytes)
    };
    let tried = harness.each("Mutating inputs", all.iter().collect(), |mutated| {
        // A validator that crashes on such an input does not accept it either.
        let objection = maker.objection(&memory_file(&mutate(mutated)?)?, &mutated.of.1);
        Ok(matches!(objection, Ok(None)).then_some(mutated))
    })?;
    let accepted: Vec<&MutatedInput> = tried.into_iter().flatten().collect();
    let finding = |mut finding: Finding, mutated: &MutatedInput| {
        finding.message += &format!(
            " test `{}` with {}",
            harness.name(mutated.of.0),
            mutated.words
        );
        Ok(finding.file("input.txt", mutate(mutated)?))
    };
    if let Some(first) = accepted.first().filter(|_| accepted.len() == all.len()) {
        let message = format!(
            "the validator accepts all {} spoilt inputs, such as",
            all.len()
        );
        let help = "have it read the whole input, and exit with a code other than 0 at a fault";
        return Ok(vec![finding(
            Finding::error("lax:everything", message).help(help),
            first,
        )?]);
    }
    let mut by_id = IndexMap::new();
    for mutated in accepted {
        by_id.entry(mutated.id).or_insert((mutated, 0)).1 += 1;
    }
    let warn = |(id, (first, times)): (&str, (&MutatedInput, usize))| {
        let message = match times {
            1 => "the validator accepts".to_owned(),
            _ => format!("the validator accepts {times} spoilt inputs of one kind, such as"),
        };
        let help = match id {
            "past-bound" => {
                "correct the validator's bound; or, if the value is allowed, add a test that has it"
            }
            _ => "have the validator refuse it; or, if the statement allows it, waive this finding",
        };
        finding(
            Finding::warning(format!("lax:{id}"), message).help(help),
            first,
        )
    };
    by_id.into_iter().map(warn).collect()
}

fn in_every_way<'a>(of: &'a Valid, text: &TokenizedText) -> Vec<MutatedInput<'a>> {
    let mut all = Vec::new();
    let mut add = |id, words: &str, change| {
        all.push(MutatedInput {
            of,
            id,
            words: words.to_owned(),
            change,
        })
    };
    let (body, end) = (text.body(), text.bytes.len());
    add(
        "extra-text",
        "a line of text after it",
        put(&(end..end), "extra text\n"),
    );
    let Some(last) = body.last() else { return all };
    add(
        "extra-text",
        "its last line twice",
        (end..end, text.get(&last.span).into()),
    );
    add(
        "missing-line",
        "its last line missing",
        put(&(last.span.start..end), ""),
    );
    add("missing-line", "nothing left of it", put(&(0..end), ""));
    for line in picked(LINES, body.len()) {
        let (number, tokens) = (line.at + 1, &body[line.at].tokens);
        let Some(last) = tokens.last() else { continue };
        add(
            "extra-token",
            &format!("one more token on line {number}"),
            put(&(last.end..last.end), " 1"),
        );
        add(
            "whitespace",
            &format!("a space at the end of line {number}"),
            put(&(last.end..last.end), " "),
        );
        for token in picked(TOKENS, tokens.len()).map(|it| &tokens[it.at]) {
            let huge = format!("1{}", "0".repeat(30));
            let values = [
                ("huge", huge.clone()),
                ("huge", format!("-{huge}")),
                ("not-a-number", "x".to_owned()),
            ];
            for (id, value) in values.into_iter().filter(|_| text.number(token).is_some()) {
                add(
                    id,
                    &format!("{value} for a number on line {number}"),
                    put(token, value),
                );
            }
        }
    }
    all
}

/// A value, the test that has it, and its line and bytes there.
type Extreme<'a> = (i128, &'a Valid, usize, Span);

/// The least and the greatest value of each field of the inputs. A field is a column of the first
/// line, or of all other lines of one width.
#[derive(Default)]
struct Extremes<'a>(BTreeMap<(bool, usize, usize), [Extreme<'a>; 2]>);

impl<'a> Extremes<'a> {
    fn add(&mut self, of: &'a Valid, text: &TokenizedText) {
        for (number, line) in (1..).zip(&text.lines) {
            for (column, token) in line.tokens.iter().enumerate() {
                let Some(value) = text.integer(token) else {
                    continue;
                };
                let field = match line.tokens.len() {
                    width @ ..=FIELDS => (number == 1, width, column),
                    _ => (number == 1, 0, 0),
                };
                let here = || (value, of, number, token.clone());
                let [least, greatest] = self.0.entry(field).or_insert_with(|| [here(), here()]);
                if value < least.0 {
                    *least = here();
                } else if value > greatest.0 {
                    *greatest = here();
                }
            }
        }
    }

    /// Inputs that go one past an extreme that looks like a bound. A short list looks like a
    /// record, so the extreme has to be that of all fields that the line may belong to.
    fn passed(&self) -> Vec<MutatedInput<'a>> {
        let is_round =
            |value: i128| value >= 100 && value.to_string().trim_end_matches('0').len() == 1;
        let mut all = Vec::new();
        for (&(is_first, ..), [least, greatest]) in &self.0 {
            let lists = self.0.get(&(is_first, 0, 0));
            let is_lowest = lists.is_none_or(|it| it[0].0 >= least.0);
            let is_highest = lists.is_none_or(|it| it[1].0 <= greatest.0);
            let below = (is_lowest && (least.0 == 0 || is_round(-least.0))).then_some((least, -1));
            let above = (is_highest && is_round(greatest.0)).then_some((greatest, 1));
            for ((value, of, line, span), step) in below.into_iter().chain(above) {
                let past = value + step;
                all.push(MutatedInput {
                    of,
                    id: "past-bound",
                    words: format!(
                        "{past} on line {line}, where the tests go no further than {value}"
                    ),
                    change: put(span, past),
                });
            }
        }
        all
    }
}
