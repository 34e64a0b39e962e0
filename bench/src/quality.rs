//! Separation on measured heads, by the tests' scorer.

use xtc_tests::ears::{self, Head};
use xtc_tests::files::{THREE_HEADS, data, mit_kemar};
use xtc_tests::rig::Rig;

use crate::pipeline::RATE;

pub(crate) const METHODS: [&str; 6] = [
    "shuffler",
    "kirkeby",
    "least-squares",
    "lms",
    "schroeder",
    "sibbald",
];

pub(crate) fn run() {
    let Some(paths) = THREE_HEADS
        .into_iter()
        .map(data)
        .collect::<Option<Vec<_>>>()
    else {
        return;
    };
    let heads: Vec<Head> = paths.iter().map(|path| Head::read(path)).collect();
    let on_three = |element: &str, span: f64| {
        let filter = ears::filter(&element.replace("SPAN", &span.to_string()), RATE);
        heads
            .iter()
            .map(|head| ears::separation(&head.plant(span), &filter))
            .sum::<f64>()
            / 3.0
    };
    println!("| three heads | span 10 | span 20 | span 60 |");
    for element in [
        "xtcfilter bypass=true",
        "xtcfilter",
        "xtcfilter model=sphere",
        "xtcfilter model=shadow",
        "xtcfilter model=free-field",
        "racefilter",
    ] {
        println!(
            "| {element} | {:.1?}",
            [10.0, 20.0, 60.0].map(|span| on_three(&format!("{element} span=SPAN"), span))
        );
    }
    for path in [mit_kemar()].iter().chain(&paths) {
        let own = |span: f64| {
            ears::separation(
                &Head::read(path).plant(span),
                &ears::filter(
                    &format!("xtcfilter span={span} hrtf-file={}", path.display()),
                    RATE,
                ),
            )
        };
        println!(
            "| {} by its own file | {:.1?}",
            path.file_stem().unwrap().display(),
            [10.0, 20.0, 60.0].map(own)
        );
    }

    println!(
        "| method | three heads | center ripple | with target=center | own head, few limits | latency ms |"
    );
    let kemar = Head::read(&mit_kemar()).plant(60.0);
    for element in METHODS.map(|method| format!("xtcfilter method={method}")) {
        let free = format!(
            "{element} hrtf-file={} span=60 distance=1.4 max-boost=40 low-frequency=0 high-frequency=0",
            mit_kemar().display()
        );
        let latency = gst::prelude::ObjectExt::property::<u64>(
            &Rig::new(&element, RATE, 2).element,
            "latency",
        ) as f64
            / 1e6;
        let (ripple, centered) = (
            ears::center_ripple(&ears::filter(&element, RATE)),
            on_three(&format!("{element} target=center"), 20.0),
        );
        println!(
            "| {element} | {:.1} | {ripple:.1} | {centered:.1} | {:.1} | {latency:.1} |",
            on_three(&element, 20.0),
            ears::separation(&kemar, &ears::filter(&free, RATE))
        );
    }
}
