//! A language's tools on this host, and what they need in the sandbox.

use std::collections::BTreeMap;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use wildmatch::WildMatch;

use super::locate::Tool;
use super::user_tool::search_path;
use super::{Language, Languages, Shortcut};
use crate::cache::{Cache, Digest, Stamp};
use crate::sandbox::{PROGRAM, SEARCH_PATH, View};
use crate::util::error::{Error, Result};

/// Stand-ins for a compiler, which need the user's files or the network.
const WRAPPERS: &[&str] = &["ccache", "sccache", "distcc", "icecc"];

/// The tools of one language on this host.
#[derive(Debug)]
pub struct Toolchain {
    /// By the names that the language's commands call them.
    tools: BTreeMap<String, Tool>,
    /// What they need to read, beside the system's folders.
    pub reads: Vec<PathBuf>,
    /// The language's `env`, and what the tools need to find each other.
    pub env: Vec<String>,
    /// The language's shortcut, if this host has its tool.
    pub shortcut: Option<Shortcut>,
    /// Changes when a tool is replaced.
    pub identity: Digest,
}

impl Toolchain {
    /// `own` are the user's languages, whose files any other may be shown too.
    pub fn find(language: &Language, own: &Languages, cache: &Cache) -> Result<Self> {
        language.require_trusted(own)?;
        let mut tools = BTreeMap::new();
        for name in language.tools() {
            let missing = |cause: String| {
                Error::judge(format!("{} needs `{name}`, {cause}", language.name)).help(format!(
                    "install it, or name another command under [languages.{}] in judge.toml",
                    language.id
                ))
            };
            let on_path = which(name).ok_or_else(|| missing("which is not on PATH".to_owned()))?;
            if !tools.contains_key(name) {
                let tool = Tool::behind(&on_path, cache).map_err(missing)?;
                tools.insert(name.to_owned(), tool);
            }
        }
        let stated = language.reads.iter().flat_map(|read| expand(read));
        let needed = tools.values().flat_map(|tool| tool.reads.clone());
        let mut reads: Vec<PathBuf> = stated.chain(needed).collect();
        reads.sort();
        reads.dedup();
        let stamps: Vec<_> = (tools.values())
            .flat_map(|tool| [&tool.real].into_iter().chain(&tool.libraries))
            .map(|path| {
                let stamp = Stamp::of(path).ok().map(|it| (it.size, it.modified));
                (path.to_string_lossy().into_owned(), stamp)
            })
            .collect();
        let is_there = |it: &Shortcut| which(&it.tool).is_some_and(|tool| View::is_system(&tool));
        let mut toolchain = Toolchain {
            shortcut: language.shortcut.clone().filter(is_there),
            tools,
            reads,
            env: Vec::new(),
            identity: Digest::key("toolchain", &stamps),
        };
        toolchain.env = toolchain.environment(language);
        Ok(toolchain)
    }

    /// `command`, with the paths of the tools that it names.
    pub fn resolve(&self, command: &[String]) -> Vec<String> {
        let mut argv: Vec<_> = command.iter().map(|word| self.fill(word)).collect();
        let known = self.tools.get(&argv[0]).map(|tool| tool.path.clone());
        let on_path = || which(&argv[0]).filter(|_| !argv[0].contains(PROGRAM));
        if let Some(path) = known.or_else(on_path) {
            argv[0] = path.to_string_lossy().into_owned();
        }
        argv
    }

    /// Whether all its tools lie in the system's folders.
    pub fn is_system(&self) -> bool {
        self.tools.values().all(|tool| View::is_system(&tool.real))
    }

    /// The folders of a C++ library that came with the compiler, and that the loader may not know.
    pub fn own_libraries(&self) -> impl Iterator<Item = PathBuf> {
        let homes = self.tools.values().map(Tool::home);
        (homes.filter(|home| *home != Path::new("/usr")))
            .flat_map(|home| ["lib64", "lib"].map(|folder| home.join(folder)))
            .filter(|folder| folder.join("libstdc++.so.6").exists())
    }

    fn environment(&self, language: &Language) -> Vec<String> {
        let mut env: Vec<_> = language.env.iter().map(|pair| self.fill(pair)).collect();
        // A compiler starts its assembler and linker by name, and a script its interpreter.
        let bins = self.tools.values().filter_map(|tool| tool.path.parent());
        let bins = bins.filter(|bin| !View::is_system(bin));
        let mut bins: Vec<_> = bins.map(|bin| format!("{}:", bin.display())).collect();
        bins.dedup();
        if !bins.is_empty() {
            env.push(format!("PATH={}{SEARCH_PATH}", bins.concat()));
        }
        // Conda's OCaml learns where its library is only when its environment is activated.
        let ocaml = self.tools.get("ocamlopt").map(Tool::home);
        if let Some(home) = ocaml.filter(|home| home.join("conda-meta").is_dir()) {
            env.push(format!("OCAMLLIB={}/lib/ocaml", home.display()));
        }
        env
    }

    /// `word`, with `{tool:NAME}` and `{home:NAME}` filled in.
    fn fill(&self, word: &str) -> String {
        let fill = |word: String, (name, tool): (&String, &Tool)| {
            word.replace(&format!("{{tool:{name}}}"), &tool.path.to_string_lossy())
                .replace(&format!("{{home:{name}}}"), &tool.home().to_string_lossy())
        };
        self.tools.iter().fold(word.to_owned(), fill)
    }
}

impl Language {
    /// The programs of the host that its commands name.
    pub(super) fn tools(&self) -> impl Iterator<Item = &str> {
        let commands = || self.compile.iter().chain([&self.run]);
        let first = commands().filter_map(|command| command.first().map(String::as_str));
        let words = commands().flatten().chain(&self.env);
        (first.chain(words.flat_map(|word| tools_in(word))))
            .filter(|name| !name.contains(PROGRAM) && tools_in(name).next().is_none())
    }

    /// Whether all its tools are on `PATH`.
    pub fn is_installed(&self) -> bool {
        self.tools().all(|name| which(name).is_some())
    }
}

/// The tools that a word names, as in `{tool:rustc}` or `{home:kotlinc}/lib`.
fn tools_in(word: &str) -> impl Iterator<Item = &str> {
    let starts = ["{tool:", "{home:"].into_iter();
    let rests = starts.flat_map(|start| word.split(start).skip(1));
    rests.filter_map(|rest| Some(rest.split_once('}')?.0))
}

pub fn which(name: &str) -> Option<PathBuf> {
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
