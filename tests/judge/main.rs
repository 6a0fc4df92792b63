//! Tests that run the `judge` command as a user would, with real compilers and the real sandbox.
//! They are one binary, so that they link once.

mod bad_input;
mod bundled;
mod checkers;
mod containment;
mod disturbances;
mod formats;
mod generate;
mod grade;
mod host_faults;
mod init;
mod kinds;
mod languages;
mod lifetime;
mod limits;
mod manual;
mod run;
mod serve;
mod setting;
mod support;
mod toolchains;
mod trials;
mod trust;
mod unchanged;
