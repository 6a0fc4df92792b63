//! A precompiled header for the sources that begin by including it, as most C++ ones do.

use std::sync::Arc;

use super::Source;
use super::compile::Compiler;
use crate::cache::SealedFolder;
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
        let Some(outcome) = self.run_beside(&folder, &argv, source)? else {
            return Ok(None);
        };
        let words = String::from_utf8_lossy(&outcome.stderr);
        let blames_the_header = [".gch", "PCH", "precompiled"]
            .iter()
            .any(|word| words.contains(word));
        Ok((!blames_the_header).then_some(outcome))
    }

    /// The folder of `header`, compiled with the flags of `command`, unless the compiler cannot.
    fn precompiled(&self, command: &[String], header: &str) -> Result<Option<Arc<SealedFolder>>> {
        self.shared(&(command, header), |compiler| {
            let as_a_header = |word: &String| match word.as_str() {
                "{source}" => ["-x", "c++-header", NAME].map(str::to_owned).into(),
                _ => vec![word.clone()],
            };
            let argv: Vec<String> = command.iter().flat_map(as_a_header).collect();
            let text = memory_file(format!("#include <{header}>\n").as_bytes())?;
            let mut files = vec![(NAME.to_owned(), text)];
            let mut outcome = compiler.run(&argv, &files, None, self.language.keep.clone())?;
            let compiled = outcome.files.pop().filter(|_| outcome.succeeded());
            Ok(compiled.map(|(_, compiled)| {
                files.push((format!("{NAME}.gch"), compiled));
                files
            }))
        })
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
