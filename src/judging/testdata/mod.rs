//! Makes a problem's tests, validates them and holds them to their hashes.

mod generate;
pub mod hashes;
mod normalize;
mod validate;

pub use generate::{Maker, TestData};
pub use normalize::Data;
pub use validate::{Call, Ruling};
