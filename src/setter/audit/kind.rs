//! The kinds of mutation that are applied to a correct output.

/// Those before [`MutationKind::Above`] break its form, and the others change a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum MutationKind {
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

impl MutationKind {
    /// Completes "the output with ...".
    pub fn words(self) -> &'static str {
        match self {
            MutationKind::Unchanged => "no change",
            MutationKind::Empty => "nothing in it",
            MutationKind::Noise => "binary noise in its place",
            MutationKind::Junk => "junk after it",
            MutationKind::Cut => "its end cut off",
            MutationKind::Dropped => "a token dropped",
            MutationKind::Doubled => "a token doubled",
            MutationKind::Appended => "a token appended",
            MutationKind::GivenUp => "a claim of no solution in the place of one",
            MutationKind::Fraction => "another digit after the point",
            MutationKind::Repeated => "a value in the place of its neighbour",
            MutationKind::Swapped => "two values swapped",
            MutationKind::Unused => "a number that it did not have",
            MutationKind::Infinite => "`inf` for a number",
            MutationKind::Above => "a number one higher",
            MutationKind::Below => "a number one lower",
            MutationKind::Far => "a number much higher",
            MutationKind::Least => "a number much lower",
            MutationKind::Negated => "a number negated",
            MutationKind::Huge => "a huge number",
            MutationKind::Wrapped => "a number 2^32 higher",
            MutationKind::Nan => "`nan` for a number",
            MutationKind::Flipped => "a letter flipped",
            MutationKind::Shortened => "a string shortened",
            MutationKind::Lengthened => "a string lengthened",
            MutationKind::Padded => "a stray character after a string",
            MutationKind::Other => "another test's answer in its place",
        }
    }
}
