//! `xtc report`.

mod advice;
mod drawings;
mod figures;
mod page;
mod plots;

use std::path::PathBuf;

use anyhow::Result;

use self::figures::{Figures, Study};
use crate::options::{self, FilterOptions};
use crate::output;

/// Predict what the settings will do, as figures or as a page with plots
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xtc report --span 20
  xtc report --speaker-spacing 0.35 --distance 0.9 -o report.html
  xtc report --span 10 --json --listener my-head.sofa")]
pub(crate) struct Report {
    /// Write one self-contained HTML page
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    /// Predict for this head: any file that --hrtf-file takes
    #[arg(long, value_name = "FILE")]
    listener: Option<PathBuf>,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48000)]
    rate: u32,
    #[command(flatten)]
    filter: FilterOptions,
}

impl Report {
    pub(crate) fn run(self) -> Result<()> {
        let settings = self.filter.settings()?;
        let study = Study::new(&settings, self.rate, self.listener.as_deref())?;
        let figures = study.figures();
        if let Some(path) = &self.output {
            output::protect_inputs(
                options::input_files(&settings).chain(self.listener.as_deref()),
                path,
            )?;
            output::write(path, page::page(&study, &figures)?)?;
        }
        output::print(&if self.json {
            serde_json::to_string_pretty(&figures)? + "\n"
        } else {
            text(&figures)
        })
    }
}

fn text(figures: &Figures) -> String {
    let mut text = String::from("Separation, simulated from 250 Hz to 8 kHz:\n");
    for case in &figures.cases {
        text += &format!(
            "  {:5.1} dB  on {} ({}; plain stereo {:.1} dB)\n",
            case.separation_db, case.head, case.kind, case.plain_separation_db
        );
    }
    text += &figures
        .rows()
        .iter()
        .map(|(name, value)| format!("{:15}{value}\n", format!("{name}:")))
        .collect::<String>();
    text + "\n"
        + &figures
            .advice
            .iter()
            .map(|advice| format!("- {advice}\n"))
            .collect::<String>()
}
