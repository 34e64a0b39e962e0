//! The report as text, for people and for programs.

use anyhow::Result;
use serde::Serialize;
use xtc_desktop::report::{Figures, Report};

pub(super) fn plain(report: &Report) -> String {
    let figures = &report.figures;
    let mut text = String::from("Separation, simulated from 250 Hz to 8 kHz:\n");
    for case in &figures.cases {
        text += &format!(
            "  {:5.1} dB  on {} ({}; plain stereo {:.1} dB)\n",
            case.separation_db, case.head, case.kind, case.plain_separation_db
        );
    }
    for row in figures.rows() {
        let label = format!("{}:", row.label);
        text += &format!("{label:15}{}\n", row.value);
    }
    text += "\n";
    for remark in &report.advice {
        text += &format!("- {remark}\n");
    }
    text
}

/// One object, with the figures' keys and then `advice`.
#[derive(Serialize)]
struct JsonReport<'a> {
    #[serde(flatten)]
    figures: &'a Figures,
    advice: &'a [String],
}

pub(super) fn json(report: &Report) -> Result<String> {
    let report = JsonReport {
        figures: &report.figures,
        advice: &report.advice,
    };
    Ok(serde_json::to_string_pretty(&report)? + "\n")
}
