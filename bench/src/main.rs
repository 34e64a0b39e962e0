//! Every measured figure in the manual. Run it with `scripts/bench [SECTION...]`.

mod clock;
mod costs;
mod peers;
mod pipeline;
mod quality;
mod soak;
mod tracking;

const SECTIONS: [(&str, fn()); 8] = [
    ("peers", peers::run),
    ("costs", costs::throughput),
    ("blocks", costs::blocks),
    ("memory", costs::memory),
    ("design", costs::design),
    ("tracking", tracking::run),
    ("quality", quality::run),
    ("soak", soak::run),
];

fn main() {
    let asked: Vec<String> = std::env::args()
        .skip(1)
        .filter(|word| word != "--bench")
        .collect();
    if let Some(unknown) = asked
        .iter()
        .find(|name| SECTIONS.iter().all(|section| section.0 != *name))
    {
        eprintln!(
            "There is no section {unknown}. They are: {}",
            SECTIONS.map(|section| section.0).join(", ")
        );
        std::process::exit(2);
    }
    for (name, run) in SECTIONS
        .iter()
        .filter(|section| asked.is_empty() || asked.iter().any(|name| name == section.0))
    {
        println!("\n## {name}");
        run();
    }
}
