//! A server outlives the loss of its cache.

use super::Server;
use crate::host_faults::{ADD, damage, files_under, zipped_set};
use crate::support::expect_verdict;

#[test]
fn a_running_server_makes_its_cache_again() {
    let desk = zipped_set();
    for sandbox in ["namespaces", "landlock"] {
        let server = Server::start(&desk, &format!("--sandbox {sandbox}"));
        let judge_both = || {
            for (source, verdict) in [(ADD, "AC"), ("echo 2", "WA")] {
                expect_verdict(&server.result(&server.submit("a.sh", source)), verdict, &[]);
            }
        };
        judge_both();
        files_under(&desk.path("cache"))
            .iter()
            .for_each(|file| damage(file));
        judge_both();
        std::fs::remove_dir_all(desk.path("cache")).unwrap();
        judge_both();
    }
}
