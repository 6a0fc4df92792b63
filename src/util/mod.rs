//! Small parts that every other folder may use.

pub mod archive;
pub mod config;
pub mod disk;
pub mod error;
pub mod interrupt;
pub mod progress;
pub mod sync;
#[cfg(test)]
pub mod testing;
pub mod text;
pub mod units;
pub mod workers;
