//! Detects symbolic and hard links from one person's hand-in to another's files.

use std::collections::HashMap;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::PlacedEntry;

/// What the links among the hand-ins come to.
#[derive(Default)]
pub struct Links {
    /// The indices of the entries that are not their owners' own, each with the reason.
    pub refused: Vec<(usize, String)>,
    pub warnings: Vec<String>,
}

impl Links {
    /// `owner` names whose an entry is.
    pub fn among(found: &[PlacedEntry], owner: impl Fn(&PlacedEntry) -> Option<String>) -> Self {
        let is_file =
            |(_, it): &(usize, &PlacedEntry)| !it.entry.is_folder && it.entry.refusal.is_none();
        let files = || found.iter().enumerate().filter(is_file);
        let by_path: HashMap<&Path, &PlacedEntry> =
            files().map(|(_, it)| (&*it.entry.real, it)).collect();
        let mut by_inode: HashMap<_, Vec<(usize, bool)>> = HashMap::new();
        let mut links = Links::default();
        for (index, file) in files() {
            let path = &file.entry.real;
            match path.symlink_metadata() {
                Ok(link) if link.is_symlink() => {
                    let target = path.canonicalize().ok().and_then(|it| by_path.get(&*it));
                    if target.is_none_or(|target| owner(target) != owner(file)) {
                        let why = "it is a symbolic link to a file that is not this person's; hand in the file itself";
                        links.refused.push((index, why.to_owned()));
                    }
                }
                Ok(shared) if shared.nlink() > 1 => {
                    let folder = path.with_file_name("").metadata();
                    let is_at_home = folder.is_ok_and(|folder| folder.uid() == shared.uid());
                    let names = by_inode.entry((shared.dev(), shared.ino())).or_default();
                    names.push((index, is_at_home));
                }
                _ => {}
            }
        }
        for names in by_inode.values() {
            // No name of a file is the first. Only the user who owns it can tell whose it is.
            let (home, is_known) = *names.iter().find(|it| it.1).unwrap_or(&names[0]);
            let is_anothers = |it: &&(usize, bool)| owner(&found[it.0]) != owner(&found[home]);
            for &(index, is_at_home) in names.iter().filter(is_anothers) {
                let [first, second] = [home, index].map(|at| found[at].entry.path());
                match is_known && !is_at_home {
                    true => links.refused.push((
                        index,
                        "it is a hard link to another person's file; hand in your own".to_owned(),
                    )),
                    false => links.warnings.push(format!(
                        "{first} and {second} are hard links to one file; both are graded, so find out whose it is"
                    )),
                }
            }
        }
        links.warnings.sort();
        links
    }
}
