//! Polygon packages.

use super::{desk, reports, scores, sum_test, wrong_on};
use crate::support::{Desk, SUM, column};

const XML: &str = r#"<?xml version="1.0" encoding="utf-8"?>
<problem short-name="sum">
  <judging input-file="" output-file="">
    <testset name="tests">
      <time-limit>1500</time-limit><memory-limit>67108864</memory-limit><test-count>4</test-count>
      <input-path-pattern>tests/%02d</input-path-pattern>
      <answer-path-pattern>tests/%02d.a</answer-path-pattern>
      <tests>
        <test method="manual" sample="true" group="a" points="0"/>
        <test method="generated" cmd="gen 2" group="a" points="40"/>
        <test method="generated" cmd="gen 3" group="b" points="25"/>
        <test method="generated" cmd="gen 4 many" from-file="4" group="b" points="35"/>
      </tests>
      <groups>
        <group name="a" points-policy="complete-group"/>
        <group name="b" points-policy="each-test"><dependencies><dependency group="a"/></dependencies></group>
      </groups>
    </testset>
  </judging>
  <files><executables><executable><source path="files/gen.c" type="c.gcc"/></executable></executables></files>
  <assets>
    <checker name="std::ncmp.cpp" type="testlib"><testset><test-count>0</test-count></testset></checker>
    <solutions>
      <solution tag="main"><source path="solutions/main.c" type="c.gcc"/></solution>
      <solution tag="wrong-answer"><source path="solutions/other.c" type="c.gcc"/></solution>
    </solutions>
  </assets>
</problem>"#;

const GENERATOR: &str = r#"#include <stdio.h>
int main(int argc, char **argv) { fprintf(argc > 2 ? fopen(argv[1], "w") : stdout, "%s 10\n", argv[1]); }"#;

/// A standard package: only the first input is there, as Windows saves it.
fn standard() -> Desk {
    let desk = desk();
    desk.write("p/problem.xml", XML)
        .write("p/tests/01", "1 10\r\n")
        .write("p/files/gen.c", GENERATOR);
    desk.write("p/solutions/main.c", SUM)
        .write("p/solutions/other.c", wrong_on(3));
    desk
}

#[test]
fn a_standard_package_is_generated_and_scored_by_its_groups() {
    let reports = reports(&standard(), "p sum.c bad1.c bad3.c bad4.c");
    assert_eq!(column(&reports, "score"), "100 0 75 65");
    assert_eq!(reports[0]["tests"][3]["time_limit_ms"], 1500.0);
    assert_eq!(reports[0]["tests"][3]["memory_limit_kib"], 65536);
}

#[test]
fn a_full_package_needs_none_of_its_programs_and_without_points_is_pass_fail() {
    let desk = desk();
    let xml = ["0", "40", "25", "35"]
        .iter()
        .fold(XML.to_owned(), |xml, points| {
            xml.replace(&format!(" points=\"{points}\""), "")
        });
    desk.write("p/problem.xml", xml);
    (1..=4).for_each(|n| {
        sum_test(
            &desk,
            n,
            &format!("p/tests/0{n}"),
            &format!("p/tests/0{n}.a"),
        )
    });
    assert_eq!(scores(&desk, "p sum.c bad4.c"), "100 0");
    let tag = "<tags><tag value=\"run-twice\"/></tags></problem>";
    desk.edit("p/problem.xml", "</problem>", tag);
    desk.judge("run p sum.c")
        .expect(2, &["<tag>", "run-twice", "not supported"]);
    desk.edit("p/problem.xml", "<judging", "<judging run-count=\"2\"");
    desk.judge("run p sum.c")
        .expect(2, &["problem.xml:3", "run-twice", "not supported"]);
}

fn give_twenty_points(desk: &Desk) {
    let checker = "#include <stdio.h>\n#define quitp(x) fputs(\"points \" #x, stderr), 7\n\
                   int main(void) { return quitp(20); }";
    let source = "type=\"testlib\"><source path=\"files/check.c\" type=\"c.gcc\"/>";
    let stock = "name=\"std::ncmp.cpp\" type=\"testlib\">";
    desk.write("p/files/check.c", checker)
        .edit("p/problem.xml", stock, source);
}

#[test]
fn a_checkers_points_count_where_tests_have_none_and_a_sample_blocks_nothing() {
    let desk = standard();
    give_twenty_points(&desk);
    desk.edit("p/problem.xml", "\"40\"", "\"0\"");
    assert_eq!(scores(&desk, "p sum.c"), "40");
    desk.edit("p/problem.xml", "\"25\"", "\"0\"")
        .edit("p/problem.xml", "\"35\"", "\"0\"");
    desk.judge("run p sum.c")
        .expect(1, &["PC 60/100", "so they share 100"]);
}

#[test]
fn a_checkers_points_are_absolute_or_a_percentage() {
    let desk = standard();
    give_twenty_points(&desk);
    desk.edit("p/problem.xml", "<dependency group=\"a\"/>", "");
    assert_eq!(scores(&desk, "p sum.c"), "60");
    desk.edit(
        "p/problem.xml",
        "<judging",
        "<judging treat-points-from-checker-as-percent=\"true\"",
    );
    assert_eq!(scores(&desk, "p sum.c"), "20");
}

#[test]
fn verify_holds_solutions_to_their_tags() {
    let desk = standard();
    desk.judge("verify p").expect(0, &["other.c"]);
    desk.edit("p/problem.xml", "wrong-answer", "rejected");
    desk.judge("verify p").expect(0, &["  must fail  "]);
    desk.edit("p/problem.xml", "rejected", "time-limit-exceeded");
    desk.judge("verify p").expect(
        1,
        &["other.c gets WA on test `3`", "tag `time-limit-exceeded`"],
    );
}
