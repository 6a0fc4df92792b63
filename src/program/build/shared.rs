//! Work that all sources of a language share, such as compiling Go's standard library.
//!
//! It is done once, without access to any contestant's file. Compilers can only read the result.

use std::fs::File;
use std::sync::Arc;
use std::time::Duration;

use super::compile::Compiler;
use super::{COMPILE_LIMITS, Source};
use crate::cache::{Digest, SealedFolder};
use crate::sandbox::{Limits, Outcome, PROGRAM};
use crate::util::error::Result;

/// Roomy, since nobody is judged by them.
const LIMITS: Limits = Limits {
    time: Duration::from_secs(300),
    ..COMPILE_LIMITS
};

impl Compiler<'_> {
    /// The cached folder of the files that `make` gives for `recipe`, unless it gives none.
    pub(super) fn shared(
        &self,
        recipe: &impl serde::Serialize,
        make: impl Fn(&Compiler) -> Result<Option<Vec<(String, File)>>>,
    ) -> Result<Option<Arc<SealedFolder>>> {
        let (builder, cache) = (self.builder, &self.builder.cache);
        let circumstances = (
            self.toolchain.identity,
            (&self.toolchain.env, &self.language.reads),
            builder.sandbox.is_off(),
        );
        let key = Digest::key("shared", &(circumstances, recipe));
        let find = || {
            if let Some(folder) = cache.note(key)
                && let Some(whole) = cache.program(&folder)?
            {
                return Ok(Some(Arc::new(whole)));
            }
            let compiler = Compiler {
                limits: LIMITS,
                ..*self
            };
            let Some(files) = make(&compiler)? else {
                return Ok(None);
            };
            let (noted, stored) = cache.put_program(&files)?;
            cache.put_note(key, &noted)?;
            Ok(Some(Arc::new(stored)))
        };
        match builder.shared.get(key, find)? {
            Some(folder) if folder.stamps()?.is_none() => {
                builder.shared.forget(&key);
                builder.shared.get(key, find)
            }
            folder => Ok(folder),
        }
    }

    /// A run that may read `folder`. There is no outcome if that changed meanwhile.
    pub(super) fn run_beside(
        &self,
        folder: &SealedFolder,
        argv: &[String],
        source: &Source,
    ) -> Result<Option<Outcome>> {
        let before = folder.stamps()?;
        let outcome = self.run_on(argv, source, Some(folder.path.clone()));
        match before.is_some() && folder.stamps()? == before {
            true => outcome.map(Some),
            false => Ok(None),
        }
    }

    /// Runs `argv` in a work folder that starts with links to what the language's `warm_up` left, so
    /// that the compiler can add to them. There is no outcome if there is no such thing.
    pub(super) fn run_warmed_up(
        &self,
        argv: &[String],
        source: &Source,
    ) -> Result<Option<Outcome>> {
        let warm_up = self.language.warm_up.as_ref();
        // It is of no use to a compiler that `judge.toml` has put in the place of the usual one.
        let tool = self.language.compile.as_ref().map(|command| &command[0]);
        let Some(warm_up) = warm_up.filter(|it| it.run.0.first() == tool) else {
            return Ok(None);
        };
        let folder = self.shared(warm_up, |compiler| {
            let argv = self.toolchain.resolve(&warm_up.run.0);
            let outcome = compiler.run(&argv, &[], None, warm_up.keep.clone())?;
            Ok((outcome.succeeded() && !outcome.files.is_empty()).then_some(outcome.files))
        })?;
        let script = match self.builder.sandbox.is_off() {
            false => r#"cp -Rs "$0"/. . 2>/dev/null; exec "$@""#,
            // Nothing would keep a compiler from writing through the links.
            true => r#"cp -R "$0"/. . 2>/dev/null; exec "$@""#,
        };
        let shell = ["/bin/sh", "-c", script, PROGRAM].map(str::to_owned);
        folder.map_or(Ok(None), |it| {
            self.run_beside(&it, &[&shell, argv].concat(), source)
        })
    }
}
