//! Separation on measured heads, by the tests' scorer.

use xtc_tests::METHODS;
use xtc_tests::ears::{self, Head};
use xtc_tests::files::{HAS_DATA, THREE_HEADS, data, mit_kemar};
use xtc_tests::rig::Rig;

use crate::pipeline::RATE;

const SPANS: [f64; 3] = [10.0, 20.0, 60.0];

pub(crate) fn run() {
    if !HAS_DATA {
        let heads = THREE_HEADS.join(", ");
        println!("Skipped: XTC_TEST_DATA must name a folder with {heads}.");
        return;
    }
    let heads = Head::three_others();
    println!("| three heads | span 10 | span 20 | span 60 |");
    models_by_span(&heads);
    own_files_by_span();
    methods(&heads);
}

/// The mean separation of an element that is told the span.
fn separation(heads: &[Head], element: &str, span: f64) -> f64 {
    let filter = ears::filter(&format!("{element} span={span}"), RATE);
    ears::mean_separation(heads, span, &filter)
}

fn print_by_span(name: &str, heads: &[Head], element: &str) {
    let [narrow, usual, wide] = SPANS.map(|span| separation(heads, element, span));
    println!("| {name} | {narrow:.1} | {usual:.1} | {wide:.1} |");
}

fn models_by_span(heads: &[Head]) {
    for element in [
        "xtcfilter bypass=true",
        "xtcfilter",
        "xtcfilter model=sphere",
        "xtcfilter model=shadow",
        "xtcfilter model=free-field",
        "racefilter",
    ] {
        print_by_span(element, heads, element);
    }
}

fn own_files_by_span() {
    for path in [mit_kemar()].into_iter().chain(THREE_HEADS.map(data)) {
        let name = format!("{} by its own file", path.file_stem().unwrap().display());
        let element = format!("xtcfilter hrtf-file={}", path.display());
        print_by_span(&name, &[Head::read(&path)], &element);
    }
}

fn methods(heads: &[Head]) {
    println!(
        "| method | three heads | center ripple | with target=center \
         | own head, few limits | latency ms |"
    );
    let kemar = [Head::mit_kemar()];
    let few_limits = format!(
        "hrtf-file={} distance=1.4 max-boost=40 low-frequency=0 high-frequency=0",
        mit_kemar().display()
    );
    for method in METHODS {
        let element = format!("xtcfilter method={method}");
        let usual = separation(heads, &element, 20.0);
        let ripple = ears::center_ripple(&ears::filter(&element, RATE));
        let centered = separation(heads, &format!("{element} target=center"), 20.0);
        let own = separation(&kemar, &format!("{element} {few_limits}"), 60.0);
        let latency_ms = 1e3 * Rig::new(&element, RATE, 2).latency().seconds_f64();
        println!(
            "| {element} | {usual:.1} | {ripple:.1} | {centered:.1} | {own:.1} | {latency_ms:.1} |"
        );
    }
}
