//! Unit and property tests of scoring and of skipping tests.

use proptest::prelude::*;

use super::tree::{Blame, Flags, Grader, Member, Node};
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
    for (scoring, expected) in [
        (Scoring::Each, 24),
        (Scoring::Worst, 12),
        (Scoring::All, 0),
        (Scoring::Best, 30),
        (Scoring::Product, 12),
    ] {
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
    skipper.weigh(0, &Score::zero());
    skipper.weigh(1, &scores("0.4")[0]);
    assert!(skipper.needs(2));
    skipper.weigh(1, &Score::zero());
    assert!(!skipper.needs(2));
}

fn schemes() -> impl Strategy<Value = Scheme> {
    let scoring = prop::sample::select(vec![
        Scoring::Each,
        Scoring::Worst,
        Scoring::All,
        Scoring::Best,
        Scoring::Product,
    ]);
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

/// Three nodes of tests, which may be shared, under a root.
fn trees() -> impl Strategy<Value = Tree> {
    let blame = prop::sample::select(vec![Blame::Worst, Blame::First, Blame::Never]);
    let fold = prop::sample::select(vec![Fold::Sum, Fold::Mean, Fold::Least, Fold::Most]);
    let tests = prop::collection::vec((0..TESTS).prop_map(Member::Test), 1..5);
    let parts = (tests, blame, fold, any::<[bool; 4]>());
    prop::collection::vec(parts, 4).prop_map(|parts| {
        let node = |(index, (tests, verdict, points, yes)): (usize, (_, _, _, [bool; 4]))| Node {
            members: if index == 3 {
                (0..3).map(Member::Node).collect()
            } else {
                tests
            },
            stops: yes[0],
            accept: Score::whole(index + 2),
            reject: Score::zero(),
            grader: Grader::Default(Flags {
                verdict,
                points,
                accepts_any: yes[1],
                ignores_sample: yes[2] && index == 3,
            }),
            requires: if yes[3] && index == 2 {
                vec![0]
            } else {
                Vec::new()
            },
            group: None,
        };
        Tree {
            nodes: parts.into_iter().enumerate().map(node).collect(),
            for_passing: None,
        }
    })
}

fn mark(verdict: Verdict) -> Mark {
    Mark {
        verdict,
        fraction: Score::whole((verdict == Verdict::Accepted).into()),
        points: None,
    }
}

proptest! {
    #![proptest_config(crate::util::testing::seeded(1000))]

    #[test]
    fn pruning_never_changes_a_grade(tree in trees(), kinds in prop::collection::vec(0..5usize, TESTS)) {
        use Verdict::*;
        let verdict = |test: usize| [Accepted, Accepted, Accepted, WrongAnswer, TimeLimit][kinds[test]];
        let (mut pruner, mut eager) = (tree::Pruner::new(&tree, TESTS), tree::Pruner::new(&tree, TESTS));
        let mut run = Vec::new();
        for test in 0..TESTS {
            prop_assert_eq!(eager.needs(test), pruner.needs(test));
            run.push(mark(if pruner.needs(test) { verdict(test) } else { Skipped }));
            if verdict(test) != Accepted {
                eager.reject(test);
                if pruner.needs(test) {
                    pruner.reject(test);
                }
            }
        }
        let all: Vec<Mark> = (0..TESTS).map(verdict).map(mark).collect();
        let grade = |marks| tree.grade(marks, &|_, _| Err(Error::judge("no grader"))).unwrap();
        prop_assert_eq!(grade(&run), grade(&all));
    }

    #[test]
    fn skipping_never_changes_the_score(scheme in schemes(), fractions in results()) {
        let mut skipper = Skipper::new(&scheme, TESTS);
        // Another worker may have run a test before it was known to be needless.
        let mut eager = Skipper::new(&scheme, TESTS);
        let mut run = vec![Score::zero(); TESTS];
        for (test, fraction) in fractions.iter().enumerate() {
            prop_assert_eq!(eager.needs(test), skipper.needs(test));
            eager.weigh(test, fraction);
            if skipper.needs(test) {
                skipper.weigh(test, fraction);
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
