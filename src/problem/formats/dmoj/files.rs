//! A DMOJ problem's data, which lies in its folder or else in its `archive`.

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use crate::cache::Unpacked;
use crate::problem::formats::Package;
use crate::problem::formats::document::Field;
use crate::problem::{CachedFiles, files, locate, naming};
use crate::util::error::{Error, Result};
use crate::util::text::{count, cut, one_line};

pub struct Files<'a> {
    pub package: &'a Package,
    archive: Option<(PathBuf, Unpacked)>,
    /// The names that were asked for.
    used: RefCell<HashSet<String>>,
}

impl<'a> Files<'a> {
    pub fn open(package: &'a Package, archive: &Field) -> Result<Self> {
        let zip = archive.is_there().then(|| package.named_by("", archive));
        let unpack = |zip: PathBuf| Ok((zip.clone(), locate::unpacked(&zip, package.cache())?));
        let archive = zip.map(|zip| zip.and_then(unpack)).transpose()?;
        archive.iter().for_each(|(zip, _)| package.mark_used(zip));
        Ok(Files {
            package,
            archive,
            used: RefCell::default(),
        })
    }

    /// The file that `field` names.
    pub fn find(&self, field: &Field) -> Result<PathBuf> {
        let name = field.required_text()?;
        self.used.borrow_mut().insert(name.clone());
        let (zip, unpacked) = match &self.archive {
            Some(archive) if !self.package.has(&name) => archive,
            _ => return self.package.named_by("", field),
        };
        let path = unpacked.folder.join(&name);
        files::require_inside(&path, &unpacked.folder).map_err(|_| {
            let (zip, name) = (zip.display(), cut(&one_line(&name), 200));
            Error::usage(format!("there is no file {name} in {zip} or beside it"))
                .help("put it there, or correct its name")
                .within(field.place())
        })?;
        Ok(path)
    }

    /// The names of the files in the archive, if there is one.
    pub fn archived(&self) -> Option<Vec<String>> {
        let (_, unpacked) = self.archive.as_ref()?;
        let paths = unpacked.files.keys();
        let names = paths.filter_map(|path| path.strip_prefix(&unpacked.folder).ok());
        let mut names: Vec<String> = names.map(|it| it.to_string_lossy().into()).collect();
        names.sort();
        Some(names)
    }

    /// Warns of the archive's tests that no case names, since the accounting does not look in there.
    pub fn warn_of_unused(&self) {
        let (names, used) = (self.archived().unwrap_or_default(), self.used.borrow());
        let left = names.iter().filter(|name| !used.contains(*name));
        let tests = naming::pair(left.map(String::as_str)).tests;
        if let Some(((zip, _), first)) = self.archive.as_ref().zip(tests.first()) {
            let (zip, tests, first) = (
                zip.display(),
                count(tests.len(), "test"),
                one_line(first.input),
            );
            (self.package).warn(format!(
                "{zip} holds {tests} that no case names, such as {first}"
            ));
        }
    }

    pub fn into_cached(self) -> CachedFiles {
        let mut cached = CachedFiles::default();
        if let Some((zip, Unpacked { files, .. })) = self.archive {
            cached.files = (files.into_iter().map(|(path, it)| (path, Arc::new(it)))).collect();
            cached.zips.push(zip.canonicalize().unwrap_or(zip));
        }
        cached
    }
}
