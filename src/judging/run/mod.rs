//! Runs one program on one test.

pub mod attempt;
mod files;
mod interaction;
mod outputs;
mod runner;

pub use runner::CaseRunner;
