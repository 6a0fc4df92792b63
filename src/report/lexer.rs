//! Splits a source into tokens, well enough to colour it and to compare it with others.
//!
//! It never fails: whatever it does not know is a symbol of one character.

use std::ops::Range;
use std::sync::LazyLock;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    Space,
    Comment,
    Keyword,
    Name,
    Number,
    Text,
    Symbol,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Range<usize>,
}

/// A family of languages that are written alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Syntax {
    C,
    /// With Kotlin, Scala and C#.
    Java,
    Rust,
    /// Go and JavaScript, which quote with backticks.
    Go,
    Python,
    Pascal,
    Ruby,
    Perl,
    Haskell,
    OCaml,
    /// No tokens, only lines.
    Plain,
}

/// The keywords of each [`Syntax`], in its order, by their first byte.
static KEYWORDS: LazyLock<[Vec<Vec<&str>>; 11]> = LazyLock::new(|| {
    [
        "auto bool break case catch char class const constexpr continue default define delete do \
         double else endif enum extern false float for friend goto if ifdef ifndef include inline \
         int long namespace new nullptr operator pragma private public register return short \
         signed sizeof static struct switch template this throw true try typedef typename union \
         unsigned using virtual void while",
        "abstract boolean break byte case catch char class continue default do double else enum \
         extends false final finally float for fun if implements import instanceof int interface \
         long new null package private protected public return short static super switch this \
         throw throws true try val var void while \
         bool def foreach match namespace object override string struct trait using when",
        "as bool break char const continue dyn else enum f32 f64 false fn for i128 i32 i64 if impl \
         in isize let loop match mod move mut pub ref return self static struct trait true type \
         u128 u32 u64 u8 unsafe use usize where while",
        "async await break case catch chan class const continue default defer do else false for \
         func function go if import in int int64 interface let map new nil null of package range \
         return string struct switch this true try type var while",
        "False None True and as assert break class continue def del elif else except finally for \
         from global if import in is lambda nonlocal not or pass raise return try while with yield",
        "and array begin boolean case const div do downto else end for function if int64 integer \
         longint mod not of or procedure program record repeat string then to type until uses var \
         while",
        "and begin break case class def do else elsif end ensure false for if in module next nil \
         not or require rescue return self then true unless until when while yield",
        "and cmp do else elsif eq for foreach if last local my ne next not or our package return \
         sub undef unless until use while",
        "case class data deriving do else if import in instance let module newtype of qualified \
         then type where",
        "and begin do done downto else end exception false for fun function if in let match mod \
         module mutable of open rec struct then to true try type when while with",
        "",
    ]
    .map(|words| {
        let mut by_start = vec![Vec::new(); 256];
        for word in words.split_whitespace() {
            by_start[usize::from(word.as_bytes()[0])].push(word);
        }
        by_start
    })
});

impl Syntax {
    /// By the extension of a file's name. An unknown language is read as C is.
    pub fn of(name: &str) -> Self {
        let extension = name.rsplit('.').next().unwrap_or_default();
        match extension.to_ascii_lowercase().as_str() {
            "java" | "kt" | "cs" | "scala" => Syntax::Java,
            "rs" => Syntax::Rust,
            "go" | "js" | "cjs" | "ts" => Syntax::Go,
            "py" | "sh" => Syntax::Python,
            "rb" => Syntax::Ruby,
            "pl" | "pm" => Syntax::Perl,
            "hs" => Syntax::Haskell,
            "ml" => Syntax::OCaml,
            "pas" | "pp" => Syntax::Pascal,
            "txt" | "out" | "ans" => Syntax::Plain,
            _ => Syntax::C,
        }
    }

    /// The tokens of `text`, which together are all of it.
    pub fn tokens(self, text: &str) -> impl Iterator<Item = Token> {
        let mut at = 0;
        std::iter::from_fn(move || {
            let first = text[at..].chars().next()?;
            let (kind, length) = self.token(&text[at..], first);
            let span = at..at + length;
            at = span.end;
            Some(Token { kind, span })
        })
    }

    fn token(self, rest: &str, first: char) -> (TokenKind, usize) {
        let is_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
        let run = |belongs: &dyn Fn(char) -> bool| rest.find(|c| !belongs(c)).unwrap_or(rest.len());
        if first.is_whitespace() {
            (TokenKind::Space, run(&char::is_whitespace))
        } else if self == Syntax::Plain {
            (TokenKind::Symbol, run(&|c| c != '\n'))
        } else if first.is_ascii_digit() {
            let is_part = |c| is_word(c) || c == '\'' && self == Syntax::C;
            (TokenKind::Number, run(&is_part))
        } else if self == Syntax::Perl && rest.starts_with("$#") {
            (TokenKind::Symbol, 2)
        } else if is_word(first) {
            let has_primes = matches!(self, Syntax::Haskell | Syntax::OCaml);
            let word = &rest[..run(&|c| is_word(c) || c == '\'' && has_primes)];
            (self.kind_of(word), word.len())
        } else if !matches!(first, '/' | '#' | '-' | '{' | '(' | '"' | '\'' | '`') {
            (TokenKind::Symbol, first.len_utf8())
        } else if let Some(length) = self.comment(rest) {
            (TokenKind::Comment, length)
        } else if let Some(length) = self.quotation(rest, first) {
            (TokenKind::Text, length)
        } else {
            (TokenKind::Symbol, first.len_utf8())
        }
    }

    fn kind_of(self, word: &str) -> TokenKind {
        let has =
            |word: &str| KEYWORDS[self as usize][usize::from(word.as_bytes()[0])].contains(&word);
        let is_keyword = match self {
            Syntax::Pascal => has(&word.to_ascii_lowercase()),
            _ => has(word),
        };
        if is_keyword {
            TokenKind::Keyword
        } else {
            TokenKind::Name
        }
    }

    fn comment(self, rest: &str) -> Option<usize> {
        let (line, blocks): (_, &[_]) = match self {
            Syntax::Python | Syntax::Ruby | Syntax::Perl => ("#", &[]),
            Syntax::Haskell => ("--", &[("{-", "-}")]),
            Syntax::OCaml => return enclosed(rest, &[("(*", "*)")]),
            Syntax::Pascal => ("//", &[("{", "}"), ("(*", "*)")]),
            _ => ("//", &[("/*", "*/")]),
        };
        match rest.starts_with(line) {
            true => Some(rest.find('\n').unwrap_or(rest.len())),
            false => enclosed(rest, blocks),
        }
    }

    fn quotation(self, rest: &str, quote: char) -> Option<usize> {
        let long: &[_] = match self {
            Syntax::Python | Syntax::Java => &[("\"\"\"", "\"\"\""), ("'''", "'''")],
            Syntax::Go => &[("`", "`")],
            _ => &[],
        };
        if let Some(length) = enclosed(rest, long) {
            return Some(length);
        }
        let is_lifetime = || !rest.starts_with("'\\") && rest.chars().nth(2) != Some('\'');
        if quote != '"'
            && (quote != '\'' || matches!(self, Syntax::Rust | Syntax::OCaml) && is_lifetime())
        {
            return None;
        }
        let mut inside = rest.char_indices().skip(1);
        while let Some((at, c)) = inside.next() {
            match c {
                '\\' if self != Syntax::Pascal => drop(inside.next()),
                '\n' if self != Syntax::Rust => return Some(at),
                _ if c == quote => return Some(at + 1),
                _ => {}
            }
        }
        Some(rest.len())
    }
}

/// If `rest` begins with one of the openings, its length up to the end of the matching close.
fn enclosed(rest: &str, pairs: &[(&str, &str)]) -> Option<usize> {
    let (open, close) = pairs.iter().find(|(open, _)| rest.starts_with(open))?;
    let inside = rest[open.len()..].find(close);
    Some(inside.map_or(rest.len(), |inside| open.len() + inside + close.len()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn of_kind<'a>(kind: TokenKind, name: &str, text: &'a str) -> Vec<&'a str> {
        let tokens = Syntax::of(name).tokens(text);
        let wanted = tokens.filter(|token| token.kind == kind);
        wanted.map(|token| &text[token.span]).collect()
    }

    #[test]
    fn each_language_has_its_own_comments_and_quotes() {
        let cpp = "int n = 1'000; puts(\"// \\\"\"); /* a */ // b";
        assert_eq!(
            of_kind(TokenKind::Comment, "a.cpp", cpp),
            ["/* a */", "// b"]
        );
        assert_eq!(of_kind(TokenKind::Number, "a.cpp", cpp), ["1'000"]);
        assert_eq!(
            of_kind(TokenKind::Comment, "a.py", "a // 2 # b\nc"),
            ["# b"]
        );
        assert_eq!(
            of_kind(TokenKind::Text, "a.rs", "&'a x, 'b', '\\''"),
            ["'b'", "'\\''"]
        );
        assert_eq!(
            of_kind(TokenKind::Keyword, "a.pas", "BEGIN { end } x"),
            ["BEGIN"]
        );
        for (name, text, comment) in [
            ("a.hs", "f' x = x - 1 -- a", "-- a"),
            ("a.ml", "let f (x' : 'a) = x // y (* a *)", "(* a *)"),
            ("a.pl", "$#list; # a", "# a"),
            ("a.rb", "'#' # a", "# a"),
        ] {
            assert_eq!(of_kind(TokenKind::Comment, name, text), [comment]);
        }
    }

    proptest! {
        #![proptest_config(crate::util::testing::seeded(512))]

        #[test]
        fn the_tokens_are_the_whole_text(text in "[a1é题 \n\\\\'\"`/*#{}()$-]{0,40}") {
            for name in ["a.c", "a.java", "a.rs", "a.go", "a.py", "a.pas", "a.pl", "a.hs", "a.ml", "a.txt"] {
                let tokens = Syntax::of(name).tokens(&text).take(100);
                prop_assert_eq!(&tokens.map(|token| &text[token.span]).collect::<String>(), &text);
            }
        }
    }
}
