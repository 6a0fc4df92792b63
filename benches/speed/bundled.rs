//! Real work: compiling C++, and the bundled problems with all their solutions.

use std::cell::Cell;

use crate::support::{Figure, Scratch, interleaved, submissions, succeed, timed};

pub fn compile() {
    let scratch = &Scratch::new();
    scratch.write("p/1.in", "3 1 2").write("p/1.ans", "1 2 3");
    let version = Cell::new(0);
    let new_source = || {
        version.set(version.get() + 1);
        let body = "vector<int> v; for (int x; cin >> x;) v.push_back(x); sort(v.begin(), v.end()); for (int x : v) cout << x << ' ';";
        scratch.write("a.cpp", format!("#include <bits/stdc++.h>\nusing namespace std;\nint v{};\nint main() {{ {body} }}\n", version.get()))
    };
    let ours = || succeed(&mut new_source().judge("run p a.cpp")).0;
    println!(
        "the first bits/stdc++.h source, with a cold cache: {:.2} s",
        ours()
    );
    let figures = interleaved(
        7,
        &[
            &|| succeed(&mut new_source().command("g++", "-O2 a.cpp -o a")).0,
            &ours,
        ],
    );
    println!(
        "a new one: g++ -O2 {} s; judge run {} s",
        figures[0], figures[1]
    );
    println!(
        "times faster: {}",
        figures[0].over(&figures[1]).at_least(3.0)
    );
}

pub fn bundled() {
    let scratch = &Scratch::new();
    succeed(&mut scratch.judge("init ."));
    let generate = || succeed(&mut scratch.judge("generate"));
    println!(
        "generating all tests, cold, s: {}",
        Figure(vec![generate().0]).at_most(30.0)
    );
    let (seconds, printed) = generate();
    assert_eq!(printed.matches(" 0 rebuilt").count(), 4);
    println!("again, with nothing changed: {:.0} ms", seconds * 1e3);
    let audit = || succeed(&mut scratch.judge("audit manhattan")).0;
    let audits = interleaved(3, &[&audit]).remove(0);
    println!("auditing Manhattan's checker, s: {}", audits.at_most(10.0));
    succeed(&mut scratch.judge("clean"));
    for cache in ["cold", "warm"] {
        let (seconds, reports) = timed(|| judge_all_solutions(scratch));
        let tests = reports
            .iter()
            .flat_map(|report| report["tests"].as_array().unwrap());
        let run: Vec<f64> = tests
            .filter(|test| test["verdict"] != "SKIP")
            .map(|test| test["cpu_ms"].as_f64().unwrap())
            .collect();
        assert!(
            reports
                .iter()
                .all(|report| report["verdict"] != "JE" && report["verdict"] != "CE")
        );
        let own = run.iter().sum::<f64>() / 1e3;
        println!(
            "{} solutions, {cache} cache: {seconds:.1} s for {} runs that used {own:.1} s of CPU",
            reports.len(),
            run.len()
        );
    }
}

fn judge_all_solutions(scratch: &Scratch) -> Vec<serde_json::Value> {
    let entries = |folder: std::path::PathBuf| {
        folder
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
    };
    let judge = |folder: std::path::PathBuf| {
        let problem = folder.file_name().unwrap().to_owned();
        submissions(scratch.judge("run").arg(problem).args(entries(folder)))
    };
    entries(scratch.path("solutions")).flat_map(judge).collect()
}
