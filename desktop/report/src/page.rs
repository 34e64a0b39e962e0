//! The report as one page, with nothing to fetch and no script.
//!
//! File names reach the page in the names of heads and in the command, so all text is escaped.

use anyhow::Result;
use html_escape::encode_safe as escape;
use xtc_design::Settings;

use crate::figures::Figures;
use crate::inverse_filters::InverseFilter;
use crate::pictures;
use crate::stage::{StageForecast, whole};
use crate::study::Study;
use xtc_common::output::SIGNATURE;
use xtc_common::shell;

const STYLE: &str = include_str!("style.css");
const VIEWPORT: &str = r#"<meta name="viewport" content="width=device-width, initial-scale=1">"#;
const FOOTER: &str = concat!(
    "Made by xtc ",
    env!("CARGO_PKG_VERSION"),
    ". Every figure is simulated: directions in an ordinary room, and the rest with no room. ",
    "The built-in KEMAR is from measurements ",
    "by Bill Gardner and Keith Martin, MIT Media Lab, 1994. The forecast for people in general ",
    "is calibrated on HUTUBS (TU Berlin, 2019) and SONICOM (Imperial College, 2023)."
);

pub(super) fn render(
    study: &Study,
    figures: &Figures,
    inverse_filters: &[InverseFilter],
    advice: &[String],
) -> Result<String> {
    let title = format!("Crosstalk cancellation at {:.0}°", figures.span_degrees);
    let headline = headline(&study.settings, figures);
    let command = format!("xtc report{}", escape(&shell::typed(&study.settings)));
    let sections = sections(study, &figures_table(figures, inverse_filters), advice)?;
    Ok(format!(
        r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8">{VIEWPORT}
<meta name="generator" content="{SIGNATURE}">
<title>{title}</title><style>{STYLE}</style></head>
<body><h1>{title}</h1>
<p class="headline">{headline}</p>
<p><code>{command}</code></p>
<main>{sections}</main>
<footer>{FOOTER}</footer>
</body></html>
"#
    ))
}

/// A stage is judged by its width, and cancellation by its separation.
fn headline(settings: &Settings, figures: &Figures) -> String {
    if settings.has_stage()
        && let Some(width_degrees) = figures.stage.width_degrees
    {
        return format!(
            "<strong>{}°</strong> of stage for a studio mix, simulated on {}. \
             Plain stereo has {}°.",
            whole(width_degrees),
            escape(&figures.stage.head),
            whole(figures.stage.plain_width_degrees)
        );
    }
    format!(
        "<strong>{:.1}&nbsp;dB</strong> of separation for the direct sound, simulated on {}. \
         Plain stereo has {:.1}&nbsp;dB.",
        figures.separation_db,
        escape(&figures.head),
        figures.plain_separation_db
    )
}

fn sections(study: &Study, figures_table: &str, advice: &[String]) -> Result<String> {
    let mut html = section("Advice", &advice_list(advice), "");
    let directions = section(
        "Directions",
        &directions_table(&study.stage),
        "Degrees from the center, by the difference in time and in level between the ears.",
    );
    let figures = section(
        "Figures",
        figures_table,
        "Separation is what each ear should hear over what it should not, from 250 Hz to 8 kHz.",
    );
    html += &format!("<div>{directions}{figures}</div>");
    for picture in pictures::draw_all(study)? {
        html += &section(picture.title, &picture.svg, &picture.caption);
    }
    Ok(html)
}

fn section(title: &str, body_html: &str, caption: &str) -> String {
    let caption = escape(caption);
    format!("<section><h2>{title}</h2>{body_html}<p>{caption}</p></section>\n")
}

fn directions_table(stage: &StageForecast) -> String {
    let mut rows = String::from(
        "<tr><th>Sound</th><th>By time</th><th>By level</th><th>Plain stereo</th></tr>",
    );
    for placement in stage.placements() {
        rows += &format!(
            "<tr><td>{}</td><td>{}</td><td>{}</td><td>{}, {}</td></tr>",
            placement.source.label(),
            placement.filtered.time_text(),
            placement.filtered.level_text(),
            placement.plain.time_text(),
            placement.plain.level_text()
        );
    }
    format!(r#"<table class="directions">{rows}</table>"#)
}

fn figures_table(figures: &Figures, inverse_filters: &[InverseFilter]) -> String {
    // The space is one that does not break.
    let decibels = |db: f64| format!("{db:.1}\u{a0}dB");
    let forecast = figures.forecast;
    let mut rows = table_row(
        "Separation on people in general (the mean)",
        &decibels(forecast.mean_db),
    );
    rows += &table_row(
        "Nine people in ten get at least",
        &decibels(forecast.nine_in_ten_db),
    );
    for case in &figures.cases {
        let label = format!("Separation on {} ({})", case.head, case.kind);
        rows += &table_row(&label, &decibels(case.separation_db));
    }
    let inverse_rows = inverse_filters.iter().map(InverseFilter::row);
    for row in figures.rows().into_iter().chain(inverse_rows) {
        rows += &table_row(row.label, &row.value);
    }
    format!("<table>{rows}</table>")
}

fn table_row(label: &str, value: &str) -> String {
    let label = escape(label);
    let value = escape(value);
    format!("<tr><td>{label}</td><td>{value}</td></tr>")
}

fn advice_list(advice: &[String]) -> String {
    let items: String = advice
        .iter()
        .map(|remark| format!("<li>{}</li>", escape(remark)))
        .collect();
    format!("<ul>{items}</ul>")
}
