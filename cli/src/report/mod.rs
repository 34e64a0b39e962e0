//! `xtc report`: predicts what the settings will do at a listener's ears.
//!
//! A [`study`] designs the filter and simulates it on several heads. [`figures`] sums that up in
//! numbers, and [`advice`] says what they mean. The other modules present these as text or as a
//! page. Only this one prints or writes a file.

pub(crate) mod advice;
pub(crate) mod figures;
mod line_plot;
mod page;
mod plots;
mod seat_drawing;
pub(crate) mod study;
mod svg;
mod sweet_spot_map;
mod text;

use std::path::PathBuf;

use anyhow::Result;
use xtc_desktop::output;

use self::figures::Figures;
use self::study::Study;
use crate::options::FilterOptions;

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
        let listener_file = self.listener.as_deref();
        let study = Study::new(&settings, self.rate, listener_file)?;
        let figures = Figures::of(&study);
        let advice = advice::advise(&settings, &figures);

        if let Some(path) = &self.output {
            let inputs = settings.files().into_iter().chain(self.listener.clone());
            output::protect_inputs(inputs, path)?;
            output::write(path, page::render(&study, &figures, &advice)?)?;
        }
        if self.json {
            output::print(&text::json(&figures, &advice)?)
        } else {
            output::print(&text::plain(&figures, &advice))
        }
    }
}
