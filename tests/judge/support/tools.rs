//! Other projects' files that tests compare against. `scripts/test` installs them.

use std::path::PathBuf;

fn environment() -> PathBuf {
    let folder = std::env::var_os("JUDGE_TEST_VENV");
    folder
        .expect("JUDGE_TEST_VENV is not set; run the tests with scripts/test")
        .into()
}

/// A file of an installed Python package, such as `problemtools/support/default_validator`.
pub fn installed(name: &str) -> PathBuf {
    let pythons = std::fs::read_dir(environment().join("lib"))
        .into_iter()
        .flatten()
        .flatten();
    let mut places = pythons.map(|python| python.path().join("site-packages").join(name));
    let found = places.find(|path| path.exists());
    found.unwrap_or_else(|| panic!("{name} is not in JUDGE_TEST_VENV; scripts/test installs it"))
}

/// A command of an installed Python package, such as `verifyproblem`.
pub fn program(name: &str) -> PathBuf {
    environment().join("bin").join(name)
}

/// `testlib.h`, in DOMjudge's edition.
pub fn testlib() -> PathBuf {
    installed("p2d/testlib/testlib.h")
}
