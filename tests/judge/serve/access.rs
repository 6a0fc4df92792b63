//! The ways of being let into NATS.

use std::process::Command;

use nkeys::KeyPair;
use serde_json::{Value, json};

use super::rig::{Nats, Process};
use super::{Server, sum_set};
use crate::support::{Desk, SUM, Said, expect_verdict, repository};

/// Makes `ca.pem`, and signs `server.pem` and `client.pem` with it.
fn make_certificates(desk: &Desk) {
    let request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2";
    let signed = "-CA ca.pem -CAkey ca.key -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1";
    for (name, more) in [("ca", ""), ("server", signed), ("client", signed)] {
        let line = format!("{request} -subj /CN={name} -keyout {name}.key -out {name}.pem {more}");
        let mut openssl = Command::new("openssl");
        Said::by(
            openssl
                .args(line.split_whitespace())
                .current_dir(desk.path("")),
        )
        .expect(0, &[]);
    }
}

#[test]
fn nats_may_ask_for_a_password_and_for_tls() {
    let desk = sum_set();
    make_certificates(&desk);
    let at = |name: &str| desk.path(name).display().to_string();
    let flags = format!(
        "--user judge --pass p@ss/word --tlsverify --tlscert {} --tlskey {} --tlscacert {}",
        at("server.pem"),
        at("server.key"),
        at("ca.pem")
    );
    let nats = Nats::start(&desk.path("nats"), &flags.split(' ').collect::<Vec<_>>());
    let (address, tls) = (
        &nats.address,
        "--nats-ca ca.pem --nats-cert client.pem --nats-key client.key",
    );
    let server = Server::start(
        &desk,
        &format!("--nats tls://judge:p%40ss%2Fword@{address} {tls}"),
    );
    let mut worker = desk.command(&format!("worker {} {tls}", nats.flag()));
    worker
        .env("JUDGE_NATS_USER", "judge")
        .env("JUDGE_NATS_PASSWORD", "p@ss/word");
    let _worker = Process::start(&mut worker);
    expect_verdict(&server.result(&server.submit("a.c", SUM)), "AC", &[]);

    let wrong = desk.judge(&format!("worker --nats tls://judge:guess@{address} {tls}"));
    assert!(
        !wrong
            .expect(2, &["authorization", "JUDGE_NATS_PASSWORD"])
            .stderr
            .contains("guess")
    );
    desk.judge(&format!("worker {}", nats.flag()))
        .expect(3, &["certificate", "--nats-ca"]);
    desk.judge(&format!("worker {} --nats-creds none.creds", nats.flag()))
        .expect(2, &["none.creds"]);
    desk.judge("worker").expect(2, &["--nats"]);
}

#[test]
fn nats_may_ask_for_a_token() {
    let desk = Desk::new();
    let nats = Nats::start(&desk.path("nats"), &["--auth", "word"]);
    let worker = format!("worker {}", nats.flag());
    desk.judge(&worker).expect(2, &["JUDGE_NATS_TOKEN"]);
    Process::start(desk.command(&worker).env("JUDGE_NATS_TOKEN", "word")).line_after("Ready for");
}

/// A JWT in which `issuer` says `claims` of `subject`.
fn jwt(issuer: &KeyPair, subject: &KeyPair, mut claims: Value) -> String {
    let encode = |bytes: &[u8]| data_encoding::BASE64URL_NOPAD.encode(bytes);
    claims["version"] = 2.into();
    let header = json!({ "typ": "JWT", "alg": "ed25519-nkey" });
    let body = json!({ "iat": 1, "iss": issuer.public_key(), "sub": subject.public_key(), "nats": claims });
    let signed = [header, body].map(|part| encode(part.to_string().as_bytes()));
    let signed = signed.join(".");
    let signature = issuer.sign(signed.as_bytes()).unwrap();
    format!("{signed}.{}", encode(&signature))
}

/// The credentials file of a user of `account`, who may use only the subjects that the manual lists.
fn credentials(account: &KeyPair) -> String {
    let manual = std::fs::read_to_string(repository().join("docs/deployment.md")).unwrap();
    let allowed = |what: &str| {
        let row = manual.lines().find(|line| line.starts_with(what)).unwrap();
        json!({ "allow": row.split('`').skip(1).step_by(2).collect::<Vec<_>>() })
    };
    let claims = json!({
        "type": "user", "subs": -1, "data": -1, "payload": -1,
        "pub": allowed("| publish |"), "sub": allowed("| subscribe |"),
    });
    let user = KeyPair::new_user();
    let block = |name, text| format!("-----BEGIN {name}-----\n{text}\n------END {name}------\n\n");
    block("NATS USER JWT", jwt(account, &user, claims))
        + &block("USER NKEY SEED", user.seed().unwrap())
}

#[test]
fn nats_may_ask_for_a_jwt() {
    let (desk, operator) = (sum_set(), KeyPair::new_operator());
    let [system, account] = [(); 2].map(|()| KeyPair::new_account());
    let limits = json!({ "subs": -1, "data": -1, "payload": -1, "conn": -1, "disk_storage": -1 });
    let preload = |key: &KeyPair, limits| {
        let claims = json!({ "type": "account", "limits": limits });
        format!("{}: {:?}", key.public_key(), jwt(&operator, key, claims))
    };
    let settings = format!(
        "operator: {:?}\nsystem_account: {}\nresolver: MEMORY\nresolver_preload {{ {}, {} }}\n",
        jwt(&operator, &operator, json!({ "type": "operator" })),
        system.public_key(),
        preload(&system, json!({})),
        preload(&account, limits),
    );
    let creds = credentials(&account);
    desk.write("nats.conf", settings)
        .write("user.creds", &creds)
        .write(
            "pasted.creds",
            format!("\u{feff}{}", creds.trim().replace('\n', " \r\n")),
        )
        .write("stranger.creds", credentials(&KeyPair::new_account()))
        .write("half.creds", &creds[..creds.len() / 2]);
    let conf = desk.path("nats.conf");
    let nats = Nats::start(&desk.path("nats"), &["-c", conf.to_str().unwrap()]);
    let with = |name: &str| format!("{} --nats-creds {name}.creds", nats.flag());
    let server = Server::start(&desk, &with("user"));
    let _worker = Process::start(&mut desk.command(&format!("worker {}", with("pasted"))));
    expect_verdict(&server.result(&server.submit("a.c", SUM)), "AC", &[]);
    let log = nats.process.log();
    assert!(!log.contains("Violation"), "{log}");

    desk.judge(&format!("worker {}", with("stranger")))
        .expect(2, &["stranger.creds is not accepted"]);
    desk.judge(&format!("worker {}", with("half")))
        .expect(2, &["half.creds", "nsc generate creds"]);
}
