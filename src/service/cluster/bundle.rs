//! A problem as a worker gets it: the model that its loader made, and the files that the model names.
//!
//! So every format is sent the same way, and no other file of the package is sent. Tests are sent
//! already generated, without generators, validators or solutions. Jury programs are sent as they
//! were read, with what they include. Each path is replaced by the hash of its file.

use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

use futures_util::{StreamExt, TryStreamExt, stream};
use serde::{Deserialize, Serialize};

use super::files::FileStore;
use super::{decode, encode};
use crate::cache::{Digest, SealedFile};
use crate::judging::{Data, Judge, Prepared, TestData};
use crate::problem::{
    CachedFiles, CheckerKind, Input, Io, Jury, JurySource, Kind, Problem, Settings, Task, Test,
};
use crate::program::build::Source;
use crate::program::language::Language;
use crate::sandbox::Limits;
use crate::score::Scheme;
use crate::service::runtime::blocking;
use crate::util::error::{Error, Result};
use crate::util::text::read_bytes;
use crate::util::units::Bytes;

/// How many files are sent or fetched side by side.
const AT_ONCE: usize = 8;

pub struct Bundle {
    /// Of the manifest, and so of everything.
    pub digest: Digest,
    /// The languages of the jury's programs.
    pub(super) languages: Vec<Arc<Language>>,
    manifest: Vec<u8>,
    /// By hash.
    files: BTreeMap<String, (Digest, PathBuf)>,
}

#[derive(Serialize, Deserialize)]
struct BundleManifest {
    #[serde(with = "Sent")]
    problem: Problem,
    compile_limits: Limits,
    jury_limits: Limits,
    /// The one part of the jury that scoring needs.
    grader: Option<JurySource>,
    programs: Vec<(PathBuf, Source)>,
    files: Vec<Digest>,
}

/// The fields of a [`Problem`]. A new one does not compile until it is sent or skipped here; one
/// that holds a path also belongs in [`programs`] or [`each_file`].
#[derive(Serialize, Deserialize)]
#[serde(remote = "Problem")]
struct Sent {
    id: String,
    limits: Limits,
    io: Io,
    task: Task,
    checker: CheckerKind,
    tests: Vec<Test>,
    scheme: Scheme,
    #[serde(skip)]
    title: String,
    #[serde(skip)]
    aliases: Vec<String>,
    #[serde(skip)]
    statement: Option<PathBuf>,
    #[serde(skip)]
    credit: Option<String>,
    #[serde(skip)]
    base: PathBuf,
    #[serde(skip)]
    settings: Arc<Settings>,
    #[serde(skip)]
    jury: Jury,
    #[serde(skip)]
    warnings: Vec<String>,
    #[serde(skip)]
    reading: crate::problem::Reading,
}

impl Bundle {
    pub fn pack(judge: &Judge, prepared: &Prepared) -> Result<Self> {
        let mut problem = prepared.problem.clone();
        let mut read = Vec::new();
        for (number, program) in programs(&mut problem).enumerate() {
            let name = PathBuf::from(format!("jury-program-{number}"));
            read.push((name.clone(), prepared.problem.read_jury(program)?));
            (program.path, program.base) = (name, PathBuf::new());
        }
        for (test, data) in problem.tests.iter_mut().zip(&prepared.data) {
            test.input = Input::File(data.input.path.clone());
            test.answer = Some(data.answer.path.clone());
            test.extras.recipe = Default::default();
        }
        let mut by_hash = BTreeMap::new();
        each_file(&mut problem, |path| {
            let digest = Data::at(path).digest(&judge.cache)?;
            let real = std::mem::replace(path, digest.to_string().into());
            by_hash.insert(digest.to_string(), (digest, real));
            Ok(())
        })?;
        let languages = read.iter().map(|(_, it)| Arc::clone(&it.language));
        let languages = languages.collect();
        let manifest = encode(&BundleManifest {
            compile_limits: problem.settings.compile_limits,
            jury_limits: problem.settings.jury_limits,
            grader: problem.jury.declared.grader.clone(),
            problem,
            programs: read,
            files: by_hash.values().map(|(digest, _)| *digest).collect(),
        })?;
        Ok(Bundle {
            digest: Digest::of_bytes(&manifest),
            languages,
            manifest,
            files: by_hash,
        })
    }

    /// Puts into NATS whatever of it is not there.
    pub(super) async fn send(&self, store: &FileStore) -> Result<()> {
        let send = async |(digest, path): &(Digest, PathBuf)| {
            let file = tokio::fs::File::open(path).await;
            let file = file.map_err(|cause| Error::unreadable(path, cause))?;
            store.put(*digest, file).await
        };
        let sent = stream::iter(self.files.values()).map(send);
        sent.buffer_unordered(AT_ONCE).try_collect::<()>().await?;
        store.put(self.digest, self.manifest.as_slice()).await
    }
}

/// Fetches what the cache lacks of the bundle `digest`, and builds the jury's programs.
pub(super) async fn fetch(
    digest: Digest,
    store: &FileStore,
    judge: &Arc<Judge>,
) -> Result<Prepared> {
    let manifest = store.keep(digest, judge).await?;
    let manifest: BundleManifest = decode(&read_bytes(&manifest.path, Bytes::mib(1024))?)?;
    let keep = |digest: Digest| async move {
        let data = store.keep(digest, judge).await?;
        Ok::<_, Error>((PathBuf::from(digest.to_string()), Arc::new(data)))
    };
    let kept = stream::iter(manifest.files.clone()).map(keep);
    let kept = kept.buffer_unordered(AT_ONCE).try_collect().await?;
    let judge = Arc::clone(judge);
    blocking(move || unpack(&judge, manifest, &kept)).await
}

fn unpack(
    judge: &Judge,
    manifest: BundleManifest,
    kept: &HashMap<PathBuf, Arc<SealedFile>>,
) -> Result<Prepared> {
    let incomplete = || Error::judge("the package names a file that it does not hold");
    let mut problem = manifest.problem;
    problem.jury.declared.grader = manifest.grader;
    each_file(&mut problem, |path| {
        path.clone_from(&kept.get(path).ok_or_else(incomplete)?.path);
        Ok(())
    })?;
    problem.settings = Arc::new(Settings {
        compile_limits: manifest.compile_limits,
        jury_limits: manifest.jury_limits,
        read_elsewhere: manifest.programs.into_iter().collect(),
        cached: Arc::new(CachedFiles {
            files: (kept.values().map(|it| (it.path.clone(), Arc::clone(it)))).collect(),
            ..CachedFiles::default()
        }),
        ..Settings::default()
    });
    // Else a package could name any file of the worker's as its checker.
    let settings = Arc::clone(&problem.settings);
    if !programs(&mut problem).all(|it| settings.read_elsewhere.contains_key(&it.path)) {
        return Err(incomplete());
    }
    let as_sent = |(index, test): (usize, &Test)| match (&test.input, &test.answer) {
        (Input::File(input), Some(answer)) => Ok(TestData {
            input: Data::at(input),
            answer: Data::at(answer),
            index,
            terms: test.extras.terms.clone(),
        }),
        _ => Err(incomplete()),
    };
    judge.prepare_with(problem, |problem| {
        problem.tests.iter().enumerate().map(as_sent).collect()
    })
}

/// The jury's programs that run while a submission is judged.
fn programs(problem: &mut Problem) -> impl Iterator<Item = &mut JurySource> {
    let checkers = match &mut problem.checker {
        CheckerKind::Programs(sources, _) => sources.as_mut_slice(),
        CheckerKind::BuiltIn(_) => &mut [],
    };
    let interactor = match &mut problem.task.kind {
        Kind::Interactive(interactor) => Some(&mut interactor.source),
        Kind::Communication(manager) => Some(&mut manager.source),
        Kind::Batch | Kind::OutputOnly => None,
    };
    (checkers.iter_mut().chain(interactor)).chain(&mut problem.jury.declared.grader)
}

/// Visits the path of every file that judging opens.
fn each_file(
    problem: &mut Problem,
    mut visit: impl FnMut(&mut PathBuf) -> Result<()>,
) -> Result<()> {
    for file in programs(problem).flat_map(|program| &mut program.resources) {
        visit(&mut file.path)?;
    }
    for file in (problem.task.included.iter_mut()).flat_map(|included| &mut included.files) {
        visit(&mut file.path)?;
    }
    for test in &mut problem.tests {
        if let Input::File(path) = &mut test.input {
            visit(path)?;
        }
        let attached = test.extras.files.iter_mut().map(|file| &mut file.path);
        test.answer
            .iter_mut()
            .chain(attached)
            .try_for_each(&mut visit)?;
    }
    Ok(())
}
