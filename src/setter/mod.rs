//! The commands for problem setters, and the editing of inputs that they share.

pub mod audit;
mod case_runner;
pub mod export;
pub mod finding;
mod solutions;
pub mod stress;
mod tokens;
pub mod verify;
