use proptest::prelude::*;

use super::*;

const TESTS: usize = 8;

fn scores(texts: &str) -> Vec<Score> {
    texts
        .split(' ')
        .map(|text| Score::parse(text).unwrap())
        .collect()
}

fn group(points: &str, scoring: Scoring, tests: &[usize]) -> Group {
    Group::new(
        points,
        scores(points).remove(0),
        scoring,
        tests.iter().copied(),
    )
}

fn total(groups: Vec<Group>, fractions: &str) -> Score {
    Scheme::new(groups).unwrap().score(&scores(fractions)).0
}

#[test]
fn nine_ninths_make_a_hundred() {
    let groups = vec![group("100/9", Scoring::All, &[0]); 9];
    assert_eq!(total(groups, "1"), Score::whole(100));
}

#[test]
fn each_way_of_scoring() {
    for (scoring, expected) in [(Scoring::Each, 24), (Scoring::Worst, 12), (Scoring::All, 0)] {
        let groups = vec![group("30", scoring, &[0, 1, 2])];
        assert_eq!(total(groups, "1 0.4 1"), Score::whole(expected));
    }
}

#[test]
fn a_failed_requirement_blocks_all_that_rests_on_it() {
    let mut groups =
        [("10", 0), ("20", 1), ("40", 2)].map(|(p, test)| group(p, Scoring::Worst, &[test]));
    groups[1].requires = vec![0];
    groups[2].requires = vec![1];
    assert_eq!(total(groups.to_vec(), "0.5 1 1"), Score::whole(5));
    assert_eq!(total(groups.to_vec(), "1 1 0.5"), Score::whole(50));
}

#[test]
fn subgroups_weigh_by_their_points() {
    let mut groups = vec![
        group("100", Scoring::Each, &[]),
        group("1", Scoring::All, &[0]),
        group("3", Scoring::Worst, &[1]),
    ];
    groups[1].parent = Some(0);
    groups[2].parent = Some(0);
    assert_eq!(total(groups, "1 1/3"), Score::whole(50));
}

#[test]
fn a_cycle_is_named() {
    let mut groups = vec![
        group("1", Scoring::All, &[0]),
        group("2", Scoring::All, &[0]),
    ];
    groups[0].requires = vec![1];
    groups[1].requires = vec![0];
    let error = Scheme::new(groups).unwrap_err().to_string();
    assert!(error.contains("`1` requires `2` requires `1`"), "{error}");
}

#[test]
fn a_shared_test_is_needed_until_all_its_groups_are_lost() {
    let scheme = Scheme::new(vec![
        group("1", Scoring::All, &[0, 2]),
        group("2", Scoring::Worst, &[1, 2]),
    ])
    .unwrap();
    let mut skipper = Skipper::new(&scheme, 3);
    skipper.record(0, &Score::zero());
    skipper.record(1, &scores("0.4")[0]);
    assert!(skipper.needs(2));
    skipper.record(1, &Score::zero());
    assert!(!skipper.needs(2));
}

fn schemes() -> impl Strategy<Value = Scheme> {
    let scoring = prop::sample::select(vec![Scoring::Each, Scoring::Worst, Scoring::All]);
    let other = || prop::option::weighted(0.3, 0..5usize);
    let parts = (
        0..4usize,
        scoring,
        prop::collection::vec(0..TESTS, 1..4),
        other(),
        other(),
    );
    prop::collection::vec(parts, 5).prop_filter_map("a cycle", |parts| {
        let groups = parts
            .into_iter()
            .map(|(points, scoring, tests, requires, parent)| Group {
                requires: requires.into_iter().collect(),
                parent,
                ..Group::new("g", Score::whole(points), scoring, tests)
            });
        Scheme::new(groups.collect()).ok()
    })
}

fn results() -> impl Strategy<Value = Vec<Score>> {
    prop::collection::vec(prop::sample::select(scores("0 0.4 1 1 1 1")), TESTS)
}

proptest! {
    #![proptest_config(crate::testing::seeded(1000))]

    #[test]
    fn skipping_never_changes_the_score(scheme in schemes(), fractions in results()) {
        let mut skipper = Skipper::new(&scheme, TESTS);
        // Another worker may have run a test before it was known to be needless.
        let mut eager = Skipper::new(&scheme, TESTS);
        let mut run = vec![Score::zero(); TESTS];
        for (test, fraction) in fractions.iter().enumerate() {
            prop_assert_eq!(eager.needs(test), skipper.needs(test));
            eager.record(test, fraction);
            if skipper.needs(test) {
                skipper.record(test, fraction);
                run[test] = fraction.clone();
            }
        }
        prop_assert_eq!(scheme.score(&run).0, scheme.score(&fractions).0);
    }

    #[test]
    fn a_better_result_never_scores_less(scheme in schemes(), fractions in results(), test in 0..TESTS) {
        let mut better = fractions.clone();
        better[test] = Score::one();
        let (before, after) = (scheme.score(&fractions).0, scheme.score(&better).0);
        prop_assert!(Score::zero() <= before && before <= after && after <= scheme.max_score());
    }
}
