//! Builds the shim around dlib, and tells the tests whether the clips are at hand.

fn main() {
    println!("cargo::rerun-if-changed=src/dlib/shim.cpp");
    cc::Build::new()
        .cpp(true)
        .std("c++14")
        // dlib's templates are too slow for video unless they are optimized.
        .opt_level(3)
        .debug(false)
        .file("src/dlib/shim.cpp")
        .compile("xtc_dlib_shim");
    // Debian's dlib is set up so that its templates call BLAS and LAPACK.
    for library in ["dlib", "blas", "lapack"] {
        println!("cargo::rustc-link-lib={library}");
    }

    println!("cargo::rerun-if-env-changed=XTC_TEST_DATA");
    println!("cargo::rustc-check-cfg=cfg(test_data)");
    if std::env::var_os("XTC_TEST_DATA").is_some_and(|value| !value.is_empty()) {
        println!("cargo::rustc-cfg=test_data");
    }
}
