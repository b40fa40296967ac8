//! The command line's output and refusals.

use crate::support::*;
use std::io::Read;
use std::process::Stdio;

#[test]
fn each_command_in_each_format() {
    let cases: [(&[&str], &str); 12] = [
        (&["lpolys", "x^4+x+1", "3..5", "--format=lpdata"], "[x^4+x+1] g=1 3 5\n3,3\n5,3\n"),
        (&["matrices", "[x^2+x,x^3+1]", "2"], "2,0,1,1,0\n"),
        (&["single", "101*x^6+x^5+3*x+1", "10^2+1"], "101,52,60,53,64\n"),
        (
            &["single", "101*x^6+x^5+3*x+1", "101", "--format", "json"],
            "{\"p\":101,\"matrix\":[[52,60],[53,64]]}\n",
        ),
        (&["traces", "[0,-1,1,-10,-20]", "13"], "2,-2\n3,-1\n5,1\n7,-2\n13,4\n"),
        (&["traces", "--format=json", "-x^3+x", "5..5"], "{\"p\":5,\"trace\":-2}\n"),
        (&["lpolys", "x^7-x+1", "3..7"], "3,3,6,12\n5,2,4,8\n7,7,21,49\n"),
        (&["lpolys", "x^5-x", "17..17", "--format=json"], "{\"p\":17,\"lpoly\":[12,70]}\n"),
        (&["lpolys", "x^7+1", "7", "--format=lpdata"], "[x^7+1] 1 7\n2,?\n3,0,0,0\n5,0,0,0\n7,?\n"),
        (&["lpolys", "x^7+1", "7..10", "--format=lpdata"], "[x^7+1] 7 10\n7,?\n"),
        (&["invariants", "x^5-x", "17..17"], "17,2,0,12,2\n"),
        (
            &["invariants", "x^5-x", "5", "--format=json"],
            "{\"p\":3,\"p_rank\":2,\"a_number\":0,\"lpoly_mod_p\":[0,1]}\n{\"p\":5,\"p_rank\":0,\"a_number\":2,\"lpoly_mod_p\":[0,0]}\n",
        ),
    ];
    for (words, want) in cases {
        assert_eq!(printed(words), want);
    }
}

#[test]
fn statistics_and_their_plot() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("plot.svg");
    // The traces at 3 and 5 are 0 and -2.
    let words = ["sato-tate", "x^3-x", "5", "--plot", plot.to_str().unwrap()];
    assert!(
        printed(&words)
            .starts_with("primes,2\nzero-traces,1,0.500000\na1,1,0.447214,0\na1,2,0.400000,1\n")
    );
    assert!(std::fs::read_to_string(&plot).unwrap().contains("<title>y^2 = x^3-x</title>"));
    assert!(refusal(&mut command(&words)).contains("--force"));
    assert!(
        printed(&["sato-tate", "x^9-x+1", "1", "--format=json"])
            .starts_with("{\"primes\":0,\"zero_traces\":0,\"zero_share\":null,")
    );
}

#[test]
fn refusals_name_their_cause() {
    let cases: [(&[&str], &str); 16] = [
        (
            &["matrices", "x^5+1", "2^20", "--scratch=/no/such/folder"],
            "scratch folder /no/such/folder",
        ),
        (&["matrices", "x^5+x^4", "99"], "singular"),
        (&["single", "x^5+1", "91"], "not prime"),
        (&["single", "x^5+1", "5"], "bad prime"),
        (&["single", "x^5+1", "2^50+55"], "limit"),
        (&["matrices", "x^5+1", "2^40+1"], "limit"),
        (&["matrices", "x^5+1", "2e20"], "2^20"),
        (&["matrices", "x^5+1", "9..3"], "before"),
        (&["matrices", "x^5+1"], "range"),
        (&["matrices", "--thread", "2"], "--thread"),
        (&["matrices", "x^5+1", "2^34", "--max-memory=1G"], "needs at least"),
        (&["matrices", "x^5+1", "9", "--format=lpdata"], "lpolys"),
        (&["matrices", "x^5+1", "9", "--checkpoint=state"], "--output"),
        (&["matrices", "x^5+1", "9", "--checkpoint=same", "--output=./same"], "two purposes"),
        (&["sato-tate", "x^5+1 over GF(7)", "99"], "GF(7)"),
        (&["traces", "--curves", "no/such/file", "99"], "no/such/file"),
    ];
    for (words, cause) in cases {
        let message = refusal(&mut command(words));
        assert!(message.contains(cause), "{words:?}: {message}");
    }
}

#[test]
fn a_range_with_no_output_says_why() {
    let cases = [
        ("49..49", "49 is not prime"),
        ("24..28", "no prime"),
        ("5..6", "5, is bad"),
        ("2", "2, is bad"),
    ];
    for (range, reason) in cases {
        let output = command(&["traces", "x^5+1", range]).output().unwrap();
        assert!(output.status.success() && output.stdout.is_empty());
        assert!(String::from_utf8(output.stderr).unwrap().contains(reason), "{range}");
    }
}

#[test]
fn a_good_prime_without_a_row_is_not_called_bad() {
    for (text, range, reason) in [
        ("x^7+x+3", "7..7", "--all-primes"),
        ("x^7+x+3", "5", "at least 7"),
        ("11x^6+x^5+1", "11..11", "leading"),
    ] {
        let output = command(&["frobenius", text, range, "--precision=2"]).output().unwrap();
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.success() && output.stdout.is_empty());
        assert!(message.contains(reason) && !message.contains("bad"), "{message}");
    }
}

#[test]
fn one_prime_takes_no_forest() {
    for task in ["matrices", "lpolys", "euler", "dirichlet"] {
        let plan = printed(&[
            task,
            "x^5+x+3",
            "4294967311..4294967311",
            "--algorithm=one-product",
            "--dry-run",
        ]);
        assert!(plan.contains("sqrt(p)") && !plan.contains("forest"), "{plan}");
    }
    assert_eq!(
        printed(&["lpolys", "x^5+x+Mod(3,11)", "11"]),
        printed(&["lpolys", "x^5+x+3", "11..11"])
    );
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = command(&["matrices", "x^5-x+1", "2^18"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    assert_eq!(stdout_of(child.wait_with_output().unwrap()), "");
}

#[test]
fn plans_help_and_manuals() {
    let plan = printed(&["matrices", "x^7-x+1", "2^30", "--dry-run", "--max-memory=24G"]);
    assert!(
        ["genus    3", "forest", "time     about", "memory   at most"]
            .iter()
            .all(|line| plan.contains(line))
    );
    assert!(
        printed(&["--help"]).contains("Examples:")
            && printed(&["lpolys", "--help"]).contains("Examples:")
    );
    assert!(printed(&["man"]).contains("max\\-memory"));
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| printed(&["completions", shell]).contains("sato-tate"))
    );
}

#[test]
fn the_sessions_in_the_docs() {
    let pages = [
        include_str!("../../docs/cli.md"),
        include_str!("../../docs/fields.md"),
        include_str!("../../docs/sato-tate.md"),
        include_str!("../../docs/l-functions.md"),
    ]
    .concat();
    let sessions =
        pages.split("```console").skip(1).map(|rest| rest.split("\n```").next().unwrap());
    let steps: Vec<&str> = sessions.flat_map(|session| session.split("\n$ ").skip(1)).collect();
    for step in &steps {
        let (line, shown) = step.split_once('\n').unwrap();
        let line = line.replace("hassewitt", env!("CARGO_BIN_EXE_hassewitt"));
        let output = std::process::Command::new("sh").args(["-c", &line]).output().unwrap();
        assert_eq!(stdout_of(output).trim_end(), shown);
    }
    assert!(steps.len() > 4);
}
