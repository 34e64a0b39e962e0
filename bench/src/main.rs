//! Every measured figure in the manual. Run it with `scripts/bench [SECTION...]`.

mod blocks;
mod camera;
mod clock;
mod costs;
mod library;
mod measuring;
mod other_builds;
mod panel;
mod peers;
mod pipeline;
mod plot;
mod quality;
mod service;
mod soak;
mod stopping;
mod tracking;

use std::process::ExitCode;

const SECTIONS: [(&str, fn()); 16] = [
    ("peers", peers::run),
    ("element", peers::element),
    ("costs", costs::throughput),
    ("blocks", blocks::run),
    ("memory", costs::memory),
    ("design", costs::design),
    ("stopping", stopping::run),
    ("tracking", tracking::run),
    ("camera", camera::run),
    ("service", service::run),
    ("quality", quality::run),
    ("measuring", measuring::run),
    ("guided", measuring::guided_time),
    ("panel", panel::run),
    ("soak", soak::run),
    ("plot", plot::run),
];

/// This section writes into the manual, so it runs only when it is asked for by name.
const ONLY_BY_NAME: &str = "plot";

fn main() -> ExitCode {
    let names = SECTIONS.map(|(name, _)| name);
    let mut asked: Vec<String> = std::env::args().skip(1).collect();
    // Cargo adds this.
    asked.retain(|word| word != "--bench");
    for name in &asked {
        if !names.contains(&name.as_str()) {
            eprintln!("There is no section {name}. They are: {}", names.join(", "));
            return ExitCode::from(2);
        }
    }
    for (name, run) in SECTIONS {
        let is_named = asked.iter().any(|word| word == name);
        if is_named || (asked.is_empty() && name != ONLY_BY_NAME) {
            println!("\n## {name}");
            run();
        }
    }
    ExitCode::SUCCESS
}
