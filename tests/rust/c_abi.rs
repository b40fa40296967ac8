//! The header, the pinned ABI, and real clients in C and C++.

use crate::support::stdout_of;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

const HEADER: &str = include_str!("../../include/hassewitt.h");

/// Cargo puts the shared library beside this test.
fn library_folder() -> PathBuf {
    std::env::current_exe().unwrap().parent().unwrap().into()
}

/// Compiles a client against the header and the shared library.
fn client(source: &str, folder: &Path) -> PathBuf {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let (name, standard) =
        if source.ends_with(".cpp") { ("c++", "-std=c++11") } else { ("cc", "-std=c99") };
    let program = folder.join("client");
    let mut compiler = Command::new(name);
    compiler
        .args([standard, "-O1", "-g", "-Wall", "-Wextra", "-Werror", "-pedantic", "-I"])
        .arg(root.join("include"));
    compiler.arg(root.join(source)).arg("-o").arg(&program).arg("-L").arg(library_folder());
    compiler.args(["-Xlinker", "-rpath", "-Xlinker"]).arg(library_folder());
    stdout_of(compiler.args(["-lhassewitt", "-lm", "-pthread"]).output().unwrap());
    program
}

fn run(wrapper: &[&str], source: &str, arguments: &[&str]) -> String {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new("env");
    command.args(wrapper).arg(client(source, folder.path())).args(arguments);
    stdout_of(command.env_remove("LD_LIBRARY_PATH").output().unwrap())
}

#[test]
fn the_committed_header_is_the_generated_one() {
    assert!(HEADER == include_str!(concat!(env!("OUT_DIR"), "/hassewitt.h")), "run `make header`");
}

/// The header's declarations and constants, without comments or layout.
fn declarations(header: &str) -> BTreeSet<String> {
    let code: String = header
        .split("/*")
        .map(|part| part.split_once("*/").map_or(part, |split| split.1))
        .collect();
    let lines =
        code.lines().filter(|line| !line.starts_with('#') && !line.contains("extern \"C\""));
    let text = lines.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ");
    let items = text
        .split([';', '{', '}'])
        .flat_map(|item| item.split(if item.contains('=') { ',' } else { ';' }));
    items
        .map(str::trim)
        .filter(|item| item.contains(['(', '=']) || item.starts_with("typedef"))
        .map(String::from)
        .collect()
}

/// `tests/data/abi.txt` only ever grows: a line that changes or goes breaks somebody's program.
#[test]
fn the_abi_is_pinned() {
    let pinned: BTreeSet<String> =
        include_str!("../data/abi.txt").lines().map(String::from).collect();
    let declared = declarations(HEADER);
    assert!(pinned.is_subset(&declared), "broken: {:#?}", pinned.difference(&declared));
    assert!(
        declared == pinned,
        "add to abi.txt:\n{}",
        declared.difference(&pinned).cloned().collect::<Vec<_>>().join("\n")
    );

    let functions = pinned
        .iter()
        .filter(|line| !line.starts_with("typedef"))
        .filter_map(|line| line.split_once('('));
    let names: BTreeSet<&str> =
        functions.map(|(head, _)| head.rsplit([' ', '*']).next().unwrap()).collect();
    let library = library_folder().join(format!("libhassewitt{}", std::env::consts::DLL_SUFFIX));
    let flags: &[&str] =
        if cfg!(target_os = "macos") { &["-gUj"] } else { &["-Dj", "--defined-only"] };
    let listing = stdout_of(Command::new("nm").args(flags).arg(library).output().unwrap());
    assert_eq!(
        listing.lines().map(|name| name.trim_start_matches('_')).collect::<BTreeSet<_>>(),
        names
    );
    let is_rforests = |name: &&str| {
        ["hw_malloc", "hw_free", "hw_mem_", "hw_mpz_"].iter().any(|taken| name.starts_with(taken))
    };
    assert!(names.iter().all(|name| name.starts_with("hw_") && !is_rforests(name)));
}

/// macOS has no valgrind. Its `leaks` fails if anything is lost.
#[test]
#[cfg(target_os = "macos")]
fn a_c_client_leaks_nothing() {
    assert!(run(&["leaks", "-atExit", "--"], "tests/c/client.c", &[]).contains("ok\n"));
}

#[test]
#[cfg(not(target_os = "macos"))]
fn a_c_client_is_clean_under_valgrind() {
    let valgrind = [
        "valgrind",
        "-q",
        "--fair-sched=yes",
        "--error-exitcode=9",
        "--leak-check=full",
        "--show-leak-kinds=definite",
        "--errors-for-leak-kinds=definite",
    ];
    assert_eq!(run(&valgrind, "tests/c/client.c", &[]), "ok\n");
    assert_eq!(run(&valgrind, "tests/c/tasks.c", &[]), "ok\n");
}

#[test]
fn a_cpp_client_shares_a_curve_cancels_and_forks() {
    assert_eq!(run(&[], "tests/c/client.cpp", &[]), "ok\n");
}

#[test]
fn a_host_keeps_its_rounding_mode_and_traps() {
    assert_eq!(run(&[], "tests/c/float_environment.c", &[]), "ok\n");
}

#[test]
fn the_examples_run() {
    assert!(include_str!("../../docs/c-api.md").contains(include_str!("../../examples/single.c")));
    assert_eq!(run(&[], "examples/single.c", &[]), "9 37 54\n70 62 16\n61 4 26\n");
    let stream = run(&[], "examples/stream.c", &["[0,-1,1,-10,-20]", "100000"]);
    assert!(
        stream.starts_with("2,2\n3,1\n5,-1\n7,2\n13,-4\n17,2\n19,0\n")
            && stream.ends_with("a_p = 0 at p = 19\n"),
        "{stream}"
    );
    assert!(run(&[], "examples/iterator.cpp", &[]).starts_with("3: -3\n5: -2\n7: -7\n11: 2\n"));
}

/// Every front takes its version from Cargo.toml, but Julia's package manager reads its own file.
#[test]
fn julia_and_the_changelog_have_the_version_of_the_crate() {
    let version = env!("CARGO_PKG_VERSION");
    assert!(include_str!("../../julia/Project.toml").contains(&format!("version = \"{version}\"")));
    assert!(include_str!("../../CHANGELOG.md").contains(&format!("## {version}\n")));
}
