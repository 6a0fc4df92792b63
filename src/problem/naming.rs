//! Recognises tests by their file names, and pairs inputs with answers.
//!
//! A name has a role through one of its words, such as the `in` of `1.in`, `in1.txt` or `a.in1`, or
//! else through its folder, such as `input/`. An input and an answer belong together if their names
//! are equal but for that word.

use std::collections::{HashMap, HashSet};
use std::ops::Range;

use super::inventory::{extension, split, stem};

const INPUTS: [&str; 5] = ["in", "input", "inputs", "inp", "stdin"];

/// Of several answers to one input, that with the lowest rank counts.
const ANSWERS: [(&str, u8); 12] = [
    ("ans", 0),
    ("answer", 1),
    ("answers", 1),
    ("expected", 1),
    ("expect", 1),
    ("exp", 1),
    ("correct", 1),
    ("out", 2),
    ("output", 2),
    ("outputs", 2),
    ("stdout", 2),
    ("ou", 2),
];

/// These mean an answer only as an extension, and only beside an input.
const ANSWER_EXTENSIONS: [&str; 6] = ["a", "ok", "sol", "res", "oup", "ref"];

/// Extensions that say nothing of a file's role.
const NEUTRAL: [&str; 2] = ["txt", "dat"];

/// An input, with its answer if it has one.
#[derive(Debug, PartialEq)]
pub struct Named<'a> {
    pub input: &'a str,
    pub answer: Option<&'a str>,
    /// The word that makes it an input, with a dot if that is its extension. It is empty for `01`.
    pub style: String,
}

/// What names tell of some files.
#[derive(Default)]
pub struct Paired<'a> {
    pub tests: Vec<Named<'a>>,
    /// Answers that no input took.
    pub strays: Vec<&'a str>,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Input,
    Answer(u8),
    /// A data file with a number in its name. It is an input if an answer goes with it.
    Unmarked,
}

struct Reading<'a> {
    path: &'a str,
    role: Role,
    style: String,
    /// The path without the extension that gives the role, or else without any such word.
    exact: String,
    /// The path in lower case, without any such word.
    loose: String,
}

impl Named<'_> {
    /// Whether its file's name says nothing but that it is an input, as `input.txt` does.
    pub fn is_nameless(&self) -> bool {
        let name = without_neutral(split(self.input).1);
        role_of(name) == Some(Role::Input)
    }

    pub fn has_number(&self) -> bool {
        has_digit(split(self.input).1)
    }
}

/// Pairs the files at `paths`, whose order the tests keep.
pub fn pair<'a>(paths: impl Iterator<Item = &'a str>) -> Paired<'a> {
    let all: Vec<Reading> = paths.filter_map(read).collect();
    let answers = || all.iter().filter(|it| matches!(it.role, Role::Answer(_)));
    let inputs = inputs(&all);
    let mut found: Vec<Option<&Reading>> = vec![None; inputs.len()];
    let mut taken = HashSet::new();
    let keys: [for<'r> fn(&'r Reading) -> &'r str; 2] = [|it| &it.exact, |it| &it.loose];
    for key in keys {
        let mut by_key: HashMap<&str, Vec<&Reading>> = HashMap::new();
        for answer in answers().filter(|it| !taken.contains(it.path)) {
            by_key.entry(key(answer)).or_default().push(answer);
        }
        for (input, found) in inputs.iter().zip(&mut found).filter(|it| it.1.is_none()) {
            let free = by_key.get(key(input)).into_iter().flatten().copied();
            let free = free.filter(|answer| !taken.contains(answer.path));
            *found = free.min_by_key(|answer| preference(input, answer));
            taken.extend(found.map(|answer| answer.path));
        }
    }
    let is_test = |(input, answer): &(&Reading, Option<&Reading>)| {
        let is_number = |name: &str| name.bytes().all(|byte| byte.is_ascii_digit());
        input.role == Role::Input
            || answer.is_some()
            || is_number(without_neutral(split(input.path).1))
    };
    let tests = inputs.into_iter().zip(found).filter(is_test);
    // A compiler's `a.out` is no answer, and neither is a library.
    let is_stray = |it: &&Reading| {
        let name = split(it.path).1;
        let is_sure = it.role != Role::Answer(3) || stem(name).parse::<u64>().is_ok();
        !taken.contains(it.path) && name != "a.out" && is_sure
    };
    Paired {
        tests: Vec::from_iter(tests.map(|(input, answer)| Named {
            input: input.path,
            answer: answer.map(|answer| answer.path),
            style: input.style.clone(),
        })),
        strays: answers().filter(is_stray).map(|it| it.path).collect(),
    }
}

/// Whether a folder of this name holds the inputs or the answers of tests.
pub fn is_role_folder(name: &str) -> bool {
    folder_role(name).is_some()
}

/// The inputs among `all`, and then the files that may be some.
fn inputs<'r, 'a>(all: &'r [Reading<'a>]) -> Vec<&'r Reading<'a>> {
    let marked = || all.iter().filter(|it| it.role == Role::Input);
    let taken: HashSet<&str> = marked().map(|it| &*it.loose).collect();
    let unmarked = all.iter().filter(|it| it.role == Role::Unmarked);
    let paths: HashSet<&str> = marked().map(|it| it.path).collect();
    // `1.in.txt` beside `1.in` is no second test.
    let is_first = |it: &&Reading| {
        let shorter = without_neutral(it.path);
        shorter == it.path || !paths.contains(shorter)
    };
    (marked().filter(is_first))
        .chain(unmarked.filter(|it| !taken.contains(&*it.loose)))
        .collect()
}

/// `in` goes with `out`, and `input` with `output`, where both pairs are there.
fn preference(input: &Reading, answer: &Reading) -> (u8, bool, usize) {
    let Role::Answer(rank) = answer.role else {
        return (u8::MAX, true, 0);
    };
    let differs = input.style.ends_with("put") != answer.style.ends_with("put");
    (rank, differs, answer.path.len())
}

fn read(path: &str) -> Option<Reading<'_>> {
    let (folder, file) = split(path);
    let name = without_neutral(file);
    let last = extension(name);
    let by_extension = match role_of(last) {
        None if ANSWER_EXTENSIONS.contains(&&*last.to_ascii_lowercase()) => Some(Role::Answer(3)),
        role => role,
    };
    // Any other extension is that of a source or a document, unless it is like `in1` or `1a`.
    let is_data = name != file
        || last.is_empty()
        || last.starts_with(|c: char| c.is_ascii_digit()) && last != "7z"
        || role_of(last.trim_end_matches(|c: char| c.is_ascii_digit())).is_some();
    let marks: Vec<(Range<usize>, Role)> = match by_extension {
        Some(role) => vec![(name.len() - last.len()..name.len(), role)],
        None if is_data => Vec::from_iter(marks_in(name)),
        None => return None,
    };
    let of_folder = folder.rsplit('/').find_map(folder_role);
    let (role, style, rest) = match (marks.last(), of_folder) {
        (Some((word, role)), _) => {
            let dot = if by_extension.is_some() { "." } else { "" };
            let style = format!("{dot}{}", name[word.clone()].to_ascii_lowercase());
            (*role, style, without(name, word))
        }
        (None, Some(role)) => (role, "/".to_owned(), name.to_owned()),
        (None, None) if has_digit(name) => (Role::Unmarked, String::new(), name.to_owned()),
        (None, None) => return None,
    };
    // `expected/1.out` is preferred to `output/1.out`, and `expected_output.txt` to `output.txt`.
    let roles = marks.iter().map(|mark| mark.1).chain(of_folder);
    let role = roles.fold(role, |role, other| match (role, other) {
        (Role::Answer(rank), Role::Answer(other)) => Role::Answer(rank.min(other)),
        _ => role,
    });
    let mut bare = rest.clone();
    while let Some((word, _)) = marks_in(&bare).last() {
        bare = without(&bare, &word);
    }
    let rest = by_extension.map_or(&bare, |_| &rest);
    let folders = folder.split('/').filter(|part| !is_role_folder(part));
    let folders: Vec<&str> = folders.filter(|part| !part.is_empty()).collect();
    Some(Reading {
        path,
        role,
        style,
        exact: format!("{folder}/{rest}"),
        loose: format!("{}/{bare}", folders.join("/")).to_lowercase(),
    })
}

fn role_of(word: &str) -> Option<Role> {
    let answer = ANSWERS.iter().find(|it| it.0.eq_ignore_ascii_case(word));
    let is_input = INPUTS.iter().any(|it| it.eq_ignore_ascii_case(word));
    (answer.map(|it| Role::Answer(it.1))).or(is_input.then_some(Role::Input))
}

/// That of `input`, `test_output` or `expected-output`, but not of `fill-in`.
fn folder_role(name: &str) -> Option<Role> {
    let is_filler = |word: &str| ["test", "tests", "files", "data"].contains(&word);
    let name = name.to_ascii_lowercase();
    let words = name.split(['-', '_', ' ']).filter(|word| !is_filler(word));
    let roles: Option<Vec<Role>> = words.map(role_of).collect();
    roles?.first().copied()
}

/// The words of `name` that give a role. A word is a run of letters, which a capital may begin.
fn marks_in(name: &str) -> impl Iterator<Item = (Range<usize>, Role)> + use<> {
    let (mut words, mut last): (Vec<Range<usize>>, _) = (Vec::new(), ' ');
    for (at, c) in name.char_indices() {
        let goes_on = last.is_alphabetic() && !(last.is_lowercase() && c.is_uppercase());
        match words.last_mut() {
            _ if !c.is_alphabetic() => {}
            Some(word) if goes_on => word.end = at + c.len_utf8(),
            _ => words.push(at..at + c.len_utf8()),
        }
        last = c;
    }
    let marks = words.into_iter();
    let marks = marks.filter_map(|word| Some((word.clone(), role_of(&name[word])?)));
    Vec::from_iter(marks).into_iter()
}

/// `name` without `word` and one separator beside it.
fn without(name: &str, word: &Range<usize>) -> String {
    const SEPARATORS: [char; 4] = ['.', '_', '-', ' '];
    let (before, after) = (&name[..word.start], &name[word.end..]);
    match before.strip_suffix(SEPARATORS) {
        Some(before) => format!("{before}{after}"),
        None => format!(
            "{before}{}",
            after.strip_prefix(SEPARATORS).unwrap_or(after)
        ),
    }
}

fn without_neutral(name: &str) -> &str {
    let is_neutral = |it: &&str| it.eq_ignore_ascii_case(extension(name));
    NEUTRAL
        .into_iter()
        .find(is_neutral)
        .map_or(name, |_| stem(name))
}

fn has_digit(name: &str) -> bool {
    name.contains(|c: char| c.is_ascii_digit())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::pair;

    /// Each test as `INPUT=ANSWER`, and then each stray answer as `=ANSWER`.
    fn paired(files: &str) -> String {
        let found = pair(files.split(' '));
        let tests = found.tests.iter();
        let tests = tests.map(|it| format!("{}={}", it.input, it.answer.unwrap_or("")));
        let strays = found.strays.iter().map(|it| format!("={it}"));
        Vec::from_iter(tests.chain(strays)).join(" ")
    }

    const LAYOUTS: [(&str, &str); 24] = [
        ("#.in", "#.ans"),
        ("a#.IN", "A#.Out"),
        ("in#.txt", "out#.txt"),
        ("in#", "ans#"),
        ("input#.txt", "expected_output#.txt"),
        ("input#.in", "output#.out"),
        ("test#_in.txt", "test#_out.txt"),
        ("sampleInput#.txt", "sampleOutput#.txt"),
        ("#.in.txt", "#.out.txt"),
        ("a.in#", "a.ou#"),
        ("task.in.#a", "task.out.#a"),
        ("0#", "0#.a"),
        ("#.dat", "#.ans"),
        ("test#.txt", "test#.expected"),
        ("test#.txt", "test#_answer.txt"),
        ("sum#.in", "sum#.ok"),
        ("in-order-#.in", "in-order-#.out"),
        ("input/input0#.txt", "output/output0#.txt"),
        ("input/#.txt", "output/#.txt"),
        ("in/#", "out/#"),
        ("tests/in/#.in", "tests/expected_output/#.out"),
        ("#.in", "answers/#.ans"),
        ("case#/input.txt", "case#/output.txt"),
        ("Test#/SUM.INP", "Test#/SUM.OUT"),
    ];

    #[test]
    fn the_jurys_answer_is_preferred_to_a_programs_output() {
        for (files, expected) in [
            ("1.ans 1.in 1.out", "1.in=1.ans =1.out"),
            ("ans1 in1 out1", "in1=ans1 =out1"),
            ("1.in 1.out out/1.out", "1.in=1.out =out/1.out"),
            ("expected/1 in/1 out/1", "in/1=expected/1 =out/1"),
            (
                "expected_output.txt input.txt output.txt",
                "input.txt=expected_output.txt =output.txt",
            ),
            ("in1 input1 output1 out1", "in1=out1 input1=output1"),
            ("1.in 1.in.txt 1.txt 1.out", "1.in=1.out"),
            ("01 01.a 02 03.a", "01=01.a 02= =03.a"),
        ] {
            assert_eq!(paired(files), expected);
        }
    }

    #[test]
    fn other_files_are_no_tests() {
        let files = "a.out main libm.a input.cpp output.pdf notes2.txt in/a.png a.7z 1.md win.txt";
        assert_eq!(paired(files), "");
    }

    proptest! {
        #![proptest_config(crate::util::testing::seeded(300))]

        #[test]
        fn each_input_gets_its_own_answer(
            layout in 0..LAYOUTS.len(),
            numbers in prop::collection::btree_set(0..120usize, 1..6),
            folder in "(big/|)",
        ) {
            let name = |pattern: &str, n: &usize| format!("{folder}{}", pattern.replace('#', &n.to_string()));
            let (input, answer) = LAYOUTS[layout];
            let inputs = numbers.iter().map(|n| name(input, n));
            let files = Vec::from_iter(numbers.iter().rev().map(|n| name(answer, n)).chain(inputs));
            let expected = numbers.iter().map(|n| format!("{}={}", name(input, n), name(answer, n)));
            prop_assert_eq!(paired(&files.join(" ")), Vec::from_iter(expected).join(" "));
        }

        #[test]
        fn no_file_has_two_roles(names in prop::collection::btree_set("(in|out|ans|[.1é题_/A]|txt){1,5}", 0..12)) {
            let found = pair(names.iter().map(String::as_str));
            let of_tests = found.tests.iter().flat_map(|it| [Some(it.input), it.answer]).flatten();
            let mut all = Vec::from_iter(of_tests.chain(found.strays));
            all.sort();
            prop_assert!(all.windows(2).all(|pair| pair[0] != pair[1]));
        }
    }
}
