//! The transcript of an interaction, in the format of Kattis's `.interaction` files.

use std::path::{Path, PathBuf};

use crate::util::text::{printable, without_cut_end};
use crate::util::units::Bytes;

const MAX_SIZE: Bytes = Bytes::mib(16);

/// Who speaks, with the index of the run that speaks or is spoken to.
#[derive(Clone, Copy, PartialEq)]
pub enum Speaker {
    Jury(usize),
    Submission(usize),
}

#[derive(Default)]
pub struct Transcript {
    /// Whether lines say which run they are of.
    is_numbered: bool,
    bytes: Vec<u8>,
    pub last_speaker: Option<Speaker>,
    is_cut: bool,
}

impl Transcript {
    pub fn new(runs: usize) -> Self {
        Transcript {
            is_numbered: runs > 1,
            ..Transcript::default()
        }
    }

    pub fn hear(&mut self, speaker: Speaker, words: &[u8]) {
        if words.is_empty() {
            return;
        }
        let is_another = self.last_speaker.replace(speaker) != Some(speaker);
        self.is_cut |= self.bytes.len() as u64 >= MAX_SIZE.0;
        if self.is_cut {
            return;
        }
        if is_another && !self.is_between_lines() {
            self.bytes.push(b'\n');
        }
        let (run, sign) = match speaker {
            Speaker::Jury(run) => (run, b'<'),
            Speaker::Submission(run) => (run, b'>'),
        };
        for line in words.split_inclusive(|&byte| byte == b'\n') {
            if self.is_between_lines() {
                if self.is_numbered {
                    self.bytes.extend(run.to_string().bytes());
                }
                self.bytes.push(sign);
            }
            self.bytes.extend_from_slice(line);
        }
    }

    pub fn text(&self) -> String {
        let end = if self.is_between_lines() { "" } else { "\n" };
        let (bytes, cut) = match self.is_cut {
            true => (without_cut_end(&self.bytes), "[the rest is cut]\n"),
            false => (&*self.bytes, ""),
        };
        format!("{}{end}{cut}", printable(bytes))
    }

    /// Where in `folder` the transcript of one source on one test goes.
    pub fn place(folder: &Path, source: &str, test: &str) -> PathBuf {
        let flat = |name: &str| {
            let name = name
                .trim_start_matches(['.', '/'])
                .trim_end_matches('/')
                .replace('/', "_");
            name[name.ceil_char_boundary(name.len().saturating_sub(200))..].to_owned()
        };
        folder.join(flat(source)).join(flat(test) + ".txt")
    }

    fn is_between_lines(&self) -> bool {
        self.bytes.last().is_none_or(|&byte| byte == b'\n')
    }
}
