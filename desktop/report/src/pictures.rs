//! The report's pictures, each with its title and caption.

use anyhow::Result;

use crate::study::Study;
use crate::{plots, seat_drawing, stage_drawing, sweet_spot_map};

pub struct Picture {
    pub title: &'static str,
    /// A whole SVG document, to be shown on white.
    pub svg: String,
    /// Plain text, which may hold a file's name.
    pub caption: String,
}

pub(super) fn draw_all(study: &Study) -> Result<Vec<Picture>> {
    let design_head = &study.best_case().head;
    let span_degrees = study.settings.effective_span();
    Ok(vec![
        Picture {
            title: "Where a studio mix is heard",
            svg: stage_drawing::draw(&study.stage.music, span_degrees),
            caption: "Each half circle is for an instrument that is panned by so many dB. The \
                nearer its two cues, the better. Dashes mean that it has no clear place by time."
                .into(),
        },
        Picture {
            title: "Where binaural sound is heard",
            svg: stage_drawing::draw(&study.stage.binaural, span_degrees),
            caption: "Each half circle is for a source that was recorded at that angle. \
                Level tells no more than 60°."
                .into(),
        },
        Picture {
            title: "The seat",
            svg: seat_drawing::draw(&study.settings),
            caption: "The front speakers, from above.".into(),
        },
        Picture {
            title: "Separation by frequency",
            svg: plots::separation(study)?,
            caption: format!(
                "On the heads that the report names; plain stereo on {design_head}. Capped at 40 dB."
            ),
        },
        Picture {
            title: "The sweet spot",
            svg: sweet_spot_map::draw(study),
            caption: format!("Separation on {design_head} as the listener moves, with no tracker."),
        },
        Picture {
            title: "Tone at the speakers",
            svg: plots::tone(study)?,
            caption: "A flat center leaves voices alone. \
                The side signal is raised to overcome the crosstalk."
                .into(),
        },
        Picture {
            title: "Impulse responses",
            svg: plots::impulse_responses(study)?,
            caption: "From the left input, with the latency taken out.".into(),
        },
    ])
}
