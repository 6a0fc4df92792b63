//! Other judges' comparisons and scales, against their own tools or their plain definitions.

use std::fs;
use std::process::Command;

use super::Comparison::*;
use super::*;

fn kattis(flags: &str) -> Comparison {
    Comparison::kattis(
        &flags
            .split_whitespace()
            .map(str::to_owned)
            .collect::<Vec<_>>(),
    )
    .unwrap()
}

/// The exit code of a shell command, in a folder with the files `output` and `answer`.
fn exit_code(command: &str, output: &[u8], answer: &[u8]) -> i32 {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("output"), output).unwrap();
    fs::write(folder.path().join("answer"), answer).unwrap();
    let done = Command::new("sh")
        .args(["-c", command])
        .current_dir(&folder)
        .output()
        .unwrap();
    assert!(
        done.stderr.is_empty(),
        "{done:?}; scripts/test installs what tests need"
    );
    done.status.code().unwrap()
}

fn lines(bytes: &[u8]) -> Vec<&[u8]> {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n');
    lines.map(|line| trimmed(line, b"\n")).collect()
}

fn trimmed<'a>(line: &'a [u8], padding: &[u8]) -> &'a [u8] {
    &line[..line
        .iter()
        .rposition(|byte| !padding.contains(byte))
        .map_or(0, |last| last + 1)]
}

/// Each line as `read` has it, without those at the end that `is_empty`.
fn read_lines<'a, T>(
    bytes: &'a [u8],
    is_empty: fn(&[u8]) -> bool,
    read: fn(&'a [u8]) -> T,
) -> Vec<T> {
    let mut lines = lines(bytes);
    while lines.pop_if(|line| is_empty(line)).is_some() {}
    lines.into_iter().map(read).collect()
}

proptest! {
    #![proptest_config(crate::util::testing::seeded(3000))]

    #[test]
    fn cms_and_hydro_agree_with_their_definitions((output, answer) in pairs()) {
        let cms = |text| read_lines(text, |line| tokens(line).is_empty(), tokens);
        prop_assert_eq!(passes(Cms, &output, &answer), cms(&output) == cms(&answer));
        let hydro = |text| read_lines(text, |line| trimmed(line, b"\r").is_empty(), |line| trimmed(line, b" \t\r"));
        prop_assert_eq!(passes(Hydro, &output, &answer), hydro(&output) == hydro(&answer));
        let strict = |text| read_lines(text, |_| false, |line| trimmed(line, b"\r"));
        prop_assert_eq!(passes(HydroStrict, &output, &answer), strict(&output) == strict(&answer));
    }
}

proptest! {
    #![proptest_config(crate::util::testing::seeded(400))]

    #[test]
    fn kattis_agrees_with_problemtools(
        (output, answer) in pairs_of(b"0112.aA-  \n\r\x0b"),
        flags in "(case_sensitive )?(space_change_sensitive )?(float_(absolute_|relative_)?tolerance 0\\.[15])?",
    ) {
        let validator = "\"$JUDGE_TEST_VENV\"/lib/*/site-packages/problemtools/support/default_validator";
        let code = exit_code(&format!("{validator} answer answer ./ {flags} < output"), &output, &answer);
        prop_assert_eq!(if passes(kattis(&flags), &output, &answer) { 42 } else { 43 }, code);
    }

    #[test]
    fn lemons_diff_agrees_with_diff((output, answer) in pairs_of(b"12   \n\n\r\t")) {
        let code = exit_code("diff --ignore-space-change --text --brief answer output", &output, &answer);
        prop_assert_eq!(passes(LemonDiff, &output, &answer), code == 0);
    }

    #[test]
    fn no_stock_checker_or_lemon_mode_panics_or_rejects_the_answer((output, answer) in pairs()) {
        let stock = crate::check::Stock::NAMES.into_iter().filter_map(Comparison::stock);
        for comparison in stock.chain([LemonLines, LemonTokens, LemonReals(3)]) {
            let wrong = Opinion::Credit(Score::zero());
            let theirs = check(comparison, &output, &answer);
            prop_assert!(theirs.opinion != wrong || !theirs.message.is_empty());
            // Those that read one token leave the rest of the answer for an output's excess.
            if tokens(&answer).len() <= 1 {
                prop_assert_ne!(check(comparison, &answer, &answer).opinion, wrong, "{}", comparison);
            }
        }
    }
}

#[test]
fn comparisons_that_have_no_tool_here() {
    let stock = |name| Comparison::stock(name).unwrap();
    for (comparison, answer, right, wrong) in [
        (
            LemonLines,
            "1 2\n3\n",
            &["1 2\r\n3\r\n", "1 2\r3\n\n"][..],
            &["1 2 \n3\n", "1 2\n3", "1 2\n\n3\n"][..],
        ),
        (
            LemonTokens,
            "1 2\n3\n",
            &[" 1\t2 \r\n3", "1 2\n3\n\n"],
            &["1\n2\n3\n", "\n1 2\n3\n", "1 2\n3 4\n"],
        ),
        (
            LemonReals(3),
            "1 5000\n",
            &["1.001\n5005", "0.999 5e3"],
            &["1.0011 5000", "1 5006", "1", "1 5000 0", "nan 5000"],
        ),
        (
            stock("hcmp"),
            "-123456789012345678901\n",
            &["-123456789012345678901"],
            &["-0123456789012345678901", "1", ""],
        ),
        (
            stock("uncmp"),
            "1 2 2\n",
            &["2 1 2"],
            &["1 1 2", "1 2", "1 2 2 2", "2 01 2"],
        ),
        (
            stock("rncmp"),
            "1000 2\n",
            &["1000.00001 2"],
            &["1000.0001 2", "1000"],
        ),
        (stock("rcmp9"), "1\n", &["1.000000001"], &["1.000000002"]),
        (
            stock("caseicmp"),
            "Case 1: 5\nCase 2: 6\n",
            &["Case 1: 5 Case 2: 6"],
            &["Case 1: 5", "case 1: 5 Case 2: 6"],
        ),
        (
            stock("casencmp"),
            "Case 1: 5 6\n",
            &["Case 1:\n5\n6", "Case 1: 5 6 Case"],
            &["Case 1: 5 06", "Case 1: 5 6 7"],
        ),
        (
            stock("casewcmp"),
            "Case 1: a b\n",
            &["Case 1:\na\nb"],
            &["Case 1: a B", "Case 2: a b"],
        ),
    ] {
        for output in right.iter().chain(wrong) {
            assert_eq!(
                passes(comparison, output, answer),
                right.contains(output),
                "{comparison} on {output:?}"
            );
        }
    }
}

#[test]
fn each_judge_has_its_scale() {
    let terms = Terms {
        worth: Some(Score::whole(7)),
        ..Terms::default()
    };
    for (scale, said, expected) in [
        (Scale::Percent, "points 50", Some("1/2")),
        (Scale::Percent, "points 101", None),
        (Scale::Absolute, "points 3.5", Some("1/2")),
        (Scale::Absolute, "points 8", None),
        (Scale::Hydro, "points 0.5", Some("3/7")),
        (Scale::Hydro, "points 50", Some("3/7")),
        (Scale::Hydro, "points 1", Some("1")),
        (
            Scale::Hydro,
            "points 0 status(2) score(5) near",
            Some("5/7"),
        ),
        (Scale::Hydro, "points 0 score(999)", Some("0")),
        (Scale::Hydro, "partially correct (30)", Some("2/7")),
        (Scale::Lemon, "points 0.5", Some("3/7")),
        (Scale::Lemon, "points 2", Some("1")),
        (Scale::Lemon, "partially correct (1)", Some("0")),
    ] {
        let expected = expected
            .and_then(Score::parse)
            .map_or(Opinion::Failed, Opinion::Credit);
        assert_eq!(
            testlib::interpret(7, said.as_bytes(), scale, &terms).opinion,
            expected,
            "{scale:?} {said}"
        );
    }
}

#[test]
fn hydros_score_accepts_no_test_that_is_worth_nothing() {
    let terms = Terms {
        worth: Some(Score::zero()),
        ..Terms::default()
    };
    let check = testlib::interpret(1, b"wrong answer score(0) bad", Scale::Hydro, &terms);
    assert_eq!(check.opinion, Opinion::Credit(Score::zero()));
}
