//! Connects a program's input and output, as standard streams or as named files. It also gives a
//! hint if the program used the wrong ones.

use std::fs::File;
use std::os::unix::fs::FileExt;

use crate::check::{Check, Opinion, Review};
use crate::problem::Io;
use crate::sandbox::{Job, Outcome};
use crate::score::Score;
use crate::util::error::Result;

pub fn wire<'a>(job: &mut Job<'a>, io: &Io, input: &'a File) {
    match &io.input {
        None => job.stdin = Some(input),
        Some(name) => {
            job.files.retain(|(taken, _)| taken != name);
            job.files.push((name.clone(), input));
        }
    }
    job.collect.extend(io.output.clone());
}

pub fn output(mut outcome: Outcome, io: &Io) -> Option<File> {
    match io.output {
        Some(_) => outcome.files.pop().map(|(_, file)| file),
        None => Some(outcome.stdout),
    }
}

/// Has `check` look at the output of a run that ended well.
pub fn review(
    outcome: &Outcome,
    io: &Io,
    check: impl Fn(&File) -> Result<Review>,
) -> Result<Review> {
    let Some(name) = &io.output else {
        let mut review = check(&outcome.stdout)?;
        let written = outcome
            .listing
            .iter()
            .find(|name| name.ends_with(".out") || name.ends_with(".txt"));
        if let Some(name) =
            written.filter(|_| review.check.opinion == Opinion::Credit(Score::zero()))
        {
            review.check.message += &format!(
                "\nthe output goes to standard output, but the program printed nothing, and left the file {name}"
            );
        }
        return Ok(review);
    };
    let Some(output) = outcome.file(name) else {
        return Ok(Check::wrong(misplaced(outcome, io, name)).into());
    };
    let mut review = check(output)?;
    if review.check.opinion == Opinion::Credit(Score::zero())
        && is_empty(output)
        && !is_empty(&outcome.stdout)
    {
        review.check = Check::wrong(format!(
            "expected the output in the file {name}, but found it empty, and {ON_STDOUT}"
        ));
    }
    Ok(review)
}

/// A line for the message of a run that failed, perhaps because it used other files or none.
pub fn hint(outcome: &Outcome, io: &Io) -> String {
    let is_missing =
        |name: &&String| outcome.file(name).is_none() && !outcome.listing.contains(name);
    let input = io
        .input
        .as_ref()
        .map(|name| format!("the input is in the file {name}"));
    match (input, &io.output, io.output.as_ref().filter(is_missing)) {
        (Some(input), _, Some(name)) => format!("\n{input}; {}", misplaced(outcome, io, name)),
        (None, _, Some(name)) => format!("\n{}", misplaced(outcome, io, name)),
        (Some(input), None, _) if is_empty(&outcome.stdout) => format!("\n{input}"),
        _ => String::new(),
    }
}

/// A line for the message of a failed run whose `code` may wait for a line feed that `input` lacks.
/// None is added to the input, because the answer was made without it.
pub fn line_feed_hint(input: &File, code: &str) -> &'static str {
    const KEEP_THE_LINE_END: [&str; 9] = [
        "getchar",
        "getc(",
        "fgets",
        "cin.get(",
        "%c",
        "readline",
        "read_line",
        "ReadString",
        "in.read(",
    ];
    let end = input.metadata().ok().and_then(|it| it.len().checked_sub(1));
    let mut last = [0];
    let is_open = end.is_some_and(|end| input.read_exact_at(&mut last, end).is_ok());
    match is_open && last != *b"\n" && KEEP_THE_LINE_END.iter().any(|it| code.contains(it)) {
        true => "\nthe last line of this test's input has no line feed after it",
        false => "",
    }
}

const ON_STDOUT: &str = "text on standard output (stdout)";

fn misplaced(outcome: &Outcome, io: &Io, name: &str) -> String {
    let others = outcome
        .listing
        .iter()
        .filter(|found| Some(*found) != io.input.as_ref());
    let mut found: Vec<&str> = others.map(String::as_str).collect();
    let in_another_case = found.iter().any(|found| found.eq_ignore_ascii_case(name));
    found.extend((!is_empty(&outcome.stdout)).then_some(ON_STDOUT));
    let found = if found.is_empty() {
        "nothing".to_owned()
    } else {
        found.join(", ")
    };
    let hint = if in_another_case {
        "; file names are case-sensitive"
    } else {
        ""
    };
    format!("expected the output in the file {name}, but found {found}{hint}")
}

fn is_empty(file: &File) -> bool {
    file.metadata().is_ok_and(|found| found.len() == 0)
}

/// What follows the first line of `output`, if that line is `token`.
pub fn after_token(output: &File, token: &str) -> Result<Option<File>> {
    let bytes = crate::sandbox::read_start(output, usize::MAX)?;
    let rest = bytes.strip_prefix(format!("{token}\n").as_bytes());
    rest.map(crate::sandbox::memory_file).transpose()
}
