//! Finds what a Java source's file must be called, and which of its classes starts it.

/// A class, interface, enum or record.
struct Type {
    /// Without its package; a nested type's is `Outer$Inner`.
    name: String,
    public: bool,
    has_main: bool,
    /// Whether its `main` takes the arguments, as it had to before Java 25.
    takes_words: bool,
}

/// What a source declares.
#[derive(Default)]
struct Declared {
    types: Vec<Type>,
    /// Whether it has a `main` outside any class, and so is itself a class, named for its file.
    is_compact: bool,
}

/// The file's name without its extension, and the main class's full name. `saved_as` is the name
/// that its author gave the file, without the extension.
pub fn file_and_main_class(source: &str, saved_as: &str) -> (String, String) {
    let tokens = tokens(source);
    let Declared { types, is_compact } = declared(&tokens);
    if is_compact {
        // A class cannot hold another of its own name.
        let is_free = |name: &&str| {
            is_word(name)
                && !types
                    .iter()
                    .any(|it| it.name.split('$').any(|it| it == *name))
        };
        let saved_as = Some(saved_as).filter(|name| name.len() < 200 && tokens.contains(name));
        let mut names = saved_as.into_iter().chain(["Main", "Program"]);
        let name = names.find(is_free).unwrap_or("Main$");
        return (name.to_owned(), name.to_owned());
    }
    let top_level = || types.iter().filter(|found| !found.name.contains('$'));
    let public = top_level().find(|found| found.public);
    let starters = || types.iter().filter(|found| found.has_main);
    let main = (public.filter(|found| found.has_main))
        .or_else(|| starters().find(|found| found.name == saved_as))
        .or_else(|| starters().find(|found| found.name == "Main"))
        .or_else(|| starters().find(|found| found.takes_words))
        .or_else(|| starters().next())
        .or(public)
        .or_else(|| top_level().next());
    // A name too long for a file is left for the compiler to complain of.
    let name = |found: Option<&Type>| {
        found
            .map(|found| found.name.clone())
            .filter(|name| name.len() < 200)
            .unwrap_or_else(|| "Main".to_owned())
    };
    let package = tokens
        .iter()
        .skip_while(|token| **token != "package")
        .skip(1);
    let package: String = package
        .take_while(|token| **token != ";")
        .filter(|t| is_word(t))
        .map(|part| format!("{part}."))
        .collect();
    (name(public), package + &name(main))
}

/// Whether it has a `main`, and if so whether that takes the arguments.
pub fn main_takes_words(source: &str) -> Option<bool> {
    let Declared { types, is_compact } = declared(&tokens(source));
    let starters = types.iter().filter(|found| found.has_main);
    (starters.map(|found| found.takes_words).max()).or(is_compact.then_some(false))
}

/// `name`, if a source in Kotlin or Scala declares an object or a class of that name.
pub fn declared_object(source: &str, name: &str) -> Option<String> {
    let declares = |pair: &[&str]| ["object", "class"].contains(&pair[0]) && pair[1] == name;
    (tokens(source).windows(2).any(declares)).then(|| name.to_owned())
}

fn declared(tokens: &[&str]) -> Declared {
    const MAX_NESTING: usize = 16;
    let Declared {
        mut types,
        mut is_compact,
    } = Declared::default();
    // For each open brace, the type whose body it opens.
    let mut open: Vec<Option<usize>> = Vec::new();
    let mut declared = None;
    let mut statement = 0;
    for (at, &token) in tokens.iter().enumerate() {
        let next = |ahead: usize| tokens.get(at + ahead).copied().unwrap_or("");
        let inside = open.last().copied().flatten();
        match token {
            "class" | "interface" | "enum" | "record"
                if is_word(next(1))
                    && (at == 0 || tokens[at - 1] != ".")
                    && (open.is_empty() || inside.is_some())
                    && open.len() < MAX_NESTING =>
            {
                let outer = inside.map_or(String::new(), |outer| format!("{}$", types[outer].name));
                declared = Some(types.len());
                types.push(Type {
                    name: outer + &crate::util::text::cut(next(1), 256),
                    public: tokens[statement..at].contains(&"public"),
                    has_main: false,
                    takes_words: false,
                });
                statement = at;
            }
            "void" if next(1) == "main" && next(2) == "(" => {
                let mut parameters = tokens[at + 3..].iter().take(10).take_while(|t| **t != ")");
                let takes_words = parameters.any(|token| *token == "String");
                let is_main = takes_words || next(3) == ")";
                is_compact |= is_main && open.is_empty();
                if let Some(inside) = inside {
                    types[inside].has_main |= is_main;
                    types[inside].takes_words |= takes_words;
                }
            }
            "{" => open.push(declared.take()),
            "}" => drop(open.pop()),
            _ => {}
        }
        if token == ";" || token == "}" && next(1) != ")" {
            statement = at;
        }
    }
    Declared { types, is_compact }
}

fn is_word(token: &str) -> bool {
    token.starts_with(is_letter)
}

fn is_letter(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '$'
}

/// Words and punctuation, without comments or literals.
fn tokens(mut rest: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = rest.chars().next() {
        let enclosed = [
            ("//", "\n"),
            ("/*", "*/"),
            ("\"\"\"", "\"\"\""),
            ("\"", "\""),
            ("'", "'"),
        ];
        if let Some((start, end)) = enclosed
            .into_iter()
            .find(|(start, _)| rest.starts_with(start))
        {
            rest = after(&rest[start.len()..], end, !start.starts_with('/'));
            continue;
        }
        let length = match is_letter(first) {
            true => rest.find(|c| !is_letter(c)).unwrap_or(rest.len()),
            false => first.len_utf8(),
        };
        if !first.is_whitespace() {
            tokens.push(&rest[..length]);
        }
        rest = &rest[length..];
    }
    tokens
}

/// What follows the first `end` that no backslash escapes.
fn after<'a>(text: &'a str, end: &str, has_escapes: bool) -> &'a str {
    let mut characters = text.char_indices();
    while let Some((at, c)) = characters.next() {
        if let Some(rest) = text[at..].strip_prefix(end) {
            return rest;
        }
        if c == '\\' && has_escapes {
            characters.next();
        }
    }
    ""
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    const MAIN: &str = "public static void main(String[] a) {}";

    fn names(source: &str) -> String {
        let (file, class) = file_and_main_class(&source.replace("MAIN", MAIN), "Sum");
        format!("{file} {class}")
    }

    #[test]
    fn the_public_class_names_the_file_and_main_picks_the_class() {
        assert_eq!(names("public final class Ski { MAIN }"), "Ski Ski");
        assert_eq!(names("class Pair {} class Go { MAIN }"), "Main Go");
        assert_eq!(names("public class Io {} class Go { MAIN }"), "Io Go");
        assert_eq!(
            names("class Old { MAIN } public class New { MAIN }"),
            "New New"
        );
        assert_eq!(
            names("package a.b; public class C { static class D { MAIN } }"),
            "C a.b.C$D"
        );
        assert_eq!(
            names("@SuppressWarnings({\"a\"}) public class 题 { MAIN }"),
            "题 题"
        );
    }

    #[test]
    fn of_several_mains_the_one_named_like_the_file_starts() {
        assert_eq!(names("class Main { MAIN } class Sum { MAIN }"), "Main Sum");
        assert_eq!(names("class Sum {} class Go { MAIN }"), "Main Go");
        assert_eq!(names("class A {} class B { void main() {} }"), "Main B");
        assert_eq!(
            names("class A { void main() {} } class B { MAIN }"),
            "Main B"
        );
    }

    #[test]
    fn a_compact_source_gets_a_name_that_it_does_not_declare() {
        assert_eq!(names("public record P() {} void main() {}"), "Main Main");
        assert_eq!(names("class Main {} void main() {}"), "Program Program");
        assert_eq!(names("void main() { Sum.class.getName(); }"), "Sum Sum");
    }

    #[test]
    fn comments_and_literals_declare_nothing() {
        let source = r#"// public class A { MAIN } C:\
            /* package x; */ class B { char c = '{'; String s = "\" public class C {"; Object o = B.class; MAIN }"#;
        assert_eq!(names(source), "Main B");
    }

    proptest! {
        #![proptest_config(crate::util::testing::seeded(256))]

        #[test]
        fn any_text_gives_names_that_are_no_paths_or_options(
            source in r#"(public |class |package |void main\(String|[{};"'/*\\.é -]|a){0,30}"#
        ) {
            let (file, class) = file_and_main_class(&source, "-a");
            prop_assert!(is_word(&file) && is_word(&class) && !file.contains('/'));
        }
    }
}
