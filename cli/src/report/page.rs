//! The report as one page, with nothing to fetch and no script.

use anyhow::Result;
use html_escape::encode_safe as text;

use super::figures::{Figures, Study};
use super::{drawings, plots};
use crate::options;

pub(super) fn page(study: &Study, figures: &Figures) -> Result<String> {
    let row = |name: &str, value: &str| {
        format!("<tr><td>{}</td><td>{}</td></tr>", text(name), text(value))
    };
    let cases = figures.cases.iter().map(|case| {
        row(
            &format!("Separation on {} ({})", case.head, case.kind),
            &format!("{:.1}\u{a0}dB", case.separation_db),
        )
    });
    let table: String = cases
        .chain(figures.rows().iter().map(|(name, value)| row(name, value)))
        .collect();
    let advice: String = figures
        .advice
        .iter()
        .map(|advice| format!("<li>{}</li>", text(advice)))
        .collect();
    let own = &figures.cases[0].head;
    let sections = [
        (
            "Figures",
            format!("<table>{table}</table>"),
            "Separation is what each ear should hear over what it should not, from 250 Hz to 8 kHz.".into(),
        ),
        ("Advice", format!("<ul>{advice}</ul>"), String::new()),
        ("The seat", drawings::seat(study), "The front speakers, from above.".into()),
        (
            "Separation by frequency",
            plots::separation(study)?,
            format!("On the heads named under Figures; plain stereo on {own}. Capped at 40 dB."),
        ),
        (
            "The sweet spot",
            drawings::sweet_spot(study),
            format!("Separation on {own} as the listener moves, with no tracker."),
        ),
        (
            "Tone at the speakers",
            plots::tone(study)?,
            "A flat center leaves voices alone. The side signal is raised to overcome the crosstalk.".into(),
        ),
        ("Impulse responses", plots::impulses(study)?, "From the left input, with the latency taken out.".into()),
    ];
    let section = |(title, body, caption): &(&str, String, String)| {
        format!(
            "<section><h2>{title}</h2>{body}<p>{}</p></section>\n",
            text(caption)
        )
    };
    Ok(format!(
        r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>Crosstalk cancellation at {span:.0}°</title><style>{}</style></head>
<body><h1>Crosstalk cancellation at {span:.0}°</h1>
<p class="headline"><strong>{:.1}&nbsp;dB</strong> of separation, simulated on {}. Plain stereo has {:.1}&nbsp;dB.</p>
<p><code>xtc report{}</code></p>
<main>{}</main>
<footer>Made by xtc {}. Every figure is simulated, with no room. The built-in KEMAR is from measurements by Bill Gardner and Keith Martin, MIT Media Lab, 1994.</footer>
</body></html>
"#,
        include_str!("style.css"),
        figures.separation_db,
        text(&figures.head),
        study.cases[study.headline].plain_separation_db,
        text(&options::typed(&study.settings)),
        sections.iter().map(section).collect::<String>(),
        env!("CARGO_PKG_VERSION"),
        span = figures.span_degrees,
    ))
}
