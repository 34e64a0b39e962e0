//! A program written against version 0.1.0, which must go on compiling and working.
//!
//! It names every public item of the three libraries that is not hidden, with its exact type, so a
//! break of the interface is a compile error here. Lines may be added; none may change.

// Types are spelled out in full, since that is the test.
#![allow(clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::net::SocketAddr;
use std::ops::RangeInclusive;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use xtc_design::analysis::{Listener, Transfer, crosstalk_factor, race_step};
use xtc_design::inverse::{Inverse, Inversion};
use xtc_design::settings::{
    self, Kind, Layout, Method, Model, Protocol, SPECS, Spec, Target, TrackerAddress, Value,
};
use xtc_design::{
    Audio, Channel, Designer, Error, Filter, MAX_INPUTS, Pose, RATES, Settings, Stream,
};
use xtc_engine::{Controls, Engine, Exchange, Impulses, Session};

/// Compiles only if each type implements the traits after it.
macro_rules! assert_implements {
    ($($type:ty: $($trait:path),+;)+) => {$($(
        const _: fn() = || {
            fn implements<T: $trait>() {}
            implements::<$type>();
        };
    )+)+};
}

/// Compiles only if a struct has these public fields, of exactly these types.
macro_rules! assert_fields {
    ($struct:ty { $($field:ident: $type:ty,)+ }) => {$(
        const _: fn(&mut $struct) -> *mut $type = |value| &raw mut value.$field;
    )+};
}

/// All that the compiler implements by itself for plain data.
trait Auto: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static {}
impl<T: Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static> Auto for T {}

assert_implements! {
    Audio: Auto, Clone, Debug;
    Channel: Auto, Copy, Debug, Eq;
    Designer: Default, Send, Unpin;
    Error: Auto, Clone, Debug, Display, PartialEq, std::error::Error;
    Filter: Auto, Copy, Debug, Eq;
    Pose: Auto, Copy, Debug, Default, PartialEq;
    Settings: Auto, Clone, Debug, PartialEq;
    Stream: Auto, Clone, Debug, Eq;

    Listener: Send, Unpin;
    Transfer: Auto, Clone;
    Inverse: Auto, Clone, Debug;
    Inversion: Send, Sync, Unpin;

    Kind: Auto, Copy, Debug, PartialEq;
    Layout: Auto, Copy, Debug, Eq;
    Method: Auto, Copy, Debug, Eq;
    Model: Auto, Copy, Debug, Eq;
    Protocol: Auto, Copy, Debug, Eq;
    Spec: Auto, Debug;
    Target: Auto, Copy, Debug, Eq;
    TrackerAddress: Auto, Copy, Debug, Eq, FromStr<Err = Error>;
    Value: Auto, Clone, Debug, PartialEq;

    Controls: Auto;
    Engine: Send, Unpin;
    Exchange<'static>: Send, Unpin;
    Impulses: Auto;
    Session: Auto;
}

assert_fields!(Settings {
    filter: settings::Filter,
    span: f64,
    distance: f64,
    speaker_spacing: f64,
    head_radius: f64,
    low_frequency: f64,
    high_frequency: f64,
    gain: f64,
    limiter: bool,
    bypass: bool,
    method: Method,
    target: Target,
    max_boost: f64,
    strength: f64,
    model: Model,
    ear_angle: f64,
    hrtf_file: Option<String>,
    smoothing: f64,
    taps: i32,
    modeling_delay: i32,
    beta: f64,
    shape: Option<String>,
    crosstalk_factor: f64,
    filter_file: Option<String>,
    source_azimuth: f64,
    source_elevation: f64,
    listener_x: f64,
    listener_y: f64,
    listener_yaw: f64,
    tracker: Option<String>,
    delay: f64,
    attenuation: f64,
    center: f64,
    layout: Layout,
    rear_gain: f64,
    side_gain: f64,
    rear_span: f64,
    side_delay: f64,
    subwoofer: f64,
    ambience_speakers: i32,
    ambience_file: Option<String>,
    reverb_time: f64,
    ambience_gain: f64,
});

#[test]
fn settings() {
    let _: fn(Filter) -> settings::Settings = Settings::new;
    let _: fn(&mut Settings, &str, &str) -> Result<(), Error> = Settings::set_text;
    let _: fn(&Settings) -> f64 = Settings::effective_span;
    let _: fn(&Settings) -> Vec<(&'static str, String)> = Settings::changes;
    let _: fn(&Settings) -> Result<(), Error> = Settings::check;

    let mut settings = Settings::new(Filter::Xtc);
    settings.set_text("speaker-spacing", "1").unwrap();
    assert!((settings.effective_span() - 60.0).abs() < 1e-9);
    assert_eq!(settings.changes(), [("speaker-spacing", "1".to_owned())]);
    assert_eq!(settings.check(), Ok(()));
}

fn specs_of(filter: Filter) -> impl Iterator<Item = &'static Spec> + Auto {
    Filter::specs(filter)
}

#[test]
fn filters() {
    let _: fn(Filter) -> &'static str = Filter::element;
    let _: fn(Filter, &str) -> Option<&'static Spec> = Filter::spec;
    const IN_A_CONSTANT: &str = Filter::Xtc.element();
    assert_eq!(IN_A_CONSTANT, "xtcfilter");

    for filter in [Filter::Xtc, Filter::Race] {
        let own_setting = match filter {
            Filter::Xtc => "max-boost",
            Filter::Race => "attenuation",
        };
        assert!(specs_of(filter).any(|spec| spec.name == own_setting));
    }
}

/// Hosts address choices by number, and a program can cast them to one.
#[test]
fn choices() {
    use Layout::{Front, Panambio, Rear, RearSides, Sides};
    use Method::{Kirkeby, LeastSquares, Lms, Schroeder, Shuffler, Sibbald};
    let methods = [Shuffler, Kirkeby, LeastSquares, Lms, Schroeder, Sibbald];
    let targets = [Target::Auto, Target::Center, Target::Speaker, Target::Unity];
    let models = [Model::Kemar, Model::Sphere, Model::Shadow, Model::FreeField];
    let layouts = [Front, Rear, Sides, RearSides, Panambio];
    assert_eq!(methods.map(|method| method as u8), [0, 1, 2, 3, 4, 5]);
    assert_eq!(targets.map(|target| target as u8), [0, 1, 2, 3]);
    assert_eq!(models.map(|model| model as u8), [0, 1, 2, 3]);
    assert_eq!(layouts.map(|layout| layout as u8), [0, 1, 2, 3, 4]);
}

assert_fields!(Spec {
    name: &'static str,
    unit: &'static str,
    help: &'static str,
    kind: Kind,
    live: bool,
    least_given: Option<f64>,
});

#[test]
fn specs() {
    let _: fn(&Spec, &Settings) -> Value = Spec::get;
    let _: fn(&Spec, &mut Settings, Value) = Spec::set;
    let _: fn(&Spec) -> Option<(f64, f64)> = Spec::range;
    let _: fn(&Spec) -> String = Spec::allowed;
    let _: fn(&Spec, &str) -> Result<Value, Error> = Spec::parse;
    let _: fn(&Spec, &Value) -> String = Spec::format;
    let _: fn(f64, f64) -> Kind = Kind::Real;
    let _: fn(i32, i32) -> Kind = Kind::Integer;
    let _: fn(&'static [&'static str]) -> Kind = Kind::Choice;
    let _: fn(f64) -> Value = Value::Number;
    let _: fn(String) -> Value = Value::Text;
    let _: fn(&Value) -> f64 = Value::number;

    let all: &'static &'static [Spec] = &SPECS;
    let defaults = Settings::new(Filter::Xtc);
    for spec in *all {
        let is_number = match spec.kind {
            Kind::Real(..) | Kind::Integer(..) | Kind::Switch | Kind::Choice(_) => true,
            Kind::Text | Kind::File => false,
        };
        match spec.get(&defaults) {
            Value::Number(_) => assert!(is_number, "{}", spec.name),
            Value::Text(_) => assert!(!is_number, "{}", spec.name),
        }
    }
    let span = Filter::Xtc.spec("span").unwrap();
    assert_eq!(span.parse("12.5"), Ok(Value::Number(12.5)));
}

#[test]
fn tracker_addresses() {
    for protocol in [Protocol::Opentrack, Protocol::Osc] {
        let scheme = match protocol {
            Protocol::Opentrack => "opentrack",
            Protocol::Osc => "osc",
        };
        let socket = SocketAddr::from(([127, 0, 0, 1], 4242));
        let parsed = format!("{scheme}://localhost:4242").parse();
        assert_eq!(parsed, Ok(TrackerAddress { protocol, socket }));
    }
}

#[test]
fn streams() {
    use Channel::{
        Ambience, Center, FrontLeft, FrontRight, Lfe, Mono, RearCenter, RearLeft, RearRight,
        SideLeft, SideRight,
    };
    const _: RangeInclusive<u32> = RATES;
    const _: usize = MAX_INPUTS;
    let _: fn(usize) -> Vec<Channel> = Channel::usual;
    let _: fn(u32) -> Stream = Stream::stereo;

    let front = [Mono, FrontLeft, FrontRight, Center, Lfe];
    let around = [RearLeft, RearRight, RearCenter, SideLeft, SideRight];
    assert_eq!(front.map(|channel| channel as u8), [0, 1, 2, 3, 4]);
    assert_eq!(around.map(|channel| channel as u8), [5, 6, 7, 8, 9]);
    assert_eq!(Ambience as u8, 10);
    let stereo = Stream {
        rate: 48000u32,
        channels: vec![FrontLeft, FrontRight],
    };
    assert_eq!(Stream::stereo(48000), stereo);
    assert!(RATES.contains(&8000) && RATES.contains(&384_000));
}

#[test]
fn poses() {
    const _: f64 = Pose::REACH;
    let _: fn(f64) -> f64 = Pose::wrapped;
    let _: fn(&Settings) -> Pose = Pose::of;

    let mut settings = Settings::new(Filter::Xtc);
    settings.listener_yaw = Pose::wrapped(350.0);
    let turned = Pose {
        x: 0.0f64,
        y: 0.0f64,
        yaw: -10.0f64,
    };
    assert_eq!(Pose::of(&settings), turned);
}

assert_fields!(Audio {
    path: PathBuf,
    rate: u32,
    channels: Vec<Vec<f32>>,
});

#[test]
fn files_and_errors() {
    let _: fn(&Path) -> Result<Audio, Error> = Audio::read;
    let _: fn(&Audio) -> usize = Audio::frames;
    let _: fn(String) -> Error = Error::Settings;

    let Err(Error::File { path, cause }) = Audio::read(Path::new("missing.wav")) else {
        panic!("a missing file is not an Error::File");
    };
    let path: PathBuf = path;
    let cause: String = cause;
    let message = format!("missing.wav: {cause}");
    assert_eq!(Error::File { path, cause }.to_string(), message);
}

#[test]
fn the_designer() {
    let _: fn(&mut Designer, &Settings) -> Result<(), Error> = Designer::load;
    let _: fn(&Settings) -> Vec<Channel> = Designer::outputs;

    let mut settings = Settings::new(Filter::Race);
    settings.layout = Layout::Rear;
    assert_eq!(Designer::default().load(&settings), Ok(()));
    assert_eq!(Designer::outputs(&settings), Channel::usual(4));
}

assert_fields!(Impulses {
    rate: u32,
    outputs: Vec<Channel>,
    taps: Vec<Vec<Vec<f32>>>,
    delay: usize,
    latency: usize,
});

#[test]
fn impulses_and_their_analysis() {
    let _: fn(&Settings, &Stream) -> Result<Impulses, Error> = Impulses::of;
    let _: fn(&Settings) -> Result<Listener, Error> = Listener::of;
    let _: fn(&Path, &Settings) -> Result<Listener, Error> = Listener::measured;
    let _: fn(&Listener, Pose) -> Transfer = Listener::plant;
    let _: fn([&[f32]; 4], u32) -> Transfer = Transfer::of_taps;
    let _: fn() -> Transfer = Transfer::plain;
    let _: fn(&Transfer, &Transfer) -> f64 = Transfer::separation_db;
    let _: fn(&Transfer, &Transfer) -> Vec<(f64, f64)> = Transfer::separation_curve;
    let _: fn(&Transfer) -> f64 = Transfer::center_ripple_db;
    let _: fn(&Transfer) -> f64 = Transfer::boost_db;
    let _: fn(&Transfer, [f64; 2]) -> Vec<(f64, f64)> = Transfer::tone_curve;
    let _: fn(&Settings) -> f64 = crosstalk_factor;
    let _: fn(&Settings, u32) -> (f64, f64) = race_step;

    let settings = Settings::new(Filter::Xtc);
    let Impulses { taps, .. } = Impulses::of(&settings, &Stream::stereo(48000)).unwrap();
    let filter = Transfer::of_taps([&taps[0][0], &taps[0][1], &taps[1][0], &taps[1][1]], 48000);
    let plant = Listener::of(&settings).unwrap().plant(Pose::default());
    assert!(filter.separation_db(&plant) > Transfer::plain().separation_db(&plant) + 15.0);
    assert!(filter.boost_db() <= settings.max_boost);
}

assert_fields!(Inverse {
    taps: Vec<f64>,
    ser_db: f64,
});

#[test]
fn inverse_filters() {
    let _: fn(&[f64], &[f64], usize) -> Result<Inversion, Error> = Inversion::new;
    let _: fn(&Inversion, usize) -> Inverse = Inversion::least_squares;
    let _: fn(&Inversion, usize) -> Inverse = Inversion::lms;
    let _: fn(&Inversion) -> usize = Inversion::best_delay;

    // The inverse of 1 + z/2 is the series 1 - z/2 + z²/4 and so on.
    let inversion = Inversion::new(&[1.0], &[1.0, 0.5], 32).unwrap();
    let inverse = inversion.least_squares(0);
    for (found, expected) in inverse.taps.iter().zip([1.0, -0.5, 0.25]) {
        assert!((found - expected).abs() < 1e-4, "{found} for {expected}");
    }
}

#[test]
fn controls() {
    let _: fn(&Settings) -> Controls = Controls::new;
    let _: fn(&Controls, &str, Value) = Controls::set;
    let _: fn(&Controls, &str) -> Option<Value> = Controls::get;
    let _: fn(&Controls) -> Settings = Controls::settings;
    let _: fn(&Controls) = Controls::recenter;
    let _: fn(&Controls) -> Option<Pose> = Controls::tracked_pose;

    let controls = Controls::new(&Settings::new(Filter::Xtc));
    controls.set("span", Value::Number(10.0));
    assert_eq!(controls.settings().span, 10.0);
    assert_eq!(controls.tracked_pose(), None);
}

/// The handler need be no more than this.
fn start(
    session: &Session,
    stream: &Stream,
    warn: impl Fn(Error) + Send + 'static,
) -> Result<Engine, Error> {
    Session::engine(session, stream, warn)
}

fn inputs<'a>(exchange: &'a mut Exchange<'_>) -> impl Iterator<Item = &'a mut [f32]> + Send + Sync {
    Exchange::inputs(exchange)
}

#[test]
fn the_engine() {
    let _: fn(Arc<Controls>) -> Result<Session, Error> = Session::open;
    let _: fn(Arc<Controls>) -> Result<Session, Error> = Session::open_shared;
    let _: fn(&Engine) -> &[Channel] = Engine::outputs;
    let _: fn(&Engine) -> usize = Engine::latency;
    let _: fn(&Engine) -> usize = Engine::tail;
    let _: fn(&mut Engine, usize) -> Exchange<'_> = Engine::exchange;
    let _: fn(&mut Engine) = Engine::reset;
    let _: fn(&Engine) -> bool = Engine::is_behind;
    let _: fn(&mut Engine, Duration) = Engine::catch_up;
    let _: fn(&Exchange<'static>) -> usize = Exchange::frames;
    let _: for<'a> fn(&'a Exchange<'static>, usize) -> &'a [f32] = Exchange::output;
    let _: fn(Exchange<'static>) -> usize = Exchange::finish;

    let controls = Arc::new(Controls::new(&Settings::new(Filter::Xtc)));
    let session = Session::open(controls).unwrap();
    let fail = |warning| panic!("{warning}");
    let mut engine = start(&session, &Stream::stereo(48000), fail).unwrap();
    // A centered step comes out after the latency, at -6 dB.
    let mut left = Vec::new();
    while left.len() < 1000 {
        let mut exchange = engine.exchange(100);
        for input in inputs(&mut exchange) {
            input.fill(1.0);
        }
        left.extend_from_slice(exchange.output(0));
        exchange.finish();
    }
    let arrival = left.iter().position(|&sample| sample > 0.5);
    assert_eq!(arrival, Some(engine.latency()));
}

#[test]
fn the_plugin() {
    let register: fn() -> Result<(), gst::glib::BoolError> = gstxtc::plugin_register_static;
    let _: fn() -> Result<(), gst::glib::BoolError> = gstxtc::plugin_desc::plugin_register_static;

    gst::init().unwrap();
    register().unwrap();
    for name in ["xtcfilter", "racefilter"] {
        assert!(gst::ElementFactory::make(name).build().is_ok(), "{name}");
    }
}
