//! Turns a source into a program: languages, their toolchains, and builds.

pub mod build;
pub mod language;
