//! `xtc-track`: a program of its own, so that no audio process loads video code.

fn main() -> std::process::ExitCode {
    xtc_track::main()
}
