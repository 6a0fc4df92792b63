//! Finds the real tool behind a command on `PATH`, and the folders that it needs.
//!
//! Such a command is often a shim of a version manager, under a home folder that programs must not
//! see. The sandbox is shown the toolchain behind it, and nothing else.

use std::fs;
use std::io::Read;
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::toolchain::which;
use super::user_tool::UserTool;
use crate::cache::{Cache, Digest, Stamp};
use crate::sandbox::View;

type Question = &'static [&'static str];

/// How to ask a tool where its toolchain is, by its name without a version. These run outside the
/// sandbox, so they are not data that a problem set could change.
const LOCATORS: &[(&str, Question)] = &[
    ("rustc", &["--print", "sysroot"]),
    // Python 2 has no `-I`. These two flags do as much for a command that imports only `sys`.
    (
        "python",
        &["-E", "-s", "-c", "import sys; print(sys.prefix)"],
    ),
    ("pypy", &["-E", "-s", "-c", "import sys; print(sys.prefix)"]),
    ("go", &["env", "GOROOT"]),
    ("node", &["-p", "path.resolve(process.execPath, '../..')"]),
];

/// Version managers that keep a folder named `shims`, and that answer `which`.
const MANAGERS: &[&str] = &["asdf", "mise", "jenv", "plenv", "rbenv"];

/// What a manager is asked, for each built-in tool that cannot say where it is.
const WHICH: &[Question] = &[
    &["which", "fpc"],
    &["which", "g++"],
    &["which", "gcc"],
    &["which", "ghc"],
    &["which", "java"],
    &["which", "javac"],
    &["which", "kotlinc"],
    &["which", "mcs"],
    &["which", "mono"],
    &["which", "ocamlopt"],
    &["which", "perl"],
    &["which", "ruby"],
    &["which", "scalac"],
];

/// What makes a version manager choose another toolchain: variables, and files under the home folder.
const CHOOSING_VARIABLES: &[&str] = &[
    "RUSTUP_TOOLCHAIN",
    "RUSTUP_HOME",
    "GOROOT",
    "ENV_VERSION",
    "ASDF_",
    "MISE_",
];
const CHOOSING_FILES: &[&str] = &[
    ".rustup/settings.toml",
    ".pyenv/version",
    ".jenv/version",
    ".plenv/version",
    ".rbenv/version",
    ".tool-versions",
    ".config/mise/config.toml",
];

/// Marks a virtual environment of Python.
const VENV: &str = "pyvenv.cfg";

/// One tool of this host.
#[derive(Debug)]
pub struct Tool {
    /// A path to it that the sandbox can follow.
    pub path: PathBuf,
    /// Its file, with no link on the way.
    pub real: PathBuf,
    /// What it needs to read, beside the system's folders.
    pub reads: Vec<PathBuf>,
    /// The folders that change when a library is installed for it.
    pub libraries: Vec<PathBuf>,
}

/// A shim's answer, which holds as long as the tool that it named is there.
#[derive(Serialize, Deserialize)]
struct Located(PathBuf);

impl Tool {
    /// The tool that `command` stands for. The error completes "C needs `gcc`, ...".
    pub fn behind(command: &Path, cache: &Cache) -> Result<Self, String> {
        let path = behind_shim(command, cache)?;
        let path = behind_conda_script(&path).unwrap_or(path);
        let real = (path.canonicalize()).map_err(|cause| format!("which is broken: {cause}"))?;
        Ok(Self::in_venv(&path, &real).unwrap_or_else(|| Tool {
            reads: home_of(&real),
            path: reachable(path, &real),
            real,
            libraries: Vec::new(),
        }))
    }

    /// The folder above its `bin`.
    pub fn home(&self) -> &Path {
        self.real.ancestors().nth(2).unwrap_or(Path::new("/"))
    }

    /// Python finds its environment from the path that it was started by, so that must be kept, with
    /// every link from there to the interpreter.
    fn in_venv(path: &Path, real: &Path) -> Option<Self> {
        const MOST_LINKS: usize = 40;
        let name = path.file_name()?.to_str()?;
        if !name.starts_with("python") && !name.starts_with("pypy") {
            return None;
        }
        let venv = path.parent()?.canonicalize().ok()?.parent()?.to_owned();
        let settings = fs::read_to_string(venv.join(VENV)).ok()?;
        let path = venv.join("bin").join(name);
        // An environment may be made in a folder that holds much else.
        let mut reads: Vec<_> = ["bin", "lib", "lib64", VENV].map(|it| venv.join(it)).into();
        let next =
            |link: &PathBuf| Some(without_dots(&link.with_file_name(link.read_link().ok()?)));
        let links = std::iter::successors(next(&path), next).take(MOST_LINKS);
        // One that was made with `--copies` has no link.
        let base = settings.lines().filter_map(|line| {
            let (key, folder) = line.split_once('=')?;
            let base = Path::new(folder.trim()).join(name);
            (key.trim() == "home" && base.is_absolute() && base.is_file()).then_some(base)
        });
        let base = base.flat_map(|base| [base.canonicalize().ok(), Some(base)]);
        for step in links.chain(base.flatten()).chain([real.to_owned()]) {
            if !step.starts_with(&venv) {
                reads.extend(home_of(&step));
            }
        }
        let versions = fs::read_dir(venv.join("lib")).into_iter().flatten();
        let libraries = versions.flatten().map(|it| it.path().join("site-packages"));
        Some(Tool {
            path,
            real: real.to_owned(),
            reads,
            libraries: libraries.collect(),
        })
    }
}

fn behind_shim(path: &Path, cache: &Cache) -> Result<PathBuf, String> {
    let name = path.file_name().unwrap_or_default();
    let plain = name.to_string_lossy();
    let plain = plain.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    let locator = LOCATORS.iter().find(|(tool, _)| *tool == plain);
    let (asked, question) = match locator {
        Some((_, question)) => (UserTool::at(path), Some(question)),
        None => (manager_of(path), WHICH.iter().find(|it| name == it[1])),
    };
    let Some((asked, question)) = asked.zip(question) else {
        return Ok(path.to_owned());
    };
    let home = dirs::home_dir().unwrap_or_default();
    let mut variables: Vec<_> = std::env::vars_os()
        .map(|(name, value)| [name, value].map(|text| text.to_string_lossy().into_owned()))
        .filter(|[name, _]| CHOOSING_VARIABLES.iter().any(|part| name.contains(part)))
        .collect();
    variables.sort();
    let files = CHOOSING_FILES.iter().map(|file| home.join(file));
    let stamps: Vec<_> = (files.chain([path.to_owned()]))
        .map(|file| Stamp::of(&file).ok())
        .collect();
    let asking = (path.to_string_lossy(), question, variables, stamps);
    let key = Digest::key("shim", &asking);
    if let Some(Located(tool)) = cache.note(key)
        && tool.is_file()
    {
        return Ok(tool);
    }
    let answer = (asked.ask(question))
        .map_err(|cause| format!("but {} does not work: {cause}", path.display()))?;
    let tool = match locator {
        Some(_) => Path::new(answer.trim()).join("bin").join(name),
        None => PathBuf::from(answer.trim()),
    };
    let tool = match tool.is_absolute() && tool.is_file() {
        true => tool,
        false => path.to_owned(),
    };
    let _ = cache.put_note(key, &Located(tool.clone()));
    Ok(tool)
}

/// The version manager whose shim is at `path`, such as asdf for `~/.asdf/shims/java`.
fn manager_of(path: &Path) -> Option<UserTool> {
    UserTool::at(path)?;
    let shims = path.parent().filter(|folder| folder.ends_with("shims"))?;
    let name = shims.parent()?.file_name()?.to_str()?;
    let manager = MANAGERS.iter().find(|known| name.contains(**known))?;
    UserTool::at(&which(manager)?)
}

/// Some of conda's commands are a line of shell, which works only in an activated environment.
fn behind_conda_script(path: &Path) -> Option<PathBuf> {
    let mut script = String::new();
    let mut start = fs::File::open(path).ok()?.take(256);
    start.read_to_string(&mut script).ok()?;
    let line = script.strip_prefix("#!/bin/sh\nexec ${CONDA_PREFIX}/")?;
    let inside = line.trim_end().strip_suffix(" \"$@\"")?;
    let prefix = path.canonicalize().ok()?.ancestors().nth(2)?.to_owned();
    Some(without_dots(&prefix.join(inside))).filter(|it| it.starts_with(prefix) && it.is_file())
}

/// What a tool outside the system's folders needs: the prefix above its `bin`.
fn home_of(tool: &Path) -> Vec<PathBuf> {
    if View::is_system(tool) {
        return Vec::new();
    }
    let bin = tool.parent().filter(|bin| bin.ends_with("bin"));
    let Some(prefix) = bin.and_then(Path::parent) else {
        return vec![tool.to_owned()];
    };
    // These prefixes hold much else.
    let is_shared = |home: PathBuf| home.starts_with(prefix) || prefix == home.join(".local");
    if prefix.components().count() <= 2 || dirs::home_dir().is_some_and(is_shared) {
        let parts = ["bin", "include", "lib", "lib64", "libexec"].map(|part| prefix.join(part));
        return parts.into();
    }
    let mut reads = vec![prefix.to_owned()];
    // Conda's packages link to each other's libraries, even those with a prefix of their own.
    let is_conda = |folder: &&Path| folder.join("conda-meta").is_dir();
    let conda = prefix.ancestors().take(3).find(is_conda);
    reads.extend(conda.map(|conda| conda.join("lib")));
    reads
}

/// A path to the tool that the sandbox can follow. It keeps the tool's name where it can, since
/// `clang++` and its kind go by it.
fn reachable(tool: PathBuf, real: &Path) -> PathBuf {
    let beside = real.with_file_name(tool.file_name().unwrap_or_default());
    match beside.canonicalize() {
        Ok(target) if target == real => beside,
        _ if View::is_system(&tool) && View::is_system(real) => tool,
        _ => real.to_owned(),
    }
}

fn without_dots(path: &Path) -> PathBuf {
    let mut plain = PathBuf::new();
    for part in path.components() {
        match part {
            Component::ParentDir => drop(plain.pop()),
            other => plain.push(other),
        }
    }
    plain
}
