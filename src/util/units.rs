//! Parses and formats sizes and durations.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Deserializer, Serialize, de};

/// A number of bytes. Every suffix is binary: `1M`, `1MB` and `1MiB` are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Bytes(pub u64);

impl Bytes {
    pub const fn kib(count: u64) -> Self {
        Bytes(count << 10)
    }

    pub const fn mib(count: u64) -> Self {
        Bytes(count << 20)
    }

    pub fn as_kib(self) -> u64 {
        self.0.div_ceil(1 << 10)
    }

    pub fn as_mib(self) -> u64 {
        self.0 >> 20
    }
}

impl fmt::Display for Bytes {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let (shift, unit) = match self.0 {
            0..0x400 => (0, "B"),
            0x400..0x10_0000 => (10, "KiB"),
            0x10_0000..=0x8000_0000 => (20, "MiB"),
            _ => (30, "GiB"),
        };
        // Rounded up, so that a figure over a limit never prints as the limit.
        let tenths = (u128::from(self.0) * 10).div_ceil(1 << shift);
        f.pad(&format!("{} {unit}", tenths as f64 / 10.0))
    }
}

/// A size as users write it: `256MiB`, `256M`, `1.5 GB`.
pub fn parse_size(text: &str) -> Result<Bytes, String> {
    let wrong = || format!("`{text}` is not a size; write it with a unit, as in \"256MiB\"");
    let (number, unit) = split_unit(text).ok_or_else(wrong)?;
    let shift = match unit.as_str() {
        "b" => 0,
        "k" | "kb" | "kib" => 10,
        "m" | "mb" | "mib" => 20,
        "g" | "gb" | "gib" => 30,
        _ => return Err(wrong()),
    };
    size_in_range(Bytes((number * f64::from(1 << shift)).round() as u64))
        .map_err(|rule| format!("`{text}` is {rule}"))
}

/// `size`, if a limit can be that.
pub fn size_in_range(size: Bytes) -> Result<Bytes, &'static str> {
    match size.0 {
        1..=0x100_0000_0000 => Ok(size),
        _ => Err("out of range; a size is 1B to 1024GiB"),
    }
}

/// A time as users write it: `2s`, `1.5 s`, `500ms`, `5min`.
pub fn parse_time(text: &str) -> Result<Duration, String> {
    let wrong =
        || format!("`{text}` is not a time; write it with a unit, as in \"1.5s\" or \"500ms\"");
    let (number, unit) = split_unit(text).ok_or_else(wrong)?;
    let millis = match unit.as_str() {
        "ms" => 1.0,
        "s" | "sec" => 1e3,
        "m" | "min" => 60e3,
        "h" => 3600e3,
        _ => return Err(wrong()),
    };
    time_in_range(Duration::from_micros((number * millis * 1e3).round() as u64))
        .map_err(|rule| format!("`{text}` is {rule}"))
}

/// `time`, if a limit can be that.
pub fn time_in_range(time: Duration) -> Result<Duration, &'static str> {
    match time.as_micros() {
        1000..=86_400_000_000 => Ok(time),
        _ => Err("out of range; a time is 1ms to 24h"),
    }
}

/// A time as reports give it.
pub fn millis(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e3
}

fn split_unit(text: &str) -> Option<(f64, String)> {
    let text = text.trim();
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.')?);
    Some((number.parse().ok()?, unit.trim().to_ascii_lowercase()))
}

/// A time for people: `12 ms`, `1.25 s`. Rounded up, like [`Bytes`].
pub fn show_time(time: Duration) -> String {
    let millis = time.as_micros().div_ceil(1000);
    match millis {
        0..1000 => format!("{millis} ms"),
        _ => format!("{} s", millis.div_ceil(10) as f64 / 100.0),
    }
}

/// A value that a configuration file spells as text with a unit.
#[derive(Clone, Copy, Debug)]
pub struct Spelt<T>(pub T);

impl FromStr for Spelt<Bytes> {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        parse_size(text).map(Spelt)
    }
}

impl FromStr for Spelt<Duration> {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        parse_time(text).map(Spelt)
    }
}

impl<'de, T> Deserialize<'de> for Spelt<T>
where
    Self: FromStr<Err = String>,
{
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        // A bare number goes to the parser too, whose message asks for the unit.
        let text = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(text) => text,
            other => other.to_string(),
        };
        text.parse().map_err(de::Error::custom)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn every_size_suffix_is_binary() {
        for text in ["256MiB", "256M", "256MB", "256 mb", "0.25G", "262144k"] {
            assert_eq!(parse_size(text), Ok(Bytes::mib(256)), "{text}");
        }
    }

    #[test]
    fn a_value_needs_a_unit_and_a_sane_range() {
        for text in [
            "", "256", "M", "-1M", "0M", "1e3M", "1.2.3M", "99999G", "2s",
        ] {
            assert!(parse_size(text).is_err(), "{text}");
        }
        for text in ["", "2", "s", "-1s", "0s", "1,5s", "nans", "25h", "2MiB"] {
            assert!(parse_time(text).is_err(), "{text}");
        }
    }

    #[test]
    fn a_figure_over_a_limit_never_prints_as_the_limit() {
        assert_eq!(Bytes::mib(256).to_string(), "256 MiB");
        assert_eq!(Bytes(Bytes::mib(256).0 + 1).to_string(), "256.1 MiB");
        assert_eq!(show_time(Duration::from_secs(1)), "1 s");
        assert_eq!(show_time(Duration::from_micros(1_000_001)), "1.01 s");
    }

    proptest! {
        #![proptest_config(crate::util::testing::seeded(256))]

        #[test]
        fn seconds_and_milliseconds_agree(millis in 1u64..10_000_000) {
            let expected = Ok(Duration::from_millis(millis));
            prop_assert_eq!(&parse_time(&format!("{millis}ms")), &expected);
            let seconds = format!("{}.{:03}s", millis / 1000, millis % 1000);
            prop_assert_eq!(&parse_time(&seconds), &expected);
        }

        #[test]
        fn no_text_is_both_a_size_and_a_time(text in "[0-9.]{0,4} ?[a-lA-Ln-zé]{0,3}") {
            prop_assert!(parse_size(&text).is_err() || parse_time(&text).is_err());
        }
    }
}
