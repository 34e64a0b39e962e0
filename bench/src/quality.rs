//! Separation and tone on measured people, heads and rooms, by the tests' scorer.

use std::path::Path;

use xtc_tests::METHODS;
use xtc_tests::ears::{self, Head, LL, Paths};
use xtc_tests::files::{HAS_DATA, LISTENING_ROOM, OFFICE, THREE_HEADS, data, mit_kemar};
use xtc_tests::people::{self, Spread};
use xtc_tests::programs::Home;
use xtc_tests::rig::Rig;
use xtc_tests::signal::{SOUND_SPEED, delay, level_db};

use crate::pipeline::RATE;

const SPANS: [f64; 4] = [10.0, 20.0, 40.0, 60.0];
const PLAIN: &str = "xtcfilter bypass=true";
const GENTLE: &str = "xtcfilter max-boost=6";

/// A wandering head's standard deviations.
const WANDER_METERS: f64 = 0.03;
const WANDER_DEGREES: f64 = 5.0;

pub(crate) fn run() {
    if !HAS_DATA {
        println!("Skipped: XTC_TEST_DATA must name the folder that docs/figures.md describes.");
        return;
    }
    let everyone = people::everyone();
    filters_on_people(&everyone);
    wandering(&everyone);
    rooms();
    forecasts(&everyone);
    directions();
    own_files();
    methods(&people::plants(&everyone, 20.0));
}

/// An element that is told the span.
fn filter(element: &str, span: f64) -> Paths {
    ears::filter(&format!("{element} span={span}"), RATE)
}

fn print_heading(title: &str) {
    println!();
    print_row(title, |span| format!("span {span}"));
}

fn print_row(name: &str, cell: impl FnMut(f64) -> String) {
    println!("| {name} | {} |", SPANS.map(cell).join(" | "));
}

fn print_on_people(name: &str, people: &[Head], element: &str) {
    print_row(name, |span| {
        Spread::of(&people::plants(people, span), &filter(element, span)).to_string()
    });
}

fn filters_on_people(everyone: &[Head]) {
    print_heading("people: mean, nine in ten");
    print_row("how many", |span| {
        people::plants(everyone, span).len().to_string()
    });
    for element in [
        PLAIN,
        "xtcfilter",
        GENTLE,
        "xtcfilter model=sphere",
        "xtcfilter model=shadow",
        "xtcfilter model=free-field",
        "racefilter",
    ] {
        print_on_people(element, everyone, element);
    }
}

/// On those who were measured every 5 degrees, so that their heads can be turned.
fn wandering(everyone: &[Head]) {
    let turnable: Vec<&Head> = everyone.iter().filter(|head| head.has(5.0)).collect();
    print_heading("the same people at every span: mean");
    for (name, reach) in [("still", 0), ("wandering", 2)] {
        print_row(name, |span| {
            let filter = filter("xtcfilter", span);
            let separation = |head: &&Head| wandering_separation(head, span, &filter, reach);
            let sum: f64 = turnable.iter().map(separation).sum();
            format!("{:.1}", sum / turnable.len() as f64)
        });
    }
}

/// The mean over turns and sideways steps, of up to `reach` standard deviations, weighted by the
/// normal distribution.
fn wandering_separation(head: &Head, span: f64, filter: &Paths, reach: i32) -> f64 {
    let mut sum = 0.0;
    let mut weights = 0.0;
    for turn in (-reach..=reach).map(f64::from) {
        let plant = head.turned_plant(span, turn * WANDER_DEGREES);
        for half_steps in -2 * reach..=2 * reach {
            let step = f64::from(half_steps) / 2.0;
            let weight = (-(turn * turn + step * step) / 2.0).exp();
            sum += weight * ears::separation(&stepped(&plant, span, step * WANDER_METERS), filter);
            weights += weight;
        }
    }
    sum / weights
}

/// A small step to the right makes the left speaker later than the right one.
fn stepped(plant: &Paths, span: f64, meters: f64) -> Paths {
    let seconds = 2.0 * meters * (span / 2.0).to_radians().sin() / SOUND_SPEED;
    let mut plant = plant.clone();
    for from_left in &mut plant[..2] {
        for (bin, value) in from_left.iter_mut().enumerate() {
            *value *= delay(seconds, ears::hz_of(bin));
        }
    }
    plant
}

fn rooms() {
    for name in [OFFICE, LISTENING_ROOM] {
        let room = Head::read(&data(name));
        print_heading(&format!("{name}: separation, off-center gain"));
        for element in [PLAIN, "xtcfilter", GENTLE, "racefilter"] {
            print_row(element, |span| {
                if !room.has(span / 2.0) {
                    return String::new();
                }
                let plant = room.plant(span);
                let filter = filter(element, span);
                let separation = ears::separation(&plant, &filter);
                format!(
                    "{separation:.1}, {:.1}",
                    ears::off_center_gain(&plant, &filter)
                )
            });
        }
    }
}

fn forecasts(everyone: &[Head]) {
    let home = Home::default();
    let reported = |options: &str, span: f64| -> serde_json::Value {
        let command = format!("xtc report --json --span {span} {options}");
        home.sh(&command).parse().unwrap()
    };
    print_heading("xtc report");
    print_row("forecast", |span| {
        let forecast = &reported("", span)["forecast"];
        let spread = Spread {
            mean_db: forecast["mean_db"].as_f64().unwrap(),
            nine_in_ten_db: forecast["nine_in_ten_db"].as_f64().unwrap(),
        };
        spread.to_string()
    });
    print_on_people("everyone", everyone, "xtcfilter");
    print_on_people("not fitted to", &people::held_out(), "xtcfilter");
    for options in ["--max-boost 12", "--max-boost 6", "--filter race"] {
        print_row(&format!("off center, {options}"), |span| {
            let off_center_db = reported(options, span)["off_center_db"].as_f64().unwrap();
            format!("{off_center_db:.1}")
        });
    }
}

/// The report's directions, and those of the outside scorer that stands beside `XTC_TEST_SCORER`.
fn directions() {
    let home = Home::default();
    for (room, span, settings) in [
        ("desk", 40, "bypass=true"),
        ("desk", 40, ""),
        ("desk", 40, "stage=90 max-boost=6"),
        ("desk", 40, "stage=90"),
        ("desk", 40, "stage=180"),
        ("desk", 20, "stage=60"),
        ("sofa", 60, "bypass=true"),
        ("sofa", 60, "stage=120 max-boost=6"),
        ("sofa", 60, "stage=120"),
    ] {
        let distance = if room == "desk" { 0.8 } else { 2.0 };
        let settings = format!("span={span} distance={distance} {settings}");
        let options = settings.trim_end().replace(' ', " --");
        let report = home.sh(&format!("xtc report --{options}"));
        let table = report.split("\n\n").next().unwrap();
        println!("\n{room}, {settings}\n{table}");

        if let Some(scorer) = std::env::var_os("XTC_TEST_SCORER") {
            let scores = home.sh(&format!(
                "/usr/bin/python3 -B '{}' --element 'xtcfilter {settings}' --span {span} \
                 --room {room} '{}'",
                Path::new(&scorer).with_file_name("stage.py").display(),
                data("spheres").display()
            ));
            println!("On measured people:\n{scores}");
        }
    }
}

fn own_files() {
    print_heading("by its own file");
    for path in [mit_kemar()].into_iter().chain(THREE_HEADS.map(data)) {
        let head = Head::read(&path);
        let element = format!("xtcfilter hrtf-file={}", path.display());
        print_row(&path.file_stem().unwrap().to_string_lossy(), |span| {
            if !head.has(span / 2.0) {
                return String::new();
            }
            let own = filter(&element, head.measured_span(span));
            format!("{:.1}", ears::separation(&head.plant(span), &own))
        });
    }
}

/// `plants` are people's, at a span of 20 degrees.
fn methods(plants: &[Paths]) {
    println!(
        "\n| method | people | with target=center | with max-boost=40 | own head, few limits \
         | center ripple | unity, 250 Hz over 2 kHz at the ear | latency ms |"
    );
    let kemar = Head::mit_kemar();
    let few_limits = format!(
        "hrtf-file={} distance=1.4 max-boost=40 low-frequency=0 high-frequency=0",
        mit_kemar().display()
    );
    for method in METHODS {
        let element = format!("xtcfilter method={method}");
        let with = |settings: &str, span| filter(&format!("{element} {settings}"), span);
        let [usual, centered, boosted] = ["", "target=center", "max-boost=40"]
            .map(|settings| Spread::of(plants, &with(settings, 20.0)).mean_db);
        let own = ears::separation(&kemar.plant(60.0), &with(&few_limits, 60.0));
        let ripple = ears::center_ripple(&with("", 20.0));
        let unity = with(&format!("{few_limits} target=unity"), 20.0);
        let at_ear = &ears::at_ears(&kemar.plant(20.0), &unity)[LL];
        let bass = level_db(at_ear[ears::bin(250)]) - level_db(at_ear[ears::bin(2000)]);
        let latency_ms = 1e3 * Rig::new(&element, RATE, 2).latency().seconds_f64();
        println!(
            "| {element} | {usual:.1} | {centered:.1} | {boosted:.1} | {own:.1} | {ripple:.1} \
             | {bass:.1} | {latency_ms:.1} |"
        );
    }
}
