//! Every verdict in every language, with toolchains that CI does not have.
//! `scripts/test-languages` installs them, and runs the tests here that are ignored.

use std::path::PathBuf;

use crate::support::{Desk, Said, Seat, column, expect_verdict, program};

/// The inputs that each program of `tests/programs/languages` knows, and what they must get.
const TRIALS: [(&str, &str); 7] = [
    ("right", "AC"),
    ("deep", "AC"),
    ("wrong", "WA"),
    ("crash", "RE"),
    ("loop", "TLE"),
    ("hog", "MLE"),
    ("huge", "MLE"),
];

/// Sources that a compiler takes, but makes no program of.
const LIBRARIES: [(&str, &str); 3] = [
    ("go", "package library\nfunc F() {}\n"),
    ("hs", "module Library where\nf = 1\n"),
    ("pas", "unit main;\ninterface implementation end.\n"),
];

/// Tries a language in both sandboxes, with the conda environment of this name first on `PATH`.
fn try_language(id: &str, extension: &str, environment: Option<&str>) {
    let bin = environment.map(|name| {
        let all = std::env::var_os("JUDGE_TOOLCHAINS").expect("run scripts/test-languages");
        let bin = PathBuf::from(all).join(name).join("bin");
        assert!(bin.is_dir(), "{} is not installed", bin.display());
        format!("{}:", bin.display())
    });
    let path = format!("{}/usr/local/bin:/usr/bin:/bin", bin.unwrap_or_default());
    // One sandbox for each user, where there are two.
    let seats = Seat::confined();
    for seat in [seats[0], seats[seats.len() - 1]] {
        let desk = Desk::at(seat);
        for (number, (input, _)) in TRIALS.iter().enumerate() {
            desk.write(&format!("p/{number}.in"), format!("{input}\n"));
            desk.write(&format!("p/{number}.ans"), "é\n");
        }
        let library = LIBRARIES.iter().find(|(known, _)| *known == extension);
        let sources = [
            program(&format!("languages/trial.{extension}")),
            "} this is no program (\n".to_owned(),
        ];
        let sources = sources.into_iter().chain(library.map(|it| it.1.to_owned()));
        let names = sources.enumerate().map(|(number, text)| {
            let name = format!("s{number}.{extension}");
            desk.write(&name, text);
            name + " "
        });
        let names: String = names.collect();
        let flags = format!("--lang {id} --time-limit 3s --memory-limit 256MiB --json");
        let mut judge = desk.command(&format!("run p {names}{flags}"));
        let said = Said::by(judge.env("PATH", &path)).json();
        let (trial, refused) = said["submissions"]
            .as_array()
            .unwrap()
            .split_first()
            .unwrap();
        assert_eq!(
            column(&trial["tests"], "verdict"),
            TRIALS.map(|it| it.1).join(" "),
            "{seat:?} {trial:#}"
        );
        assert_eq!(trial["compile_log"].as_str().unwrap_or_default(), "");
        for report in refused {
            expect_verdict(report, "CE", &[]);
        }
    }
}

macro_rules! trials {
    ($($name:ident: $id:literal $extension:literal $environment:expr,)*) => {$(
        #[test]
        #[ignore = "needs the toolchains of scripts/test-languages"]
        fn $name() {
            try_language($id, $extension, $environment);
        }
    )*};
}

trials! {
    debian_csharp: "csharp" "cs" None,
    debian_go: "go" "go" None,
    debian_haskell: "haskell" "hs" None,
    debian_javascript: "javascript" "js" None,
    debian_kotlin: "kotlin" "kt" None,
    debian_ocaml: "ocaml" "ml" None,
    debian_pascal: "pascal" "pas" None,
    debian_perl: "perl" "pl" None,
    debian_pypy: "pypy" "py" None,
    debian_python: "python" "py" None,
    debian_ruby: "ruby" "rb" None,
    debian_scala: "scala" "scala" None,
    conda_csharp: "csharp" "cs" Some("mono"),
    conda_gcc: "cpp" "cpp" Some("gcc"),
    conda_go: "go" "go" Some("go"),
    conda_java: "java" "java" Some("jvm"),
    conda_kotlin: "kotlin" "kt" Some("jvm"),
    conda_ocaml: "ocaml" "ml" Some("ocaml"),
    conda_perl: "perl" "pl" Some("perl"),
    conda_python: "python" "py" Some("python"),
    conda_python_in_a_venv: "python" "py" Some("venv"),
    conda_ruby: "ruby" "rb" Some("ruby"),
    conda_scala: "scala" "scala" Some("jvm"),
}
