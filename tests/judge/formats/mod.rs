//! Other judges' packages, as folders and as zips, and `judge export`.

mod accounting;
mod at_home;
mod bapctools;
mod export;
mod kattis;
mod more;
mod others;
mod plain;
mod polygon;
mod saved;

use std::io::Write;

use serde_json::Value;
use zip::write::SimpleFileOptions;

use crate::support::{Desk, SUM, column};

/// Adds two numbers, but is wrong when the first is `bad`.
fn wrong_on(bad: usize) -> String {
    SUM.replace("a + b", &format!("a + b + (a == {bad})"))
}

/// A desk with `sum.c`, which is right, and `bad1.c` to `bad4.c`, each wrong on one test.
fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("sum.c", SUM);
    for bad in 1..=4 {
        desk.write(&format!("bad{bad}.c"), wrong_on(bad));
    }
    desk
}

/// Writes test `n` of "add two numbers" under these two names.
fn sum_test(desk: &Desk, n: usize, input: &str, answer: &str) {
    desk.write(input, format!("{n} 10\n"));
    desk.write(answer, format!("{}\n", n + 10));
}

/// The reports of `judge run ARGUMENTS`.
fn reports(desk: &Desk, arguments: &str) -> Value {
    desk.judge(&format!("run {arguments} --json")).json()["submissions"].clone()
}

/// The scores of `judge run ARGUMENTS`, joined by spaces.
fn scores(desk: &Desk, arguments: &str) -> String {
    column(&reports(desk, arguments), "score")
}

/// What `judge list ARGUMENTS` says of the one problem.
fn listed(desk: &Desk, arguments: &str) -> Value {
    desk.judge(&format!("list {arguments} --json")).json()["problems"][0].clone()
}

/// Writes each of the space-separated files under `folder`, with its own name for its content.
fn touch(desk: &Desk, folder: &str, files: &str) {
    for file in files.split(' ') {
        desk.write(&format!("{folder}/{file}"), format!("# {file}\n"));
    }
}

/// Writes a zip of these files. Content that begins with `->` makes a link.
fn write_zip(desk: &Desk, name: &str, files: &[(&str, &str)]) {
    let mut zip = zip::ZipWriter::new(std::fs::File::create(desk.path(name)).unwrap());
    for (name, content) in files {
        let options = SimpleFileOptions::default();
        match content.strip_prefix("->") {
            Some(target) => zip.add_symlink(*name, target, options).unwrap(),
            None => {
                zip.start_file(*name, options).unwrap();
                zip.write_all(content.as_bytes()).unwrap();
            }
        }
    }
    zip.finish().unwrap();
}
