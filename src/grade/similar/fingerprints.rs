//! Fingerprints of a source that survive renaming, comments, layout and the order of functions.
//!
//! The source becomes a row of symbols, cut where a function ends. Every stretch of [`GRAM`]
//! symbols is hashed, with each name replaced by how far back in the stretch it last stood: so
//! `a = a + b` equals `x = x + y`, and differs from `x = y + z`. Winnowing (Schleimer, Wilkerson
//! and Aiken, 2003) then keeps the least hash of every [`WINDOW`] in a row.

use std::collections::HashMap;

use crate::program::build::SourceFile;
use crate::report::html::code;
use crate::report::lexer::{Syntax, Token, TokenKind};

pub const GRAM: usize = 14;
const WINDOW: usize = 5;

/// Lines that begin so say nothing of their author.
const PREAMBLES: [&str; 6] = ["include", "import", "from", "using", "use", "package"];

/// A stretch of [`GRAM`] symbols.
pub struct Gram {
    pub hash: u64,
    /// The first and the last line that it is on, from 0.
    pub lines: (usize, usize),
    /// Which function it is in.
    pub unit: usize,
}

struct Symbol {
    /// For a name, how many symbols ago it last stood.
    back: Option<usize>,
    hash: u64,
    line: usize,
}

/// Tells where one function or declaration ends and the next begins.
struct Cutter {
    syntax: Syntax,
    depth: usize,
    /// The depth that functions stand at: 1 inside a class, else 0.
    floor: usize,
    is_in_function: bool,
}

impl Cutter {
    /// Whether a new unit begins at `word`, which is at the start of its line if `at_margin`.
    fn cuts_at(&mut self, word: &str, at_margin: bool) -> bool {
        match (self.syntax, word) {
            (Syntax::Python | Syntax::Ruby, "def" | "class") => {
                self.is_in_function = true;
                true
            }
            (Syntax::Haskell, _) | (Syntax::OCaml, "let" | "and") => at_margin,
            (Syntax::Python | Syntax::Ruby, _) => {
                at_margin && std::mem::take(&mut self.is_in_function)
            }
            (Syntax::Pascal, _) => ["function", "procedure"].contains(&&*word.to_lowercase()),
            (_, "class" | "struct" | "impl" | "namespace") if self.depth == 0 => {
                self.floor = 1;
                false
            }
            (_, "{") => {
                self.depth += 1;
                false
            }
            (_, "}" | ";") => {
                self.depth = self.depth.saturating_sub(usize::from(word == "}"));
                self.floor = self.floor.min(self.depth);
                self.depth == self.floor && word == "}"
            }
            _ => false,
        }
    }
}

/// The tokens that count, each with its line.
fn tokens(syntax: Syntax, text: &str) -> impl Iterator<Item = (Token, usize)> {
    let (mut line, mut in_preamble) = (0, false);
    syntax.tokens(text).filter_map(move |token| {
        let (word, begins_on) = (&text[token.span.clone()], line);
        line += word.bytes().filter(|&byte| byte == b'\n').count();
        in_preamble |= token.kind == TokenKind::Keyword && PREAMBLES.contains(&word);
        in_preamble &= line == begins_on && word != ";";
        let counts = !matches!(token.kind, TokenKind::Space | TokenKind::Comment) && word != "#";
        (counts && !in_preamble).then_some((token, begins_on))
    })
}

fn units(file: &SourceFile) -> Vec<Vec<Symbol>> {
    let (syntax, text) = (Syntax::of(&file.name), code::shown(&file.text));
    let mut cutter = Cutter {
        syntax,
        depth: 0,
        floor: 0,
        is_in_function: false,
    };
    let (mut units, mut unit) = (Vec::new(), Vec::new());
    let mut last_seen = HashMap::new();
    for (token, line) in tokens(syntax, text) {
        let word = &text[token.span.clone()];
        if cutter.cuts_at(word, text[..token.span.start].ends_with('\n')) {
            units.push(std::mem::take(&mut unit));
            last_seen.clear();
        }
        let spelt = |word: &str| {
            let letters = word.bytes().map(|byte| byte.to_ascii_lowercase().into());
            letters.fold(1, mix)
        };
        let (back, hash) = match token.kind {
            // Braces around one statement are a matter of layout.
            TokenKind::Symbol if matches!(word, "{" | "}" | ";") => continue,
            TokenKind::Name => (
                last_seen.insert(word, unit.len()).map(|at| unit.len() - at),
                0,
            ),
            TokenKind::Text => (None, spelt("\"")),
            _ => (None, spelt(word)),
        };
        unit.push(Symbol { back, hash, line });
    }
    units.push(unit);
    units
}

fn mix(hash: u64, next: u64) -> u64 {
    (hash.rotate_left(23) ^ next).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

/// Every stretch of a file, in order.
pub fn grams(file: &SourceFile) -> Vec<Gram> {
    let add = |hash: u64, (at, symbol): (usize, &Symbol)| {
        let back = symbol.back.filter(|&back| back <= at).unwrap_or(0);
        mix(hash, symbol.hash.wrapping_add(back as u64))
    };
    let mut grams = Vec::new();
    for (unit, symbols) in units(file).iter().enumerate() {
        grams.extend(symbols.windows(GRAM).map(|stretch| Gram {
            hash: stretch.iter().enumerate().fold(1, add),
            lines: (stretch[0].line, stretch[GRAM - 1].line),
            unit,
        }));
    }
    grams
}

/// The fingerprints of a file, sorted, and each once.
pub fn fingerprints(file: &SourceFile) -> Vec<u64> {
    let mut prints = Vec::new();
    for unit in grams(file).chunk_by(|a, b| a.unit == b.unit) {
        let windows = unit.windows(WINDOW.min(unit.len()));
        prints.extend(windows.filter_map(|window| window.iter().map(|gram| gram.hash).min()));
    }
    prints.sort_unstable();
    prints.dedup();
    prints.shrink_to_fit();
    prints
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const FUNCTIONS: [&str; 3] = [
        "int gcd ( int A , int B ) { while ( B ) { int C = A % B ; A = B ; B = C ; } return A ; }",
        "long power ( long A , int B ) { long C = 1 ; for ( ; B ; B -- ) C = C * A % 97 ; return C ; }",
        "int main ( ) { int A , B ; scanf ( \"%d%d\" , & A , & B ) ; return gcd ( A , B ) + 1 ; }",
    ];

    fn prints(name: &str, text: &str) -> Vec<u64> {
        let (name, text) = (name.to_owned(), text.to_owned());
        fingerprints(&SourceFile { name, text })
    }

    #[test]
    fn which_name_stands_where_counts() {
        let swapped = FUNCTIONS[0].replace("A % B", "B % A");
        assert_ne!(prints("a.c", FUNCTIONS[0]), prints("a.c", &swapped));
    }

    #[test]
    fn methods_and_python_functions_may_be_reordered() {
        let [a, b, _] = FUNCTIONS;
        let class = |x, y| prints("a.java", &format!("class M {{ void f() {{}} {x} {y} }}"));
        assert_eq!(class(a, b), class(b, a));
        let f = "def f(a, b):\n    return [a * c + b for c in range(a, b, 2)]\n";
        let g = "def g(a):\n    while a % 2 == 0 and a > 7:\n        a //= 2\n    return a\n";
        let end = "print(f(1, 2), g(3), f(4, 5))\n";
        assert!(prints("a.py", &[f, g, end].concat()).len() > 5);
        assert_eq!(
            prints("a.py", &[f, g, end].concat()),
            prints("a.py", &[g, f, end].concat())
        );
    }

    proptest! {
        #![proptest_config(crate::util::testing::seeded(64))]

        #[test]
        fn a_disguise_changes_no_fingerprint(
            functions in Just(FUNCTIONS).prop_shuffle(),
            name in "[x-z]{1,6}",
            gap in "( |\n|\t| /\\* note \\*/ | // note\n){1,3}",
        ) {
            let renamed = (functions.join(" ").replace('A', &name))
                .replace('B', "second")
                .replace("gcd", "euclid");
            let disguised = format!("#include <math.h>\n{}", renamed.replace(' ', &gap));
            let plain = prints("a.c", &FUNCTIONS.join("\n"));
            prop_assert!(plain.len() > 10);
            prop_assert_eq!(prints("b.c", &disguised), plain);
        }
    }
}
