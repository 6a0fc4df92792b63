//! A generator's command line: `SHAPE key=value...`.
//!
//! `seed=ANYTHING` is always allowed. It changes the random stream and nothing else.

// Each generator compiles its own copy of this module and uses a part of it.
#![allow(dead_code)]

use std::str::FromStr;

/// The parsed command line. Reading a key uses it up, so that `finish` can refuse a misspelt one.
pub struct Args {
    shape: String,
    pairs: Vec<(String, String)>,
}

impl Args {
    /// Reads the process's arguments.
    pub fn parse() -> Self {
        let mut words = std::env::args().skip(1);
        let shape = words
            .next()
            .unwrap_or_else(|| fail("usage: SHAPE key=value..."));
        let mut pairs = Vec::new();
        for word in words {
            match word.split_once('=') {
                Some(("seed", _)) => {}
                Some((key, value)) => pairs.push((key.to_owned(), value.to_owned())),
                None => fail(&format!("`{word}` is not of the form key=value")),
            }
        }
        Args { shape, pairs }
    }

    /// The first argument, which names the kind of test.
    pub fn shape(&self) -> String {
        self.shape.clone()
    }

    /// The value given for `key`, or `default`.
    pub fn get<T: FromStr>(&mut self, key: &str, default: T) -> T {
        let Some(at) = self.pairs.iter().position(|(name, _)| name == key) else {
            return default;
        };
        let (_, value) = self.pairs.remove(at);
        value
            .parse()
            .unwrap_or_else(|_| fail(&format!("`{value}` is no value for `{key}`")))
    }

    /// Fails if an argument was never read.
    pub fn finish(self) {
        if let Some((key, _)) = self.pairs.first() {
            fail(&format!("shape `{}` has no key `{key}`", self.shape));
        }
    }
}

/// Ends the generator with a message for the setter.
pub fn fail(message: &str) -> ! {
    eprintln!("{message}");
    std::process::exit(2)
}
