//! `judge stress`: the search, shrinking with no grammar, and saving.

use super::with_numbers;
use crate::support::{Desk, SUM};

/// A C program that has the numbers of its input in `in`.
fn reading(body: &str) -> String {
    with_numbers(&[("in", "stdin")], body)
}

/// A problem `p` of one test. The reference prints 0, and `wrong.c` prints what `bug` sets `hit` to.
fn one_test(input: &str, validator: &str, bug: &str) -> Desk {
    let desk = Desk::new();
    desk.write("p/tests/big.in", input)
        .write("p/validator.c", validator);
    desk.write(
        "p/zero.c",
        "#include <stdio.h>\nint main(void) { puts(\"0\"); }",
    );
    desk.write(
        "wrong.c",
        reading(&format!("int hit = 0; {bug}; printf(\"%d\\n\", hit);")),
    );
    desk.write(
        "p/problem.toml",
        "validator = 'validator.c'\nreference = 'zero.c'\n",
    );
    desk
}

fn shrunk(desk: &Desk) -> String {
    desk.judge("stress p wrong.c --from big --budget 5min --out found")
        .expect(1, &["WA", "shrunk to"]);
    desk.read("found/input.txt")
}

fn joined(values: impl Iterator<Item = usize>) -> String {
    Vec::from_iter(values.map(|it| it.to_string())).join(" ")
}

#[test]
fn lists_go_with_their_count_and_numbers_fall_to_the_threshold() {
    let input = format!(
        "500\n{}\n{}\n",
        joined((0..500).map(|i| i * 37 % 9000)),
        joined(1..501)
    );
    let validator = reading("require(in.count > 1 && in.count == 1 + 2 * in.at[0]);");
    let desk = one_test(
        &input,
        &validator,
        "for (int i = 1; i <= in.at[0]; i++) hit |= in.at[i] > 8765",
    );
    assert_eq!(shrunk(&desk), "1\n8766\n0\n");
    assert_eq!(
        [desk.read("found/expected.txt"), desk.read("found/got.txt")],
        ["0\n", "1\n"]
    );
}

#[test]
fn whole_cases_of_several_lines_go_with_their_count() {
    let case = |number: usize| {
        format!(
            "{}\n{}",
            number % 4 + 1,
            format!("{number} 7\n").repeat(number % 4 + 1)
        )
    };
    let input = format!("40\n{}", String::from_iter((0..40).map(case)));
    let walk = r#"#include <stdio.h>
        int numbers(int *first) { char line[99]; int rest; return fgets(line, 99, stdin) ? sscanf(line, "%d %d %d", first, &rest, &rest) : -2; }
        int main(void) { int cases, lines, value;
            if (numbers(&cases) != 1) return 1;
            while (cases-- > 0) {
                if (numbers(&lines) != 1 || lines < 1) return 1;
                while (lines-- > 0) if (numbers(&value) != 2) return 1;
            }
            return numbers(&value) != -2; }"#;
    let desk = one_test(
        &input,
        walk,
        "for (int i = 1; i < in.count; i++) hit |= in.at[i] == 23",
    );
    assert_eq!(shrunk(&desk), "1\n1\n23 0\n");
}

#[test]
fn a_tree_is_contracted_and_its_vertices_are_numbered_anew() {
    let parent = |vertex: usize| {
        if vertex % 50 < 3 && vertex > 30 {
            30
        } else {
            vertex - 1
        }
    };
    let input = format!(
        "200\n{}",
        String::from_iter((2..=200).map(|it| format!("{} {it}\n", parent(it))))
    );
    let is_tree =
        "int n = in.at[0], part[201]; require(n >= 1 && n <= 200 && in.count == 2 * n - 1);
        for (int i = 1; i <= n; i++) part[i] = i;
        for (int i = 1; i < in.count; i += 2) {
            require(fmin(in.at[i], in.at[i + 1]) >= 1 && fmax(in.at[i], in.at[i + 1]) <= n);
            int a = part[(int)in.at[i]], b = part[(int)in.at[i + 1]];
            require(a != b);
            for (int v = 1; v <= n; v++) if (part[v] == a) part[v] = b;
        }";
    let has_a_fork = "int degree[201] = {0}; for (int i = 1; i < in.count; i++) hit |= ++degree[(int)in.at[i]] > 2";
    let input = shrunk(&one_test(&input, &reading(is_tree), has_a_fork));
    assert!(
        input.starts_with("4\n") && input.lines().count() == 4,
        "{input}"
    );
}

#[test]
fn the_vertices_of_a_graph_are_numbered_anew_though_no_list_holds_them() {
    let edges = String::from_iter((1..90).map(|it| format!("{it} {}\n", it + 1)));
    let is_simple = "require(in.count > 3 && in.count == 2 + 2 * in.at[1] && in.at[0] <= 100);
        for (int i = 2; i < in.count; i += 2) {
            require(in.at[i] >= 1 && in.at[i] < in.at[i + 1] && in.at[i + 1] <= in.at[0]);
            for (int j = 2; j < i; j += 2) require(in.at[j] != in.at[i] || in.at[j + 1] != in.at[i + 1]);
        }";
    let has_a_triangle = "static char joined[101][101];
        for (int i = 2; i < in.count; i += 2) joined[(int)in.at[i]][(int)in.at[i + 1]] = 1;
        for (int i = 2; i < in.count; i += 2)
            for (int v = 1; v <= 100; v++) hit |= joined[(int)in.at[i]][v] && joined[(int)in.at[i + 1]][v]";
    let desk = one_test(
        &format!("95 90\n{edges}70 72\n"),
        &reading(is_simple),
        has_a_triangle,
    );
    assert_eq!(shrunk(&desk), "3 3\n1 2\n2 3\n1 3\n");
}

#[test]
fn strings_and_grids_are_cut_with_or_without_a_count() {
    let grid = "#include <stdio.h>\n#include <string.h>\nint main(void) { int n, m; char row[99];
        if (scanf(\"%d %d\", &n, &m) != 2) return 1;
        while (scanf(\"%98s\", row) == 1) if (n-- == 0 || strlen(row) != m) return 1;
        return n; }";
    let finds = "#include <stdio.h>\n#include <string.h>\nint main(void) { static char all[9999];
        fread(all, 1, 9998, stdin); puts(strstr(all, \"ab\") ? \"1\" : \"0\"); }";
    let rows = String::from_iter((0..12).map(|row| {
        if row == 5 {
            "....ab......\n"
        } else {
            "..b..a......\n"
        }
    }));
    let desk = one_test(&format!("12 12\n{rows}"), grid, "");
    desk.write("wrong.c", finds);
    assert_eq!(shrunk(&desk), "1 2\nab\n");
    desk.write("p/tests/big.in", &rows)
        .write("p/validator.c", "int main(void) {}");
    assert_eq!(shrunk(&desk), "ab\n");
}

/// "Add two numbers" as `p`, with a generator, two groups and a source that is wrong past 700.
fn generated() -> Desk {
    let desk = Desk::new();
    let generator = "#include <stdio.h>\n#include <stdlib.h>\nint main(int c, char **v) {
        srand(atoi(v[2])); int a = rand() % atoi(v[1]); printf(\"%d %d\\n\", a, rand() % atoi(v[1])); }";
    let validator = "require(in.count == 2 && fmin(in.at[0], in.at[1]) >= 0 && fmax(in.at[0], in.at[1]) <= (argc > 2 && *argv[2] == 's' ? 10 : 1000));";
    desk.write("p/generator.c", generator)
        .write("p/validator.c", reading(validator))
        .write("p/sum.c", SUM);
    desk.write("p/tests/one.in", "1 2\n").write("right.c", SUM);
    desk.write("wrong.c", SUM.replace("a + b", "a + b + (a > 700)"));
    let groups = "[[group]]\nname = 'small'\ntests = ['one']\n\n[[group]] # The rest.\nname = 'large'\ntests = [\n  'one',\n]\n";
    desk.write("p/problem.toml", format!(
        "generator = 'generator.c'\nvalidator = 'validator.c'\nreference = 'sum.c'\nstress = ['10 {{seed}}', '1000 {{seed}}']\n{groups}"
    ));
    desk
}

#[test]
fn small_inputs_come_first_and_the_seed_alone_decides_the_result() {
    let desk = generated();
    let stress = |flags| {
        desk.judge(&format!(
            "stress p wrong.c --out found --json --budget 5min {flags}"
        ))
        .expect(1, &[])
        .json()
    };
    let first = stress("--seed 5 --jobs 1");
    assert_eq!(desk.read("found/input.txt"), "701 0\n");
    assert!(first["tried"].as_u64().unwrap() > 20, "{first}");
    assert_eq!(stress("--seed 5 --jobs 4"), first);
    assert_ne!(
        stress("--seed 6")["counterexample"]["origin"],
        first["counterexample"]["origin"]
    );
}

#[test]
fn with_no_counterexample_it_ends_with_the_count_or_the_budget() {
    let desk = generated();
    desk.judge("stress p right.c --out found --count 45 --budget 5min")
        .expect(0, &["no counterexample in 45 inputs"]);
    desk.judge("stress p right.c --out found --budget 200ms")
        .expect(0, &["no counterexample"]);
    desk.judge("stress p wrong.c --out found --count 40 --budget 5min --group small")
        .expect(0, &["in 20 inputs", "20 more inputs were outside"]);
    desk.judge("stress p wrong.c --out found --from one")
        .expect(0, &["no counterexample in 1 input"]);
    assert!(!desk.path("found/input.txt").exists());
}

#[test]
fn a_crash_is_a_counterexample_and_a_wrong_call_is_none() {
    let desk = generated();
    desk.write(
        "crash.c",
        SUM.replace("printf", "if (b > 4) return 9; printf"),
    )
    .write("broken.c", "no C");
    desk.judge("stress p crash.c --out found --budget 5min")
        .expect(1, &["RE", "exit code 9"]);
    assert_eq!(desk.read("found/input.txt"), "0 5\n");
    desk.judge("stress p broken.c --out found")
        .expect(2, &["broken.c does not compile"]);
    desk.judge("stress p wrong.c --out found --from onee")
        .expect(2, &["did you mean `one`"]);
    desk.judge("stress p wrong.c --out wrong.c")
        .expect(2, &["cannot write wrong.c"]);
    desk.edit("p/problem.toml", "'10 {seed}'", "'99999 {seed}'");
    desk.judge("stress p right.c --out found")
        .expect(2, &["99999", "not valid"]);
}

#[test]
fn save_adds_the_test_to_the_groups_that_it_fits_and_keeps_the_manifest_as_it_was() {
    let desk = generated();
    desk.edit("p/problem.toml", "\n", "\r\n")
        .judge("generate p --update")
        .expect(0, &[]);
    let before = desk.read("p/problem.toml");
    assert_eq!(desk.run("p wrong.c")["score"], 100);
    let save = "stress p wrong.c --out found --budget 5min --save";
    desk.judge(save)
        .expect(1, &["saved as p/tests/stress-", "in group `large`"]);
    let report = desk.run("p wrong.c");
    assert_eq!(report["score"], 50);
    let name = &report["tests"][1]["name"];
    assert_eq!(
        desk.read("p/problem.toml"),
        before.replace("  'one',\r\n", &format!("  'one',\r\n  {name},\r\n"))
    );
    desk.judge("generate p")
        .expect(0, &["2 tests", "hashes match"]);
    desk.judge(save).expect(1, &["has this input already"]);
}

#[test]
fn a_package_that_lacks_a_part_is_stressed_as_far_as_it_goes() {
    let desk = Desk::new();
    desk.sum_tests("bare", 5)
        .write("wrong.c", SUM.replace("a + b", "a + b + (a > 3)"));
    desk.judge("stress bare wrong.c --out found")
        .expect(1, &["test `4`", "only its own tests", "no validator"]);
    assert_eq!(desk.read("found/input.txt"), "4 10\n");
    desk.judge("stress bare wrong.c --out found --save")
        .expect(2, &["--save writes only"]);
    desk.sum_tests("p/tests", 5)
        .write("p/validator.c", reading("require(in.count == 2);"));
    desk.write("p/problem.toml", "validator = 'validator.c'\n");
    desk.judge("stress p wrong.c --out found")
        .expect(1, &["no accepted solution"]);
    desk.write("p/sum.c", SUM).write(
        "p/problem.toml",
        "validator = 'validator.c'\n[[solution]]\nfile = 'sum.c'",
    );
    desk.judge("stress p wrong.c --out found --budget 5min")
        .expect(1, &["shrunk"]);
    assert_eq!(desk.read("found/input.txt"), "4 0\n");
}
