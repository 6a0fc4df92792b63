//! The routes of one server: what they take, what they refuse and what each token sees.

use serde_json::{Value, json};

use super::openapi::require_fit;
use super::rig::Reply;
use super::{
    Gate, OPERATOR, SUBMITTER, Server, UNCONFINED, hand_in, id_in, right_on, sum_set,
    without_measurements,
};
use crate::support::{Desk, SUM, Said, column, expect_verdict};

#[track_caller]
fn expect_refusal(reply: &Reply, status: u16, code: &str, words: &str) {
    assert_eq!(
        (reply.status, &reply.json()["error"]["code"]),
        (status, &json!(code)),
        "{reply:#?}"
    );
    assert!(reply.text.contains(words), "no {words:?} in {reply:#?}");
}

#[test]
fn a_result_is_that_of_judge_run_however_the_file_comes() {
    let desk = sum_set();
    let server = Server::start(&desk, "");
    let problems = server.ask(SUBMITTER, "GET problems").json();
    assert_eq!(column(&problems["problems"], "title"), "A + B");
    assert_eq!(problems["problems"][0]["time_limit_ms"], 20_000);

    let source = right_on(3);
    let expected = without_measurements(desk.write("a.c", &source).run("sum a.c"));
    assert_eq!(expected["score"], 75);
    let windows = format!("\u{feff}{}", source.replace('\n', "\r\n"));
    let utf16: Vec<u8> = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let marked_json = format!("\u{feff}{}", hand_in("a.c", &source));
    let raw = "POST /api/v1/submissions?problem=sum&filename=a.c";
    for id in [
        server.submit("a.c", &source),
        server.submit("C:\\work/../a.c", &windows),
        id_in(&server.call(raw, &[OPERATOR], &utf16)),
        id_in(&server.call(
            "POST /api/v1/submissions",
            &[OPERATOR],
            marked_json.as_bytes(),
        )),
    ] {
        assert_eq!(without_measurements(server.result(&id)), expected);
    }
    let mut named = hand_in("a.txt", SUM);
    named["language"] = "c".into();
    expect_verdict(
        &server.result(&id_in(&server.post(&[OPERATOR], &named))),
        "AC",
        &[],
    );
    expect_verdict(
        &server.result(&server.submit("a.c", "int main( {")),
        "CE",
        &["error"],
    );
    assert_eq!(server.metric("submissions_total"), 6.0);
    assert_eq!(server.metric("results_total{verdict=\"WA\"}"), 4.0);
    assert_eq!(server.metric("turnaround_seconds_bucket{le=\"3600\"}"), 6.0);
}

#[test]
fn what_is_refused_is_named_and_not_stored() {
    let desk = sum_set();
    desk.write(
        "judge.toml",
        "[languages.odd]\nextensions = ['odd']\nrun = 'no-such-tool {source}'",
    );
    desk.sum_tests("elsewhere", 1);
    let server = Server::start(&desk, "--max-body 2KiB");
    let with = |field: &str, value: Value| {
        let mut body = hand_in("a.c", SUM);
        body[field] = value;
        server.post(&[OPERATOR], &body)
    };
    let elsewhere = desk.path("elsewhere").display().to_string();
    for path in ["elsewhere", "problems/sum", "../problems/sum", &elsewhere] {
        expect_refusal(&with("problem", path.into()), 404, "unknown_problem", path);
    }
    expect_refusal(
        &with("problem", "sun".into()),
        404,
        "unknown_problem",
        "`sum`",
    );
    expect_refusal(
        &with("filename", "a.cob".into()),
        422,
        "unfit_source",
        "\"a.cob: unknown language",
    );
    expect_refusal(
        &with("language", "cobol".into()),
        422,
        "unfit_source",
        "`cobol`",
    );
    expect_refusal(
        &with("filename", "a.odd".into()),
        422,
        "no_toolchain",
        "no-such-tool",
    );
    for name in ["", "a/..", "a\0.c", "a\n.c", &"a".repeat(256)] {
        expect_refusal(
            &with("filename", name.into()),
            400,
            "malformed",
            "`filename`",
        );
    }
    expect_refusal(&with("lang", "c".into()), 400, "malformed", "`lang`");
    expect_refusal(&with("source", Value::Null), 400, "malformed", "`source`");
    expect_refusal(
        &with("source", " ".repeat(4 << 20).into()),
        413,
        "too_large",
        "2 KiB",
    );
    let submit = "POST /api/v1/submissions";
    let (raw, json) = (
        format!("{submit}?problem=sum&filename=a.c"),
        hand_in("a.c", SUM),
    );
    for (header, body, words) in [
        (
            "Content-Type: multipart/form-data; boundary=x",
            SUM,
            "multipart",
        ),
        ("Content-Encoding: gzip", SUM, "compressed"),
        (
            "Content-Type: application/json",
            &json.to_string(),
            "without a query",
        ),
    ] {
        let wrapped = server.call(&raw, &[OPERATOR, header], body.as_bytes());
        expect_refusal(&wrapped, 400, "malformed", words);
    }
    let chunked = server.call(
        submit,
        &[OPERATOR, "Transfer-Encoding: chunked"],
        &[b' '; 3072],
    );
    expect_refusal(&chunked, 413, "too_large", "2 KiB");
    expect_refusal(
        &server.call(submit, &[OPERATOR], &[b'['; 2000]),
        400,
        "malformed",
        "line 1",
    );
    expect_refusal(
        &server.ask(OPERATOR, "GET nothing"),
        404,
        "unknown_route",
        "openapi",
    );
    expect_refusal(
        &server.ask(OPERATOR, "DELETE submissions"),
        405,
        "wrong_method",
        "Allow",
    );
    expect_refusal(
        &server.ask(OPERATOR, "GET submissions?state=x"),
        400,
        "malformed",
        "`state`",
    );
    assert_eq!(
        server.ask(OPERATOR, "GET submissions").json()["submissions"],
        json!([])
    );
}

#[test]
fn a_full_queue_refuses_new_work_but_not_a_retry() {
    let (desk, gate) = (sum_set(), Gate::new());
    let server = Server::start(&desk, &format!("{UNCONFINED} --max-queue 1"));
    let (held, keyed) = (
        hand_in("a.c", &gate.source()),
        [OPERATOR, "Idempotency-Key: 1"],
    );
    let ids = std::thread::scope(|scope| {
        [(); 8]
            .map(|()| scope.spawn(|| id_in(&server.post(&keyed, &held))))
            .map(|it| it.join().unwrap())
    });
    assert!(ids.iter().all(|id| *id == ids[0]), "{ids:?}");
    expect_refusal(
        &server.post(&keyed, &hand_in("a.c", SUM)),
        409,
        "key_reused",
        "Idempotency-Key",
    );
    // The other token's keys are its own, so this is a new submission.
    let full = server.post(&[SUBMITTER, keyed[1]], &held);
    expect_refusal(&full, 429, "queue_full", "1 submission");
    assert_eq!(full.header("retry-after"), Some("5"));
    gate.open();
    server.result(&ids[0]);
    expect_verdict(&server.result(&server.submit("a.c", SUM)), "AC", &[]);
}

#[test]
fn the_submit_only_token_sees_no_secret_test_data() {
    let desk = sum_set();
    desk.write("problems/sum/tests/1.in", "1 777001\n")
        .write("problems/sum/tests/1.ans", "777002\n");
    desk.write("problems/sum/tests/2.in", "2 777003\n")
        .write("problems/sum/tests/2.ans", "777005\n");
    let server = Server::start(&desk, "");
    let source = "import os\nline = input()\nprint(line)\n\
        if line[0] != '1': exit('saw ' + line + ' ' + str([v for v in os.environ.values() if '-token' in v]))";
    let id = id_in(&server.post(&[SUBMITTER], &hand_in("a.py", source)));
    assert_eq!(server.result(&id)["score"], 0);
    for route in ["", "/html", "/events"] {
        let seen = |token| {
            server
                .ask(token, &format!("GET submissions/{id}{route}"))
                .text
        };
        let (all, public) = (seen(OPERATOR), seen(SUBMITTER));
        for secret in ["777001", "777002", "777003"] {
            assert!(
                all.contains(secret) && !public.contains(secret),
                "{route}: {secret}\n{public}"
            );
        }
        assert!(public.contains("saw 0 10 []"), "{public}");
    }
    for request in [
        "GET submissions",
        "POST problems/sum/rejudge",
        &format!("POST submissions/{id}/rejudge"),
    ] {
        expect_refusal(
            &server.ask(SUBMITTER, request),
            403,
            "forbidden",
            "operator",
        );
    }
    for guess in ["1", &id[..31], "%25"] {
        let reply = server.ask(SUBMITTER, &format!("GET submissions/{guess}"));
        expect_refusal(&reply, 404, "unknown_submission", "no submission");
    }
    for wrong in [
        "Authorization: Bearer operator",
        "Authorization: Bearer ",
        "Authorization: operator-token",
    ] {
        expect_refusal(
            &server.ask(wrong, "GET problems"),
            401,
            "unauthorized",
            "Bearer",
        );
    }
}

#[test]
fn tokens_are_made_and_printed_only_if_none_is_given() {
    let desk = sum_set();
    let mut command = Server::command(&desk, "");
    let mut server = Server::by(
        command
            .env("JUDGE_TOKEN", "")
            .env_remove("JUDGE_SUBMIT_TOKEN"),
    );
    for (label, status) in [("Operator's token:", 200), ("Submit-only token:", 403)] {
        let token = format!("Authorization: Bearer {}", server.process.line_after(label));
        assert_eq!(server.ask(&token, "GET submissions").status, status);
    }
    assert_eq!(server.ask(OPERATOR, "GET problems").status, 401);
    drop(server);
    assert!(!Server::start(&desk, "").process.log().contains("-token"));
    Said::by(Server::command(&desk, "").env("JUDGE_TOKEN", "submit-token"))
        .expect(2, &["the same"]);
    desk.judge("serve --help")
        .expect(0, &["[default: 127.0.0.1:8080]"]);
    Said::by(&mut Server::command(&Desk::new(), "")).expect(2, &["no judge.toml"]);
}

#[test]
fn the_list_pages_and_filters() {
    let (desk, gate) = (sum_set(), Gate::new());
    let server = Server::start(&desk, &format!("{UNCONFINED} --jobs 1"));
    let submit = |n: usize| server.submit(&format!("{n}.c"), &right_on(3 + n % 2));
    let ids: Vec<String> = (0..5).map(submit).collect();
    ids.iter().for_each(|id| drop(server.result(id)));
    server.submit("5.c", &gate.source());
    gate.wait_for(1);
    submit(6);
    let list = |query: &str| {
        let page = server
            .ask(OPERATOR, &format!("GET submissions?{query}"))
            .json();
        (
            column(&page["submissions"], "filename"),
            page["next"].as_str().map(str::to_owned),
        )
    };
    let (first, next) = list("limit=4");
    assert_eq!(first, "6.c 5.c 4.c 3.c");
    submit(7);
    assert_eq!(
        list(&format!("limit=3&after={}", next.unwrap())),
        ("2.c 1.c 0.c".into(), None)
    );
    for (query, names) in [
        ("status=queued", "7.c 6.c"),
        ("status=running", "5.c"),
        ("status=done&verdict=AC&problem=sum", "3.c 1.c"),
        ("problem=x'%20OR%201--", ""),
    ] {
        assert_eq!(list(query).0, names, "{query}");
    }
    assert_eq!(server.metric("unfinished{status=\"queued\"}"), 2.0);
}

#[test]
fn progress_arrives_test_by_test() {
    let (desk, gate) = (sum_set(), Gate::new());
    let server = Server::start(&desk, &format!("{UNCONFINED} --jobs 1"));
    let id = server.submit("a.c", &gate.source());
    gate.wait_for(1);
    let (mut lines, mut heard) = (server.follow(SUBMITTER, &id), Vec::new());
    while let Some(name) = lines.find(|line| line.starts_with("event: ")) {
        let data = lines.next().unwrap();
        let data: Value = serde_json::from_str(data.strip_prefix("data: ").unwrap()).unwrap();
        let (schema, field) = match &*name {
            "event: status" => ("StatusEvent", "status"),
            "event: test" => ("TestEvent", "name"),
            _ => ("Submission", "verdict"),
        };
        require_fit(&data, schema);
        heard.push(data[field].as_str().unwrap().to_owned());
        if heard == ["running", "sample-1", "1"] {
            gate.open();
        }
    }
    assert_eq!(heard, ["running", "sample-1", "1", "2", "3", "4", "AC"]);
}

#[test]
fn a_lone_submission_uses_every_core() {
    let (desk, gate) = (sum_set(), Gate::new());
    let server = Server::start(&desk, &format!("{UNCONFINED} --jobs 3"));
    let id = server.submit("a.c", &gate.source_stopping_if("a > 0"));
    gate.wait_for(3);
    assert_eq!(gate.runs(), 3);
    gate.open();
    assert_eq!(server.result(&id)["score"], 100);
}

#[test]
fn a_rejudge_reads_the_problem_again_and_voids_what_is_under_way() {
    let (desk, gate) = (sum_set(), Gate::new());
    desk.write("problems/sum/problem.toml", "tolerance = 1.0");
    let server = Server::start(&desk, &format!("{UNCONFINED} --jobs 2"));
    let ids = [1, 2].map(|tests| server.submit("a.c", &right_on(tests)));
    let scores = || ids.each_ref().map(|id| server.result(id)["score"].clone());
    assert_eq!(scores(), [100, 100]);
    desk.write("problems/sum/problem.toml", "tolerence = 0");
    expect_refusal(
        &server.ask(OPERATOR, "POST problems/sum/rejudge"),
        409,
        "broken_problem",
        "tolerence",
    );
    desk.write("problems/sum/problem.toml", "");
    server.ask(OPERATOR, &format!("POST submissions/{}/rejudge", ids[0]));
    assert_eq!(scores(), [25, 100]);

    let held = server.submit("a.c", &gate.source());
    gate.wait_for(1);
    desk.write("problems/sum/tests/5.in", "1 1")
        .write("problems/sum/tests/5.ans", "3");
    assert_eq!(
        server.ask(OPERATOR, "POST problems/sum/rejudge").json()["queued"],
        3
    );
    gate.open();
    assert_eq!(scores(), [20, 40]);
    assert_eq!(server.result(&held)["score"], 80);
    assert_eq!(server.submission(&ids[0])["rejudged"], 2);
}
