//! Runs the program `xtc-track`.

fn main() -> std::process::ExitCode {
    xtc_track::main()
}
