//! The page at `/`, in Chromium.

use serde_json::json;

use super::{Gate, Server, UNCONFINED, sum_set};
use crate::support::{Browser, Desk, wait_until};

#[track_caller]
fn wait_for(browser: &mut Browser, selector: &str, words: &str) {
    let mut is_shown = || browser.texts(selector).join(" ").contains(words);
    wait_until(&format!("{selector} shows {words}"), &mut is_shown);
}

fn hand_in(browser: &mut Browser, desk: &Desk, name: &str, source: &str) {
    let input = browser.call(
        "Runtime.evaluate",
        json!({ "expression": "document.getElementById('file')" }),
    );
    let (input, file) = (
        &input["result"]["objectId"],
        desk.write(name, source).path(name),
    );
    browser.call(
        "DOM.setFileInputFiles",
        json!({ "objectId": input, "files": [file] }),
    );
    browser.click("#submit");
}

#[test]
fn a_contestant_reads_hands_in_and_watches_the_result_arrive() {
    let (desk, gate) = (sum_set(), Gate::new());
    let markup = "<img src=x onerror='window.ran = 1'>";
    desk.sum_tests("problems/first/tests", 1).write(
        "problems/first/problem.toml",
        format!("title = \"{markup}\""),
    );
    desk.write(
        "problems/sum/statement.md",
        format!("# A + B\n\nAdd **two** numbers. {markup}\n\n| In | Out |\n| - | - |\n| `0 10` | `10` |\n"),
    );
    let mut server = Server::start(&desk, &format!("{UNCONFINED} --jobs 1"));
    let (home, mut browser) = (format!("http://{}/", server.address), Browser::start());
    browser.screen(1100, 900, "light");
    browser.open(&format!("{home}#token=submit-token"));
    wait_for(&mut browser, "#statement", markup);
    assert_eq!(browser.texts("nav a"), [markup, "A + B"]);
    assert_eq!(browser.eval("location.href.includes('token')"), false);
    browser.click("nav a:last-child");
    wait_for(&mut browser, "#statement strong", "two");
    assert_eq!(browser.texts("#statement td"), ["0 10", "10"]);
    assert_eq!(browser.texts("#statement pre"), ["0 10", "10"]);
    assert_eq!(browser.texts("#limits"), ["20 s · 256 MiB · 100 points"]);

    let source = gate.source().replace("a + b", "a + b + (a == 4) * 777000");
    hand_in(
        &mut browser,
        &desk,
        "<b>题 #1&.c",
        &format!("{source}// {markup}"),
    );
    wait_for(&mut browser, "#live", "Running AC AC");
    browser.screenshot("serve-running");
    assert_eq!(browser.errors(), [&json!(null); 0]);

    // The page waits out a restart.
    server.process.kill();
    wait_for(&mut browser, "#status", "Reconnecting");
    gate.open();
    let _server = Server::start(&desk, &format!("{UNCONFINED} --listen {}", server.address));
    wait_for(&mut browser, "#result .points", "75 / 100");
    let result = browser.texts("#result").concat();
    assert!(
        result.contains("<b>题 #1&.c") && result.contains(markup),
        "{result}"
    );
    assert!(!result.contains("777014"), "{result}");
    assert!(browser.eval("window.ran").is_null());
    assert!(browser.requests().iter().all(|url| url.starts_with(&home)));
    browser.screenshot("serve-result");

    let link = browser.eval("location.href");
    browser.open("about:blank");
    browser.screen(375, 800, "dark");
    browser.open(link.as_str().unwrap());
    wait_for(&mut browser, "#result .points", "75 / 100");
    assert_eq!(
        browser.eval("document.documentElement.scrollWidth <= 375"),
        true
    );
    browser.screenshot("serve-phone");
}

#[test]
fn the_page_asks_for_a_token_and_says_what_was_refused() {
    let desk = sum_set();
    let (server, mut browser) = (Server::start(&desk, ""), Browser::start());
    browser.open(&format!("http://{}/", server.address));
    assert!(browser.texts("#desk, nav a").is_empty());
    browser.type_into("#token", "submit-");
    browser.click("#enter button");
    wait_for(&mut browser, "#trouble", "The token is wrong");
    browser.eval("document.getElementById('token').value = ''");
    browser.type_into("#token", "submit-token");
    browser.click("#enter button");
    wait_for(&mut browser, "#statement", "A + B");
    hand_in(&mut browser, &desk, "a.docx", "");
    wait_for(&mut browser, "#trouble", "a.docx: unknown language");
    hand_in(&mut browser, &desk, "a.c", &" ".repeat(2 << 20));
    wait_for(&mut browser, "#trouble", "larger than the limit of 1 MiB");
}
