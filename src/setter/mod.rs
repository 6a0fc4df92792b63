//! The commands for problem setters, and the editing of inputs that they share.

pub mod audit;
pub mod export;
pub mod finding;
pub mod stress;
mod tokens;
pub mod verify;
