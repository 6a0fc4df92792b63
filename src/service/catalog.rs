//! The problems being served, each ready to judge.

use std::sync::{Arc, Mutex};

use indexmap::IndexMap;

use super::store::HandIn;
use crate::judging::{Judge, Prepared, SourceCode};
use crate::problem::ProblemSet;
use crate::program::build::Source;
use crate::service::cluster::Bundle;
use crate::util::error::{Error, Result, suggest};
use crate::util::sync::lock;
use crate::util::text::{cut, one_line};

pub struct Catalog {
    judge: Arc<Judge>,
    set: ProblemSet,
    /// Whether the problems are to be sent to workers.
    packs: bool,
    served: Mutex<IndexMap<String, Served>>,
    /// Held while a problem is read again, so that an older reading never replaces a newer.
    reloading: Mutex<()>,
}

#[derive(Clone)]
pub struct Served {
    pub prepared: Arc<Prepared>,
    pub bundle: Option<Arc<Bundle>>,
}

impl Catalog {
    /// Makes the tests and builds the jury's programs of every problem in `set`.
    pub fn open(judge: Arc<Judge>, set: &ProblemSet, packs: bool) -> Result<Self> {
        let catalog = Catalog {
            judge,
            set: set.clone(),
            packs,
            served: Mutex::default(),
            reloading: Mutex::default(),
        };
        catalog.judge.builder.hide(set.root());
        set.ids().try_for_each(|id| catalog.load(set, id))?;
        if catalog.all().is_empty() {
            let message = format!("{} has no problems", set.file().display());
            return Err(Error::usage(message).help("add one with `judge new ID`"));
        }
        Ok(catalog)
    }

    /// Reads a problem from the disk again. If that fails, it stays as it was.
    pub fn reload(&self, id: &str) -> Result<()> {
        let _one_at_a_time = lock(&self.reloading);
        self.load(&self.set.read_again()?, id)
    }

    fn load(&self, set: &ProblemSet, id: &str) -> Result<()> {
        let problem = set.load(id).ok_or_else(|| unknown(id, set.ids()))??;
        let prepared = Arc::new(self.judge.prepare(problem)?);
        let pack = || Bundle::pack(&self.judge, &prepared).map(Arc::new);
        let bundle = self.packs.then(pack).transpose()?;
        lock(&self.served).insert(id.to_owned(), Served { prepared, bundle });
        Ok(())
    }

    /// `id` is only ever looked up among the set's ids, and never taken for a path.
    pub fn get(&self, id: &str) -> Result<Served> {
        let served = lock(&self.served);
        (served.get(id).cloned()).ok_or_else(|| unknown(id, served.keys().map(String::as_str)))
    }

    pub fn all(&self) -> Vec<Served> {
        lock(&self.served).values().cloned().collect()
    }

    /// The problem and the source of a stored submission.
    pub fn recall(&self, stored: &HandIn) -> Result<(Served, Source)> {
        let served = self.get(&stored.problem)?;
        let source = served.source(&stored.filename, Some(&stored.language), &stored.content)?;
        Ok((served, source))
    }
}

impl Served {
    /// Reads what was handed in, as `judge run` reads a file of that name.
    pub fn source(&self, name: &str, language: Option<&str>, content: &[u8]) -> Result<Source> {
        let mut source = SourceCode::new(name, content);
        if let Some(id) = language {
            source = source.language(id);
        }
        source.read_for(self.prepared.problem())
    }
}

fn unknown<'a>(id: &str, known: impl Iterator<Item = &'a str>) -> Error {
    let message = format!("there is no problem `{}`", one_line(cut(id, 100)));
    Error::usage(message).help(suggest(id, known))
}
