//! What the panel calls each setting, and the groups that they stand in.

pub(crate) struct Group {
    pub title: &'static str,
    pub labels: &'static [Label],
}

pub(crate) struct Label {
    /// The setting's own name.
    pub name: &'static str,
    pub title: &'static str,
    pub help: &'static str,
    /// What a number's buttons add and take away.
    pub step: f64,
    pub least: Option<NamedLeast>,
}

/// A least value that stands for something other than its number.
#[derive(Clone, Copy)]
pub(crate) struct NamedLeast {
    pub word: &'static str,
    /// Where a step up from it leads.
    pub next: f64,
}

const fn label(name: &'static str, title: &'static str) -> Label {
    Label {
        name,
        title,
        help: "",
        step: 1.0,
        least: None,
    }
}

impl Label {
    const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    const fn step(self, step: f64) -> Self {
        Self { step, ..self }
    }

    const fn least_is(self, word: &'static str, next: f64) -> Self {
        let least = Some(NamedLeast { word, next });
        Self { least, ..self }
    }
}

pub(crate) fn find(name: &str) -> Option<&'static Label> {
    let mut labels = GROUPS.iter().flat_map(|group| group.labels);
    labels.find(|label| label.name == name)
}

/// One of a setting's choices, such as "Least Squares" for `least-squares`.
pub(crate) fn of_choice(word: &str) -> String {
    let capitalized = |part: &str| part[..1].to_uppercase() + &part[1..];
    match word {
        "auto" => "Automatic".into(),
        "kemar" | "lms" => word.to_uppercase(),
        "front" => "Front Only".into(),
        "rear-sides" => "Rear and Sides".into(),
        _ => Vec::from_iter(word.split('-').map(capitalized)).join(" "),
    }
}

pub(crate) const GROUPS: &[Group] = &[
    Group {
        title: "Your Seat",
        labels: &[
            label("span", "Speaker Angle")
                .help("The angle between the speakers, seen from your seat")
                .step(1.0),
            label("speaker-spacing", "Between the Speakers")
                .help("From middle to middle. It takes the place of the angle.")
                .step(0.01)
                .least_is("Not Set", 0.6),
            label("distance", "Distance")
                .help("From each speaker to the middle of your head")
                .step(0.05),
            label("listener-x", "Sitting to the Right")
                .help("How far you sit from the middle. Negative is to the left.")
                .step(0.005),
            label("listener-y", "Sitting Forward")
                .help("How far you sit in front of your seat")
                .step(0.05),
            label("listener-yaw", "Turned to the Left")
                .help("How far your head is turned. Negative is to the right.")
                .step(1.0),
        ],
    },
    Group {
        title: "Sound",
        labels: &[
            label("gain", "Volume")
                .help("A lower volume leaves more room for loud music")
                .step(1.0),
            label("limiter", "Limiter").help("Keeps loud music from distorting"),
            label("stage", "Width")
                .help("For music, as far as Most Boost allows. Off is for games.")
                .step(5.0)
                .least_is("Off", 90.0),
            label("max-boost", "Most Boost")
                .help("More gives a stronger effect, and changes the tone of sounds at the sides")
                .step(1.0),
            label("strength", "Strength")
                .help("0 is plain stereo, and 1 is the full effect")
                .step(0.05),
            label("low-frequency", "Lowest Frequency")
                .help("Deeper sound plays as plain stereo")
                .step(10.0)
                .least_is("No Limit", 10.0),
            label("high-frequency", "Highest Frequency")
                .help("Higher sound plays as plain stereo")
                .step(500.0)
                .least_is("No Limit", 12000.0),
            label("target", "Tone")
                .help("What each ear should get. Unity is for recordings made with a dummy head."),
        ],
    },
    Group {
        title: "Head",
        labels: &[
            label("hrtf-file", "Measured Head")
                .help("A SOFA, WAV or FLAC file, in place of the built-in head"),
            label("model", "Built-in Head").help("KEMAR is a dummy head that suits most people"),
            label("head-radius", "Head Radius")
                .help("Half the width of your head")
                .step(0.005),
            label("ear-angle", "Ear Angle")
                .help("Where the sphere has its ears, from straight ahead")
                .step(1.0),
            label("smoothing", "Smoothing")
                .help("More suits more people, and each of them a little less well")
                .step(0.1)
                .least_is("Automatic", 0.0),
        ],
    },
    Group {
        title: "Head Tracking",
        labels: &[
            label("tracker", "Other Tracker")
                .help("Where a tracker program sends to, such as opentrack://127.0.0.1:4242"),
            label("camera", "Camera")
                .help("Its name or its path. Leave it empty for the first camera."),
            label("camera-distance", "Camera Distance")
                .help("From the camera to the middle of your head")
                .step(0.05)
                .least_is("Automatic", 0.7),
            label("field-of-view", "Field of View")
                .help("The angle that the camera sees from side to side")
                .step(1.0),
            label("camera-mirrored", "Mirrored Camera")
                .help("For a camera that mirrors its picture"),
        ],
    },
    Group {
        title: "Filter Design",
        labels: &[
            label("method", "Method")
                .help("How the filter is worked out. Only Shuffler has a width for music."),
            label("taps", "Filter Length")
                .help("In samples. Automatic is about 40 ms.")
                .step(256.0)
                .least_is("Automatic", 2048.0),
            label("modeling-delay", "Look-Ahead")
                .help("In samples. It delays the sound by as much.")
                .step(16.0)
                .least_is("Automatic", 128.0),
            label("beta", "Regularization")
                .help("Kirkeby’s gain factor. A value takes the place of Most Boost.")
                .step(0.01)
                .least_is("Automatic", 0.01),
            label("shape", "Regularization Shape")
                .help("Points of frequency and size, such as 13230:0.01,19845:1"),
            label("crosstalk-factor", "Crosstalk Factor")
                .help("How much of a speaker’s sound reaches the far ear")
                .step(0.05)
                .least_is("Automatic", 0.7),
            label("filter-file", "Ready-Made Filter")
                .help("A WAV, FLAC, AIFF or IRS file, which is played as it is"),
            label("filter-file-right", "Its Right Half")
                .help("For a ready-made filter that comes as two files"),
        ],
    },
    Group {
        title: "Recursion",
        labels: &[
            label("delay", "Delay")
                .help("Of each step")
                .step(5.0)
                .least_is("Automatic", 70.0),
            label("attenuation", "Attenuation")
                .help("Of each step")
                .step(0.1)
                .least_is("Automatic", 2.5),
            label("center", "Center")
                .help("1 keeps the tone of a centered voice, and 0 is the recursion as published")
                .step(0.05),
        ],
    },
    Group {
        title: "More Speakers",
        labels: &[
            label("layout", "Layout").help("The speakers that you have beside the front pair"),
            label("rear-gain", "Rear Volume")
                .help("Compared with the front")
                .step(1.0),
            label("rear-span", "Rear Angle")
                .help("The angle between the rear speakers")
                .step(1.0)
                .least_is("As in Front", 20.0),
            label("side-gain", "Side Volume")
                .help("Compared with the front")
                .step(1.0),
            label("side-delay", "Side Delay")
                .help("By how much the side speakers are late")
                .step(1.0),
            label("subwoofer", "Subwoofer")
                .help("Deeper sound goes to a subwoofer")
                .step(10.0)
                .least_is("None", 80.0),
            label("ambience-speakers", "Hall Speakers")
                .help("Further speakers, which play a hall’s reverberation")
                .step(1.0)
                .least_is("None", 1.0),
            label("ambience-file", "Measured Hall")
                .help("A WAV or FLAC file, in place of the built-in hall"),
            label("reverb-time", "Reverberation Time")
                .help("How long the built-in hall rings")
                .step(0.1),
            label("ambience-gain", "Hall Volume")
                .help("Of each hall speaker, compared with the front")
                .step(1.0),
        ],
    },
];

#[cfg(test)]
mod tests {
    use xtc_design::settings::{ALL_SPECS, SEAT_SETTING};

    use super::*;

    #[test]
    fn every_setting_that_needs_a_row_has_a_label() {
        let names = ALL_SPECS.iter().map(|spec| spec.name);
        let unlabeled: Vec<&str> = names.filter(|name| find(name).is_none()).collect();
        // The large switch and the camera's page stand for two. The panel has no mono input.
        let expected = ["bypass", "source-azimuth", "source-elevation", SEAT_SETTING];
        assert_eq!(unlabeled, expected);
    }
}
