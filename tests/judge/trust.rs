//! Nothing that came in a package, a zip or a hand-in runs unconfined, or widens what programs see.

use std::fs;
use std::os::unix::fs::{PermissionsExt, symlink};

use crate::grade::zip;
use crate::host_faults::{ADD, SHELL};
use crate::support::{Desk, Said, repository};

const SECRET: &str = "private-7391";

/// A desk with a private file, and `peek.sh`, which prints it if it can.
fn with_a_secret() -> Desk {
    let desk = Desk::new();
    let note = desk.path("private/include/note.txt");
    desk.write("private/include/note.txt", SECRET)
        .write("peek.sh", format!("cat {note:?} || echo unseen"));
    desk
}

fn package(desk: &Desk, folder: &str) {
    desk.sum_tests(&format!("{folder}/tests"), 1)
        .write(&format!("{folder}/problem.toml"), "");
}

fn script(desk: &Desk, name: &str, text: &str) {
    desk.write(name, format!("#!/bin/sh\n{text}\n"));
    fs::set_permissions(desk.path(name), PermissionsExt::from_mode(0o755)).unwrap();
}

fn judge_in(desk: &Desk, folder: &str, arguments: &str) -> Said {
    Said::by(desk.command(arguments).current_dir(desk.path(folder)))
}

#[track_caller]
fn expect_unseen(said: &Said, code: i32, words: &[&str]) {
    said.expect(code, words);
    assert!(
        !said.stdout.contains(SECRET) && !said.stderr.contains(SECRET),
        "{said:#?}"
    );
}

#[test]
fn processes_are_started_in_two_places() {
    let source = repository().join("src");
    let mut starters = Vec::new();
    for entry in walkdir::WalkDir::new(&source).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        let name = path.strip_prefix(&source).unwrap().to_str().unwrap();
        let text = fs::read_to_string(&path).unwrap_or_default();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        let starts = [
            "Command::new(",
            "Command as ",
            "posix_spawn",
            "libc::exec",
            "libc::system",
        ];
        let is_tests = name.contains("/tests/") || name.ends_with("/tests.rs");
        let is_code = name.ends_with(".rs") && !is_tests;
        if is_code && starts.iter().any(|start| code.contains(start)) {
            let is_helpers = name.starts_with("sandbox/helper/");
            starters.push(if is_helpers { "sandbox/helper" } else { name }.to_owned());
        }
    }
    starters.dedup();
    assert_eq!(
        starters,
        ["program/language/user_tool.rs", "sandbox/helper"]
    );
}

#[test]
fn no_script_of_a_package_runs_unconfined() {
    let desk = Desk::new();
    package(&desk, "download/problems/sum");
    desk.write("a.sh", "echo 11");
    let (marker, tools) = (desk.path("marker"), desk.path("download/tools"));
    for name in ["python3", "rustc", "go", "node"] {
        script(
            &desk,
            &format!("download/tools/{name}"),
            &format!("echo ran > {marker:?}"),
        );
    }
    let tools = tools.display();
    for keys in [
        format!("run = '{tools}/python3'"),
        format!("run = '../..{tools}/rustc'"),
        format!("run = 'sh'\ncompile = ['sh', '{{tool:{tools}/go}}']"),
        format!("run = 'sh'\nversion = '{tools}/node'"),
        "run = 'tools/python3'".to_owned(),
        "run = 'python3 -c pass'".to_owned(),
    ] {
        let language = format!("[languages.shell]\nextensions = ['sh']\n{keys}");
        desk.write("download/judge.toml", language);
        for (folder, arguments) in [
            ("", "run download/problems/sum a.sh"),
            ("download", "run sum ../a.sh"),
        ] {
            let mut judge = desk.command(arguments);
            judge
                .current_dir(desk.path(folder))
                .env("PATH", "tools::.:/usr/bin:/bin");
            let said = Said::by(&mut judge);
            assert!(said.code != 2 && !marker.exists(), "{keys}: {said:#?}");
        }
    }
}

#[test]
fn a_shim_is_asked_from_outside_the_package() {
    let desk = Desk::new();
    package(&desk, "problems/sum");
    let log = desk.path("log");
    script(
        &desk,
        "shims/python3",
        &format!("echo \"$PWD $(pwd -P) $PATH\" >> {log:?}; echo /usr"),
    );
    desk.write("judge.toml", "").write("a.py", "print(11)");
    let path = format!("{}:/usr/bin:/bin", desk.path("shims").display());
    Said::by(
        desk.command("run sum a.py")
            .env("PATH", format!(".:{path}")),
    )
    .expect(0, &[]);
    for line in desk.read("log").lines() {
        assert_eq!(line, format!("/ / {path}"));
    }
}

#[test]
fn only_the_current_folders_judge_toml_exposes_files() {
    let desk = with_a_secret();
    package(&desk, "set/problems/sum");
    script(&desk, "private/bin/shell", "exec sh \"$@\"");
    let private = desk.path("private").display().to_string();
    let by_tool = |tool: &str| SHELL.replace("'sh {dir}", &format!("'{tool} {{dir}}"));
    let ignored = (1, "`reads` are ignored");
    let refused = (3, "may not show programs");
    for (manifest, (code, words)) in [
        (format!("{SHELL}reads = ['{private}']"), ignored),
        (
            format!("{SHELL}reads = ['/usr/bin/../..{private}']"),
            ignored,
        ),
        (format!("{SHELL}reads = ['{private}/*']"), ignored),
        (by_tool(&format!("{private}/bin/shell")), refused),
        (
            by_tool(&format!("/usr/bin/../..{private}/bin/shell")),
            refused,
        ),
    ] {
        desk.write("set/judge.toml", &manifest);
        let files = [
            ("judge.toml", manifest.as_bytes()),
            ("problem.toml", b""),
            ("tests/1.in", b""),
            ("tests/1.ans", b"1"),
        ];
        desk.write("sum.zip", zip(&files));
        expect_unseen(&desk.judge("run set/problems/sum peek.sh"), code, &[words]);
        expect_unseen(&desk.judge("run sum.zip peek.sh"), code, &[words]);
        if !manifest.contains("..") {
            let told = [SECRET, "judge.toml lets programs read", &private];
            judge_in(&desk, "set/problems", "run sum ../../peek.sh").expect(1, &told);
        }
    }
}

#[test]
fn a_package_cannot_have_a_host_file_read_for_it() {
    let desk = with_a_secret();
    package(&desk, "set/problems/sum");
    let note = desk.path("private/include/note.txt");
    desk.write("set/problems/sum/problem.toml", "checker = 'check.sh'")
        .write(
            "set/problems/sum/check.sh",
            "cat ${0%/*}/testlib.h >&2; exit 1",
        )
        .write("set/judge.toml", format!("testlib = {note:?}\n{SHELL}"));
    let run = || {
        Said::by(
            desk.command("run set/problems/sum peek.sh")
                .env_remove("JUDGE_TESTLIB"),
        )
    };
    expect_unseen(&run(), 1, &["`testlib` is ignored"]);
    judge_in(&desk, "set", "run sum ../peek.sh").expect(1, &[SECRET, "by `testlib`"]);

    fs::create_dir(desk.path("set/lib")).unwrap();
    symlink(&note, desk.path("set/lib/testlib.h")).unwrap();
    desk.write("set/judge.toml", format!("testlib = 'lib'\n{SHELL}"));
    expect_unseen(&run(), 1, &["`testlib` is ignored"]);

    fs::remove_file(desk.path("set/judge.toml")).unwrap();
    symlink(&note, desk.path("set/judge.toml")).unwrap();
    expect_unseen(&run(), 2, &["leads out of"]);
}

#[test]
fn a_strangers_judge_toml_further_up_is_not_the_users() {
    let desk = with_a_secret();
    package(&desk, "problems/sum");
    desk.write(
        "judge.toml",
        format!("{SHELL}reads = [{:?}]", desk.path("private")),
    );
    // Only root can give a file away.
    if std::os::unix::fs::chown(desk.path("judge.toml"), Some(54321), None).is_ok() {
        expect_unseen(
            &judge_in(&desk, "problems", "run sum ../peek.sh"),
            1,
            &["are ignored"],
        );
    }
    desk.judge("run sum peek.sh").expect(1, &[SECRET]);
}

#[test]
fn hand_ins_results_and_packages_stay_hidden_in_a_readable_folder() {
    let desk = Desk::new();
    let hidden = [
        "class/other/note",
        "out/note",
        "problems/bare/1.ans",
        "problems/other/1.ans",
        "roster.csv",
    ];
    desk.write("problems/bare/1.in", "")
        .sum_tests("problems/other", 1);
    for name in hidden {
        desk.write(name, "open");
    }
    desk.write("notes", "open")
        .write("roster.csv", "name\nstudent\nother\n");
    symlink(desk.path(""), desk.path("tmp/link")).unwrap();
    let paths = hidden
        .iter()
        .chain(&["notes"])
        .map(|name| format!("cat {:?};", desk.path(name)));
    desk.write("class/student/bare.sh", paths.collect::<String>());
    for read in ["", "*", "tmp/link"] {
        desk.write(
            "judge.toml",
            format!("{SHELL}reads = [{:?}]", desk.path(read)),
        );
        desk.judge("grade class --problem bare --out out --roster roster.csv --fresh")
            .expect(0, &[]);
        assert_eq!(crate::grade::totals(&desk), "student=100 other=0", "{read}");
    }
}

#[test]
fn no_link_earns_marks_with_a_classmates_work() {
    let moodle = |n: u8| format!("Student {n}_{n}_assignsubmission_file_sum.sh");
    let canvas = |n: u8| format!("all/student{n}_{n}_7{n}_sum.sh");
    for (own, link) in [
        ("sum/s1.sh".to_owned(), "sum/s2.sh".to_owned()),
        ("sum/s1/main.sh".to_owned(), "sum/s2.sh".to_owned()),
        ("sum/s1.zip".to_owned(), "sum/s2.zip".to_owned()),
        ("s1/sum.sh".to_owned(), "s2/sum.sh".to_owned()),
        ("s1/sum/sum.sh".to_owned(), "s2/sum/sum.sh".to_owned()),
        (format!("sum/{}", moodle(1)), format!("sum/{}", moodle(2))),
        (canvas(1), canvas(2)),
    ] {
        let desk = Desk::new();
        desk.sum_tests("problems/sum", 1).write("judge.toml", SHELL);
        let (own, link) = (format!("class/{own}"), format!("class/{link}"));
        match own.ends_with(".zip") {
            true => desk.write(&own, zip(&[("sum.sh", ADD.as_bytes())])),
            false => desk.write(&own, ADD),
        };
        fs::create_dir_all(desk.path(&link).parent().unwrap()).unwrap();
        symlink(desk.path(&own), desk.path(&link)).unwrap();
        desk.judge("grade class --out out")
            .expect(0, &["symbolic link"]);
        let totals = crate::grade::totals(&desk);
        assert!(
            totals.contains("1=100") && !totals.contains("2=100"),
            "{link}: {totals}"
        );
    }
}

#[test]
fn a_hard_link_is_refused_if_its_owner_is_known_and_else_named() {
    let desk = Desk::new();
    desk.sum_tests("problems/sum", 1)
        .write("judge.toml", "")
        .write("class/s1/sum.c", crate::support::SUM)
        .write("class/s2/sum/sum.c", "#include \"theirs.h\"");
    fs::hard_link(
        desk.path("class/s1/sum.c"),
        desk.path("class/s2/sum/theirs.h"),
    )
    .unwrap();
    desk.judge("grade class --dry-run")
        .expect(0, &["hard links to one file"]);
    // Only root can give a folder away.
    if std::os::unix::fs::chown(desk.path("class/s2/sum"), Some(54321), None).is_ok() {
        desk.judge("grade class --out out")
            .expect(0, &["a link to another's file"]);
        assert_eq!(crate::grade::totals(&desk), "s1=100 s2=0");
    }
}
