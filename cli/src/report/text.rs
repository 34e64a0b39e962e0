//! The report as text, for people and for programs.

use anyhow::Result;
use serde::Serialize;
use xtc_report::{Figures, InverseFilter, Report, StageForecast};

pub(super) fn plain(report: &Report) -> Result<String> {
    let figures = &report.figures;
    let mut text = directions(&figures.stage);
    text += "\nSeparation of the direct sound, simulated from 250 Hz to 8 kHz:\n";
    let forecast = figures.forecast;
    text += &format!(
        "  {:5.1} dB  on people in general (nine in ten get {:.1} dB; plain stereo {:.1} dB)\n",
        forecast.mean_db, forecast.nine_in_ten_db, forecast.plain_mean_db
    );
    for case in &figures.cases {
        text += &format!(
            "  {:5.1} dB  on {} ({}; plain stereo {:.1} dB)\n",
            case.separation_db, case.head, case.kind, case.plain_separation_db
        );
    }
    let inverse_rows = report.inverse_filters()?.iter().map(InverseFilter::row);
    for row in figures.rows().into_iter().chain(inverse_rows) {
        let label = format!("{}:", row.label);
        text += &format!("{label:15}{}\n", row.value);
    }
    text += "\n";
    for remark in &report.advice {
        text += &format!("- {remark}\n");
    }
    Ok(text)
}

/// A table of where each sound is heard.
fn directions(stage: &StageForecast) -> String {
    let row = |[sound, time, level, plain_time, plain_level]: [&str; 5]| {
        format!("  {sound:14}{time:>9}{level:>10}{plain_time:>14}{plain_level:>10}\n")
    };
    let mut text = format!("Directions in a room, simulated on {}:\n", stage.head);
    text += &format!("{:>35}{:>24}\n", "with these settings", "in plain stereo");
    text += &row(["", "by time", "by level", "by time", "by level"]);
    for placement in stage.placements() {
        text += &row([
            &placement.source.label(),
            &placement.filtered.time_text(),
            &placement.filtered.level_text(),
            &placement.plain.time_text(),
            &placement.plain.level_text(),
        ]);
    }
    text
}

/// One object, with the figures' keys and then the rest.
#[derive(Serialize)]
struct JsonReport<'a> {
    #[serde(flatten)]
    figures: &'a Figures,
    inverse_filters: &'a [InverseFilter],
    advice: &'a [String],
}

pub(super) fn json(report: &Report) -> Result<String> {
    let report = JsonReport {
        figures: &report.figures,
        inverse_filters: report.inverse_filters()?,
        advice: &report.advice,
    };
    Ok(serde_json::to_string_pretty(&report)? + "\n")
}
