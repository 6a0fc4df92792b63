//! Reads other judges' YAML, JSON and TOML files, with errors that name the file and the key.

use std::fmt::Display;
use std::path::Path;
use std::time::Duration;

use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use serde_saphyr::{DuplicateKeyPolicy, NonFiniteFloatPolicy};

use crate::score::Score;
use crate::util::error::{Error, Result};
use crate::util::text::{cut, one_line};
use crate::util::units::{Bytes, parse_size, parse_time};

/// The most points that anything may be worth.
const MAX_POINTS: usize = 1_000_000_000;

/// A parsed file.
#[derive(Clone, Default)]
pub struct Document {
    file: String,
    value: Value,
}

/// A value in a [`Document`], or the place of one that is not there.
#[derive(Clone)]
pub struct Field<'a> {
    file: &'a str,
    key: String,
    value: &'a Value,
}

impl Document {
    pub fn new(path: &Path, value: Value) -> Self {
        let file = path.display().to_string();
        Document { file, value }
    }

    pub fn yaml(path: &Path, text: &str) -> Result<Self> {
        let options = serde_saphyr::options! {
            duplicate_keys: DuplicateKeyPolicy::LastWins,
            non_finite_float_policy: NonFiniteFloatPolicy::AsString,
            strict_booleans: true,
            with_snippet: false,
            budget: serde_saphyr::budget! { max_nodes: 2_000_000, max_events: 4_000_000 },
        };
        let parsed = serde_saphyr::from_str_with_options(text, options);
        Self::of_keys(path, text, parsed.map(|Yaml(value)| value))
    }

    pub fn json(path: &Path, text: &str) -> Result<Self> {
        Self::of_keys(path, text, serde_json::from_str(text))
    }

    pub fn toml(path: &Path, text: &str) -> Result<Self> {
        let located = |cause: toml::de::Error| {
            let before = text.get(..cause.span().map_or(0, |span| span.start));
            let line = before.unwrap_or_default().matches('\n').count() + 1;
            format!("line {line}: {}", cause.message())
        };
        // Tabs do no harm here, so the advice must not blame them.
        let parsed = toml::from_str(text).map_err(located);
        Self::of_keys(path, &text.replace('\t', " "), parsed)
    }

    fn of_keys(path: &Path, text: &str, parsed: Result<Value, impl Display>) -> Result<Self> {
        let help = match text {
            _ if text.contains("\n\t") => "indent with spaces, not tabs",
            _ if text.contains(['“', '”', '：', '\u{a0}']) => {
                "retype any curly quote, full-width colon or no-break space in a plain-text editor"
            }
            _ => "correct the file",
        };
        let wrong = |cause: String| {
            let message = format!("{}: {}", path.display(), cut(&one_line(cause), 300));
            Error::usage(message).help(help)
        };
        match parsed.map_err(|cause| wrong(cause.to_string()))? {
            value @ (Value::Null | Value::Object(_)) => Ok(Self::new(path, value)),
            _ => Err(wrong("expected keys with their values".to_owned())),
        }
    }

    pub fn top(&self) -> Field<'_> {
        Field {
            file: &self.file,
            key: String::new(),
            value: &self.value,
        }
    }
}

/// A value whose maps may have the key `~`, which becomes the empty one.
struct Yaml(Value);

impl<'de> Deserialize<'de> for Yaml {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(YamlVisitor).map(Yaml)
    }
}

struct YamlVisitor;

macro_rules! visit_scalars {
    ($($method:ident: $kind:ty),*) => {$(
        fn $method<E>(self, value: $kind) -> Result<Value, E> {
            Ok(value.into())
        }
    )*};
}

impl<'de> Visitor<'de> for YamlVisitor {
    type Value = Value;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a value")
    }

    visit_scalars!(visit_bool: bool, visit_i64: i64, visit_u64: u64, visit_f64: f64, visit_str: &str);

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        let mut values = Vec::new();
        while let Some(Yaml(value)) = list.next_element()? {
            values.push(value);
        }
        Ok(values.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let mut map = serde_json::Map::new();
        while let Some((key, Yaml(value))) = entries.next_entry::<Option<String>, _>()? {
            map.insert(key.unwrap_or_default(), value);
        }
        Ok(map.into())
    }
}

impl<'a> Field<'a> {
    pub fn get(&self, key: &str) -> Field<'a> {
        let dot = if self.key.is_empty() { "" } else { "." };
        Field {
            file: self.file,
            key: format!("{}{dot}{key}", self.key),
            value: &self.value[key],
        }
    }

    /// This field if it is there, or else `other`.
    pub fn or(self, other: Field<'a>) -> Field<'a> {
        if self.is_there() || !other.is_there() {
            self
        } else {
            other
        }
    }

    /// Whether this map has the key, even with no value.
    pub fn has(&self, key: &str) -> bool {
        self.value.get(key).is_some()
    }

    pub fn is_there(&self) -> bool {
        !self.value.is_null()
    }

    pub fn is_map(&self) -> bool {
        self.value.is_object()
    }

    pub fn is_number(&self) -> bool {
        self.value.is_number()
    }

    pub fn is_list(&self) -> bool {
        self.value.is_array()
    }

    pub fn value(&self) -> &'a Value {
        self.value
    }

    /// A document of only this field, or of the JSON that its text holds.
    pub fn embedded_json(&self) -> Result<Document> {
        let value = match self.value {
            Value::String(text) => serde_json::from_str(text).map_err(|_| self.expected("JSON"))?,
            other => other.clone(),
        };
        let file = self.place();
        Ok(Document { file, value })
    }

    /// The file and the key.
    pub fn place(&self) -> String {
        match self.key.as_str() {
            "" => self.file.to_owned(),
            key => format!("{}: `{}`", self.file, cut(&one_line(key), 100)),
        }
    }

    pub fn error(&self, message: impl Display) -> Error {
        let error = Error::usage(message.to_string()).help("correct the file");
        error.within(self.place())
    }

    /// The error for a value that is not `what`, or is not there.
    pub fn expected(&self, what: &str) -> Error {
        let found = match self.value {
            Value::Null => "nothing".to_owned(),
            Value::String(text) => format!("`{}`", cut(&one_line(text), 60)),
            other => format!("`{}`", cut(&other.to_string(), 60)),
        };
        self.error(format_args!("expected {what}, found {found}"))
    }

    /// The error for a feature that the judge lacks.
    pub fn unsupported(&self, feature: &str) -> Error {
        super::unsupported(feature).within(self.place())
    }

    /// A word or a number, as text.
    pub fn text(&self) -> Result<Option<String>> {
        match self.value {
            Value::Null => Ok(None),
            Value::String(text) => Ok(Some(text.trim().to_owned())),
            Value::Bool(_) | Value::Number(_) => Ok(Some(self.value.to_string())),
            _ => Err(self.expected("text")),
        }
    }

    /// A text with all its whitespace. A number is none, since its spelling is lost.
    pub fn exact_text(&self) -> Result<Option<String>> {
        match self.value {
            Value::Null => Ok(None),
            Value::String(text) => Ok(Some(text.clone())),
            _ => Err(self.expected("text in quotes")),
        }
    }

    pub fn required_text(&self) -> Result<String> {
        let text = self.text()?.filter(|text| !text.is_empty());
        text.ok_or_else(|| self.expected("a name"))
    }

    /// What `parse` makes of the text, if there is any. `what` says what it takes.
    pub fn parsed<T>(
        &self,
        what: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let text = self.text().map_err(|_| self.expected(what))?;
        text.map(|text| parse(&text).ok_or_else(|| self.expected(what)))
            .transpose()
    }

    /// The value that goes with this field's word.
    pub fn choice<T: Clone>(&self, choices: &[(&str, T)]) -> Result<Option<T>> {
        let words: Vec<&str> = choices.iter().map(|(word, _)| *word).collect();
        self.parsed(&format!("one of {}", words.join(", ")), |text| {
            let found = choices.iter().find(|c| c.0.eq_ignore_ascii_case(text));
            found.map(|(_, value)| value.clone())
        })
    }

    pub fn flag(&self) -> Result<Option<bool>> {
        self.parsed("true or false", |text| match &*text.to_ascii_lowercase() {
            "true" | "yes" | "on" | "1" => Some(true),
            "false" | "no" | "off" | "0" => Some(false),
            _ => None,
        })
    }

    pub fn whole(&self) -> Result<Option<usize>> {
        self.parsed("a whole number", |text| {
            text.strip_suffix(".0").unwrap_or(text).parse().ok()
        })
    }

    /// A number by which a limit is multiplied.
    pub fn factor(&self) -> Result<Option<f64>> {
        self.parsed("a number from 0.01 to 1000", |text| {
            text.parse().ok().filter(|n| (0.01..=1000.0).contains(n))
        })
    }

    pub fn points(&self) -> Result<Option<Score>> {
        self.parsed("points from 0 to 1000000000", points)
    }

    /// A time, in which a bare number is in `unit`.
    pub fn time(&self, unit: &str) -> Result<Option<Duration>> {
        let what = format!("a time from 1ms to 24h, as a number of {unit}");
        self.parsed(&what, |text| time(text, unit))
    }

    /// A size, in which a bare number is in `unit`.
    pub fn size(&self, unit: &str) -> Result<Option<Bytes>> {
        let what = format!("a size from 1B to 1024GiB, as a number of {unit}");
        self.parsed(&what, |text| size(text, unit))
    }

    /// The elements of a list. Any other value stands for a list of itself.
    pub fn list(&self) -> Vec<Field<'a>> {
        let element = |(index, value)| Field {
            file: self.file,
            key: format!("{}[{}]", self.key, index + 1),
            value,
        };
        match self.value {
            Value::Null => Vec::new(),
            Value::Array(values) => values.iter().enumerate().map(element).collect(),
            _ => vec![self.clone()],
        }
    }

    pub fn texts(&self) -> Result<Vec<String>> {
        let texts = self.list().into_iter().map(|element| element.text());
        texts.filter_map(Result::transpose).collect()
    }

    /// A list as it is, or a text split at its spaces.
    pub fn words(&self) -> Result<Vec<String>> {
        let texts = self.texts()?;
        if texts.iter().any(|text| text.contains('\0')) {
            return Err(self.expected("arguments"));
        }
        let split = texts.iter().flat_map(|text| text.split_whitespace());
        match self.is_list() {
            true => Ok(texts),
            false => Ok(split.map(str::to_owned).collect()),
        }
    }

    /// The keys and values of a map.
    pub fn entries(&self) -> Result<Vec<(&'a str, Field<'a>)>> {
        match self.value {
            Value::Null => Ok(Vec::new()),
            Value::Object(map) => Ok(map.keys().map(|key| (&**key, self.get(key))).collect()),
            _ => Err(self.expected("keys with their values")),
        }
    }
}

pub fn points(text: &str) -> Option<Score> {
    let is_sane = |points: &Score| !points.is_negative() && *points <= Score::whole(MAX_POINTS);
    Some(Score::parse(text).filter(is_sane)?.simplest())
}

pub fn time(text: &str, unit: &str) -> Option<Duration> {
    (parse_time(text).or_else(|_| parse_time(&format!("{text}{unit}")))).ok()
}

pub fn size(text: &str, unit: &str) -> Option<Bytes> {
    (parse_size(text).or_else(|_| parse_size(&format!("{text}{unit}")))).ok()
}
