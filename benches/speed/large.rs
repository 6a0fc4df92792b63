//! Large outputs, large tests and long interactions.

use std::fs::File;
use std::process::Stdio;

use crate::support::{Figure, JUDGE, Scratch, interleaved, succeed, timed};

/// Five million integers, one a line: 49 MB.
fn integers() -> String {
    (0..5_000_000u64)
        .map(|n| {
            format!(
                "{}\n",
                n.wrapping_mul(0x9e37_79b9_7f4a_7c15) % 1_000_000_000
            )
        })
        .collect()
}

pub fn compare() {
    let (scratch, text) = (&Scratch::new(), integers());
    scratch
        .write("p/1.in", "")
        .write("p/1.ans", "")
        .write("answer", &text)
        .write("same", &text);
    scratch.write("crlf", text.replace('\n', "\r\n"));
    let check =
        |output: &str| succeed(&mut scratch.judge(&format!("check p p/1.in {output} answer"))).0;
    let cmp = || succeed(&mut scratch.command("cmp", "same answer")).0;
    let figures = interleaved(11, &[&cmp, &|| check("same"), &|| check("crlf")]);
    println!("cmp: {} ms", figures[0].times(1e3));
    println!(
        "identical, over cmp: {}",
        figures[1].over(&figures[0]).at_most(1.5)
    );
    println!(
        "differing by CRLF, over cmp: {}",
        figures[2].over(&figures[0]).at_most(3.0)
    );
    let (_, printed) =
        succeed(&mut scratch.command("time", &format!("-f %M {JUDGE} check p p/1.in crlf answer")));
    let kib: f64 = printed.lines().last().unwrap().parse().unwrap();
    println!(
        "the judge's own memory, MiB: {}",
        Figure(vec![kib / 1024.0]).at_most(32.0)
    );
}

pub fn large_tests() {
    const TESTS: usize = 4;
    let (scratch, text) = (&Scratch::new(), integers());
    for n in 0..TESTS {
        scratch
            .write(&format!("p/{n}.in"), &text)
            .write(&format!("p/{n}.ans"), &text);
    }
    let copy = "#include <unistd.h>\nchar b[65536]; int main() { long n; while ((n = read(0, b, sizeof b)) > 0) write(1, b, n); }";
    succeed(
        &mut scratch
            .write("copy.c", copy)
            .command("gcc", "-O2 copy.c -o copy"),
    );
    let by_hand = |n: usize| {
        let mut command = scratch.command(scratch.path("copy"), "");
        command.stdin(File::open(scratch.path(&format!("p/{n}.in"))).unwrap());
        succeed(command.stdout(File::create(scratch.path("output")).unwrap()));
        succeed(&mut scratch.command("cmp", &format!("output p/{n}.ans")));
        std::fs::remove_file(scratch.path("output")).unwrap();
    };
    let floor = || timed(|| (0..TESTS).for_each(by_hand)).0;
    let figures = interleaved(
        5,
        &[&floor, &|| {
            succeed(&mut scratch.judge("run p copy.c --jobs 1")).0
        }],
    );
    let per_test = figures[1].times(1e3 / TESTS as f64);
    println!(
        "49 MB in and out: {per_test} ms per test, {} x a redirected run and cmp",
        figures[1].over(&figures[0])
    );
}

pub fn interaction() {
    let scratch = &Scratch::new();
    let interactor = "#include <stdio.h>\nint main() { int x; for (int n = 1; n <= 100000; n++) {
        printf(\"%d\\n\", n); fflush(stdout); if (scanf(\"%d\", &x) != 1 || x != n + 1) return 1; } puts(\"0\"); }";
    let solution = "#include <stdio.h>\nint main() { int n; while (scanf(\"%d\", &n) == 1 && n) { printf(\"%d\\n\", n + 1); fflush(stdout); } }";
    scratch
        .write("p/1.in", "")
        .write("p/1.ans", "")
        .write("interactor.c", interactor)
        .write("solution.c", solution);
    for name in ["interactor", "solution"] {
        succeed(&mut scratch.command("gcc", &format!("-O2 {name}.c -o {name}")));
    }
    let joined = || {
        let mut first = scratch
            .command(scratch.path("interactor"), "")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut second = scratch.command(scratch.path("solution"), "");
        second
            .stdin(first.stdout.take().unwrap())
            .stdout(first.stdin.take().unwrap());
        assert!(second.status().unwrap().success() & first.wait().unwrap().success());
    };
    let ours = || {
        succeed(&mut scratch.judge("run p solution.c --interactor interactor.c --time-limit 20s")).0
    };
    let figures = interleaved(7, &[&|| timed(joined).0, &ours]);
    println!(
        "100,000 round trips: {} s; over bare pipes: {}",
        figures[1],
        figures[1].over(&figures[0]).at_most(1.2)
    );
}
