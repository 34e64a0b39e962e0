//! What the figures come to, in a few sentences.

use xtc_design::Settings;

use crate::figures::Figures;
use crate::stage::{StageForecast, whole};
use crate::study::Case;

/// Under this separation, the channels reach the wrong ears. A mere mismatch leaves it near 0 dB.
const REVERSED_DB: f64 = -3.0;
/// Up to this off-center gain, sounds at the sides keep their tone.
pub(crate) const MILD_OFF_CENTER_DB: f64 = 4.2;

/// Where music and binaural sound will be heard. What the settings are meant for comes first.
pub(crate) fn verdict(settings: &Settings, figures: &Figures) -> String {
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
    let music = on_music(&figures.stage);
    let binaural = on_binaural(&figures.stage);
    if settings.has_stage() {
        format!("{music} {binaural}")
    } else {
        format!("{binaural} {music}")
    }
}

/// What a drawing of the directions leaves out, with no option named.
pub(crate) fn remark(settings: &Settings, figures: &Figures) -> String {
    if reversed_case(figures).is_some() {
        return verdict(settings, figures);
    }
    let tone = if figures.off_center_db <= MILD_OFF_CENTER_DB {
        "keep their tone"
    } else {
        "change their tone somewhat"
    };
    format!("Sounds at the sides {tone}.")
}

/// A filter for a mirrored head does well on that head, so every case has a say.
pub(crate) fn reversed_case(figures: &Figures) -> Option<&Case> {
    let mut cases = figures.cases.iter();
    cases.find(|case| case.separation_db < REVERSED_DB)
}

fn on_music(stage: &StageForecast) -> String {
    if let Some(width_degrees) = stage.width_degrees {
        return format!(
            "A studio mix fills {} degrees, where plain stereo fills {}.",
            whole(width_degrees),
            whole(stage.plain_width_degrees)
        );
    }
    match stage.conflict() {
        Some(instrument) => format!(
            "A studio mix gets cues that disagree: an instrument {} is at {} by level, but at {} \
             by time.",
            instrument.source.label(),
            instrument.filtered.level_text(),
            instrument.filtered.time_text()
        ),
        None => "In a studio mix, an instrument that is panned hard has no clear place.".into(),
    }
}

fn on_binaural(stage: &StageForecast) -> String {
    let side = stage.binaural_side();
    if !side.filtered.is_clear() {
        return "Binaural sound from the side has no clear place.".into();
    }
    let plain = if side.plain.is_clear() {
        whole(side.plain.by_time_degrees).to_string()
    } else {
        "it no clear place".into()
    };
    format!(
        "Binaural sound from 90 degrees to the side is heard at {}, where plain stereo gives \
         {plain}.",
        whole(side.filtered.by_time_degrees)
    )
}
