//! The random source that all generators share.
//!
//! It is SplitMix64, seeded from the generator's arguments and written in fixed-width integer
//! arithmetic, so equal arguments give an equal test on every machine and Rust version. A
//! generator keeps that promise by avoiding floats, hash-table order and unstable sorts.

// Each generator compiles its own copy of this module and uses a part of it.
#![allow(dead_code)]

/// A seeded stream of random numbers.
pub struct Random {
    state: u64,
}

impl Random {
    /// Seeds the stream from the command line: any change to an argument gives another stream.
    pub fn from_args() -> Self {
        let mut random = Random { state: 0 };
        for argument in std::env::args().skip(1) {
            for byte in argument.bytes().chain([0]) {
                random.state = random.bits() ^ u64::from(byte);
            }
        }
        random
    }

    /// The next 64 random bits.
    pub fn bits(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut z = self.state;
        z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ (z >> 31)
    }

    /// A number in `low..=high`.
    pub fn int(&mut self, low: i64, high: i64) -> i64 {
        assert!(low <= high, "the range {low}..={high} is empty");
        let width = u128::from(high.abs_diff(low)) + 1;
        low.wrapping_add(((u128::from(self.bits()) * width) >> 64) as i64)
    }

    /// A size or position in `low..=high`.
    pub fn size(&mut self, low: usize, high: usize) -> usize {
        self.int(low as i64, high as i64) as usize
    }

    /// True `percent` times in a hundred.
    pub fn chance(&mut self, percent: i64) -> bool {
        self.int(0, 99) < percent
    }

    /// One of `items`, which must not be empty.
    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.size(0, items.len() - 1)]
    }

    /// Puts `items` in a random order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in (1..items.len()).rev() {
            items.swap(last, self.size(0, last));
        }
    }
}
