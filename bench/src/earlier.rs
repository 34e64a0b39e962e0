//! Running a section on an earlier release too, side by side.

use std::process::Command;

use xtc_tests::programs::{OTHER_BUILD, other_build};

/// Runs this section with the programs in the folder `XTC_BENCH_EARLIER`, if that is set.
pub(crate) fn run_too(section: &str) {
    let Some(folder) = std::env::var_os("XTC_BENCH_EARLIER") else {
        return;
    };
    if other_build().is_none() {
        println!("\nThe same with the earlier release:");
        let mut bench = Command::new(std::env::current_exe().unwrap());
        assert!(
            bench
                .arg(section)
                .env(OTHER_BUILD, folder)
                .status()
                .unwrap()
                .success()
        );
    }
}
