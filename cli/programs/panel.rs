//! `xtc-panel`: the control panel.

fn main() -> std::process::ExitCode {
    xtc_panel::main()
}
