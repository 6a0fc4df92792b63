//! Decodes text files in any usual encoding, and escapes and shortens untrusted text for display.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, GBK, UTF_16BE, UTF_16LE};

use crate::util::error::{Error, Result};
use crate::util::units::Bytes;

pub const UTF8_BOM: &[u8] = b"\xef\xbb\xbf";

/// Reads a file that a user named, refusing one larger than `limit`.
pub fn read_bytes(path: &Path, limit: Bytes) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)
        .and_then(|file| file.take(limit.0 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Error::unreadable(path, cause))?;
    if bytes.len() as u64 > limit.0 {
        let message = format!("{} is larger than the limit of {limit}", path.display());
        return Err(Error::usage(message).help("check that this is the right file"));
    }
    Ok(bytes)
}

/// Decodes a file from any usual encoding, without its BOM and with line feeds for line ends.
pub fn decode(bytes: &[u8]) -> String {
    let (text, _, _) = encoding_of(bytes).decode(bytes);
    // DOS editors end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    text.replace("\r\n", "\n").replace('\r', "\n")
}

/// Which UTF-16 a file that begins with `head` is in, if any. It needs no BOM.
pub fn utf16_of(head: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(head) {
        return [UTF_16LE, UTF_16BE].contains(&encoding).then_some(encoding);
    }
    let pairs = || head.chunks_exact(2).take(512);
    let mostly_ascii = |low: usize| {
        let ascii = |pair: &&[u8]| matches!((pair[low], pair[1 - low]), (9..=13 | 32..=126, 0));
        pairs().count() >= 2 && pairs().filter(ascii).count() * 3 > pairs().count() * 2
    };
    [UTF_16LE, UTF_16BE]
        .into_iter()
        .enumerate()
        .find_map(|(low, encoding)| mostly_ascii(low).then_some(encoding))
}

/// For names and titles, which are too short to tell the East Asian encodings apart. Common Chinese
/// characters are pairs of high bytes, which accented Latin letters seldom are.
pub fn is_likely_gbk(bytes: &[u8]) -> bool {
    let high = bytes.iter().filter(|&&byte| byte >= 0x80).count();
    let runs = bytes.split(|&byte| byte < 0xa1).map(<[u8]>::len);
    let paired: usize = runs.map(|length| length / 2 * 2).sum();
    paired * 2 > high && !GBK.decode_without_bom_handling(bytes).1
}

fn encoding_of(bytes: &[u8]) -> &'static Encoding {
    if let Some(encoding) = utf16_of(bytes) {
        return encoding;
    }
    if std::str::from_utf8(bytes).is_ok() || is_damaged_utf8(bytes) {
        return encoding_rs::UTF_8;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    // A few Chinese characters are too little to guess from, and the second byte of one can be a
    // backslash. Read as a single-byte encoding, that would join the next line to a comment.
    let joins_lines = |w: &[u8]| matches!(w, [0x81..=0xfe, b'\\', b'\r' | b'\n']);
    let is_gbk = || !GBK.decode_without_bom_handling(bytes).1;
    if guess.is_single_byte() && bytes.windows(3).any(joins_lines) && is_gbk() {
        return GBK;
    }
    guess
}

/// Whether `bytes` are UTF-8 but for a stray byte here and there. Other encodings form its
/// sequences only by chance, and far less often than they break them.
fn is_damaged_utf8(bytes: &[u8]) -> bool {
    let (mut whole, mut broken) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        whole += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        broken += chunk.invalid().len();
    }
    whole >= 4 * broken && !bytes.windows(2).any(|w| matches!(w, [0x81..=0xfe, b'\\']))
}

/// Whether `legacy` is the UTF-8 text `utf8` in one of the common older encodings.
pub fn is_legacy_form_of(legacy: &[u8], utf8: &[u8]) -> bool {
    use encoding_rs::{BIG5, EUC_KR, SHIFT_JIS, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252};
    let encodings = [
        GBK,
        BIG5,
        SHIFT_JIS,
        EUC_KR,
        WINDOWS_1250,
        WINDOWS_1251,
        WINDOWS_1252,
    ];
    let gives_it = |encoding: &&'static Encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(legacy);
        text.is_some_and(|text| text.as_bytes() == utf8)
    };
    std::str::from_utf8(legacy).is_err() && encodings.iter().any(gives_it)
}

/// Makes a program's or a user's text safe for a terminal: control characters, direction marks
/// and bytes that are not UTF-8 are spelt out. Line feeds and tabs stay.
pub fn printable(bytes: impl AsRef<[u8]>) -> String {
    let mut text = String::new();
    for chunk in bytes.as_ref().utf8_chunks() {
        for c in chunk.valid().replace("\r\n", "\n").chars() {
            match c {
                '\n' | '\t' => text.push(c),
                '\r' => text.push_str("\\r"),
                '\0'..='\x1f' | '\x7f' => text += &format!("\\x{:02x}", c as u8),
                '\u{80}'..='\u{9f}'
                | '\u{200b}'..='\u{200f}'
                | '\u{2028}'..='\u{202e}'
                | '\u{2066}'..='\u{2069}'
                | '\u{feff}' => text.extend(c.escape_unicode()),
                _ => text.push(c),
            }
        }
        for byte in chunk.invalid() {
            text += &format!("\\x{byte:02x}");
        }
    }
    text
}

/// [`printable`], on one line.
pub fn one_line(bytes: impl AsRef<[u8]>) -> String {
    printable(bytes).replace('\n', "\\n").replace('\t', "\\t")
}

/// Cuts `text` to `most` characters, marking the cut.
pub fn cut(text: &str, most: usize) -> String {
    match text.char_indices().nth(most) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// Whether `byte` goes on with a UTF-8 character, and begins none.
fn continues(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// `bytes`, which were cut at their end, without the part of a character that the cut left.
pub fn without_cut_end(bytes: &[u8]) -> &[u8] {
    let last = bytes
        .iter()
        .rev()
        .take(3)
        .position(|&byte| !continues(byte));
    let start = last.map_or(bytes.len(), |back| bytes.len() - 1 - back);
    match str::from_utf8(&bytes[start..]) {
        Err(flaw) if flaw.error_len().is_none() => &bytes[..start + flaw.valid_up_to()],
        _ => bytes,
    }
}

/// `bytes`, which were cut at their start, without the part of a character that the cut left.
pub fn without_cut_start(bytes: &[u8]) -> &[u8] {
    &bytes[bytes
        .iter()
        .take(3)
        .take_while(|&&byte| continues(byte))
        .count()..]
}

/// The first `most` lines of a program's words, each printable and of bounded length.
pub fn first_lines(bytes: &[u8], most: usize) -> String {
    let text = printable(bytes);
    let mut lines = text.trim_end().lines();
    let mut kept: Vec<String> = lines.by_ref().take(most).map(bounded).collect();
    if lines.next().is_some() {
        kept.push("[the rest is cut]".to_owned());
    }
    kept.join("\n")
}

/// The last `most` lines of a program's words, each printable and of bounded length.
pub fn last_lines(bytes: &[u8], most: usize) -> String {
    let text = printable(bytes);
    let lines: Vec<&str> = text.lines().filter(|l| !l.trim().is_empty()).collect();
    let kept = lines[lines.len().saturating_sub(most)..].iter().copied();
    kept.map(bounded).collect::<Vec<_>>().join("\n")
}

fn bounded(line: &str) -> String {
    cut(line, 300)
}

/// `1 test`, `2 tests`.
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `text` with an apostrophe wherever a formula could begin: at its start, and after a semicolon,
/// where Excel splits cells in much of the world.
pub fn spreadsheet_cell(text: &str) -> String {
    let defuse = |part: &str| {
        let start = part.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
        let is_formula = start.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
        format!("{}{part}", if is_formula { "'" } else { "" })
    };
    text.split_inclusive(';').map(defuse).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_gbk_character_that_ends_in_a_backslash_does_not_join_lines() {
        let text = decode(b"int a; // \xd5\x5c\r\nint b;\r\n");
        assert!(!text.contains('\\'), "{text}");
        assert!(text.ends_with("\nint b;\n"));
    }

    #[test]
    fn a_stray_byte_spoils_only_itself() {
        let bytes = ["Élève née là".as_bytes(), b" \x92"].concat();
        assert_eq!(decode(&bytes), "Élève née là \u{fffd}");
    }

    #[test]
    fn latin_1_keeps_its_escapes() {
        assert_eq!(decode(b"puts(\"caf\xe9\\n\");"), "puts(\"café\\n\");");
    }

    proptest! {
        #![proptest_config(crate::util::testing::seeded(256))]

        #[test]
        fn every_way_of_saving_decodes_alike(text in "[a-z \n]{20,60}[é题]{0,3}") {
            let windows = text.replace('\n', "\r\n");
            let marked = format!("\u{feff}{windows}");
            prop_assert_eq!(&decode(marked.as_bytes()), &text);
            for saved in [&windows, &marked] {
                for order in [u16::to_le_bytes, u16::to_be_bytes] {
                    let bytes: Vec<u8> = saved.encode_utf16().flat_map(order).collect();
                    prop_assert_eq!(&decode(&bytes), &text);
                }
            }
        }

        #[test]
        fn a_cut_loses_only_the_character_that_it_splits(text in "[aé题😀]{0,12}", at in 0..48usize) {
            let at = at.min(text.len());
            let (start, end) = text.as_bytes().split_at(at);
            prop_assert_eq!(without_cut_end(start), &text.as_bytes()[..text.floor_char_boundary(at)]);
            prop_assert_eq!(without_cut_start(end), &text.as_bytes()[text.ceil_char_boundary(at)..]);
        }

        #[test]
        fn no_control_character_is_printed(bytes: Vec<u8>) {
            prop_assert!(!one_line(&bytes).contains(char::is_control));
        }
    }
}
