//! `xtc render`.

use std::os::fd::AsRawFd;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use gst::prelude::*;
use gst_audio::{AudioCapsBuilder, AudioFormat};
use xtc_design::Designer;

use crate::media::{self, Running, caps_filter, make};
use crate::options::{self, FilterOptions};
use crate::output::{self, MAX_WAV_BYTES, PendingFile};

const MAX_FLAC_CHANNELS: usize = 8;

/// Filter a file into a WAV or FLAC file
#[derive(clap::Args)]
#[command(after_help = "Examples:
  xtc render --span 10 song.ogg wide.flac
  xtc render --filter race --layout rear concert.flac four-speakers.wav")]
pub(crate) struct Render {
    /// Any file that GStreamer decodes
    input: PathBuf,
    /// Ends in .wav or .flac
    output: PathBuf,
    /// Integer samples of this size [default: float for WAV, 24 for FLAC]
    #[arg(long, value_parser = ["16", "24"])]
    bits: Option<String>,
    #[command(flatten)]
    filter: FilterOptions,
}

impl Render {
    pub(crate) fn run(self) -> Result<()> {
        let settings = self.filter.settings()?;
        let extension = self
            .output
            .extension()
            .map(|extension| extension.to_string_lossy().to_lowercase());
        let (encoder, format) = match (extension.as_deref(), self.bits.as_deref()) {
            (Some("wav"), None) => ("wavenc", AudioFormat::F32le),
            (Some("wav"), Some("16")) => ("wavenc", AudioFormat::S16le),
            (Some("wav"), _) => ("wavenc", AudioFormat::S24le),
            (Some("flac"), Some("16")) => ("flacenc", gst_audio::AUDIO_FORMAT_S16),
            (Some("flac"), _) => ("flacenc", gst_audio::AUDIO_FORMAT_S2432),
            _ => bail!("{} must end in .wav or .flac", self.output.display()),
        };
        let channels = Designer::outputs(&settings).len();
        ensure!(
            encoder == "wavenc" || channels <= MAX_FLAC_CHANNELS,
            "FLAC holds {MAX_FLAC_CHANNELS} channels, not {channels}: write WAV"
        );
        media::check_input(&self.input)?;
        output::protect_inputs(
            options::input_files(&settings).chain([self.input.as_path()]),
            &self.output,
        )?;

        media::init()?;
        let (source, sink, pending) = (
            make("filesrc")?,
            make("fdsink")?,
            PendingFile::new(&self.output)?,
        );
        source.set_property("location", &self.input);
        sink.set_property("fd", pending.file().as_raw_fd());
        let decoder = make("decodebin")?;
        decoder.set_property("caps", gst::Caps::new_empty_simple("audio/x-raw"));
        decoder.set_property("expose-all-streams", false);
        let float = AudioCapsBuilder::new_interleaved()
            .format(gst_audio::AUDIO_FORMAT_F32)
            .build();
        // The count is fixed so that the converter cannot mix the outputs.
        let encoded = AudioCapsBuilder::new_interleaved()
            .format(format)
            .channels(channels as i32)
            .build();
        let chain = [
            make("audioconvert")?,
            make("audioresample")?,
            caps_filter(float)?,
            media::element(&settings)?,
            make("audioconvert")?,
            caps_filter(encoded)?,
            make(encoder)?,
            sink,
        ];
        let pipeline = gst::Pipeline::new();
        pipeline.add_many([&source, &decoder].into_iter().chain(&chain))?;
        source.link(&decoder)?;
        gst::Element::link_many(&chain)?;
        let entry = chain[0]
            .static_pad("sink")
            .context("the converter has no input")?;
        // Only the first audio stream can link.
        decoder.connect_pad_added(move |_, pad| {
            let _ = pad.link(&entry);
        });

        let too_long = || {
            Ok::<_, anyhow::Error>(
                encoder == "wavenc" && pending.file().metadata()?.len() > MAX_WAV_BYTES,
            )
        };
        let filter = || {
            let (running, bar) = (Running::start(pipeline)?, media::progress_bar("Rendering"));
            while running
                .tick(&mut |warning| bar.suspend(|| eprintln!("xtc: warning: {warning}")))?
                && !too_long()?
            {
                let (done, all) = running.progress();
                bar.set_length(all.unwrap_or(done) as u64);
                bar.set_position(done as u64);
            }
            ensure!(
                !too_long()?,
                "the result is over WAV's limit of 4 GiB: write FLAC"
            );
            Ok(())
        };
        filter().with_context(|| format!("cannot render {}", self.input.display()))?;
        pending.finish()
    }
}
