//! Output files, checkpoints and the memory budget, with real processes.

use crate::support::*;
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

fn checkpointed(folder: &Path, words: &[&str]) -> Command {
    let mut command = command(words);
    command.args(["--output", "out", "--checkpoint", "state"]).current_dir(folder);
    command
}

fn finish(folder: &Path, words: &[&str]) -> String {
    stdout_of(checkpointed(folder, words).output().unwrap());
    fs::read_to_string(folder.join("out")).unwrap()
}

/// Kills runs at seeded moments until one ends by itself.
fn survives_kills(words: &[&str], seed: u64) {
    let (folder, mut rng, start) =
        (tempfile::tempdir().unwrap(), fastrand::Rng::with_seed(seed), Instant::now());
    let (want, whole) = (printed(words), start.elapsed());
    let mut kills = 0;
    loop {
        let mut child = checkpointed(folder.path(), words).spawn().unwrap();
        let patience = whole.mul_f64(rng.f64() * 0.03 * f64::from(kills));
        std::thread::sleep(patience + Duration::from_micros(rng.u64(..3000)));
        let signal = if kills % 2 == 0 { "-KILL" } else { "-INT" };
        Command::new("sh").args(["-c", &format!("kill {signal} {}", child.id())]).output().unwrap();
        match child.wait().unwrap().code() {
            None => kills += 1,
            Some(status) => break assert_eq!(status, 0),
        }
    }
    assert!(kills > 0 && fs::read_to_string(folder.path().join("out")).unwrap() == want);
    assert!(finish(folder.path(), words) == want);
}

#[test]
fn killed_runs_end_with_the_same_bytes() {
    survives_kills(&["matrices", "x^7-x+1", "2^17"], 1);
    survives_kills(
        &["lpolys", "x(x^4+x+3)", "2^17", "--format=lpdata", "--algorithm=translates"],
        2,
    );
    survives_kills(&["sato-tate", "x^6+x+1", "2^17", "--format=json"], 3);
    survives_kills(&["traces", "x^5+x+3", "2^24..2^24+4000"], 4);
    survives_kills(&["lpolys", "x^5+a*x+1 over Q[a]/(a^2+2)", "2^16"], 6);
}

#[test]
fn killed_lists_end_with_the_same_bytes() {
    let list = tempfile::NamedTempFile::new().unwrap();
    for (count, bound) in [(300, "2^12"), (3, "2^18+1")] {
        fs::write(
            &list,
            (0..count).map(|i| format!("x^{}+x+{}\n", 3 + i % 2, i + 1)).collect::<String>(),
        )
        .unwrap();
        survives_kills(&["traces", "--curves", list.path().to_str().unwrap(), bound], 5);
    }
}

const WORDS: [&str; 3] = ["matrices", "x^5-x+1", "2^16"];

/// A run whose writes fail past so many 512-byte blocks, as they do on a full disk.
fn on_a_full_disk(folder: &Path, blocks: u32) -> String {
    let run = checkpointed(folder, &WORDS);
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$@\""), "sh"]);
    refusal(shell.arg(run.get_program()).args(run.get_args()).current_dir(folder))
}

#[test]
fn a_full_disk_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    for blocks in [0, 10, 100, 300] {
        assert!(on_a_full_disk(folder.path(), blocks).contains("too large"));
    }
    assert!(finish(folder.path(), &WORDS) == printed(&WORDS));
}

#[test]
fn a_wrong_checkpoint_is_refused_and_the_output_untouched() {
    let folder = tempfile::tempdir().unwrap();
    let (out, state) = (folder.path().join("out"), folder.path().join("state"));
    let sample = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data/checkpoint-v1");
    let (rows, saved) =
        (fs::read(sample.join("out")).unwrap(), fs::read(sample.join("state")).unwrap());
    let refused = |words: &[&str], rows: &[u8], saved: &[u8]| {
        fs::write(&out, rows).and(fs::write(&state, saved)).unwrap();
        let message = refusal(checkpointed(folder.path(), words).arg("--force"));
        assert!(fs::read(&out).unwrap() == rows && fs::read(&state).unwrap() == saved);
        message
    };
    assert!(refused(&["matrices", "x^5-x+2", "2^16"], &rows, &saved).contains("another curve"));
    assert!(refused(&["matrices", "x^5-x+1", "2^17"], &rows, &saved).contains("another range"));
    assert!(refused(&["traces", "x^5-x+1", "2^16"], &rows, &saved).contains("another command"));
    assert!(
        refused(&["matrices", "x^5-x+1", "2^16", "--format=json"], &rows, &saved)
            .contains("another format")
    );
    assert!(refused(&WORDS, &rows[1..], &saved).contains("not the output"));
    assert!(refused(&WORDS, &rows[..99], &saved).contains("not the output"));
    assert!(refused(&WORDS, &rows, &[&saved[..], b"\n"].concat()).contains("damaged"));
    let mut rng = fastrand::Rng::with_seed(6);
    for case in 0..150 {
        let (mut bytes, at) = (saved.clone(), rng.usize(..[300, saved.len()][case % 2]));
        if case % 3 == 0 {
            bytes.truncate(at)
        } else {
            bytes[at] ^= rng.u8(1..)
        }
        assert!(refused(&WORDS, &rows, &bytes).contains("damaged"));
    }
}

/// Each sample was written by its version of the format, and is never made again.
#[test]
fn checkpoints_of_every_version_resume() {
    for sample in ["tests/data/checkpoint-v1", "tests/data/checkpoint-v2"] {
        let folder = tempfile::tempdir().unwrap();
        for name in ["out", "state"] {
            let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(sample).join(name);
            fs::copy(path, folder.path().join(name)).unwrap();
        }
        assert!(finish(folder.path(), &WORDS) == printed(&WORDS));
    }
}

#[test]
fn a_finished_run_still_draws_its_plot() {
    let (folder, words) =
        (tempfile::tempdir().unwrap(), ["sato-tate", "x^5-x+1", "999", "--plot=p.svg"]);
    let rows = finish(folder.path(), &words[..3]);
    assert_eq!([finish(folder.path(), &words), finish(folder.path(), &words)], [&*rows; 2]);
    assert!(fs::read_to_string(folder.path().join("p.svg")).unwrap().contains("165 good primes"));
    fs::write(folder.path().join("p.svg"), "another picture").unwrap();
    assert!(refusal(&mut checkpointed(folder.path(), &words)).contains("--force"));
}

#[test]
fn an_existing_file_is_not_overwritten_unasked() {
    let folder = tempfile::tempdir().unwrap();
    let (out, words) = (folder.path().join("out"), ["traces", "x^3-x", "5"]);
    fs::write(&out, "a long and precious text").unwrap();
    assert!(refusal(&mut checkpointed(folder.path(), &words)).contains("--force"));
    refusal(checkpointed(folder.path(), &["lpolys", "[x^51,1]", "5"]).arg("--force"));
    assert!(
        fs::read_to_string(&out).unwrap() == "a long and precious text"
            && !folder.path().join("state").exists()
    );
    printed(&[&words[..], &["--force", "--output", out.to_str().unwrap()]].concat());
    assert_eq!(fs::read_to_string(&out).unwrap(), "3,0\n5,-2\n");
}

/// Stacks and the allocator's arenas count against these limits, which batch schedulers set.
#[test]
#[cfg(target_os = "linux")]
fn runs_keep_within_ulimit() {
    let words = ["matrices", "x^7-x+1", "2^15", "--threads=16"];
    let want = printed(&words);
    for limit in ["-v 1000000", "-v 250000", "-v 100000", "-d 300000", "-d 60000"] {
        for budget in [None, Some("--max-memory=8G")] {
            let mut shell = Command::new("sh");
            shell.args(["-c", &format!("ulimit {limit}; exec \"$@\""), "sh"]);
            let output = shell.arg(command(&[]).get_program()).args(words).args(budget).output();
            assert!(stdout_of(output.unwrap()) == want, "{limit}");
        }
    }
}

/// The most memory that a run has had, from the kernel's own count just before it ends.
#[cfg(target_os = "linux")]
pub fn peak_bytes(words: &[&str]) -> u64 {
    let mut child = command(words).stdout(std::process::Stdio::null()).spawn().unwrap();
    let mut peak = 0;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        peak = kilobytes.map_or(peak, |text| text.trim_end_matches("kB").trim().parse().unwrap());
        std::thread::sleep(Duration::from_millis(2));
    }
    assert!(child.wait().unwrap().success() && peak > 0);
    peak << 10
}

#[test]
#[cfg(target_os = "linux")]
fn the_peak_of_memory_stays_within_the_budget() {
    let cases = [
        (["matrices", "x^7-x+1", "2^18", "--threads=1"], 20),
        (["lpolys", "x^6+x+3", "2^18", "--threads=2"], 24),
        (["single", "x^7-x+1", "2^32+15", "--threads=2"], 16),
        (["lpolys", "x^9-x+1", "2^15", "--threads=8"], 56),
    ];
    for (words, mebibytes) in cases {
        let budget = format!("--max-memory={mebibytes}M");
        assert!(peak_bytes(&[&words[..], &[&budget]].concat()) <= mebibytes << 20, "{words:?}");
        assert!(peak_bytes(&words) > mebibytes << 20, "the budget does not bind in {words:?}");
    }
}

const TIGHT: [&str; 7] = [
    "matrices",
    "x^7-x+1",
    "2^18",
    "--max-memory=13M",
    "--scratch=.",
    "--threads=1",
    "--algorithm=one-product",
];

/// The carried matrix is 2.3 MB, so a limit of 1 MB on files shows that it goes to disk.
#[test]
fn a_run_on_disk_has_the_same_bytes_and_outlasts_a_full_disk() {
    let folder = tempfile::tempdir().unwrap();
    let run = checkpointed(folder.path(), &TIGHT);
    let mut shell = Command::new("sh");
    shell.args(["-c", "trap '' XFSZ; ulimit -f 2000; exec \"$@\"", "sh"]);
    let message =
        refusal(shell.arg(run.get_program()).args(run.get_args()).current_dir(folder.path()));
    assert!(
        message.contains("cannot write to the scratch folder") && message.contains("too large"),
        "{message}"
    );
    assert!(finish(folder.path(), &TIGHT) == printed(&TIGHT[..3]));
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}

/// A stream is saved after every tree and resumed with another budget, so groups are cut and kept.
#[test]
fn saved_groups_serve_any_budget() {
    use hassewitt::{Algorithm, Curve, Options, Quantity, Row, Stream};
    let folder = tempfile::tempdir().unwrap();
    let curve = Curve::parse("x^6+x+3").unwrap();
    let roomy = Options::new().threads(1).algorithm(Algorithm::OneProduct);
    let frobenius = Quantity::named("frobenius").unwrap().with_precision(1).unwrap();
    for (quantity, end) in [(Quantity::named("matrices").unwrap(), 200_000), (frobenius, 60_000)] {
        let choices = [
            roomy.clone(),
            roomy.clone().max_memory(16 << 20),
            roomy.clone().max_memory(15 << 20).scratch(&folder),
        ];
        let mut stream = curve.rows(&quantity, 1000..=end, &choices[1]).unwrap();
        let (mut rows, mut versions) = (Vec::new(), Vec::new());
        while let Some(batch) = stream.next_batch().unwrap() {
            rows.extend(batch);
            let mut saved = Vec::new();
            stream.save(&mut saved).unwrap();
            versions.push(saved[8]);
            stream = Stream::resume_rows(
                &curve,
                &quantity,
                1000..=end,
                &choices[rows.len() / 1500 % 3],
                &saved[..],
            )
            .unwrap();
        }
        let want: Vec<Row> =
            curve.rows(&quantity, 1000..=end, &roomy).unwrap().map(Result::unwrap).collect();
        assert!(rows == want && versions.contains(&2) && versions.contains(&1), "{versions:?}");
    }
}

/// No integer of these plans comes near the limit of GMP.
#[test]
fn the_largest_range_has_a_plan() {
    for budget in ["--max-memory=100T", "--max-memory=2T"] {
        assert!(
            printed(&["matrices", "x^5-x+1", "2^40", "--dry-run", budget, "--scratch=."])
                .contains("forest")
        );
    }
}
