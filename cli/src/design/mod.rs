//! `xtc design`.

mod brutefir;
mod camilladsp;
mod ffmpeg;

use std::path::{Path, PathBuf};

use anyhow::Result;
use realfft::RealFftPlanner;
use xtc_design::{Channel, Stream};
use xtc_engine::Impulses;

use crate::options::{self, Channels, FilterOptions};
use crate::{output, pipewire};

/// Write the filter as a float WAV file, for any convolver
#[derive(clap::Args)]
#[command(
    after_help = "The channels are L>L, L>R, R>L, R>R: for each input, its path to every output.

Examples:
  xtc design --span 20 -o filter.wav
  xtc design --span 10 --rate 44100 --for camilladsp -o filter.wav"
)]
pub(crate) struct Design {
    /// The WAV file to write
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The sample rate
    #[arg(long, value_name = "HZ", default_value_t = 48000)]
    rate: u32,
    /// Also write a configuration for this program beside it
    #[arg(long = "for", value_name = "HOST")]
    host: Option<Host>,
    /// The input
    #[arg(long, value_enum, default_value_t)]
    channels: Channels,
    #[command(flatten)]
    filter: FilterOptions,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Host {
    Pipewire,
    Camilladsp,
    Brutefir,
    Ffmpeg,
}

/// One input's way to one output.
pub(crate) struct Route<'a> {
    pub from: usize,
    pub to: usize,
    /// In the exported file.
    pub channel: usize,
    pub taps: &'a [f32],
}

/// The paths that are not silent.
pub(crate) fn routes(impulses: &Impulses) -> Vec<Route<'_>> {
    let outputs = impulses.outputs.len();
    let all = impulses
        .taps
        .iter()
        .flatten()
        .enumerate()
        .filter(|(_, taps)| taps.iter().any(|&tap| tap != 0.0));
    all.map(|(channel, taps)| Route {
        from: channel / outputs,
        to: channel % outputs,
        channel,
        taps,
    })
    .collect()
}

pub(crate) fn export(path: &Path, impulses: &Impulses, lead: usize) -> Result<()> {
    output::write_wav(
        path,
        impulses.rate,
        lead,
        &impulses
            .taps
            .iter()
            .flatten()
            .map(Vec::as_slice)
            .collect::<Vec<_>>(),
    )
}

/// The dB by which a tone at full scale on every input, in the worst phases, would overload an output.
pub(crate) fn headroom_db(impulses: &Impulses) -> f64 {
    let fft = RealFftPlanner::<f32>::new()
        .plan_fft_forward((4 * impulses.taps[0][0].len()).next_power_of_two());
    let mut gains = vec![vec![0.0f32; fft.len() / 2 + 1]; impulses.outputs.len()];
    for route in routes(impulses) {
        let (mut taps, mut spectrum) = (route.taps.to_vec(), fft.make_output_vec());
        taps.resize(fft.len(), 0.0);
        fft.process(&mut taps, &mut spectrum)
            .expect("the lengths are the transform's own");
        gains[route.to]
            .iter_mut()
            .zip(spectrum)
            .for_each(|(gain, value)| *gain += value.norm());
    }
    let most = gains.into_iter().flatten().fold(1.0, f32::max);
    (200.0 * f64::from(most).log10() - 1e-4).ceil().abs() / 10.0
}

impl Design {
    pub(crate) fn run(self) -> Result<()> {
        let (settings, inputs): (_, Vec<Channel>) =
            (self.filter.settings()?, self.channels.positions());
        output::spare(options::files(&settings), &self.output)?;
        let impulses = Impulses::of(
            &settings,
            &Stream {
                rate: self.rate,
                channels: inputs.clone(),
            },
        )?;
        let beside = |ending: &str| self.output.with_extension(ending);
        let (wav, headroom) = (|| output::absolute(&self.output), headroom_db(&impulses));
        let configuration = match self.host {
            None => None,
            Some(Host::Pipewire) => Some((
                beside("pipewire.conf"),
                pipewire::exported_graph(&settings, &inputs, self.rate, &beside("pipewire"))?,
            )),
            Some(Host::Camilladsp) => Some((
                beside("camilladsp.yml"),
                camilladsp::configuration(&impulses, &wav()?)?,
            )),
            Some(Host::Brutefir) => Some((
                beside("brutefir.conf"),
                brutefir::configuration(&impulses, &beside("brutefir"))?,
            )),
            Some(Host::Ffmpeg) => Some((beside("ffmpeg.sh"), ffmpeg::script(&impulses, &wav()?))),
        };
        export(&self.output, &impulses, 0)?;

        let (channels, taps) = (
            inputs.len() * impulses.outputs.len(),
            impulses.taps[0][0].len(),
        );
        let mut summary = format!(
            "Wrote {}: {channels} channels of {taps} taps at {} Hz, delayed by {} samples\n",
            self.output.display(),
            self.rate,
            impulses.delay
        );
        if let Some((path, text)) = configuration {
            output::write(&path, text)?;
            summary += &format!("Wrote {}\n", path.display());
        }
        output::print(&format!(
            "{summary}It has no limiter: leave {headroom:.1} dB of headroom, with the volume ahead of it or a lower --gain\n"
        ))
    }
}
