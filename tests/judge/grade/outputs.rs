//! The ranking, the spreadsheets, the roster and the feedback pages.

use std::io::Read;

use super::{GRADE, HALF, results, totals, with_hand_ins};
use crate::support::{Desk, SUM, column};

/// The rows of a sheet of `scores.xlsx`, with text in quotes. No cell may hold a formula.
fn sheet(desk: &Desk, number: usize) -> Vec<String> {
    let mut book =
        zip::ZipArchive::new(std::fs::File::open(desk.path("out/scores.xlsx")).unwrap()).unwrap();
    let [strings, cells] = [
        "sharedStrings".to_owned(),
        format!("worksheets/sheet{number}"),
    ]
    .map(|name| {
        let mut xml = String::new();
        book.by_name(&format!("xl/{name}.xml"))
            .unwrap()
            .read_to_string(&mut xml)
            .unwrap();
        xml
    });
    let [strings, cells] = [&strings, &cells].map(|xml| roxmltree::Document::parse(xml).unwrap());
    let strings: Vec<_> = strings
        .descendants()
        .filter(|node| node.has_tag_name("t"))
        .collect();
    let cell = |cell: roxmltree::Node| {
        let value = cell.first_element_child().unwrap();
        assert!(value.has_tag_name("v"));
        match (cell.attribute("t"), value.text().unwrap()) {
            (Some("s"), index) => format!(
                "'{}'",
                strings[index.parse::<usize>().unwrap()].text().unwrap()
            ),
            (_, number) => number.to_owned(),
        }
    };
    let rows = cells.descendants().filter(|node| node.has_tag_name("row"));
    rows.map(|row| row.children().map(cell).collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn every_output_has_the_same_ranking_and_names_stay_text() {
    let desk = with_hand_ins(&[
        "=1+1/ski2.c",
        "=1+1/addup.c",
        "007/ski2.c",
        "学生, \"二\";@x/addup.c",
    ]);
    desk.write("class/z\x1b[2J/ski2.c", HALF);
    let said = desk.judge(GRADE);
    let words = |line: &str| line.split_whitespace().collect::<Vec<_>>().join(" ");
    assert_eq!(
        said.expect(0, &[])
            .stdout
            .lines()
            .take(5)
            .map(words)
            .collect::<Vec<_>>(),
        [
            "Rank Name Total add-up ski-2",
            "1 =1+1 200 100 AC 100 AC",
            "2 007 100 - 100 AC",
            "2 学生, \"二\";@x 100 100 AC -",
            "4 z\\x1b[2J 40 - 40 WA",
        ]
    );
    assert_eq!(column(&results(&desk)["contestants"], "rank"), "1 2 2 4");
    assert_eq!(
        desk.read("out/scores.csv"),
        "\u{feff}rank,name,total,add-up,ski-2\r\n1,'=1+1,200,100,100\r\n2,007,100,,100\r\n\
         2,\"学生, \"\"二\"\";'@x\",100,100,\r\n4,z\\x1b[2J,40,,40\r\n"
    );
    assert_eq!(
        sheet(&desk, 1)[1..3],
        ["1 '=1+1' 200 100 100", "2 '007' 100 100"]
    );
    let groups = sheet(&desk, 2);
    assert!(
        groups[0].ends_with("'ski-2: small (of 40)' 'ski-2: large (of 60)'"),
        "{groups:?}"
    );
    assert_eq!(groups[4], "4 'z\\x1b[2J' 40 40 0");
}

#[test]
fn a_submission_is_reported_as_judge_run_reports_it() {
    let desk = with_hand_ins(&[]);
    desk.write("class/s1/ski2.c", HALF);
    let printed = desk.judge(&format!("{GRADE} --json")).json();
    assert_eq!(printed, results(&desk));
    let graded = &printed["contestants"][0]["submissions"][0];
    let run = desk.run("ski-2 class/s1/ski2.c");
    assert_eq!(graded["source"], "s1/ski2.c");
    for field in [
        "problem",
        "language",
        "verdict",
        "score",
        "max_score",
        "groups",
    ] {
        assert_eq!(graded[field], run[field]);
    }
    for field in ["name", "verdict", "message", "diff"] {
        assert_eq!(
            column(&graded["tests"], field),
            column(&run["tests"], field)
        );
    }
}

#[test]
fn a_roster_adds_real_names_and_absentees_however_it_was_saved() {
    let desk = with_hand_ins(&["s1/ski2.c", "s9/ski2.c"]);
    let text = "Classe préparatoire;;\r\n;;\r\nNom;Login;Groupe\r\nÉlève, première;S1;A\r\n\r\nÉlève née là;s2;A\r\n";
    let utf16 = format!("\u{feff}{}", text.replace(';', "\t"));
    for saved in [
        text.as_bytes().to_vec(),
        format!("\u{feff}sep=;\r\n{text}").into_bytes(),
        encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
        utf16.encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ] {
        desk.write("class/list.csv", saved);
        desk.judge(&format!("{GRADE} --roster class/list.csv"))
            .expect(0, &["`s9` is not in", "(absent)"]);
        assert_eq!(
            desk.read("out/scores.csv"),
            "\u{feff}rank,name,total,add-up,ski-2,real_name\r\n1,s1,100,,100,\"Élève, première\"\r\n\
             1,s9,100,,100,\r\n3,s2,0,,,Élève née là\r\n"
        );
        assert_eq!(
            column(&results(&desk)["contestants"], "absent"),
            "false false true"
        );
        assert_eq!(column(&results(&desk)["unmatched"], "path"), "");
    }
}

#[test]
fn moodle_s_numbers_count_only_as_its_worksheet_writes_them() {
    let desk = with_hand_ins(&[
        "Twin_1_assignsubmission_file/ski2.c",
        "Twin_2_assignsubmission_file/ski2.c",
    ]);
    let dry_run = "grade class --dry-run --json --roster list.csv";
    desk.write("list.csv", "id,name\n1,Other\n2,Another\n");
    desk.judge(dry_run)
        .expect(2, &["no column holds the names"]);
    let worksheet = "Identifier,Full name\nParticipant 2,Twin\nParticipant 1,Twin\n";
    let found = desk.write("list.csv", worksheet).judge(dry_run).json();
    assert_eq!(column(&found["contestants"], "real_name"), "Twin Twin");
}

#[test]
fn a_feedback_page_has_no_secret_and_nobody_else() {
    let desk = with_hand_ins(&["rival/ski2.c", "rival/rival-notes.c"]);
    // It tells each input through standard error, its exit code and its output.
    let spy = "a = int(input().split()[0])\nif a == 2: raise KeyError(str(555000 + a))\n\
        if a == 3: exit(200 + a)\nprint(777000 + a)\n";
    desk.write("class/spy/ski2.py", spy)
        .write("class/spy/addup.c.txt", SUM);
    let secrets = ["555002", "code 203", "777004", "expected</i><samp>14"];
    desk.judge(GRADE).expect(0, &[]);
    let (feedback, details) = (
        desk.read("out/feedback/spy.html"),
        desk.read("out/details/spy.html"),
    );
    for secret in secrets {
        assert!(
            details.contains(secret) && !feedback.contains(secret),
            "{secret}"
        );
    }
    assert!(feedback.contains("777001") && feedback.contains("rename it to addup.c"));
    assert!(
        !feedback.contains("rival")
            && !feedback.contains("rank")
            && !feedback.contains("href=\"..")
    );

    desk.judge(&format!("{GRADE} --show-secret"))
        .expect(0, &["; 0 tests run"]);
    let feedback = desk.read("out/feedback/spy.html");
    assert!(secrets.iter().all(|secret| feedback.contains(secret)) && !feedback.contains("rival"));
}

#[test]
fn each_contestant_has_a_page_of_their_own_and_none_goes_stale() {
    let desk = with_hand_ins(&["a b/ski2.c", "a_b/ski2.c", "A_B/ski2.c", "gone/ski2.c"]);
    let grade = "grade class --out class/out";
    desk.judge(grade).expect(0, &[]);
    desk.write("class/out/feedback/letter.html", "the teacher's own");
    let page = desk.read("class/out/index.html");
    desk.write("class/out/index.html", page.replace("<h1>", "<h2>"))
        .judge(grade);
    assert_eq!(desk.read("class/out/index.html"), page);
    std::fs::remove_dir_all(desk.path("class/gone")).unwrap();
    let again = desk.judge(&format!("{grade} --json")).json();
    assert_eq!(column(&again["unmatched"], "path"), "");
    for contestant in again["contestants"].as_array().unwrap() {
        let page = desk.read(&format!(
            "class/out/{}",
            contestant["feedback"].as_str().unwrap()
        ));
        assert!(page.contains(&format!("{}/ski2.c", contestant["name"].as_str().unwrap())));
    }
    assert_eq!(
        desk.path("class/out/feedback").read_dir().unwrap().count(),
        4
    );
    assert!(!desk.path("class/out/feedback/gone.html").exists());
}

#[test]
fn a_lemon_contest_brings_its_own_problems() {
    let desk = Desk::new();
    let task = |title: &str, file: &str| {
        let case = |n| {
            serde_json::json!({
                "fullScore": 50, "timeLimit": 2000, "memoryLimit": 256,
                "inputFiles": [format!("t/{n}.in")], "outputFiles": [format!("t/{n}.ans")],
            })
        };
        serde_json::json!({
            "problemTitle": title, "sourceFileName": file, "taskType": 0, "comparisonMode": 1,
            "standardInputCheck": true, "standardOutputCheck": true, "testCases": [case(1), case(3)],
        })
    };
    let contest = serde_json::json!({ "version": "1.0", "contestTitle": "T", "tasks": [task("加法", "add"), task("Sum", "sum")] });
    desk.write("class/t.cdf", contest.to_string())
        .sum_tests("class/data/t", 3)
        .write("class/source/s1/add.c", SUM)
        .write("class/source/s1/sum/sum.c", HALF)
        .write("class/source/s2/sum.c", SUM);
    desk.judge(GRADE).expect(0, &[]);
    assert_eq!(totals(&desk), "s1=150 s2=100");
    desk.judge(&format!("{GRADE} --problem sum"))
        .expect(0, &["; 0 tests run"]);
    assert_eq!(totals(&desk), "s2=100 s1=50");
    desk.judge(&format!("{GRADE} --problem summ"))
        .expect(2, &["did you mean `sum`"]);

    let desk = with_hand_ins(&["s1_4_5_ski2.c"]);
    desk.write("class/s2_6_7_mine.cdf", contest.to_string());
    desk.judge(GRADE)
        .expect(0, &["s2_6_7_mine.cdf: no problem"]);
}
