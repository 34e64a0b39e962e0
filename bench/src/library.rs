//! The engine as a library, with no host around it.

use std::sync::Arc;

use xtc_design::{Error, Filter, Settings, Stream};
use xtc_engine::{Controls, Engine, Session};

/// Settings from the words of an element's description, such as `xtcfilter span=10`.
pub(crate) fn settings_of(description: &str) -> Settings {
    let mut words = description.split_whitespace();
    let mut settings = match words.next() {
        Some("racefilter") => Settings::new(Filter::Race),
        _ => Settings::new(Filter::Xtc),
    };
    for word in words {
        let (name, value) = word.split_once('=').unwrap();
        settings.set_text(name, value).unwrap();
    }
    settings
}

/// Notices are of no interest here, but anything else would spoil a measurement.
pub(crate) fn refuse_warning(warning: Error) {
    if !matches!(warning, Error::Notice(_)) {
        eprintln!("{warning}");
        std::process::exit(1);
    }
}

pub(crate) fn start(description: &str, stream: &Stream) -> Engine {
    let controls = Arc::new(Controls::new(&settings_of(description)));
    let session = Session::open(controls).unwrap();
    session.engine(stream, refuse_warning).unwrap()
}

/// Filters one buffer of interleaved stereo.
pub(crate) fn filter_stereo(engine: &mut Engine, input: &[[f32; 2]], output: &mut [[f32; 2]]) {
    let mut done = 0;
    while done < input.len() {
        let mut exchange = engine.exchange(input.len() - done);
        let mut inputs = exchange.inputs();
        let lefts = inputs.next().unwrap();
        let rights = inputs.next().unwrap();
        for ((left, right), frame) in lefts.iter_mut().zip(rights).zip(&input[done..]) {
            [*left, *right] = *frame;
        }
        drop(inputs);
        let outputs = exchange.output(0).iter().zip(exchange.output(1));
        for ((left, right), frame) in outputs.zip(&mut output[done..]) {
            *frame = [*left, *right];
        }
        done += exchange.finish();
    }
}
