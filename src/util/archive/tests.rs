//! Tests of unpacking zips, including damaged and hostile ones.

use std::io::{Cursor, Write};

use proptest::prelude::*;
use tempfile::TempDir;
use zip::write::SimpleFileOptions;

use super::*;

const BOUNDS: Bounds = Bounds {
    entries: 5,
    size: Bytes::kib(64),
};

/// A zip of these files. Content that begins with `->` makes a link.
fn zipped(files: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in files {
        let options = SimpleFileOptions::default();
        if let Some(target) = content.strip_prefix("->") {
            zip.add_symlink(*name, target, options).unwrap();
        } else {
            zip.start_file(*name, options).unwrap();
            zip.write_all(content.as_bytes()).unwrap();
        }
    }
    zip.finish().unwrap().into_inner()
}

/// Overwrites every `from` with `to`, which is as long.
fn patched(mut bytes: Vec<u8>, from: &[u8], to: &[u8]) -> Vec<u8> {
    for at in memchr::memmem::find_iter(&bytes.clone(), from) {
        bytes[at..at + to.len()].copy_from_slice(to);
    }
    bytes
}

fn unpacked(bytes: &[u8]) -> (TempDir, Result<()>) {
    let folder = tempfile::tempdir().unwrap();
    let zip = folder.path().join("a.zip");
    fs::write(&zip, bytes).unwrap();
    let result = unpack(&zip, &folder.path().join("out"), BOUNDS);
    assert!(fs::read_dir(folder.path()).unwrap().count() <= 2);
    (folder, result)
}

fn refusal(bytes: &[u8]) -> String {
    unpacked(bytes).1.unwrap_err().to_string()
}

#[test]
fn backslashes_links_and_litter() {
    let (folder, result) = unpacked(&zipped(&[
        ("top\\a\\1.in", "one"),
        ("top/b/1.in", "->../a/1.in"),
        ("__MACOSX/top/._1.in", "litter"),
    ]));
    result.unwrap();
    let top = wrapper(&folder.path().join("out")).unwrap();
    assert_eq!(fs::read_to_string(top.join("b/1.in")).unwrap(), "one");
    assert!(!folder.path().join("out/__MACOSX").exists());
    assert_eq!(wrapper(&top), None);
}

#[test]
fn names_in_old_encodings() {
    let gbk = |name| GBK.encode(name).0.into_owned();
    for (raw, name) in [
        (gbk("张三.cpp"), "张三.cpp"),
        (gbk("数据運乗.in"), "数据運乗.in"),
        (b"M\x81ller.cpp".to_vec(), "Müller.cpp"),
    ] {
        let stand_in = "x".repeat(raw.len());
        let bytes = patched(zipped(&[(&stand_in, "1")]), stand_in.as_bytes(), &raw);
        let (folder, result) = unpacked(&bytes);
        result.unwrap();
        assert!(folder.path().join("out").join(name).exists(), "{name}");
    }
}

#[test]
fn nothing_leads_out() {
    for files in [
        &[("../x", "1")][..],
        &[("a\\..\\..\\x", "1")],
        &[("/x", "1")],
        &[("C:\\x", "1")],
        &[("a", "->..")],
        &[("a", "->/")],
        &[("d/up", "->.."), ("a", "->d/up/../a.zip")],
    ] {
        assert!(refusal(&zipped(files)).contains("leads out"), "{files:?}");
    }
    let through_a_link = zipped(&[("a", "->b"), ("a/x", "1")]);
    assert!(refusal(&through_a_link).contains("twice"));
}

#[test]
fn limits_hold_even_if_sizes_lie() {
    let many = ["a", "b", "c", "d", "e", "f"].map(|name| (name, ""));
    assert!(refusal(&zipped(&many)).contains("limit of 5"));
    let large = zipped(&[("a", &"0".repeat(70_000))]);
    assert!(refusal(&large).contains("limit of 64 KiB"));
    let lying = patched(large, &70_000u32.to_le_bytes(), &9u32.to_le_bytes());
    let (folder, result) = unpacked(&lying);
    assert!(result.is_err());
    assert!(folder.path().join("out/a").metadata().unwrap().len() <= 10);
}

proptest! {
    #![proptest_config(crate::util::testing::seeded(300))]

    #[test]
    fn damage_is_the_archives_fault(changes in prop::collection::vec(any::<(usize, u8)>(), 1..4)) {
        let mut bytes = zipped(&[("a/1.in", "1 2 3"), ("a/2.in", "->1.in")]);
        let length = bytes.len();
        changes.into_iter().for_each(|(at, byte)| bytes[at % length] = byte);
        if let Err(error) = unpacked(&bytes).1 {
            prop_assert_eq!(error.fault(), crate::Fault::Usage, "{}", error);
        }
    }
}
