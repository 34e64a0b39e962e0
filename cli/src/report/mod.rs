//! `xtc report`: predicts what the settings will do at a listener's ears.

mod text;

use std::path::PathBuf;

use anyhow::Result;
use xtc_common::output;

use crate::options::FilterOptions;
use crate::options::numbers::sample_rate;
use crate::{notices, overwrite};

/// Predict what the settings will do, as figures or as a page with plots
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xtc report --span 20
  xtc report --span 40 --stage 90 --max-boost 6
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
    #[arg(long, value_name = "HZ", default_value_t = xtc_common::USUAL_RATE, value_parser = sample_rate)]
    rate: u32,
    #[command(flatten)]
    filter: FilterOptions,
}

impl Report {
    pub(crate) fn run(self) -> Result<()> {
        let settings = self.filter.settings()?;
        if let Some(file) = &self.listener {
            notices::warn_about(&xtc_measure::settings_for(&settings, Some(file)));
        }
        let listener_file = self.listener.as_deref();
        let report = xtc_report::Report::new(&settings, self.rate, listener_file)?;

        if let Some(path) = &self.output {
            let inputs = settings.files().into_iter().chain(self.listener.clone());
            output::protect_inputs(inputs, path)?;
            output::write(overwrite::destination(path)?, report.page()?)?;
        }
        if self.json {
            output::print(&text::json(&report)?)
        } else {
            output::print(&text::plain(&report)?)
        }
    }
}
