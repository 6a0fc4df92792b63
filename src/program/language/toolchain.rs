//! Finds a language's real tools on this host, and the folders that they need.
//!
//! A command on `PATH` is often a shim of a version manager, under a home folder that programs
//! must not see. The sandbox is shown the toolchain behind it, and nothing else.

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use wildmatch::WildMatch;

use super::user_tool::{UserTool, search_path};
use super::{Language, Languages, Shortcut};
use crate::cache::{Cache, Digest, Stamp};
use crate::sandbox::{PROGRAM, View};
use crate::util::error::{Error, Result};

/// How to ask a tool where its toolchain is, by the start of its name. These run outside the
/// sandbox, so they are not data that a problem set could change.
const LOCATORS: &[(&str, &[&str])] = &[
    ("rustc", &["--print", "sysroot"]),
    (
        "python",
        &["-I", "-c", "import sys; print(sys.base_prefix)"],
    ),
    ("pypy", &["-I", "-c", "import sys; print(sys.base_prefix)"]),
    ("go", &["env", "GOROOT"]),
    ("node", &["-p", "path.resolve(process.execPath, '../..')"]),
];

/// What makes a version manager choose another toolchain: variables, and files under the home folder.
const CHOOSING_VARIABLES: &[&str] = &["RUSTUP_TOOLCHAIN", "RUSTUP_HOME", "PYENV_VERSION", "GOROOT"];
const CHOOSING_FILES: &[&str] = &[".rustup/settings.toml", ".pyenv/version", ".tool-versions"];

/// Stand-ins for a compiler, which need the user's files or the network.
const WRAPPERS: &[&str] = &["ccache", "sccache", "distcc", "icecc"];

/// The tools of one language on this host.
#[derive(Debug)]
pub struct Toolchain {
    /// The path of each command's first word.
    tools: BTreeMap<String, PathBuf>,
    /// What they need to read, beside the system's folders.
    pub reads: Vec<PathBuf>,
    /// The language's shortcut, if this host has its tool.
    pub shortcut: Option<Shortcut>,
    /// Changes when a tool is replaced.
    pub identity: Digest,
}

/// A shim's answer, which holds as long as the tool that it named is there.
#[derive(Serialize, Deserialize)]
struct Located(PathBuf);

impl Toolchain {
    /// `own` are the user's languages, whose files any other may be shown too.
    pub fn find(language: &Language, own: &Languages, cache: &Cache) -> Result<Self> {
        language.require_trusted(own)?;
        let mut tools = BTreeMap::new();
        let mut reads: Vec<PathBuf> = language
            .reads
            .iter()
            .flat_map(|read| expand(read))
            .collect();
        let mut stamps = Vec::new();
        for name in language.tools() {
            let missing = |cause: String| {
                Error::judge(format!("{} needs `{name}`, {cause}", language.name)).help(format!(
                    "install it, or name another command under [languages.{}] in judge.toml",
                    language.id
                ))
            };
            let on_path = which(name).ok_or_else(|| missing("which is not on PATH".to_owned()))?;
            let tool = behind_shim(&on_path, cache).map_err(missing)?;
            let real = tool
                .canonicalize()
                .map_err(|cause| missing(format!("which is broken: {cause}")))?;
            stamps.push((
                real.to_string_lossy().into_owned(),
                Stamp::of(&real).ok().map(|s| (s.size, s.modified)),
            ));
            reads.extend(home_of(&real));
            tools.insert(name.to_owned(), reachable(tool, real));
        }
        reads.sort();
        reads.dedup();
        let is_there = |it: &Shortcut| which(&it.tool).is_some_and(|tool| View::is_system(&tool));
        Ok(Toolchain {
            shortcut: language.shortcut.clone().filter(is_there),
            tools,
            reads,
            identity: Digest::key("toolchain", &stamps),
        })
    }

    /// `command`, with its first word made the path of the tool.
    pub fn resolve(&self, command: &[String]) -> Vec<String> {
        let mut argv = command.to_vec();
        let on_path = || which(&argv[0]).filter(|_| !argv[0].contains(PROGRAM));
        if let Some(path) = self.tools.get(&argv[0]).cloned().or_else(on_path) {
            argv[0] = path.to_string_lossy().into_owned();
        }
        for word in &mut argv {
            if let Some(path) = tool_in(word).and_then(|name| self.tools.get(name)) {
                *word = path.to_string_lossy().into_owned();
            }
        }
        argv
    }
}

impl Language {
    /// The programs of the host that its commands name.
    pub(super) fn tools(&self) -> impl Iterator<Item = &str> {
        let commands = self.compile.iter().chain([&self.run]);
        commands
            .flat_map(|command| {
                let first = command.first().map(String::as_str);
                (first.into_iter()).chain(command.iter().filter_map(|word| tool_in(word)))
            })
            .filter(|name| !name.contains(PROGRAM))
    }
}

/// The tool whose path a word such as `{tool:rustc}` stands for.
fn tool_in(word: &str) -> Option<&str> {
    word.strip_prefix("{tool:")?.strip_suffix('}')
}

pub(super) fn which(name: &str) -> Option<PathBuf> {
    let is_tool = |path: &PathBuf| {
        let is_wrapper = |real: PathBuf| WRAPPERS.iter().any(|wrapper| real.ends_with(wrapper));
        let runs =
            |found: std::fs::Metadata| found.is_file() && found.permissions().mode() & 0o111 != 0;
        path.is_absolute()
            && path.metadata().is_ok_and(runs)
            && !path.canonicalize().is_ok_and(is_wrapper)
    };
    // Joining an absolute name gives that name.
    search_path()
        .into_iter()
        .map(|folder| folder.join(name))
        .find(is_tool)
}

/// The tool that `path` stands for. The error completes "C needs `gcc`, ...".
fn behind_shim(path: &Path, cache: &Cache) -> Result<PathBuf, String> {
    let name = path.file_name().unwrap_or_default();
    let plain = name.to_string_lossy();
    let plain = plain.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    let locator = LOCATORS.iter().find(|(tool, _)| *tool == plain);
    let Some(((_, question), shim)) = locator.zip(UserTool::at(path)) else {
        return Ok(path.to_owned());
    };
    let home = dirs::home_dir().unwrap_or_default();
    let variables: Vec<_> = CHOOSING_VARIABLES
        .iter()
        .map(|name| std::env::var(name).ok())
        .collect();
    let files = CHOOSING_FILES
        .iter()
        .map(|file| home.join(file))
        .chain([path.to_owned()]);
    let stamps: Vec<_> = files.map(|file| Stamp::of(&file).ok()).collect();
    let key = Digest::key("shim", &(path.to_string_lossy(), variables, stamps));
    if let Some(Located(tool)) = cache.note(key)
        && tool.is_file()
    {
        return Ok(tool);
    }
    let answer = shim
        .ask(question)
        .map_err(|cause| format!("but {} does not work: {cause}", path.display()))?;
    let inside = Path::new(answer.trim()).join("bin").join(name);
    let tool = if inside.is_file() {
        inside
    } else {
        path.to_owned()
    };
    let _ = cache.put_note(key, &Located(tool.clone()));
    Ok(tool)
}

/// What a tool outside the system's folders needs: the prefix above its `bin`.
fn home_of(tool: &Path) -> Vec<PathBuf> {
    if View::is_system(tool) {
        return Vec::new();
    }
    let Some(prefix) = tool
        .parent()
        .filter(|bin| bin.ends_with("bin"))
        .and_then(Path::parent)
    else {
        return vec![tool.to_owned()];
    };
    // These prefixes hold much else.
    let is_shared = |home: PathBuf| home.starts_with(prefix) || prefix == home.join(".local");
    if prefix.components().count() <= 2
        || prefix == Path::new("/usr/local")
        || dirs::home_dir().is_some_and(is_shared)
    {
        let parts = ["bin", "include", "lib", "lib64", "libexec"].map(|part| prefix.join(part));
        return parts.into();
    }
    vec![prefix.to_owned()]
}

/// A path to the tool that the sandbox can follow. It keeps the tool's name where it can, since
/// `clang++` and its kind go by it.
fn reachable(tool: PathBuf, real: PathBuf) -> PathBuf {
    let beside = real.with_file_name(tool.file_name().unwrap_or_default());
    match beside.canonicalize() {
        Ok(target) if target == real => beside,
        _ if View::is_system(&tool) && View::is_system(&real) => tool,
        _ => real,
    }
}

/// The paths that match `pattern`, whose last part may hold `*`.
fn expand(pattern: &str) -> Vec<PathBuf> {
    let path = Path::new(pattern);
    let (Some(folder), Some(name)) = (
        path.parent().filter(|_| path.is_absolute()),
        path.file_name(),
    ) else {
        return Vec::new();
    };
    if !pattern.contains(['*', '?']) {
        // This takes no descriptor, for lack of which a header would seem to be missing.
        return path
            .exists()
            .then(|| folder.join(name))
            .into_iter()
            .collect();
    }
    let name = WildMatch::new(&name.to_string_lossy());
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter(|entry| name.matches(&entry.file_name().to_string_lossy()))
        .map(|entry| entry.path())
        .collect()
}
