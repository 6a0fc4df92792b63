//! The pages, in real Chromium.

use serde_json::json;

use super::{GRADE, HALF, with_hand_ins};
use crate::support::{Browser, Desk, SUM, program, wait_until};

/// Markup that would leave a mark if it were not kept as text. It has no `/`, to fit in a name.
const ATTACK: &str = "\"'><img src=x onerror=window.owned=1>";

const NAMES: &str = ".board tbody th";

/// The least contrast, by WCAG's formula, between any text and the colour behind it.
const CONTRAST: &str = r"{
  const numbers = colour => colour.match(/[\d.]+/g).map(Number);
  const light = colour => numbers(colour).slice(0, 3).map(c => c / 255)
    .map(c => c <= .04045 ? c / 12.92 : ((c + .055) / 1.055) ** 2.4)
    .reduce((sum, c, i) => sum + c * [.2126, .7152, .0722][i], .05);
  const behind = e => { const c = getComputedStyle(e).backgroundColor; return numbers(c)[3] === 0 ? behind(e.parentElement) : c };
  const hasText = e => [...e.childNodes].some(n => n.nodeType == 3 && n.data.trim());
  Math.min(...[...document.querySelectorAll('body :not(script, .column span)')].filter(hasText).map(e => {
    const [a, b] = [light(getComputedStyle(e).color), light(behind(e))];
    return Math.max(a / b, b / a);
  }));
}";

fn graded() -> Desk {
    let desk = with_hand_ins(&["s10/ski2.c", "s2/ski2.c", "s2/addup.c"]);
    let attacker = format!(
        "// </code></pre></script>{ATTACK}\n{}",
        SUM.replace("\"%d\\n\", a + b", &format!("{ATTACK:?}"))
    );
    desk.write("class/Élève/addup.c", HALF)
        .write("class/s10/addup.c", format!("#error {ATTACK}"))
        .write(&format!("class/{ATTACK}/ski2.c"), attacker)
        .write(&format!("class/{ATTACK}/{ATTACK}.txt"), "");
    desk.write(&format!("class/{ATTACK}/addup.c"), program("class/heap.c"));
    for (name, comment) in [("copy-1", "/* mine */"), ("copy-2", "/* my own */")] {
        let source = program("class/merge.c").replace("int main", &format!("int {comment} main"));
        desk.write(&format!("class/{name}/ski2.c"), source);
    }
    desk.judge(&format!(
        "{GRADE} --title {}",
        shlex::try_quote(ATTACK).unwrap()
    ))
    .expect(0, &[]);
    desk
}

/// Requires that the open page is whole, inert and offline, and readable on every screen.
#[track_caller]
fn expect_sound(browser: &mut Browser, name: &str) {
    let mut backgrounds = Vec::new();
    for (width, scheme) in [(360, "dark"), (1280, "light")] {
        browser.screen(width, 900, scheme);
        assert_eq!(
            browser.eval("document.documentElement.scrollWidth"),
            width,
            "{name}"
        );
        let contrast = browser.eval(CONTRAST).as_f64().unwrap();
        assert!(contrast >= 4.5, "{name} in {scheme}: {contrast}");
        backgrounds.push(browser.eval("getComputedStyle(document.body).backgroundColor"));
        browser.screenshot(&format!("{name}-{scheme}"));
    }
    assert_ne!(backgrounds[0], backgrounds[1]);
    assert_eq!(
        browser.eval("document.images.length + (window.owned ?? 0)"),
        0,
        "{name}"
    );
    assert_eq!(
        (browser.requests().len(), browser.errors()),
        (1, vec![]),
        "{name}"
    );
}

#[test]
fn the_report_works_from_disk() {
    let (desk, mut browser) = (graded(), Browser::start());
    let index = desk.path("out/index.html");
    browser.open_file(&index);
    expect_sound(&mut browser, "index");
    assert_eq!(browser.texts("h1"), [ATTACK]);
    assert_eq!(
        browser.texts(".board tbody td:first-child"),
        ["1", "2", "3", "4", "4", "4"]
    );
    sorts_and_searches(&mut browser);
    assert_eq!(
        browser.texts("#p1 .column"),
        ["2", "", "", "", "1", "", "", "", "", "", "1"]
    );
    browser.open_file(&index);
    shows_a_submission(&mut browser);

    browser.open_file(&index);
    browser.follow("#similar td a");
    expect_sound(&mut browser, "pair");
    assert_eq!(browser.texts(".sides h2"), ["copy-1", "copy-2"]);
    assert!(browser.texts(".sides .card:last-child .shared").len() > 10);
    assert_eq!(browser.texts(".sides mark"), ["/* mine */", "/* my own */"]);

    fills_a_long_map(&mut browser);

    let page = desk.path("run.html");
    desk.write("half.c", HALF)
        .judge("run ski-2 half.c --html run.html")
        .expect(1, &[]);
    browser.open_file(&page);
    expect_sound(&mut browser, "run");
    assert_eq!(browser.texts(".outcome"), ["40 / 100 WA Wrong answer"]);
    assert_eq!(
        browser.eval("document.querySelector('.code').textContent"),
        HALF
    );
}

fn sorts_and_searches(browser: &mut Browser) {
    browser.click(".board thead th:nth-child(2)");
    assert_eq!(
        browser.texts(NAMES),
        [ATTACK, "copy-1", "copy-2", "Élève", "s2", "s10"]
    );
    browser.click(".board thead th:nth-child(4)");
    let scores = ".board tbody td:nth-child(4)";
    assert_eq!(
        browser.texts(scores),
        ["100 AC", "40 WA", "0 CE", "0 WA", "–", "–"]
    );
    browser.click(".board thead th:nth-child(4)");
    assert_eq!(
        browser.texts(scores),
        ["0 CE", "0 WA", "40 WA", "100 AC", "–", "–"]
    );
    browser.type_into("#search", "ELEVE");
    assert_eq!(
        (browser.texts(NAMES), browser.texts("#shown")),
        (vec!["Élève".to_owned()], vec!["1 of 6".to_owned()])
    );
}

fn fills_a_long_map(browser: &mut Browser) {
    let desk = with_hand_ins(&[]);
    for n in 1..130 {
        desk.write(&format!("class/s{n}/ski2.c"), SUM);
    }
    desk.write(&format!("class/{ATTACK}/ski2.c"), HALF)
        .judge(GRADE);
    let last = "document.querySelector('.block:last-child a:last-child')?.textContent";
    for has_scripts in [false, true] {
        let scripts = json!({ "value": !has_scripts });
        browser.call("Emulation.setScriptExecutionDisabled", scripts);
        browser.open_file(&desk.path("out/index.html"));
        assert_eq!(browser.eval(last).is_null(), has_scripts);
        browser.eval("document.querySelector('.block:last-child').scrollIntoView()");
        wait_until("the end of the map is drawn", || {
            browser.eval(last) == format!("{ATTACK}40WW")
        });
    }
}

fn shows_a_submission(browser: &mut Browser) {
    let row = "document.querySelector('#p1 .block a:nth-child(2)')";
    assert_eq!(browser.eval(&format!("{row}.textContent")), "Élève40WW");
    browser.follow(".board a[href*='img'][href$='p2']");
    expect_sound(browser, "details");
    assert_eq!(browser.texts("h1"), [ATTACK]);
    assert!(browser.texts("#p2 .code .c")[0].ends_with(ATTACK));
    assert!(browser.texts("#p2 .code .k").contains(&"int".to_owned()));
    assert!(
        browser
            .texts("#p2 .diff .WA")
            .contains(&format!("got {ATTACK}"))
    );
    assert!(
        browser
            .texts("#p2 summary")
            .iter()
            .any(|text| text.contains("of 2 s") && text.contains("of 256 MiB"))
    );
    browser.follow("nav a[href*='feedback']");
    expect_sound(browser, "feedback");
    assert_eq!(
        browser.eval("document.querySelectorAll('#p2 .diff').length"),
        1
    );
}

#[test]
fn a_long_list_of_tests_begins_with_those_that_failed() {
    let (desk, mut browser) = (Desk::new(), Browser::start());
    desk.sum_tests("p", 20)
        .write("p/17.ans", "-5")
        .write("sum.c", SUM);
    desk.judge("run p sum.c --html run.html").expect(1, &[]);
    browser.open_file(&desk.path("run.html"));
    assert_eq!(browser.texts(".tests tbody th"), ["17"]);
    assert_eq!(browser.texts(".diff span"), ["expected -5", "got 27"]);
    browser.click(".more input");
    assert_eq!(browser.texts(".tests tbody th").len(), 20);

    desk.write("p/17.ans", "27 <b>");
    desk.judge("run p sum.c --html run.html").expect(1, &[]);
    browser.open_file(&desk.path("run.html"));
    assert_eq!(browser.texts(".diff mark"), ["<b>"]);
    let mut check = desk
        .write("27.out", "27 <i>")
        .command("check p p/17.in 27.out p/17.ans");
    let coloured = check.env_remove("NO_COLOR").env("CLICOLOR_FORCE", "1");
    crate::support::Said::by(coloured).expect(1, &["\x1b[7m<b>", "\x1b[7m<i>"]);
}
