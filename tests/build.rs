//! Tells the tests which outside aids are at hand, so that those that lack one show as ignored.

fn main() {
    for (variable, cfg) in [
        ("XTC_TEST_DATA", "test_data"),
        ("XTC_TEST_SCORER", "test_scorer"),
        ("XTC_TEST_SOFAR", "test_sofar"),
        ("XTC_TEST_BACKPORTS", "test_backports"),
    ] {
        println!("cargo::rerun-if-env-changed={variable}");
        println!("cargo::rustc-check-cfg=cfg({cfg})");
        if std::env::var_os(variable).is_some_and(|value| !value.is_empty()) {
            println!("cargo::rustc-cfg={cfg}");
        }
    }
}
