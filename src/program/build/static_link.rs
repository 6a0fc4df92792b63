//! Tells whether a statically linked program may behave otherwise than a plainly linked one.
//!
//! Static programs start sooner. But in one, a global named `read` or `time` takes the place of the
//! C library's function for the C++ library too, and some of the C library does not work at all.
//! The linker's table of cross references shows both.

use std::fs::File;

use crate::sandbox::read_start;

pub const FLAG: &str = "-static";

/// The file of the table, and the word that asks for it. Demangling would double its cost.
pub const MAP: &str = ".judge-map";
pub const WRITE_MAP: &str = "-Wl,--cref,--no-demangle,-Map=.judge-map";

/// What GCC and Clang say when it is the linker that failed.
const FAILED: [&str; 2] = ["collect2", "linker command"];

/// The starts of the names of functions that load shared libraries.
const LOADERS: [&str; 9] = [
    "dlopen",
    "dlsym",
    "dladdr",
    "iconv_open",
    "getpw",
    "getgr",
    "gethostby",
    "getaddrinfo",
    "backtrace",
];

pub fn failed(words: &str) -> bool {
    FAILED.iter().any(|sign| words.contains(sign))
}

/// Whether the link that wrote `map` is known to be as good as a plain one.
pub fn is_faithful(map: &File) -> bool {
    const MOST: usize = 64 << 20;
    let map = read_start(map, MOST as _).unwrap_or_default();
    let start = memchr::memmem::rfind(&map, b"\nCross Reference Table\n");
    start.is_some_and(|start| {
        map.len() < MOST && !has_hazard(&String::from_utf8_lossy(&map[start..]))
    })
}

/// A symbol's line names the file that defines it. Indented lines name the others that know it.
fn has_hazard(table: &str) -> bool {
    let (mut symbol, mut is_own) = ("", false);
    for line in table.lines().skip(4) {
        let (name, file) = line.split_once(' ').unwrap_or((line, ""));
        if !name.is_empty() {
            // What C++ mangles is shared with its library in a plain link too.
            let is_plain = !name.starts_with("_Z") && !name.contains('.') && name != "main";
            symbol = if is_plain { name } else { "" };
            is_own = is_plain && !is_library(file);
            // Before glibc 2.34 threads were a library apart, which a static link takes only in part.
            if symbol.starts_with("pthread_") && !file.contains("/libc.a(") {
                return true;
            }
        } else if !symbol.is_empty() {
            let is_hazard = match is_library(file) {
                true => is_own,
                false => LOADERS.iter().any(|loader| symbol.starts_with(loader)),
            };
            if is_hazard {
                return true;
            }
        }
    }
    false
}

/// Whether `file` is a member of an archive, or the start-up code.
fn is_library(file: &str) -> bool {
    let name = file.rsplit_once('/').map_or(file, |(_, name)| name);
    file.ends_with(')') || name.starts_with("crt")
}

#[cfg(test)]
#[test]
fn only_what_a_plain_link_would_do_otherwise_is_a_hazard() {
    let (own, libc, cpp) = ("/box/ccA.o", "/l/libc.a(a.o)", "/l/libstdc++.a(b.o)");
    for (symbol, definer, user, expected) in [
        ("read", own, cpp, true),
        ("read", libc, own, false),
        ("read", own, "/box/ccB.o", false),
        ("main", own, "/l/crt1.o", false),
        ("_Znwm", own, cpp, false),
        ("DW.ref.__gxx_personality_v0", own, cpp, false),
        ("dlopen", libc, own, true),
        ("dlopen", libc, libc, false),
        ("pthread_create", libc, cpp, false),
        ("pthread_create", cpp, cpp, true),
    ] {
        let table =
            format!("\nCross Reference Table\n\nSymbol File\n{symbol}   {definer}\n     {user}\n");
        assert_eq!(has_hazard(&table), expected, "{table}");
    }
}
