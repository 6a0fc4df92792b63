//! A new user's first steps: `judge init`, help, completions and the manual page.

use crate::support::{Desk, Said, repository};

#[test]
fn init_writes_the_bundled_set_and_overwrites_nothing() {
    let desk = Desk::new();
    desk.judge("init 'my contest'").expect(
        0,
        &[
            "cd 'my contest'",
            "judge run city-planning solutions/city-planning/reference.rs",
        ],
    );
    let list = Said::by(desk.command("list").current_dir(desk.path("my contest")));
    list.expect(
        0,
        &["course-selection", "city-planning", "ski-2", "manhattan"],
    );
    for file in ["generators/random.rs", "problems/ski-2/hashes.toml"] {
        let original = std::fs::read_to_string(repository().join(file)).unwrap();
        assert_eq!(desk.read(&format!("my contest/{file}")), original);
    }
    desk.write("taken/checker/strict.rs", "mine");
    desk.judge("init taken")
        .expect(2, &["strict.rs is there already"]);
    assert!(
        desk.read("taken/checker/strict.rs") == "mine" && !desk.path("taken/judge.toml").exists()
    );
}

#[test]
fn every_command_has_an_example_a_manual_page_and_completions() {
    let desk = Desk::new();
    let help = desk.judge("--help").stdout;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter_map(|line| line[2..].split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert!(
        commands.contains(&"run") && commands.contains(&"doctor"),
        "{help}"
    );
    desk.judge("man --out man").expect(0, &["judge.1"]);
    for command in &commands {
        desk.judge(&format!("{command} --help"))
            .expect(0, &["Example", &format!("judge {command}")]);
        assert!(
            desk.read(&format!("man/judge-{command}.1"))
                .contains(".SH SYNOPSIS")
        );
    }
    for shell in ["bash", "zsh", "fish"] {
        desk.judge(&format!("completions {shell}"))
            .expect(0, &commands)
            .expect(0, &["time-limit"]);
    }
}

#[test]
fn a_wrong_call_is_shown_a_right_one() {
    let desk = Desk::new();
    desk.judge("a.cpp").expect(2, &["judge run tests/ a.cpp"]);
    desk.judge("-j 2 run a.cpp")
        .expect(2, &["<SOURCE>", "judge run manhattan a.cpp"]);
    desk.judge("list").expect(2, &["judge init DIR"]);
}

#[test]
fn every_bundled_rust_program_is_a_cargo_binary() {
    let manifest = std::fs::read_to_string(repository().join("Cargo.toml")).unwrap();
    let folders = ["solutions", "generators", "checker"].map(|folder| repository().join(folder));
    let files = folders
        .iter()
        .flat_map(walkdir::WalkDir::new)
        .map(|entry| entry.unwrap().into_path());
    let programs: Vec<_> = files
        .filter(|path| std::fs::read_to_string(path).is_ok_and(|text| text.contains("\nfn main(")))
        .collect();
    assert!(programs.len() >= 17);
    for path in programs {
        let relative = path.strip_prefix(repository()).unwrap();
        assert!(
            manifest.contains(&format!("path = {relative:?}")),
            "{relative:?}"
        );
    }
}
