//! Generates the C header with cbindgen, and compiles the few lines of C that the library has.

use std::path::PathBuf;

const FLOAT_ENVIRONMENT: &str = "src/runtime/float_environment.c";

fn main() {
    for input in ["src/ffi", "cbindgen.toml", FLOAT_ENVIRONMENT] {
        println!("cargo::rerun-if-changed={input}");
    }
    cc::Build::new().file(FLOAT_ENVIRONMENT).std("c11").compile("hassewitt_float_environment");

    // A build writes nothing into the sources. `make header` copies this to `include/`.
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").expect("Cargo sets it"));
    let config = cbindgen::Config::from_file("cbindgen.toml").expect("cbindgen.toml is valid");
    let header = cbindgen::Builder::new().with_config(config).with_src("src/ffi/mod.rs").generate();
    header.expect("src/ffi is valid Rust").write_to_file(folder.join("hassewitt.h"));
}
