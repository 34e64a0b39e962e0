//! What the figures mean, and what to try.

use xtc_design::{Filter, Settings};

use crate::figures::Figures;
use crate::stage::whole;
use crate::trials::{Trial, Trials, WiderSpan};
use crate::verdict::{MILD_OFF_CENTER_DB, reversed_case, verdict};

/// Gains in separation over plain stereo.
const MODEST_GAIN_DB: f64 = 3.0;
const CLEAR_GAIN_DB: f64 = 8.0;
/// A smaller loss counts as none.
const NOTICEABLE_LOSS_DB: f64 = 1.0;

// Beyond each of these, a figure gets a remark.
const WORTHWHILE_GAIN_DB: f64 = 1.0;
const NOTICEABLE_DEGREES: f64 = 5.0;
const AUDIBLE_RIPPLE_DB: f64 = 1.0;
const HIGH_BOOST_DB: f64 = 20.0;
const NOTICEABLE_LATENCY_MS: f64 = 20.0;
/// Above this `gain`, a centered sound at full scale reaches the limiter.
const LOUD_CENTER_GAIN_DB: f64 = -1.0;

/// Remarks for the listener, the verdict first.
pub(crate) fn advise(settings: &Settings, figures: &Figures, trials: &Trials) -> Vec<String> {
    let mut advice = vec![verdict(settings, figures)];
    if !settings.bypass && reversed_case(figures).is_none() {
        // A stage uses the crosstalk, so separation says nothing of how well it works.
        if settings.has_stage() {
            advice.extend(on_shortfall(settings, figures));
        } else {
            advice.push(on_separation(figures));
        }
        advice.push(for_music(settings, figures, trials));
        advice.push(for_binaural_and_games(settings, figures, trials));
    }
    advice.push(on_placement(settings, figures));
    if let Some(wider) = &trials.wider_span {
        advice.extend(on_wider_span(settings, figures, wider));
    }
    advice.extend(on_side_effects(settings, figures));
    advice
}

/// Why a studio mix does not fill the `stage` that was asked for.
fn on_shortfall(settings: &Settings, figures: &Figures) -> Option<String> {
    let asked = whole(settings.stage);
    if settings.stage <= figures.span_degrees {
        return Some(format!(
            "A stage of {asked} degrees is no wider than the span, so this is plain stereo."
        ));
    }
    if figures.stage.width_degrees? > settings.stage - NOTICEABLE_DEGREES {
        return None;
    }
    let mut remark = format!("That is less than the {asked} degrees that you asked for.");
    if settings.effective_stage() < settings.stage - NOTICEABLE_DEGREES {
        remark += &format!(
            " At this span, --max-boost {} holds the stage to {}.",
            settings.max_boost,
            whole(settings.effective_stage())
        );
    }
    if settings.strength < 1.0 {
        remark += " A --strength under 1 narrows it.";
    }
    Some(remark + " The wider the stage, the more its edges fall short.")
}

fn on_separation(figures: &Figures) -> String {
    format!(
        "On {}, separation goes from {:.1} to {:.1} dB. {} Nine people in ten get at least {:.0} \
         dB. That is for the direct sound: a room's reflections are not cancelled.",
        figures.head,
        figures.plain_separation_db,
        figures.separation_db,
        judgment(figures),
        figures.forecast.nine_in_ten_db
    )
}

fn judgment(figures: &Figures) -> &'static str {
    // Undoing a reversal is not yet a gain.
    let gain_db = figures.separation_db - figures.plain_separation_db.max(0.0);
    if figures.separation_db < figures.plain_separation_db - NOTICEABLE_LOSS_DB {
        "This is worse than plain stereo. Check that the filter is made for this span."
    } else if gain_db < MODEST_GAIN_DB {
        "This is hardly better than plain stereo. Check that the span is the real one."
    } else if gain_db < CLEAR_GAIN_DB {
        "This is a modest gain over plain stereo."
    } else {
        "This is a clear gain over plain stereo."
    }
}

fn on_placement(settings: &Settings, figures: &Figures) -> String {
    format!(
        "These figures are for speakers {:.0} cm apart, center to center, and {} m from you.",
        spacing_cm(figures.span_degrees, settings.distance),
        settings.distance
    )
}

fn on_wider_span(settings: &Settings, figures: &Figures, wider: &WiderSpan) -> Option<String> {
    let benefit = if settings.has_stage() {
        let width_degrees = wider.width_degrees?;
        let is_wider = width_degrees > figures.stage.width_degrees? + NOTICEABLE_DEGREES;
        is_wider.then(|| format!("let a mix fill {} degrees", whole(width_degrees)))?
    } else {
        let is_better = wider.mean_db > figures.forecast.mean_db + WORTHWHILE_GAIN_DB;
        is_better.then(|| format!("give people {:.0} dB", wider.mean_db))?
    };
    Some(format!(
        "The speakers need not be this close. {:.0} cm apart ({} degrees) would {benefit}.",
        spacing_cm(wider.span_degrees, settings.distance),
        wider.span_degrees
    ))
}

/// Music needs a stage, and its tone is worth some of that stage's width.
fn for_music(settings: &Settings, figures: &Figures, trials: &Trials) -> String {
    let off_center_db = figures.off_center_db;
    let is_mild = off_center_db <= MILD_OFF_CENTER_DB;
    let mut remark = if is_mild {
        format!(
            "For music: instruments at the sides keep their tone well, \
             with at most {off_center_db:.0} dB more in a room."
        )
    } else {
        format!(
            "For music: in a room, instruments at the sides get up to {off_center_db:.0} dB louder \
             at some pitches, which colors them."
        )
    };
    if settings.filter == Filter::Race {
        remark += " A higher --attenuation colors less. To give the instruments clear places, \
            use --filter xtc with --stage.";
    }
    if let Some(trial) = &trials.music
        && let Some(width_degrees) = trial.stage.width_degrees
    {
        let present_degrees = figures.stage.width_degrees.unwrap_or(0.0);
        if !is_mild || width_degrees > present_degrees + NOTICEABLE_DEGREES {
            remark += &format!(
                " With {}, a mix fills {} degrees and gains at most {:.0} dB.",
                options_of(trial, settings),
                whole(width_degrees),
                trial.off_center_db
            );
        }
    }
    remark
}

/// Binaural sound brings its own cues, which need separation. That is worth some color.
fn for_binaural_and_games(settings: &Settings, figures: &Figures, trials: &Trials) -> String {
    let mut remark = String::from(
        "For binaural recordings and games: separation counts for more than tone, \
         so sit near the speakers and far from walls.",
    );
    if let Some(trial) = &trials.binaural {
        let present = figures.stage.binaural_side().filtered;
        let tried = trial.stage.binaural_side().filtered;
        let is_wider = tried.by_time_degrees > present.by_time_degrees + NOTICEABLE_DEGREES;
        if tried.is_clear() && (is_wider || !present.is_clear()) {
            remark += &format!(
                " With {}, a sound from the side is heard at {} degrees.",
                options_of(trial, settings),
                whole(tried.by_time_degrees)
            );
        }
    }
    // Only a designed filter can follow a head, or be made for one.
    let is_designed = settings.filter == Filter::Xtc && settings.filter_file.is_none();
    if is_designed && settings.tracker.is_none() {
        remark += " Moving sideways costs much, unless a head tracker follows you.";
    }
    if is_designed && settings.hrtf_file.is_none() {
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

/// The options that turn the settings into the trial's.
fn options_of(trial: &Trial, settings: &Settings) -> String {
    let mut options = Vec::new();
    for spec in settings.filter.specs() {
        let value = spec.get(&trial.settings);
        if value != spec.get(settings) {
            options.push(format!("--{} {}", spec.name, spec.format(&value)));
        }
    }
    options.join(" ")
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
