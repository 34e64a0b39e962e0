//! Compiles the small library that `src/server/forwarder.rs` embeds.

use std::path::PathBuf;

const SOURCE: &str = "src/server/forwarder.c";

fn main() {
    println!("cargo::rerun-if-changed={SOURCE}");
    let folder = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets it"));
    let mut compiler = cc::Build::new().debug(false).get_compiler().to_command();
    compiler.args(["-shared", "-fPIC", "-nostdlib", SOURCE, "-o"]);
    let status = compiler.arg(folder.join("forwarder.so")).status();
    assert!(
        status.is_ok_and(|status| status.success()),
        "{SOURCE} cannot be compiled"
    );
}
