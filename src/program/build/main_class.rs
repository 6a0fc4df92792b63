//! Finds the class that starts a program on the JVM, from its class files.
//!
//! They say what a source's text cannot: which classes Kotlin and Scala made, what is inherited, and
//! whether this Java starts a `main` that is not `public static`. The format is that of chapter 4
//! of the Java Virtual Machine Specification.

use std::path::Path;

use walkdir::WalkDir;

use super::Source;

/// The version of class files from which any `main` that is not private starts a program: Java 25.
const ANY_MAIN: u16 = 69;

const PUBLIC: u16 = 0x1;
const PRIVATE: u16 = 0x2;
const STATIC: u16 = 0x8;
const ABSTRACT: u16 = 0x400;

/// The kinds of `main`, from the one least likely to be meant.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Main {
    Instance,
    Static,
    /// `public static void main(String[])`
    Classic,
}

struct Class {
    parent: String,
    is_abstract: bool,
    main: Option<Main>,
    /// The name of its source file.
    file: String,
}

/// The class in `folder` to start: the one that `source` suggests if it can be, or the likeliest.
pub fn choose(folder: &Path, source: &Source) -> String {
    if startable(folder, &source.class).is_some() {
        return source.class.clone();
    }
    let first = source.files.first().map(|file| Path::new(&file.name));
    let names = WalkDir::new(folder).into_iter().flatten().filter_map(|it| {
        let name = it.path().strip_prefix(folder).ok()?.to_str()?;
        Some(name.strip_suffix(".class")?.replace('/', "."))
    });
    let ranked = names.filter_map(|name| {
        let (main, class) = startable(folder, &name)?;
        let simple = name.rsplit('.').next()?;
        let rank = (
            std::cmp::Reverse(main),
            !first.is_some_and(|first| first.ends_with(&class.file)),
            simple != source.class,
            !["Main", "MainKt"].contains(&simple),
            simple.contains('$'),
        );
        Some((rank, name))
    });
    // With none, Java itself says what is missing.
    match ranked.min() {
        Some((_, name)) => name,
        None if source.class.is_empty() => "Main".to_owned(),
        None => source.class.clone(),
    }
}

/// The class of this name, if it has or inherits a `main` that can be started.
fn startable(folder: &Path, name: &str) -> Option<(Main, Class)> {
    const MOST_ANCESTORS: usize = 64;
    // No name may pass for an option, or lead out of the folder.
    let load = |name: &str| {
        let is_plain = name.starts_with(|c: char| c.is_alphabetic() || c == '_' || c == '$');
        let path = folder.join(name.replace('.', "/") + ".class");
        parse(&is_plain.then(|| std::fs::read(path).ok())??)
    };
    let class = load(name)?;
    let ancestors = std::iter::successors(load(&class.parent), |it| load(&it.parent));
    let inherited = ancestors.take(MOST_ANCESTORS).map(|it| it.main);
    let main = inherited.chain([class.main]).max()??;
    (main != Main::Instance || !class.is_abstract).then_some((main, class))
}

fn parse(bytes: &[u8]) -> Option<Class> {
    let mut input = Input(bytes.strip_prefix(b"\xca\xfe\xba\xbe")?);
    let (_minor, version) = (input.short()?, input.short()?);
    // Each constant's bytes, by its number.
    let mut pool: Vec<&[u8]> = vec![&[]];
    let count = usize::from(input.short()?);
    while pool.len() < count {
        let tag = input.take(1)?[0];
        let size = match tag {
            1 => usize::from(input.short()?),
            7 | 8 | 16 | 19 | 20 => 2,
            15 => 3,
            3 | 4 | 9..=12 | 17 | 18 => 4,
            5 | 6 => 8,
            _ => return None,
        };
        pool.push(input.take(size)?);
        // A long or a double takes two numbers.
        pool.extend(matches!(tag, 5 | 6).then_some(&[][..]));
    }
    let constant = |number: u16| pool.get(usize::from(number)).copied();
    let text_at = |reference: &[u8]| {
        let text = constant(Input(reference).short()?)?;
        Some(String::from_utf8_lossy(text).into_owned())
    };
    let (flags, _own, parent) = (input.short()?, input.short()?, input.short()?);
    let interfaces = usize::from(input.short()?);
    input.take(2 * interfaces)?;
    let mut main = None;
    for _fields_then_methods in 0..2 {
        for _ in 0..input.short()? {
            let (flags, name, kind) = (input.short()?, input.short()?, input.short()?);
            input.attributes()?;
            if constant(name)? == b"main" {
                main = main.max(kind_of_main(flags, constant(kind)?, version));
            }
        }
    }
    let mut attributes = input.attributes()?.into_iter();
    let file = attributes.find(|(name, _)| constant(*name) == Some(b"SourceFile"));
    Some(Class {
        parent: constant(parent).and_then(text_at).unwrap_or_default(),
        is_abstract: flags & ABSTRACT != 0,
        main,
        file: file.and_then(|(_, it)| text_at(it)).unwrap_or_default(),
    })
}

fn kind_of_main(flags: u16, descriptor: &[u8], version: u16) -> Option<Main> {
    let takes_words = descriptor == b"([Ljava/lang/String;)V";
    if takes_words && flags & (PUBLIC | STATIC) == PUBLIC | STATIC {
        return Some(Main::Classic);
    }
    let starts = version >= ANY_MAIN && flags & PRIVATE == 0;
    (starts && (takes_words || descriptor == b"()V")).then_some(match flags & STATIC {
        0 => Main::Instance,
        _ => Main::Static,
    })
}

/// What is left to read of a class file.
struct Input<'a>(&'a [u8]);

impl<'a> Input<'a> {
    fn take(&mut self, size: usize) -> Option<&'a [u8]> {
        self.0.split_off(..size)
    }

    fn short(&mut self) -> Option<u16> {
        Some(u16::from_be_bytes(self.take(2)?.try_into().ok()?))
    }

    /// Each attribute's name, as the number of a constant, and its content.
    fn attributes(&mut self) -> Option<Vec<(u16, &'a [u8])>> {
        let count = self.short()?;
        let attribute = |_| {
            let name = self.short()?;
            let size = u32::from_be_bytes(self.take(4)?.try_into().ok()?);
            Some((name, self.take(size as usize)?))
        };
        (0..count).map(attribute).collect()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    /// A class with a long constant and one method, `main`.
    fn class(version: u8, flags: u8, descriptor: &str) -> Vec<u8> {
        let parts: [&[u8]; 8] = [
            b"\xca\xfe\xba\xbe\0\0\0",
            &[version, 0, 5],
            b"\x05\0\0\0\0\0\0\0\0\x01\0\x04main\x01\0",
            &[descriptor.len() as u8],
            descriptor.as_bytes(),
            &[0; 10],
            &[0, 1, 0, flags, 0, 3, 0, 4, 0, 0],
            &[0, 0],
        ];
        parts.concat()
    }

    #[test]
    fn which_mains_start_depends_on_the_version() {
        let words = "([Ljava/lang/String;)V";
        for (version, flags, descriptor, expected) in [
            (61, 9, words, Some(Main::Classic)),
            (61, 8, words, None),
            (61, 0, "()V", None),
            (69, 8, words, Some(Main::Static)),
            (69, 0, "()V", Some(Main::Instance)),
            (69, 2, "()V", None),
            (69, 9, "(I)V", None),
        ] {
            let found = parse(&class(version, flags, descriptor)).unwrap().main;
            assert!(found == expected, "{version} {flags} {descriptor}");
        }
    }

    proptest! {
        #![proptest_config(crate::util::testing::seeded(256))]

        #[test]
        fn a_damaged_class_that_is_cut_short_is_none(at in 0..30usize, byte: u8, cut in 0..20usize) {
            let mut bytes = class(69, 0, "()V");
            bytes[at] = byte;
            parse(&bytes);
            prop_assert!(parse(&bytes[..cut]).is_none());
        }
    }
}
