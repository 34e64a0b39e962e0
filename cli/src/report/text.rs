//! The report as text, for people and for programs.

use anyhow::Result;
use serde::Serialize;
use xtc_report::{Figures, InverseFilter, Report};

pub(super) fn plain(report: &Report) -> Result<String> {
    let figures = &report.figures;
    let mut text =
        String::from("Separation of the direct sound, simulated from 250 Hz to 8 kHz:\n");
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
