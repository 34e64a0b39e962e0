//! What the figures mean, and what to try.

use xtc_design::{Filter, Settings};

use super::figures::Figures;

/// Gains in separation over plain stereo.
const MODEST_GAIN_DB: f64 = 3.0;
const CLEAR_GAIN_DB: f64 = 8.0;
/// A smaller loss counts as none.
const NOTICEABLE_LOSS_DB: f64 = 1.0;
/// Under this separation, the channels reach the wrong ears. A mere mismatch leaves it near 0 dB.
const REVERSED_DB: f64 = -3.0;

// Beyond each of these, a figure gets a remark.
const NARROW_SPAN_DEGREES: f64 = 12.0;
const WIDE_SPAN_DEGREES: f64 = 40.0;
const AUDIBLE_RIPPLE_DB: f64 = 1.0;
const HIGH_BOOST_DB: f64 = 20.0;
const NOTICEABLE_LATENCY_MS: f64 = 20.0;

const SUGGESTED_SPAN_DEGREES: f64 = 20.0;

/// Remarks for the listener, the verdict first.
pub(super) fn advise(settings: &Settings, figures: &Figures) -> Vec<String> {
    let mut advice = vec![verdict(settings, figures)];
    advice.extend(on_placement(settings, figures));
    advice.extend(on_side_effects(settings, figures));
    advice.extend(on_fitting_the_listener(settings));
    advice.push(
        "The figures leave the room out. Reflections from the desk and near walls will lower them."
            .into(),
    );
    advice
}

fn verdict(settings: &Settings, figures: &Figures) -> String {
    if settings.bypass {
        return "Bypass is on, so this is plain stereo.".into();
    }
    // A filter for a mirrored head does well on that head, so every case has a say.
    let mut cases = figures.cases.iter();
    if let Some(case) = cases.find(|case| case.separation_db < REVERSED_DB) {
        return format!(
            "This is worse than no cancellation. On {} it gives {:.1} dB, so each channel is \
             louder at the wrong ear. Check whether a file has left and right swapped.",
            case.head, case.separation_db
        );
    }

    // Undoing a reversal is not yet a wider stage.
    let gain_db = figures.separation_db - figures.plain_separation_db.max(0.0);
    let judgment = if figures.separation_db < figures.plain_separation_db - NOTICEABLE_LOSS_DB {
        "This is worse than plain stereo. Check that the filter is made for this span."
    } else if gain_db < MODEST_GAIN_DB {
        "This is hardly better than plain stereo. Check that the span is the real one."
    } else if gain_db < CLEAR_GAIN_DB {
        "This is a modest gain over plain stereo: expect a somewhat wider stage."
    } else {
        "This is a clear gain over plain stereo: expect a stage well outside the speakers."
    };
    format!(
        "On {}, separation goes from {:.1} to {:.1} dB. {judgment}",
        figures.head, figures.plain_separation_db, figures.separation_db
    )
}

fn on_placement(settings: &Settings, figures: &Figures) -> Vec<String> {
    let distance_meters = settings.distance;
    let mut advice = vec![format!(
        "Put the speakers {:.0} cm apart, center to center, and sit {distance_meters} m from each.",
        spacing_cm(figures.span_degrees, distance_meters)
    )];
    if figures.span_degrees < NARROW_SPAN_DEGREES {
        advice.push(format!(
            "Speakers this close leave the low midrange uncancelled. \
             {:.0} cm apart ({SUGGESTED_SPAN_DEGREES} degrees) would separate more.",
            spacing_cm(SUGGESTED_SPAN_DEGREES, distance_meters)
        ));
    }
    if figures.span_degrees > WIDE_SPAN_DEGREES {
        let remark = "Speakers this far apart make the seat narrow. \
            A span of 15 to 30 degrees forgives more.";
        advice.push(remark.into());
    }
    advice
}

/// The distance between two speakers that are each `distance_meters` from the listener.
fn spacing_cm(span_degrees: f64, distance_meters: f64) -> f64 {
    200.0 * distance_meters * (span_degrees / 2.0).to_radians().sin()
}

/// What the cancellation costs in tone, level and delay.
fn on_side_effects(settings: &Settings, figures: &Figures) -> Vec<String> {
    let mut advice = Vec::new();
    if figures.center_ripple_db > AUDIBLE_RIPPLE_DB {
        let remedy = match settings.filter {
            Filter::Xtc => "--target center",
            Filter::Race => "--center 1",
        };
        advice.push(format!(
            "A centered voice is colored by {:.0} dB. {remedy} leaves it alone.",
            figures.center_ripple_db
        ));
    }
    if figures.boost_db > HIGH_BOOST_DB {
        let remark = "This much boost strains the speakers and magnifies every error. \
            Keep it under 16 dB.";
        advice.push(remark.into());
    }
    if figures.headroom_db > 0.0 {
        let safe_gain_db = (settings.gain - figures.headroom_db).floor();
        advice.push(format!(
            "Loud, wide music can overload by {:.0} dB, which the limiter catches. \
             A --gain of {safe_gain_db:.0} would keep it all but idle.",
            figures.headroom_db
        ));
    }
    if figures.latency_ms > NOTICEABLE_LATENCY_MS {
        let remark = "The latency suits music and film, but may be felt in games and calls.";
        advice.push(remark.into());
    }
    advice
}

/// Only a designed filter can follow a head, or be made for one.
fn on_fitting_the_listener(settings: &Settings) -> Vec<String> {
    let mut advice = Vec::new();
    if settings.filter != Filter::Xtc {
        return advice;
    }
    if settings.tracker.is_none() {
        let remark = "Moving sideways costs far more than leaning back. \
            With a head tracker the seat follows you.";
        advice.push(remark.into());
    }
    if settings.hrtf_file.is_none() && settings.filter_file.is_none() {
        let remark = "A filter for your own head (xtc measure) separates more \
            than one for an average head.";
        advice.push(remark.into());
    }
    advice
}
