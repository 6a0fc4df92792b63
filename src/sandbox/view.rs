//! The part of the host's files that a program may read.

use std::fs;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

/// What any program may read: the system's programs and libraries.
const SYSTEM: &[&str] = &[
    "/bin",
    "/lib",
    "/lib32",
    "/lib64",
    "/usr/bin",
    "/usr/include",
    "/usr/lib",
    "/usr/lib32",
    "/usr/lib64",
    "/usr/libexec",
    "/usr/share",
    "/usr/local/bin",
    "/usr/local/include",
    "/usr/local/lib",
    "/usr/local/lib64",
    "/usr/local/libexec",
    "/usr/local/share",
    "/etc/alternatives",
    "/etc/ld.so.cache",
    "/nix/store",
];

/// Binutils and GCC keep some of their parts in a folder of these that is named for the machine,
/// such as `/usr/x86_64-linux-gnu`. Any program may read those too.
const PREFIXES: [&str; 2] = ["/usr", "/usr/local"];

/// The devices that any program may read and write.
pub(super) const DEVICES: &[&str] = &["/dev/null", "/dev/zero", "/dev/random", "/dev/urandom"];

/// What a program may read, beside the system's programs and libraries.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct View {
    /// The folder that holds the program's own files.
    pub program: Option<PathBuf>,
    /// The toolchain's files and folders, seen under their own paths.
    pub reads: Vec<PathBuf>,
    /// Canonical paths that stay out of sight even if they lie inside a readable folder.
    pub secrets: Vec<PathBuf>,
}

/// One piece of a [`View`].
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Piece {
    /// A file, or a folder with all that it holds.
    Tree(PathBuf),
    /// A symbolic link and its target. It gives no access of its own.
    Link(PathBuf, PathBuf),
}

impl View {
    /// Whether every program can read `path`.
    pub fn is_system(path: &Path) -> bool {
        SYSTEM.iter().any(|folder| path.starts_with(folder)) || path.ancestors().any(is_machines)
    }

    /// Whether a secret lies inside something readable. Other secrets need no mention.
    pub fn would_show(&self, secret: &Path) -> bool {
        Self::is_system(secret) || self.reads.iter().any(|read| secret.starts_with(read))
    }

    /// Everything readable but the program's own folder, none of it inside another piece.
    pub(super) fn pieces(&self) -> Vec<Piece> {
        let mut tops: Vec<PathBuf> = SYSTEM.iter().map(PathBuf::from).collect();
        let beside = PREFIXES.iter().flat_map(fs::read_dir).flatten().flatten();
        tops.extend(beside.map(|it| it.path()).filter(|it| is_machines(it)));
        tops.extend(self.reads.iter().cloned());
        let targets: Vec<PathBuf> = tops.iter().flat_map(fs::canonicalize).collect();
        tops.extend(targets);
        tops.sort();
        tops.dedup_by(|inner, outer| inner.starts_with(outer));
        let mut pieces = Vec::new();
        for top in tops {
            self.add(top, &mut pieces);
        }
        pieces
    }

    /// Adds `path` whole or, if it holds a secret, each of its entries but the secret.
    fn add(&self, path: PathBuf, pieces: &mut Vec<Piece>) {
        let holds = |secret: &PathBuf| secret.starts_with(&path) && *secret != path;
        if let Ok(target) = fs::read_link(&path) {
            pieces.push(Piece::Link(path, target));
        } else if self.secrets.iter().any(holds) {
            for entry in fs::read_dir(&path).into_iter().flatten().flatten() {
                if !self.secrets.contains(&entry.path()) {
                    self.add(entry.path(), pieces);
                }
            }
        } else if path.exists() {
            pieces.push(Piece::Tree(path));
        }
    }
}

fn is_machines(folder: &Path) -> bool {
    let name = folder.file_name().unwrap_or_default().to_string_lossy();
    let rest = name
        .strip_prefix(std::env::consts::ARCH)
        .unwrap_or_default();
    rest.starts_with('-')
        && rest.contains("-linux")
        && PREFIXES
            .iter()
            .any(|it| folder.parent() == Some(it.as_ref()))
}
