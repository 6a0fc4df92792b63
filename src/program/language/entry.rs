//! One `[languages.ID]` table as it is written, in the built-in table or in `judge.toml`.

use indexmap::IndexMap;
use regex_lite::Regex;
use serde::{Deserialize, Deserializer, Serialize, de};
use toml::Spanned;

use crate::util::units::{Bytes, Spelt};

/// Declares [`Entry`], whose keys are all optional so that one entry can fill the gaps of another.
macro_rules! entry {
    ($($key:ident: $kind:ty,)*) => {
        #[derive(Clone, Debug, Default, Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct Entry {
            $(pub $key: Option<$kind>,)*
        }

        impl Entry {
            /// This entry, with `base`'s value for every key that it leaves out.
            pub fn over(self, base: &Entry) -> Entry {
                Entry { $($key: self.$key.or_else(|| base.$key.clone()),)* }
            }
        }
    };
}

entry! {
    like: Spanned<String>,
    name: String,
    extensions: Vec<String>,
    suffix: String,
    secondary: bool,
    classes: bool,
    together: bool,
    compile: Command,
    retry: Vec<Retry>,
    shortcut: Shortcut,
    relink: bool,
    prelude: String,
    warm_up: WarmUp,
    support: IndexMap<String, String>,
    noise: Pattern,
    keep: Vec<String>,
    run: Command,
    version: Command,
    env: Vec<String>,
    reads: Vec<String>,
    time_multiplier: Spanned<f64>,
    runtime_memory: Spelt<Bytes>,
    includes: Vec<Include>,
    declared_encoding: Pattern,
    out_of_memory: Pattern,
    crashed: Pattern,
    example: String,
}

/// A command's words. It is written as one string, split as a shell would, or as a list.
#[derive(Clone, Debug, Serialize)]
pub struct Command(pub Vec<String>);

/// A second try at a failed compilation, if the compiler's words match `when`.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Retry {
    pub when: Pattern,
    pub add: Option<String>,
    pub drop: Option<String>,
}

/// A word that makes the compiler quicker where `tool` is installed, and the command has the word
/// `with`. A compilation that fails with words that match `unless` is done again without it.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct Shortcut {
    pub tool: String,
    pub add: String,
    pub with: Option<String>,
    pub unless: Pattern,
}

/// A command that is run once, and the files of its that every compilation starts with.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub struct WarmUp {
    pub run: Command,
    pub keep: Vec<String>,
}

/// How a jury program names another file: `files` are the candidates for each match of `pattern`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Include {
    pub pattern: Pattern,
    pub files: Vec<String>,
}

/// A regular expression.
#[derive(Clone, Debug)]
pub struct Pattern(pub Regex);

const PLACEHOLDERS: [&str; 6] = [
    "{source}", "{dir}", "{class}", "{memory}", "{heap}", "{stack}",
];

impl<'de> Deserialize<'de> for Command {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // As a worker is sent it.
        if !deserializer.is_human_readable() {
            return Vec::deserialize(deserializer).map(Command);
        }
        let words = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(line) => shlex::split(&line),
            list => list.try_into().ok(),
        };
        let words: Vec<String> = (words.filter(|words| !words.is_empty())).ok_or_else(|| {
            de::Error::custom("a command is a string with its quotes closed, or a list of strings")
        })?;
        let braced = words.iter().flat_map(|word| {
            let starts = word
                .match_indices('{')
                .filter(|(at, _)| !word[..*at].ends_with('$'));
            starts.filter_map(|(at, _)| Some(&word[at..=at + word[at..].find('}')?]))
        });
        let is_name = |text: &&str| {
            text.len() > 2
                && text
                    .trim_matches(['{', '}'])
                    .chars()
                    .all(char::is_alphabetic)
        };
        if let Some(unknown) = braced
            .filter(is_name)
            .find(|name| !PLACEHOLDERS.contains(name))
        {
            let help = crate::util::error::suggest(unknown, PLACEHOLDERS);
            return Err(de::Error::custom(format!(
                "{unknown} is not a placeholder; {help}"
            )));
        }
        Ok(Command(words))
    }
}

impl<'de> Deserialize<'de> for Pattern {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let pattern = Regex::new(&String::deserialize(deserializer)?);
        pattern.map(Pattern).map_err(de::Error::custom)
    }
}

impl Serialize for Pattern {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.0.as_str())
    }
}
