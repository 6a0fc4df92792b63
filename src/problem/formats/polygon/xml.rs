//! Reads `problem.xml`, with errors that give the line.

use std::fmt::Display;
use std::path::Path;

use regex_lite::Regex;

use crate::problem::formats::unsupported;
use crate::util::error::{Error, Result};
use crate::util::text::{cut, one_line};

/// The deepest that elements may lie in each other.
const MAX_NESTING: usize = 64;

#[derive(Clone, Copy)]
pub struct Element<'a> {
    file: &'a Path,
    node: roxmltree::Node<'a, 'a>,
}

pub fn parse<'a>(file: &Path, text: &'a str) -> Result<roxmltree::Document<'a>> {
    let wrong = |cause: &dyn Display| {
        Error::usage(format!("{}: {cause}", file.display()))
            .help("correct the file, or download the package again")
    };
    // The parser recurses, so the depth is looked at first.
    if depth_of(text) > MAX_NESTING {
        return Err(wrong(&format!("elements lie more than {MAX_NESTING} deep")));
    }
    roxmltree::Document::parse(text.trim_start()).map_err(|cause| wrong(&cause))
}

/// How deep the elements of `text` lie in each other, if it is well formed.
fn depth_of(text: &str) -> usize {
    const MARKUP: &str = r#"(?s)<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:]]>|$)|<\?.*?(?:\?>|$)|<(?:"[^"<]*"|'[^'<]*'|[^<>"'])*>"#;
    let markup = Regex::new(MARKUP).expect("the pattern is valid");
    let depths = markup.find_iter(text).scan(0usize, |depth, tag| {
        match tag.as_str().as_bytes() {
            [_, b'!' | b'?', ..] | [.., b'/', _] => {}
            [_, b'/', ..] => *depth = depth.saturating_sub(1),
            _ => *depth += 1,
        }
        Some(*depth)
    });
    depths
        .take_while(|depth| *depth <= MAX_NESTING + 1)
        .max()
        .unwrap_or(0)
}

impl<'a> Element<'a> {
    pub fn top(file: &'a Path, document: &'a roxmltree::Document<'a>) -> Self {
        let node = document.root_element();
        Element { file, node }
    }

    /// The elements at `path`, such as `assets/solutions/solution`, from this one.
    pub fn all(self, path: &str) -> Vec<Element<'a>> {
        let step = |nodes: Vec<roxmltree::Node<'a, 'a>>, name: &str| {
            let children = nodes.iter().flat_map(|node| node.children());
            children.filter(|node| node.has_tag_name(name)).collect()
        };
        let nodes = path.split('/').fold(vec![self.node], step);
        nodes
            .into_iter()
            .map(|node| Element { node, ..self })
            .collect()
    }

    pub fn first(self, path: &str) -> Option<Element<'a>> {
        self.all(path).into_iter().next()
    }

    pub fn child(self, path: &str) -> Result<Element<'a>> {
        (self.first(path)).ok_or_else(|| self.error(format_args!("it has no <{path}>")))
    }

    pub fn text(self) -> &'a str {
        self.node.text().unwrap_or_default().trim()
    }

    /// An attribute that is there and not empty.
    pub fn get(self, name: &str) -> Option<&'a str> {
        let value = self.node.attribute(name).map(str::trim);
        value.filter(|value| !value.is_empty())
    }

    pub fn required(self, name: &str) -> Result<&'a str> {
        (self.get(name)).ok_or_else(|| self.error(format_args!("it has no `{name}`")))
    }

    /// What `parse` makes of `text`, which is from this element. `what` says what it takes.
    pub fn parsed<T>(
        self,
        text: &str,
        what: &str,
        parse: impl FnOnce(&str) -> Option<T>,
    ) -> Result<T> {
        let found = || cut(&one_line(text), 60);
        parse(text).ok_or_else(|| self.error(format_args!("expected {what}, found `{}`", found())))
    }

    pub fn place(self) -> String {
        let line = self
            .node
            .document()
            .text_pos_at(self.node.range().start)
            .row;
        format!(
            "{}:{line}: <{}>",
            self.file.display(),
            self.node.tag_name().name()
        )
    }

    pub fn error(self, message: impl Display) -> Error {
        let error = Error::usage(message.to_string()).within(self.place());
        error.help("correct the file, or download the package again")
    }

    pub fn unsupported(self, feature: &str) -> Error {
        unsupported(feature).within(self.place())
    }
}
