//! Looks for what makes CPU time vary from run to run.

use std::path::Path;

/// One note for each cause found. `root` is where `/proc` and `/sys` are.
pub fn notes(root: &Path) -> Vec<String> {
    let read = |path: &str| {
        std::fs::read_to_string(root.join(path))
            .unwrap_or_default()
            .trim()
            .to_owned()
    };
    let cpu = |path: &str| read(&format!("sys/devices/system/cpu/{path}"));
    let governor = cpu("cpu0/cpufreq/scaling_governor");
    let load: f64 = read("proc/loadavg")
        .split(' ')
        .next()
        .and_then(|load| load.parse().ok())
        .unwrap_or(0.0);
    let quotas = [
        read("sys/fs/cgroup/cpu.max"),
        read("sys/fs/cgroup/cpu/cpu.cfs_quota_us"),
    ];
    let on_battery = ["BAT0", "BAT1"]
        .iter()
        .any(|name| read(&format!("sys/class/power_supply/{name}/status")) == "Discharging");
    let causes = [
        (
            !["", "performance"].contains(&governor.as_str()),
            format!("The CPU governor is `{governor}`, so the clock speed follows the load; choose `performance`."),
        ),
        (
            cpu("intel_pstate/no_turbo") == "0" || cpu("cpufreq/boost") == "1",
            "Turbo boost is on, so the clock speed follows the temperature; turn it off for a contest.".to_owned(),
        ),
        (
            cpu("smt/active") == "1",
            "Cores have two hardware threads, which slow each other; give --jobs at most half of them.".to_owned(),
        ),
        (
            !read("sys/devices/cpu_atom/cpus").is_empty(),
            "The processor has fast and slow cores; keep the judge to one kind with `taskset`.".to_owned(),
        ),
        (
            read("proc/cpuinfo").split_whitespace().any(|flag| flag == "hypervisor"),
            "This is a virtual machine, and other guests can slow it; leave a margin in time limits.".to_owned(),
        ),
        (
            quotas.iter().any(|quota| quota.starts_with(|c: char| c.is_ascii_digit())),
            "A CPU quota applies, so programs may be paused; keep --jobs within it.".to_owned(),
        ),
        (
            read("proc/swaps").lines().count() > 1,
            "Swap is on, and a program that is swapped out measures slower and smaller; keep memory free.".to_owned(),
        ),
        (on_battery, "The host is on battery, and may slow down to save it; plug it in.".to_owned()),
        (load >= 0.7, format!("The load average is {load}: other work competes for caches; stop it for a contest.")),
    ];
    causes
        .into_iter()
        .filter_map(|(found, note)| found.then_some(note))
        .collect()
}

#[cfg(test)]
#[test]
fn each_cause_is_noted_only_when_it_is_there() {
    for (file, steady, unsteady, word) in [
        (
            "sys/devices/system/cpu/cpu0/cpufreq/scaling_governor",
            "performance\n",
            "powersave\n",
            "powersave",
        ),
        (
            "sys/devices/system/cpu/intel_pstate/no_turbo",
            "1\n",
            "0\n",
            "Turbo",
        ),
        ("sys/devices/system/cpu/smt/active", "0\n", "1\n", "threads"),
        (
            "proc/cpuinfo",
            "flags: fpu\n",
            "flags: fpu hypervisor\n",
            "virtual",
        ),
        (
            "sys/fs/cgroup/cpu.max",
            "max 100000\n",
            "50000 100000\n",
            "quota",
        ),
        ("proc/swaps", "Filename\n", "Filename\n/swap\n", "Swap"),
        ("proc/loadavg", "0.10 3 3\n", "2.50 0 0\n", "2.5"),
    ] {
        let root = tempfile::tempdir().unwrap();
        let notes_with = |content: &str| {
            crate::util::disk::write(&root.path().join(file), content.as_bytes()).unwrap();
            notes(root.path())
        };
        assert_eq!(notes_with(steady), [""; 0], "{file}");
        assert!(
            matches!(&notes_with(unsteady)[..], [note] if note.contains(word)),
            "{file}"
        );
    }
}
