//! The kinds of change that are made to a right output.

/// Those before [`Kind::Above`] spoil its form, and the others change a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Unchanged,
    Empty,
    Noise,
    Junk,
    Cut,
    Dropped,
    Doubled,
    Appended,
    GivenUp,
    Above,
    Below,
    Far,
    Least,
    Fraction,
    Unused,
    Repeated,
    Swapped,
    Negated,
    Huge,
    Wrapped,
    Nan,
    Infinite,
    Flipped,
    Shortened,
    Lengthened,
    Padded,
    Other,
}

impl Kind {
    /// Completes "the output with ...".
    pub fn words(self) -> &'static str {
        match self {
            Kind::Unchanged => "no change",
            Kind::Empty => "nothing in it",
            Kind::Noise => "binary noise in its place",
            Kind::Junk => "junk after it",
            Kind::Cut => "its end cut off",
            Kind::Dropped => "a token dropped",
            Kind::Doubled => "a token doubled",
            Kind::Appended => "a token appended",
            Kind::GivenUp => "a claim of no solution in the place of one",
            Kind::Fraction => "another digit after the point",
            Kind::Repeated => "a value in the place of its neighbour",
            Kind::Swapped => "two values swapped",
            Kind::Unused => "a number that it did not have",
            Kind::Infinite => "`inf` for a number",
            Kind::Above => "a number one higher",
            Kind::Below => "a number one lower",
            Kind::Far => "a number much higher",
            Kind::Least => "a number much lower",
            Kind::Negated => "a number negated",
            Kind::Huge => "a huge number",
            Kind::Wrapped => "a number 2^32 higher",
            Kind::Nan => "`nan` for a number",
            Kind::Flipped => "a letter flipped",
            Kind::Shortened => "a string shortened",
            Kind::Lengthened => "a string lengthened",
            Kind::Padded => "a stray character after a string",
            Kind::Other => "another test's answer in its place",
        }
    }
}
