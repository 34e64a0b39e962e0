//! What the figures mean, and what to try.

use xtc_design::{Filter, Settings};

use crate::figures::Figures;
use crate::forecast::Trials;
use crate::study::Case;

/// Gains in separation over plain stereo.
const MODEST_GAIN_DB: f64 = 3.0;
const CLEAR_GAIN_DB: f64 = 8.0;
/// A smaller loss counts as none.
const NOTICEABLE_LOSS_DB: f64 = 1.0;
/// Under this separation, the channels reach the wrong ears. A mere mismatch leaves it near 0 dB.
const REVERSED_DB: f64 = -3.0;

// Beyond each of these, a figure gets a remark.
const WORTHWHILE_GAIN_DB: f64 = 1.0;
const AUDIBLE_RIPPLE_DB: f64 = 1.0;
const STRONG_OFF_CENTER_DB: f64 = 4.5;
const HIGH_BOOST_DB: f64 = 20.0;
const NOTICEABLE_LATENCY_MS: f64 = 20.0;
/// Above this `gain`, a centered sound at full scale reaches the limiter.
const LOUD_CENTER_GAIN_DB: f64 = -1.0;

/// Remarks for the listener, the verdict first.
pub(super) fn advise(settings: &Settings, figures: &Figures, trials: &Trials) -> Vec<String> {
    let mut advice = vec![verdict(settings, figures), on_people(figures)];
    advice.extend(on_placement(settings, figures, trials));
    if !settings.bypass {
        advice.push(for_music(settings, figures, trials));
        advice.push(for_binaural_and_games(settings, figures));
    }
    advice.extend(on_side_effects(settings, figures));
    advice
}

fn verdict(settings: &Settings, figures: &Figures) -> String {
    if settings.bypass {
        return "Bypass is on, so this is plain stereo.".into();
    }
    if let Some(case) = reversed_case(figures) {
        return format!(
            "This is worse than no cancellation. On {} it gives {:.1} dB, so each channel is \
             louder at the wrong ear. Check whether a file has left and right swapped.",
            case.head, case.separation_db
        );
    }

    let judgment = judgment(figures);
    format!(
        "On {}, separation goes from {:.1} to {:.1} dB. {judgment}",
        figures.head, figures.plain_separation_db, figures.separation_db
    )
}

/// A filter for a mirrored head does well on that head, so every case has a say.
fn reversed_case(figures: &Figures) -> Option<&Case> {
    let mut cases = figures.cases.iter();
    cases.find(|case| case.separation_db < REVERSED_DB)
}

fn judgment(figures: &Figures) -> &'static str {
    // Undoing a reversal is not yet a wider stage.
    let gain_db = figures.separation_db - figures.plain_separation_db.max(0.0);
    if figures.separation_db < figures.plain_separation_db - NOTICEABLE_LOSS_DB {
        "This is worse than plain stereo. Check that the filter is made for this span."
    } else if gain_db < MODEST_GAIN_DB {
        "This is hardly better than plain stereo. Check that the span is the real one."
    } else if gain_db < CLEAR_GAIN_DB {
        "This is a modest gain over plain stereo: expect a somewhat wider stage."
    } else {
        "This is a clear gain over plain stereo: expect a stage well outside the speakers."
    }
}

/// The verdict and its cost in tone, with no option named.
pub(super) fn summarize(settings: &Settings, figures: &Figures) -> String {
    if settings.bypass || reversed_case(figures).is_some() {
        return verdict(settings, figures);
    }
    let tone = if figures.off_center_db <= STRONG_OFF_CENTER_DB {
        "keep their tone"
    } else {
        "are somewhat colored"
    };
    format!("{} Sounds at the sides {tone}.", judgment(figures))
}

fn on_people(figures: &Figures) -> String {
    format!(
        "People in general can expect {:.0} dB, and nine in ten at least {:.0} dB. That is for the \
         direct sound: a room's reflections are not cancelled, and lower the total a lot.",
        figures.forecast.mean_db, figures.forecast.nine_in_ten_db
    )
}

fn on_placement(settings: &Settings, figures: &Figures, trials: &Trials) -> Vec<String> {
    let distance_meters = settings.distance;
    let mut advice = vec![format!(
        "These figures are for speakers {:.0} cm apart, center to center, \
         and {distance_meters} m from you.",
        spacing_cm(figures.span_degrees, distance_meters)
    )];
    if let Some(wider) = &trials.wider_span
        && wider.mean_db > figures.forecast.mean_db + WORTHWHILE_GAIN_DB
    {
        advice.push(format!(
            "The speakers need not be this close. {:.0} cm apart ({} degrees) would give people \
             {:.0} dB.",
            spacing_cm(wider.settings.span, distance_meters),
            wider.settings.span,
            wider.mean_db
        ));
    }
    advice
}

/// Music is judged by its tone, which is worth some separation.
fn for_music(settings: &Settings, figures: &Figures, trials: &Trials) -> String {
    let off_center_db = figures.off_center_db;
    if off_center_db <= STRONG_OFF_CENTER_DB {
        return format!(
            "For music: instruments at the sides keep their tone well, \
             with at most {off_center_db:.0} dB more in a room."
        );
    }
    let remedy = match &trials.gentle_boost {
        Some(gentle) if gentle.off_center_db < off_center_db - WORTHWHILE_GAIN_DB => format!(
            " --max-boost {} makes that {:.0} dB, and gives people {:.0} dB of separation.",
            gentle.settings.max_boost, gentle.off_center_db, gentle.mean_db
        ),
        _ if settings.filter == Filter::Race => " A higher --attenuation lessens that.".into(),
        _ => String::new(),
    };
    format!(
        "For music: in a room, instruments at the sides get up to {off_center_db:.0} dB louder at \
         some pitches, which colors them.{remedy}"
    )
}

/// Placing a sound takes separation, which is worth some color.
fn for_binaural_and_games(settings: &Settings, figures: &Figures) -> String {
    let mut remark = String::from(
        "For binaural recordings and games: separation counts for more than tone, \
         so sit near the speakers and far from walls.",
    );
    let can_boost = settings.filter == Filter::Xtc && settings.filter_file.is_none();
    let usual_boost_db = Settings::new(Filter::Xtc).max_boost;
    if can_boost && settings.max_boost < usual_boost_db {
        remark += &format!(" Raise --max-boost to {usual_boost_db}.");
    }
    // Only a designed filter can follow a head, or be made for one.
    if can_boost && settings.tracker.is_none() {
        remark += " Moving sideways costs much, unless a head tracker follows you.";
    }
    if can_boost && settings.hrtf_file.is_none() {
        remark += " A filter for your own head (xtc measure) separates more.";
    }
    if figures.latency_ms > NOTICEABLE_LATENCY_MS {
        remark += &format!(
            " The latency of {:.0} ms may be felt in a game.",
            figures.latency_ms
        );
    }
    remark
}

/// The distance between two speakers that are each `distance_meters` from the listener.
fn spacing_cm(span_degrees: f64, distance_meters: f64) -> f64 {
    200.0 * distance_meters * (span_degrees / 2.0).to_radians().sin()
}

/// What the cancellation costs in the center's tone and in level.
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
        advice.push(on_overload(settings, figures.headroom_db));
    }
    advice
}

fn on_overload(settings: &Settings, headroom_db: f64) -> String {
    let outcome = if !settings.limiter {
        "With the limiter off, it will clip."
    } else if settings.bypass || settings.gain > LOUD_CENTER_GAIN_DB {
        "The limiter then turns it down for a moment, the center included."
    } else {
        "The limiter then narrows the stage for a moment, before it touches the center."
    };
    let safe_gain_db = (settings.gain - headroom_db).floor();
    format!(
        "Loud, wide music can overload by {headroom_db:.0} dB. {outcome} \
         A --gain of {safe_gain_db:.0} would all but prevent that."
    )
}
