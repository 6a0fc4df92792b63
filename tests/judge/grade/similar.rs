//! Similar sources.

use super::{GRADE, contest, results};
use crate::support::{SUM, column, program};

#[test]
fn disguised_copies_rank_above_every_independent_pair() {
    let written = [
        "heap",
        "heap_disguised",
        "heap_independent",
        "merge",
        "merge_disguised",
        "merge_independent",
    ];
    let desk = contest();
    // Everyone has the starter code in one problem, and two have added next to nothing to it.
    for (problem, starter) in [
        ("addup", String::new()),
        ("ski2", program("class/starter.c")),
    ] {
        let own = written.map(|name| (name, program(&format!("class/{name}.c"))));
        let idle = [
            ("idle-1", "int main(void) {}".to_owned()),
            ("idle-2", "int main() { return 0; }".to_owned()),
        ];
        for (name, source) in own.into_iter().chain(idle) {
            desk.write(
                &format!("class/{name}/{problem}.c"),
                format!("{starter}{source}"),
            );
        }
    }
    desk.judge(GRADE).expect(0, &["4 pairs of similar sources"]);
    for pair in results(&desk)["similar"].as_array().unwrap() {
        let names = pair["names"].as_array().unwrap();
        assert_eq!(
            names[1],
            format!("{}_disguised", names[0].as_str().unwrap())
        );
        assert!(pair["likeness"].as_f64().unwrap() > 0.6, "{pair}");
    }
}

#[test]
fn copying_changes_no_score_and_the_obvious_solution_is_no_lead() {
    let desk = contest();
    let long = program("class/starter.c") + SUM;
    for n in 1..=9 {
        desk.write(
            &format!("class/s{n}/ski2.c"),
            if n <= 2 { &long } else { SUM },
        );
    }
    desk.judge(GRADE).expect(0, &[]);
    let results = results(&desk);
    assert_eq!(column(&results["similar"], "names"), r#"["s1","s2"]"#);
    assert_eq!(column(&results["similar"], "likeness"), "1.0");
    assert_eq!(
        column(&results["contestants"], "total"),
        ["100"; 9].join(" ")
    );
}
