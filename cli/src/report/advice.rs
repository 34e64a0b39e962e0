//! What the figures mean, and what to try.

use xtc_design::{Filter, Settings};

use super::figures::Figures;

pub(super) fn advice(settings: &Settings, figures: &Figures) -> Vec<String> {
    let (span, designed) = (figures.span_degrees, settings.filter == Filter::Xtc);
    let gained = figures.separation_db - figures.cases[0].plain_separation_db;
    let spacing = |span: f64| 200.0 * settings.distance * (span / 2.0).to_radians().sin();
    let verdict = match gained {
        _ if settings.bypass => "Bypass is on, so this is plain stereo.",
        ..3.0 => "This is hardly better than plain stereo. Check that the span is the real one.",
        ..8.0 => "This is a modest gain over plain stereo: expect a somewhat wider stage.",
        _ => "This is a clear gain over plain stereo: expect a stage well outside the speakers.",
    };
    let remarks = [
        (true, verdict.into()),
        (
            true,
            format!(
                "Put the speakers {:.0} cm apart, center to center, and sit {} m from each.",
                spacing(span),
                settings.distance
            ),
        ),
        (
            span < 12.0,
            format!(
                "Speakers this close leave the low midrange uncancelled. {:.0} cm apart (20 degrees) would separate more.",
                spacing(20.0)
            ),
        ),
        (span > 40.0, "Speakers this far apart make the seat narrow. A span of 15 to 30 degrees forgives more.".into()),
        (
            figures.center_ripple_db > 1.0,
            format!(
                "A centered voice is colored by {:.0} dB. {} leaves it alone.",
                figures.center_ripple_db,
                if designed { "--target center" } else { "--center 1" }
            ),
        ),
        (
            figures.boost_db > 20.0,
            "This much boost strains the speakers and magnifies every error. Keep it under 16 dB.".into(),
        ),
        (
            figures.headroom_db > 0.0,
            format!(
                "Loud, wide music can overload by {:.0} dB, which the limiter catches. A --gain of {:.0} would keep it all but idle.",
                figures.headroom_db,
                (settings.gain - figures.headroom_db).floor()
            ),
        ),
        (figures.latency_ms > 20.0, "The latency suits music and film, but may be felt in games and calls.".into()),
        (
            designed && settings.tracker.is_none(),
            "Moving sideways costs far more than leaning back. With a head tracker the seat follows you.".into(),
        ),
        (
            designed && settings.hrtf_file.is_none() && settings.filter_file.is_none(),
            "A filter for your own head (xtc measure) separates more than one for an average head.".into(),
        ),
        (true, "The figures leave the room out. Reflections from the desk and near walls will lower them.".into()),
    ];
    remarks
        .into_iter()
        .filter(|remark| remark.0)
        .map(|remark| remark.1)
        .collect()
}
