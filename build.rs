//! Refuses a system that the sandbox does not know, and lists the files of the bundled problem set,
//! which `judge init` carries inside the binary.

use std::fmt::Write;
use std::path::Path;

const BUNDLED: [&str; 5] = [
    "judge.toml",
    "problems",
    "solutions",
    "generators",
    "checker",
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let target = ["CARGO_CFG_TARGET_OS", "CARGO_CFG_TARGET_ARCH"]
        .map(|name| std::env::var(name).unwrap_or_default());
    if target[0] != "linux" || !["x86_64", "aarch64"].contains(&target[1].as_str()) {
        println!(
            "cargo::error=judge runs only on Linux, on x86-64 or AArch64, not on {}.",
            target.join(" ")
        );
        println!("cargo::error=On Windows use WSL 2; on macOS, a Linux virtual machine.");
        return Ok(());
    }
    let mut list = String::from("&[\n");
    for top in BUNDLED {
        println!("cargo::rerun-if-changed={top}");
        let entries = walkdir::WalkDir::new(top).sort_by_file_name().into_iter();
        for entry in entries
            .filter_entry(|entry| !entry.file_name().to_string_lossy().starts_with(['.', '_']))
        {
            let path = entry?.into_path();
            if path.is_file() {
                let file = format!(r#"concat!(env!("CARGO_MANIFEST_DIR"), "/", {path:?})"#);
                writeln!(list, "({path:?}, include_bytes!({file})),")?;
            }
        }
    }
    let out = Path::new(&std::env::var("OUT_DIR")?).join("bundled.rs");
    Ok(std::fs::write(out, list + "]")?)
}
