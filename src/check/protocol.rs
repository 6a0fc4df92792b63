//! The protocols by which a checker or an interactor is called and gives its result.

use serde::{Deserialize, Serialize};

use super::Comparison;
use crate::score::Score;

/// IN is the test's input, OUT the submission's output and ANS the jury's answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Protocol {
    /// `IN OUT ANS`; the exit code, and a prefix on standard error.
    Testlib(Scale),
    /// `IN ANS FEEDBACK/ [arguments]` with OUT on standard input; exit code 42 or 43.
    Kattis(ScoreFiles),
    /// `IN ANS OUT`; a fraction on standard output.
    Cms,
    /// `IN OUT ANS WORTH SCORE MESSAGE`; whole points in the file SCORE. It needs [`Terms::worth`].
    Lemon,
    /// `IN ANS OUT`; exit code 0 accepts.
    Hustoj,
    /// `IN OUT`; exit code 0 accepts.
    Qduoj,
    /// The files `input`, `user_out`, `answer` and `code`; 0 to 100 on standard output, which is
    /// rounded down to whole points.
    Syzoj,
    /// An interactor with the files `input`, `answer` and `code`; 0 to 100 in `score.txt`.
    SyzojInteractor,
    /// Exit code 0 accepts, and 1 rejects. [`Terms::arguments`] replace the usual ones.
    Dmoj(DmojDialect),
}

/// The `type` of one of DMOJ's bridged programs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DmojDialect {
    /// `IN OUT ANS`, or `IN ANS` for an interactor.
    Plain,
    /// Also exit code 2, and 7 with `points N` out of [`Terms::worth`].
    Testlib,
    /// Also exit code 2, and 7 with `partial A/B`.
    Coci,
    /// `ANS OUT IN`; two lines of standard output may hold a share.
    Peg,
}

impl Protocol {
    /// What `--checker-protocol` calls it.
    pub fn name(self) -> &'static str {
        match self {
            Protocol::Testlib(_) => "testlib",
            Protocol::Kattis(_) => "kattis",
            Protocol::Cms => "cms",
            Protocol::Lemon => "lemon",
            Protocol::Hustoj => "hustoj",
            Protocol::Qduoj => "qduoj",
            Protocol::Syzoj | Protocol::SyzojInteractor => "syzoj",
            Protocol::Dmoj(_) => "dmoj",
        }
    }
}

/// How a checker or an interactor is called, and gives its opinion. Each is named after the judge
/// whose programs it suits. Where that has a choice, scores are fractions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum CheckerProtocol {
    /// The arguments are input, output and answer; the exit code is the verdict.
    #[default]
    Testlib,
    /// Input, answer and a feedback folder, with the output on standard input; exit code 42 accepts.
    Kattis,
    /// Input, answer and output; it prints a fraction.
    Cms,
    /// Input, output, answer, the test's points and two files, for its score and its message.
    Lemon,
    /// Input, answer and output; exit code 0 accepts.
    Hustoj,
    /// Input and output; exit code 0 accepts.
    Qduoj,
    /// It finds the files in its work folder, and prints 0 to 100.
    Syzoj,
}

impl From<CheckerProtocol> for Protocol {
    fn from(name: CheckerProtocol) -> Self {
        match name {
            CheckerProtocol::Testlib => Protocol::Testlib(Scale::Fraction),
            CheckerProtocol::Kattis => Protocol::Kattis(ScoreFiles::Fraction),
            CheckerProtocol::Cms => Protocol::Cms,
            CheckerProtocol::Lemon => Protocol::Lemon,
            CheckerProtocol::Hustoj => Protocol::Hustoj,
            CheckerProtocol::Qduoj => Protocol::Qduoj,
            CheckerProtocol::Syzoj => Protocol::Syzoj,
        }
    }
}

/// What the number in testlib's `points X` means. That in `partially correct (N)` is a percentage
/// unless it says otherwise here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Scale {
    /// From 0 to 1: our own, and Luogu's.
    Fraction,
    /// From 0 to 100: Polygon's, with `treat-points-from-checker-as-percent`.
    Percent,
    /// Points out of [`Terms::worth`]: Polygon's otherwise.
    Absolute,
    /// Both numbers are fractions up to 1 and percentages above, rounded down to whole points.
    Hydro,
    /// A fraction, rounded down to whole points. More than 1 is full marks.
    Lemon,
    /// A fraction, rounded to hundredths and then down to whole points. Only the prefix counts,
    /// and an interactor is called as a checker whose OUT is its standard input.
    Uoj,
}

/// What a Kattis validator's `score.txt` and `score_multiplier.txt` mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ScoreFiles {
    /// Nothing: the problem is pass-fail, or legacy without `custom score`.
    Ignored,
    /// Legacy `custom score`: an accepted output has a `score.txt`, with any number. The fraction
    /// is its share of [`Terms::worth`], held within 0 and 1, or 1 if there is no worth.
    Required,
    /// 2025-09: an accepted output may have one of the two, up to [`Terms::worth`]. With no worth
    /// the test is unbounded: `score.txt` is required, and the fraction is 1.
    Optional,
    /// Our own: an accepted output may have one of the two, with a fraction.
    Fraction,
    /// Hydro: exit code 42 is full marks, and 43 earns the points in `score.txt`.
    Hydro,
}

/// What a checker or an interactor is told of one test, beside its files.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Terms {
    /// Kattis validators get them last, and testlib checkers first (`--group G`).
    pub arguments: Vec<String>,
    /// Replaces the problem's built-in comparison, where flags differ from test to test.
    pub comparison: Option<Comparison>,
    /// The points that the test is worth at home, for protocols that speak in points or round to
    /// whole ones. With none, nothing is rounded, and Lemon and `Absolute` take it to be 100.
    pub worth: Option<Score>,
}
