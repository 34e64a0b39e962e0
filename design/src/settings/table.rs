//! The settings table, from which a macro makes both [`Settings`] and [`SPECS`].
//!
//! An entry has three lines:
//!
//! ```text
//! field: Type = default[, race DEFAULT];
//! FILTERS CHANGE "name" "unit" Kind[, given from LEAST];
//! "Help"
//! ```
//!
//! `race` gives `racefilter` a default of its own. FILTERS is `BOTH`, `XTC` or `RACE`. CHANGE is
//! `LIVE` or `FIXED`, for [`Spec::live`]. `given from` sets [`Spec::least_given`].

use super::choices::{Layout, Method, Model, Target};
use super::filter::Filter;
use super::value::Kind::{self, Choice, File, Integer, Real, Switch, Text};
use super::value::{Field, Value};
use crate::geometry::Pose;

/// The description of one setting.
#[derive(Debug)]
pub struct Spec {
    /// The name of the property and of the option, such as `max-boost`.
    pub name: &'static str,
    /// Its unit, such as `dB`. Empty if it has none.
    pub unit: &'static str,
    /// What it does, in a line for the user.
    pub help: &'static str,
    /// Its type and range.
    pub kind: Kind,
    /// Whether it can change while sound plays. It cannot if a change could alter the latency or
    /// the number of outputs.
    pub live: bool,
    /// For a setting whose minimum stands for "automatic" or "off": the least value above that.
    pub least_given: Option<f64>,
    /// The one filter that has this setting, or none if both do.
    pub(super) only_for: Option<Filter>,
    pub(super) getter: fn(&Settings) -> Value,
    pub(super) setter: fn(&mut Settings, Value),
}

const BOTH: Option<Filter> = None;
const XTC: Option<Filter> = Some(Filter::Xtc);
const RACE: Option<Filter> = Some(Filter::Race);
const LIVE: bool = true;
const FIXED: bool = false;

/// `Some` of the value, or `None` if there is none.
macro_rules! optional {
    () => {
        None
    };
    ($value:literal) => {
        Some($value)
    };
}

/// The words that name a unit in a field's documentation.
macro_rules! in_unit {
    ("") => {
        ""
    };
    ($unit:tt) => {
        concat!(", in ", $unit)
    };
}

macro_rules! table {
    ($(
        $field:ident: $type:ty = $default:expr $(, race $race_default:expr)?;
        $only_for:ident $live:ident $name:literal $unit:tt $kind:expr
            $(, given from $least_given:literal)?;
        $help:literal
    )+) => {
        /// The value of every setting. Each filter ignores the settings that only the other has.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct Settings {
            /// Which canceller these settings are for.
            pub filter: Filter,
            $(
                #[doc = concat!("`", $name, "`", in_unit!($unit), ". ", $help, ".")]
                pub $field: $type,
            )+
        }

        impl Settings {
            /// The defaults of a filter.
            pub fn new(filter: Filter) -> Self {
                let mut settings = Self { filter, $($field: $default),+ };
                if filter == Filter::Race {
                    $($(settings.$field = $race_default;)?)+
                }
                settings
            }
        }

        /// [`SPECS`], and then the camera's settings.
        #[doc(hidden)]
        pub static ALL_SPECS: &[Spec] = &[$(Spec {
            name: $name,
            unit: $unit,
            help: $help,
            kind: $kind,
            live: $live,
            least_given: optional!($($least_given)?),
            only_for: $only_for,
            getter: |settings| settings.$field.value(),
            setter: |settings, value| settings.$field = Field::from_value(value),
        }),+];
    };
}

/// The settings of both filters. [`Filter::specs`] gives those of one.
pub static SPECS: &[Spec] = ALL_SPECS.split_at(ALL_SPECS.len() - CAMERA_SETTINGS).0;
/// The last so many in the table. Only xtc's own programs open a camera, so these are options and
/// keys of a profile, but not properties or controls.
const CAMERA_SETTINGS: usize = 5;

table! {
    span: f64 = 20.0;
    BOTH LIVE "span" "degrees" Real(2.0, 180.0);
    "Angle between the speakers, seen from the seat"

    distance: f64 = 1.0;
    BOTH LIVE "distance" "meters" Real(0.2, 10.0);
    "From the center of the head to each speaker"

    speaker_spacing: f64 = 0.0;
    BOTH LIVE "speaker-spacing" "meters" Real(0.0, 20.0);
    "Tape measure between the speakers; when above 0 it sets the span"

    head_radius: f64 = 0.09;
    BOTH LIVE "head-radius" "meters" Real(0.06, 0.12);
    "Scales every built-in head model"

    low_frequency: f64 = 150.0, race 250.0;
    BOTH LIVE "low-frequency" "Hz" Real(0.0, 20000.0);
    "Below it the sound passes as plain stereo; 0 is no limit"

    high_frequency: f64 = 12000.0, race 8000.0;
    BOTH LIVE "high-frequency" "Hz" Real(0.0, 192000.0);
    "Above it the sound passes as plain stereo; 0 is no limit"

    gain: f64 = -6.0;
    BOTH LIVE "gain" "dB" Real(-60.0, 24.0);
    "The level of a centered sound"

    limiter: bool = true;
    BOTH LIVE "limiter" "" Switch;
    "Keeps the outputs under -1 dBFS, by turning the side down before the center"

    bypass: bool = false;
    BOTH LIVE "bypass" "" Switch;
    "Plain stereo at the same gain and delay, for A/B listening"

    method: Method = Method::Shuffler;
    XTC FIXED "method" "" Choice(Method::NAMES);
    "How the filter is designed"

    target: Target = Target::Auto;
    XTC LIVE "target" "" Choice(Target::NAMES);
    "What each ear gets: center (the tone that a centered voice has in plain stereo), speaker \
     (the tone of one speaker) or unity (flat, for dummy-head recordings); auto is center for \
     shuffler and unity for the rest"

    stage: f64 = 0.0;
    XTC LIVE "stage" "degrees" Real(0.0, 180.0);
    "For music: the angle that a studio mix should fill; 0 gives each ear its own channel, for \
     binaural recordings and games"

    max_boost: f64 = 12.0;
    XTC LIVE "max-boost" "dB" Real(0.0, 60.0);
    "The most that any signal is raised above a centered one"

    strength: f64 = 1.0;
    XTC LIVE "strength" "" Real(0.0, 1.0);
    "0 is plain stereo, 1 is full cancellation"

    model: Model = Model::Kemar;
    XTC LIVE "model" "" Choice(Model::NAMES);
    "The built-in head"

    ear_angle: f64 = 100.0;
    XTC LIVE "ear-angle" "degrees" Real(60.0, 140.0);
    "The sphere's ears, from straight ahead"

    hrtf_file: Option<String> = None;
    XTC LIVE "hrtf-file" "" File;
    "SOFA, or a WAV or FLAC of measured speaker-to-ear responses; replaces the model"

    smoothing: f64 = -1.0;
    XTC LIVE "smoothing" "octaves" Real(-1.0, 3.0);
    "Smoothing of the head; -1 is 1 for the built-in kemar and 0 for everything else"

    taps: i32 = 0;
    XTC FIXED "taps" "samples" Integer(0, 262144), given from 16.0;
    "Filter length; 0 is about 40 ms"

    modeling_delay: i32 = -1;
    XTC FIXED "modeling-delay" "samples" Integer(-1, 262143);
    "How far the filter may look ahead; -1 lets the method choose"

    beta: f64 = -1.0;
    XTC LIVE "beta" "" Real(-1.0, 1000.0);
    "Kirkeby's gain factor; -1 is the least that keeps max-boost, and a value overrides max-boost"

    shape: Option<String> = None;
    XTC LIVE "shape" "" Text;
    "Kirkeby's shape factor as Hz:magnitude points, such as 13230:0.01,19845:1; none is his \
     Fig. 2"

    crosstalk_factor: f64 = -1.0;
    XTC LIVE "crosstalk-factor" "" Real(-1.0, 1.0);
    "Sibbald's x; -1 derives it from span and distance"

    filter_file: Option<String> = None;
    XTC FIXED "filter-file" "" File;
    "A ready-made filter (WAV, FLAC, AIFF or .irs), played as it is times gain"

    filter_file_right: Option<String> = None;
    XTC FIXED "filter-file-right" "" File;
    "For a filter that comes as two files: the right input's; filter-file is then the left input's"

    source_azimuth: f64 = 0.0;
    XTC LIVE "source-azimuth" "degrees" Real(-360.0, 360.0);
    "Where a mono input is placed, positive to the left"

    source_elevation: f64 = 0.0;
    XTC LIVE "source-elevation" "degrees" Real(-90.0, 90.0);
    "Where a mono input is placed, positive upward"

    listener_x: f64 = 0.0;
    XTC LIVE "listener-x" "meters" Real(-Pose::REACH, Pose::REACH);
    "How far the listener is to the right of the seat"

    listener_y: f64 = 0.0;
    XTC LIVE "listener-y" "meters" Real(-Pose::REACH, Pose::REACH);
    "How far the listener is in front of the seat"

    listener_yaw: f64 = 0.0;
    XTC LIVE "listener-yaw" "degrees" Real(-180.0, 180.0);
    "How far the listener's head is turned to the left"

    tracker: Option<String> = None;
    XTC LIVE "tracker" "" Text;
    "camera, or where to listen for a head tracker: opentrack://127.0.0.1:4242 or \
     osc://127.0.0.1:7000"

    delay: f64 = 0.0;
    RACE LIVE "delay" "microseconds" Real(0.0, 1000.0);
    "Delay per step, fractions of a sample honored; 0 derives it from the geometry"

    attenuation: f64 = 0.0;
    RACE LIVE "attenuation" "dB" Real(0.0, 20.0), given from 0.5;
    "Attenuation per step; 0 derives it from the geometry"

    center: f64 = 1.0;
    RACE LIVE "center" "" Real(0.0, 1.0);
    "1 leaves a centered sound's tone alone; 0 is the recursion as published"

    layout: Layout = Layout::Front;
    RACE FIXED "layout" "" Choice(Layout::NAMES);
    "The speakers: front (FL FR), rear (+RL RR), sides (+SL SR), rear-sides, or panambio \
     (FL FR RL RR)"

    rear_gain: f64 = -3.0;
    RACE LIVE "rear-gain" "dB" Real(-60.0, 12.0);
    "Level of the rear dipole's copy, relative to the front"

    side_gain: f64 = -3.0;
    RACE LIVE "side-gain" "dB" Real(-60.0, 12.0);
    "Level of the side speakers, relative to the front"

    rear_span: f64 = 0.0;
    RACE LIVE "rear-span" "degrees" Real(0.0, 180.0), given from 2.0;
    "The rear dipole's span; 0 is the front's"

    side_delay: f64 = 0.0;
    RACE LIVE "side-delay" "milliseconds" Real(0.0, 100.0);
    "Delay of the side speakers"

    subwoofer: f64 = 0.0;
    RACE LIVE "subwoofer" "Hz" Real(0.0, 500.0), given from 20.0;
    "Crossover ahead of the recursion; above 0 it adds an LFE output"

    ambience_speakers: i32 = 0;
    RACE FIXED "ambience-speakers" "" Integer(0, 16);
    "More outputs, after the others, that play a hall's reverberation"

    ambience_file: Option<String> = None;
    RACE LIVE "ambience-file" "" File;
    "A hall response (WAV or FLAC): N channels fed with the mono sum, or 2N, all the left \
     input's first"

    reverb_time: f64 = 1.8;
    RACE LIVE "reverb-time" "seconds" Real(0.3, 10.0);
    "Decay time of the built-in hall, used when there is no file"

    ambience_gain: f64 = -12.0;
    RACE LIVE "ambience-gain" "dB" Real(-60.0, 12.0);
    "Level of each ambience output, relative to the front"

    camera: Option<String> = None;
    XTC LIVE "camera" "" Text;
    "The camera for tracker=camera: a path, a PipeWire node or a name; none is the first"

    camera_distance: f64 = 0.0;
    XTC LIVE "camera-distance" "meters" Real(0.0, 5.0), given from 0.2;
    "From the camera to the middle of the head, at the seat; 0 judges it from the face's size"

    field_of_view: f64 = 65.0;
    XTC LIVE "field-of-view" "degrees" Real(10.0, 140.0);
    "The angle that the camera sees from side to side"

    camera_mirrored: bool = false;
    XTC LIVE "camera-mirrored" "" Switch;
    "For a camera that mirrors its picture"

    camera_seat: Option<String> = None;
    XTC LIVE "camera-seat" "" Text;
    "How the camera sees the face in the seat; xtc stores it, and none takes it anew"
}
