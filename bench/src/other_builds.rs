//! Running a section on another build too, side by side.

use std::process::Command;

use xtc_tests::programs::{OTHER_BUILD, other_build};

pub(crate) struct Build {
    /// It names the folder with the build's programs and plugins.
    variable: &'static str,
    title: &'static str,
}

pub(crate) const EARLIER: Build = Build {
    variable: "XTC_BENCH_EARLIER",
    title: "with the earlier release",
};
/// `scripts/bench` makes this one, which has only the GStreamer plugin.
pub(crate) const WITHOUT_AVX512: Build = Build {
    variable: "XTC_BENCH_WITHOUT_AVX512",
    title: "without AVX-512",
};

/// Runs a section again with `build`, if its variable is set.
pub(crate) fn run_too(section: &str, build: Build) {
    let Some(folder) = std::env::var_os(build.variable) else {
        return;
    };
    if other_build().is_some() {
        return;
    }
    println!("\nThe same {}:", build.title);
    let mut bench = Command::new(std::env::current_exe().unwrap());
    bench.arg(section).env(OTHER_BUILD, folder);
    assert!(bench.status().unwrap().success());
}
