//! Holds the OpenAPI document and the real replies to each other.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use serde_json::{Value, json};

use super::rig::{Client, Reply, Signal};
use super::{Gate, OPERATOR, SUBMITTER, Server, UNCONFINED, hand_in, id_in, right_on, sum_set};
use crate::support::wait_until;

static DOCUMENT: LazyLock<Value> = LazyLock::new(|| {
    let desk = sum_set();
    let server = Server::start(&desk, "");
    Client::of(&server.address)
        .call("GET /openapi.json", &[], b"")
        .unwrap()
        .json()
});

fn resolved(part: &Value) -> &Value {
    let target = |path: &str| DOCUMENT.pointer(&path[1..]).expect(path);
    part["$ref"].as_str().map_or(part, target)
}

/// The method and the document's path for a request.
fn operation(request: &str) -> Option<(String, &'static str)> {
    let (method, target) = request.split_once(' ').unwrap();
    let parts: Vec<&str> = target.split('?').next().unwrap().split('/').collect();
    let fits = |path: &&String| {
        path.split('/').count() == parts.len()
            && (path.split('/').zip(&parts)).all(|(own, part)| own == "{id}" || own == *part)
    };
    let path = DOCUMENT["paths"].as_object().unwrap().keys().find(fits)?;
    let method = method.to_lowercase();
    DOCUMENT["paths"][path].get(&method)?;
    Some((method, path))
}

#[track_caller]
pub fn require_described(request: &str, reply: &Reply) {
    let response = match operation(request) {
        Some((method, path)) => {
            &DOCUMENT["paths"][path][method]["responses"][reply.status.to_string()]
        }
        None if [404, 405].contains(&reply.status) => {
            &DOCUMENT["components"]["responses"]["Refused"]
        }
        None => panic!("{request} is not described, and gave {reply:#?}"),
    };
    let (response, kind) = (resolved(response), reply.header("content-type").unwrap());
    let content = &response["content"][kind.split(';').next().unwrap()];
    assert!(
        content.is_object(),
        "{request} gave what is not described: {reply:#?}"
    );
    for name in response["headers"]
        .as_object()
        .into_iter()
        .flat_map(|it| it.keys())
    {
        assert!(
            reply.header(&name.to_lowercase()).is_some(),
            "no {name}: {reply:#?}"
        );
    }
    if kind == "application/json" {
        assert_eq!(
            fault(&reply.json(), &content["schema"]),
            None,
            "{request}: {}",
            reply.text
        );
    }
}

#[track_caller]
pub fn require_fit(value: &Value, schema: &str) {
    assert_eq!(
        fault(value, &DOCUMENT["components"]["schemas"][schema]),
        None,
        "{value}"
    );
}

/// `schema`, with the parts of an `allOf` joined into one object.
fn joined(schema: &Value) -> Value {
    let Some(parts) = resolved(schema)["allOf"].as_array() else {
        return resolved(schema).clone();
    };
    let (mut required, mut properties) = (Vec::new(), serde_json::Map::new());
    for part in parts.iter().map(joined) {
        required.extend(part["required"].as_array().cloned().unwrap_or_default());
        properties.extend(part["properties"].as_object().unwrap().clone());
    }
    json!({ "type": "object", "required": required, "properties": properties })
}

/// Why `value` does not fit `schema`. It is stricter than JSON Schema: every field must be described.
fn fault(value: &Value, schema: &Value) -> Option<String> {
    let schema = joined(schema);
    let is_a = |kind: &Value| match kind.as_str().unwrap() {
        "object" => value.is_object(),
        "array" => value.is_array(),
        "string" => value.is_string(),
        "number" => value.is_number(),
        "integer" => value.is_i64(),
        "boolean" => value.is_boolean(),
        other => other == "null" && value.is_null(),
    };
    let all = |rule: &Value| {
        rule.as_array()
            .cloned()
            .unwrap_or_else(|| vec![rule.clone()])
    };
    for (keyword, rule) in schema.as_object().expect("a schema") {
        let holds = match keyword.as_str() {
            "type" => all(rule).iter().any(is_a),
            "enum" => all(rule).contains(value),
            "oneOf" => {
                all(rule)
                    .iter()
                    .filter(|one| fault(value, one).is_none())
                    .count()
                    == 1
            }
            "minimum" => value.as_f64() >= rule.as_f64(),
            "required" => {
                (all(rule).iter()).all(|name| value.get(name.as_str().unwrap()).is_some())
            }
            "items" | "properties" | "description" | "format" => true,
            other => panic!("this test does not know the keyword {other}"),
        };
        if !holds {
            return Some(format!("{value} breaks {keyword}: {rule}"));
        }
    }
    let in_field = |(name, field): (&String, &Value)| match schema.get("properties")?.get(name) {
        Some(described) => fault(field, described),
        None => Some(format!("the field {name} is not described")),
    };
    let mut items = value.as_array().into_iter().flatten();
    (value.as_object().into_iter().flatten().find_map(in_field))
        .or_else(|| items.find_map(|item| fault(item, &schema["items"])))
}

#[test]
fn the_check_sees_a_missing_an_extra_and_a_mistyped_field() {
    let schema = &DOCUMENT["components"]["schemas"]["Queued"];
    assert_eq!(fault(&json!({ "schema": 1, "queued": 2 }), schema), None);
    for wrong in [
        json!({ "schema": 1 }),
        json!({ "schema": 1, "queued": 2, "more": 3 }),
        json!({ "schema": 1, "queued": "2" }),
    ] {
        assert!(fault(&wrong, schema).is_some(), "{wrong}");
    }
}

/// Each operation, as a method and a path.
fn operations() -> impl Iterator<Item = (&'static String, &'static String, &'static Value)> {
    let paths = DOCUMENT["paths"].as_object().unwrap().iter();
    paths.flat_map(|(path, methods)| {
        let methods = methods.as_object().unwrap().iter();
        methods.map(move |(method, operation)| (method, path, operation))
    })
}

#[test]
fn every_reply_that_the_document_describes_occurs() {
    let (desk, gate) = (sum_set(), Gate::new());
    let flags = format!("{UNCONFINED} --max-queue 1 --max-body 4KiB");
    let mut server = Server::start(&desk, &flags);
    let done = server.submit("a.c", &right_on(2));
    server.result(&done);
    let mut seen = BTreeSet::new();
    let mut call = |server: &Server, request: &str, headers: &[&str], body: String| {
        let reply = server.call(request, headers, body.as_bytes());
        seen.insert((operation(request).unwrap(), reply.status));
        reply
    };
    // Reading comes first, since a rejudge takes the result away.
    for wanted in ["get", "post"] {
        for (method, path, _) in operations().filter(|it| it.0 == wanted) {
            let known = if path.contains("problems") {
                "sum"
            } else {
                &done
            };
            for (token, id) in [
                ("A: b", known),
                (SUBMITTER, known),
                (OPERATOR, known),
                (OPERATOR, "x"),
            ] {
                let request = format!("{} {}", method.to_uppercase(), path.replace("{id}", id));
                call(&server, &request, &[token], String::new());
            }
        }
    }
    let (submit, keyed) = ("POST /api/v1/submissions", [OPERATOR, "Idempotency-Key: k"]);
    let held = hand_in("a.c", &gate.source()).to_string();
    let held = id_in(&call(&server, submit, &keyed, held));
    gate.wait_for(1);
    let right = hand_in("a.c", "").to_string();
    call(&server, submit, &keyed, right.clone());
    for body in [
        right.clone(),
        right.replace("sum", "x"),
        right.replace("a.c", "a"),
        " ".repeat(5000),
    ] {
        call(&server, submit, &[OPERATOR], body);
    }
    desk.write("problems/sum/problem.toml", "broken");
    for request in [
        "GET /api/v1/submissions?limit=0".to_owned(),
        "GET /api/v1/submissions?after=x".to_owned(),
        format!("GET /api/v1/submissions/{held}/html"),
        format!("POST /api/v1/submissions/{done}/rejudge"),
        "POST /api/v1/problems/sum/rejudge".to_owned(),
    ] {
        call(&server, &request, &[OPERATOR], String::new());
    }
    server.process.signal(Signal::TERM);
    wait_until("it drains", || {
        call(&server, "GET /healthz", &[], String::new()).status == 503
    });
    call(&server, submit, &[OPERATOR], right);

    let described = operations().flat_map(|(method, path, operation)| {
        let statuses = operation["responses"].as_object().unwrap().keys();
        statuses.filter_map(|status| Some(((method.clone(), path.as_str()), status.parse().ok()?)))
    });
    assert_eq!(seen, described.collect());
}
