//! Lists the files of the bundled problem set, which `judge init` carries inside the binary.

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
    let root = std::env::var("CARGO_MANIFEST_DIR")?;
    let mut list = String::from("&[\n");
    for top in BUNDLED {
        println!("cargo::rerun-if-changed={top}");
        let entries = walkdir::WalkDir::new(top).sort_by_file_name().into_iter();
        for entry in entries
            .filter_entry(|entry| !entry.file_name().to_string_lossy().starts_with(['.', '_']))
        {
            let path = entry?.into_path();
            if path.is_file() {
                writeln!(
                    list,
                    "({path:?}, include_bytes!({:?})),",
                    Path::new(&root).join(&path)
                )?;
            }
        }
    }
    let out = Path::new(&std::env::var("OUT_DIR")?).join("bundled.rs");
    Ok(std::fs::write(out, list + "]")?)
}
