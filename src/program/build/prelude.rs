//! A precompiled header for the sources that begin by including it, as most C++ ones do.

use std::sync::Arc;

use super::compile::Compiler;
use super::{COMPILE_LIMITS, Source};
use crate::cache::{Digest, SealedFolder};
use crate::sandbox::{Outcome, PROGRAM, memory_file};
use crate::util::error::Result;

const NAME: &str = "prelude.h";

impl Compiler<'_> {
    /// Runs `argv`, which is `command` for `source`, with the header precompiled. There is no outcome
    /// where that could change what compiles: unless the source is one file that includes it first.
    pub(super) fn run_with_prelude(
        &self,
        command: &[String],
        mut argv: Vec<String>,
        source: &Source,
    ) -> Result<Option<Outcome>> {
        let header = match (&self.language.prelude, source.files.as_slice()) {
            (Some(header), [only]) if source.data.is_empty() && begins_with(&only.text, header) => {
                header
            }
            _ => return Ok(None),
        };
        let Some(folder) = self.precompiled(command, header)? else {
            return Ok(None);
        };
        argv.extend(["-include".to_owned(), format!("{PROGRAM}/{NAME}")]);
        let before = folder.stamps()?;
        let outcome = self.run(
            &argv,
            &super::compile::files_of(source)?,
            Some(folder.path.clone()),
        );
        if before.is_none() || folder.stamps()? != before {
            return Ok(None);
        }
        let outcome = outcome?;
        let words = String::from_utf8_lossy(&outcome.stderr);
        let blames_the_header = [".gch", "PCH", "precompiled"]
            .iter()
            .any(|word| words.contains(word));
        Ok((!blames_the_header).then_some(outcome))
    }

    /// The folder of `header`, compiled with the flags of `command`, unless the compiler cannot.
    fn precompiled(&self, command: &[String], header: &str) -> Result<Option<Arc<SealedFolder>>> {
        let (builder, cache) = (self.builder, &self.builder.cache);
        let key = Digest::key(
            "prelude",
            &(
                self.toolchain.identity,
                command,
                header,
                builder.sandbox.is_off(),
            ),
        );
        let make = || {
            if let Some(folder) = cache.note(key)
                && let Some(whole) = cache.program(&folder)?
            {
                return Ok(Some(Arc::new(whole)));
            }
            let as_a_header = |word: &String| match word.as_str() {
                "{source}" => ["-x", "c++-header", NAME].map(str::to_owned).into(),
                _ => vec![word.clone()],
            };
            let argv: Vec<String> = command.iter().flat_map(as_a_header).collect();
            let mut files = vec![(
                NAME.to_owned(),
                memory_file(format!("#include <{header}>\n").as_bytes())?,
            )];
            let mut outcome = Compiler {
                limits: COMPILE_LIMITS,
                ..*self
            }
            .run(&argv, &files, None)?;
            let mut folder = None;
            if let Some((_, compiled)) = outcome.files.pop().filter(|_| outcome.succeeded()) {
                files.push((format!("{NAME}.gch"), compiled));
                let (noted, stored) = cache.put_program(&files)?;
                cache.put_note(key, &noted)?;
                folder = Some(Arc::new(stored));
            }
            Ok(folder)
        };
        match builder.preludes.get(key, make)? {
            Some(folder) if folder.stamps()?.is_none() => {
                builder.preludes.forget(&key);
                builder.preludes.get(key, make)
            }
            folder => Ok(folder),
        }
    }
}

/// Whether only whitespace and comments come before `#include <header>`.
fn begins_with(mut text: &str, header: &str) -> bool {
    loop {
        text = text.trim_ascii_start();
        let comment = match text.get(..2) {
            Some("//") => text.split_once('\n'),
            Some("/*") => text[2..].split_once("*/"),
            _ => break,
        };
        match comment {
            // A backslash may join lines, and so move the comment's end.
            Some((comment, rest)) if !comment.contains('\\') => text = rest,
            _ => return false,
        }
    }
    let words = ["#", "include", "<", header, ">"];
    words
        .into_iter()
        .try_fold(text, |rest, word| {
            rest.trim_start_matches([' ', '\t']).strip_prefix(word)
        })
        .is_some()
}

#[cfg(test)]
#[test]
fn nothing_but_comments_may_come_first() {
    for (start, expected) in [
        ("", true),
        ("// a\n /* #define b */\n", true),
        ("#define _GLIBCXX_DEBUG\n", false),
        ("#pragma GCC optimize(\"O3\")\n", false),
        ("// joined \\\n", false),
        ("/*/", false),
        ("// ", false),
    ] {
        assert_eq!(
            begins_with(&format!("{start}#include<all.h>\n"), "all.h"),
            expected,
            "{start}"
        );
    }
    assert!(!begins_with("#include <all.hpp>", "all.h"));
}
