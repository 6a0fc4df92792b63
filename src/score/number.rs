//! `Score`: points, or a fraction of them, as an exact rational number.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Div, Mul, Sub};

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// Points, or a fraction of them, as an exact rational number. It is rounded only for display.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[cfg_attr(feature = "cli", derive(utoipa::ToSchema), schema(value_type = f64))]
pub struct Score(BigRational);

impl Score {
    pub(crate) fn whole(points: usize) -> Self {
        Score(BigRational::from_integer(points.into()))
    }

    pub(crate) fn zero() -> Self {
        Self::whole(0)
    }

    pub(crate) fn one() -> Self {
        Self::whole(1)
    }

    pub(crate) fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    pub(crate) fn is_one(&self) -> bool {
        self.0.is_one()
    }

    pub(crate) fn is_negative(&self) -> bool {
        self.0.is_negative()
    }

    /// Reads `12`, `0.4`, `1e-3` or `100/9`, exactly.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        if let Ok(points) = text.parse() {
            return Some(Self::whole(points));
        }
        match text.split_once('/') {
            Some((above, below)) => Some(Score(
                decimal(above)? / decimal(below).filter(|d| !d.is_zero())?,
            )),
            None => decimal(text).map(Score),
        }
    }

    /// The first convergent of `value`'s continued fraction that rounds to it. So a score that
    /// went through JSON, such as 100/9, comes back exact.
    pub(crate) fn from_f64(value: f64) -> Option<Self> {
        let mut rest = BigRational::from_float(value)?;
        let (zero, one) = (BigRational::zero, BigRational::one);
        let (mut before, mut last) = ((zero(), one()), (one(), zero()));
        loop {
            let whole = rest.floor();
            let next = (&whole * &last.0 + &before.0, &whole * &last.1 + &before.1);
            let fraction = &next.0 / &next.1;
            if rest == whole || fraction.to_f64() == Some(value) {
                return Some(Score(fraction));
            }
            (rest, before, last) = ((rest - whole).recip(), last, next);
        }
    }

    /// The simplest score that is the same as a floating-point number.
    pub(crate) fn simplest(&self) -> Self {
        Self::from_f64(self.to_f64()).unwrap_or_else(|| self.clone())
    }

    /// Rounded down to whole points.
    pub(crate) fn floor(&self) -> Self {
        Score(self.0.floor())
    }

    /// Rounded to this many decimal places, a half to the even digit.
    pub(crate) fn rounded(&self, decimals: u32) -> Self {
        let scale = Score::whole(10usize.pow(decimals));
        let (scaled, two) = (self * &scale, Score::whole(2));
        let below = scaled.floor();
        let twice_the_rest = &(&scaled - &below) * &two;
        let is_odd = !(&below / &two).0.is_integer();
        let goes_up = twice_the_rest > Score::one() || twice_the_rest.is_one() && is_odd;
        &(&below + &Score::whole(goes_up.into())) / &scale
    }

    /// The nearest floating-point number.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::NAN)
    }
}

fn decimal(text: &str) -> Option<BigRational> {
    const MAX_LENGTH: usize = 400;
    let text = text.trim();
    let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = number.split_once('.').unwrap_or((number, ""));
    let unsigned = whole.strip_prefix(['+', '-']).unwrap_or(whole);
    let digits = || unsigned.chars().chain(decimals.chars());
    if text.len() > MAX_LENGTH || digits().next().is_none() || !digits().all(|c| c.is_ascii_digit())
    {
        return None;
    }
    let exponent = exponent
        .parse::<i16>()
        .ok()
        .filter(|e| usize::from(e.unsigned_abs()) <= MAX_LENGTH)?;
    let digits: BigRational = format!("{whole}{decimals}").parse().ok()?;
    Some(
        digits
            * Score::whole(10)
                .0
                .pow(i32::from(exponent) - decimals.len() as i32),
    )
}

/// Up to two decimals, or as many more as keep a score that is not whole from looking whole.
impl fmt::Display for Score {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.0.is_integer() {
            return f.pad(&self.0.to_string());
        }
        let rounded = |decimals| {
            let scale = Score::whole(10).0.pow(decimals);
            Score((&self.0 * &scale).round() / scale)
        };
        let shown = (2..=12).map(rounded).find(|shown| !shown.0.is_integer());
        f.pad(&shown.unwrap_or_else(|| self.clone()).to_f64().to_string())
    }
}

impl Serialize for Score {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if !serializer.is_human_readable() {
            return serializer.collect_str(&self.0);
        }
        match self.0.to_i64().filter(|_| self.0.is_integer()) {
            Some(whole) => serializer.serialize_i64(whole),
            None => serializer.serialize_f64(self.to_f64()),
        }
    }
}

impl Score {
    /// Serializes it as text such as `"100/9"`, which loses nothing.
    pub(crate) fn serialize_exactly<S: Serializer>(
        &self,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

/// From a number, or from text such as `"100/9"`.
impl<'de> Deserialize<'de> for Score {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(
            untagged,
            expecting = "expected a number, or a fraction such as \"100/9\""
        )]
        enum Written {
            Number(f64),
            Text(String),
        }
        if !deserializer.is_human_readable() {
            let exact = String::deserialize(deserializer)?.parse();
            return exact.map(Score).map_err(de::Error::custom);
        }
        let score = match Written::deserialize(deserializer)? {
            Written::Number(number) => Score::from_f64(number),
            Written::Text(text) => Score::parse(&text),
        };
        score.ok_or_else(|| de::Error::custom("expected a number, or a fraction such as \"100/9\""))
    }
}

macro_rules! arithmetic {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for &Score {
            type Output = Score;
            fn $method(self, other: &Score) -> Score {
                Score($operator::$method(&self.0, &other.0))
            }
        }
    )*};
}

arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl Sum for Score {
    fn sum<I: Iterator<Item = Score>>(scores: I) -> Score {
        Score(scores.map(|score| score.0).sum())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn score(text: &str) -> Score {
        Score::parse(text).unwrap()
    }

    #[test]
    fn decimals_are_exact() {
        assert_eq!(&score("0.1") + &score(".2"), score("3e-1"));
        assert_eq!(score("-2.50"), score("-5/2"));
        for text in [
            "", ".", "nan", "inf", "1/0", "0x10", "1e999", "1_0", "--1", "1.-5", "1,5",
        ] {
            assert_eq!(Score::parse(text), None, "{text}");
        }
    }

    #[test]
    fn a_score_short_of_whole_never_prints_as_whole() {
        let shown = ["100", "100/9", "0.4", "99.999", "0.0001"].map(|text| score(text).to_string());
        assert_eq!(shown, ["100", "11.11", "0.4", "99.999", "0.0001"]);
    }

    proptest! {
        #![proptest_config(crate::util::testing::seeded(256))]

        #[test]
        fn a_score_survives_json(above in 0..1_000_000usize, below in 1..100_000usize) {
            let exact = &Score::whole(above) / &Score::whole(below);
            let json = serde_json::to_string(&exact).unwrap();
            prop_assert_eq!(serde_json::from_str::<Score>(&json).unwrap(), exact);
        }
    }
}
