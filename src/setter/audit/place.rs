//! Positions in an output, such as "the last line", that mean the same in outputs of any length.

/// Which of `of` things.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub at: usize,
    pub of: usize,
}

/// Where in one output a change was made.
#[derive(Clone, Copy, Debug)]
pub struct Spot {
    pub line: Position,
    pub token: Position,
    pub letter: Option<Position>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Pick {
    Any,
    Nth(usize),
    Middle,
    Last,
    /// All but so many at the start, or at the end. They show a checker that looks only at the
    /// first or the last of several cases, where an output of one case is checked in full.
    Past(usize),
    Before(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TokenPlace {
    pub line: Pick,
    pub token: Pick,
    pub letter: Pick,
}

use Pick::*;

// Of two names for the same place, the earlier is the clearer.
pub const LINES: &[Pick] = &[
    Nth(0),
    Nth(1),
    Nth(2),
    Nth(3),
    Nth(4),
    Last,
    Any,
    Past(5),
    Past(100),
    Before(5),
    Middle,
];
pub const TOKENS: &[Pick] = &[
    Any,
    Nth(0),
    Nth(1),
    Nth(2),
    Last,
    Past(5),
    Past(100),
    Middle,
];
pub const LETTERS: &[Pick] = &[Any, Nth(0), Last, Past(100), Middle];

impl Pick {
    fn among(self, of: usize) -> Option<usize> {
        match self {
            Any | Past(_) | Before(_) => None,
            Nth(at) => Some(at).filter(|&at| at < of),
            Middle => Some(of / 2).filter(|_| of > 2),
            Last => of.checked_sub(1),
        }
    }

    fn holds(self, index: Option<Position>) -> bool {
        match (self, index) {
            (Any, _) => true,
            (_, None) => false,
            (Past(first), Some(Position { at, .. })) => at >= first,
            (Before(last), Some(Position { at, of })) => at + last < of,
            (_, Some(Position { at, of })) => self.among(of) == Some(at),
        }
    }

    /// As in "line 2" or "the last line".
    fn of(self, noun: &str) -> Option<String> {
        match self {
            Any => None,
            Nth(at) => Some(format!("{noun} {}", at + 1)),
            Middle => Some(format!("the middle {noun}")),
            Last => Some(format!("the last {noun}")),
            Past(first) => Some(format!("any {noun} past the first {first}")),
            Before(last) => Some(format!("any {noun} before the last {last}")),
        }
    }
}

/// What `picks` come to among `of` things, each once.
pub fn picked(picks: &[Pick], of: usize) -> impl Iterator<Item = Position> + use<> {
    let mut all: Vec<usize> = picks.iter().filter_map(|pick| pick.among(of)).collect();
    all.sort_unstable();
    all.dedup();
    all.into_iter().map(move |at| Position { at, of })
}

impl TokenPlace {
    pub fn all() -> impl Iterator<Item = TokenPlace> {
        let in_line = |&line| {
            TOKENS.iter().flat_map(move |&token| {
                LETTERS.iter().map(move |&letter| TokenPlace {
                    line,
                    token,
                    letter,
                })
            })
        };
        LINES.iter().flat_map(in_line)
    }

    /// A change to the output as a whole is only in the place that is everywhere.
    pub fn holds(&self, spot: Option<Spot>) -> bool {
        self.line.holds(spot.map(|spot| spot.line))
            && self.token.holds(spot.map(|spot| spot.token))
            && self.letter.holds(spot.and_then(|spot| spot.letter))
    }

    /// As in "the number on line 2", where `noun` is "number".
    pub fn words(&self, noun: &str) -> String {
        let line = self.line.of("line");
        let token = match (self.token.of("token"), &line) {
            (None, None) => format!("each {noun}"),
            (None, Some(line)) => format!("the {noun} on {line}"),
            (Some(token), _) => {
                let line = line.as_deref().unwrap_or("each line");
                format!("the {noun} that is {token} of {line}")
            }
        };
        match self.letter.of("letter") {
            Some(letter) => format!("{letter} of {token}"),
            None => token,
        }
    }

    /// As in `line-2` or `last-line-token-1`.
    pub fn id(&self) -> String {
        let parts = [
            self.line.of("line"),
            self.token.of("token"),
            self.letter.of("letter"),
        ];
        let parts: Vec<String> = parts.into_iter().flatten().collect();
        match parts.is_empty() {
            true => "everywhere".to_owned(),
            false => parts
                .join(" ")
                .replace("the ", "")
                .replace("any ", "")
                .replace(' ', "-"),
        }
    }
}
