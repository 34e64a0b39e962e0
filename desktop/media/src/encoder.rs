//! Writes sound to a file that appears whole or not at all.

use std::fs::File;
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;
use std::time::Duration;

use anyhow::{Result, ensure};
use gst::prelude::*;
use gst_app::AppSrc;
use gst_audio::AudioCapsBuilder;
use xtc_common::output::{MAX_WAV_BYTES, PendingFile};

use crate::block::Block;
use crate::format::{Encoding, Format};
use crate::pipeline::{self, RunningPipeline, StreamState, make};
use crate::{mp3, tags};

/// The most sound that waits for the encoder.
const QUEUE_BYTES: u64 = 1 << 22;
const FULL_QUEUE_PAUSE: Duration = Duration::from_millis(2);
/// Where `wavenc` puts the mask in a file of more than two channels.
const WAV_MASK_OFFSET: u64 = 40;

pub struct Encoder {
    /// It writes by a file's descriptor, so it is dropped first.
    running: RunningPipeline,
    source: AppSrc,
    encoding: Encoding,
    pending: PendingFile,
    /// An MP3 file is encoded here, since its first frame can be made only at the end.
    draft: Option<File>,
    stored_rate: u32,
    last_rate: u32,
    seconds_written: f64,
}

impl Encoder {
    /// `rate` is that of the first sound. Sound of another rate is converted.
    pub fn start(
        pending: PendingFile,
        encoding: &Encoding,
        rate: u32,
        original_tags: &gst::TagList,
    ) -> Result<Self> {
        let stored_rate = encoding.stored_rate(rate)?;
        let draft = match encoding.format {
            Format::Mp3 => Some(tempfile::tempfile_in(pending.folder())?),
            _ => None,
        };
        let source = AppSrc::builder().format(gst::Format::Time).build();
        let stored = AudioCapsBuilder::new_interleaved()
            .format(encoding.sample_format)
            .rate(stored_rate as i32)
            .channels(encoding.speakers.len() as i32);
        let resampler = make("audioresample")?;
        resampler.set_property("quality", 10);
        let sink = make("fdsink")?;
        sink.set_property("fd", draft.as_ref().unwrap_or(pending.file()).as_raw_fd());
        sink.set_property("sync", false);

        let elements = encoding.elements()?;
        let tags = tags::inherited(original_tags, encoding.format);
        let setters = elements
            .iter()
            .filter_map(|element| element.dynamic_cast_ref());
        for setter in setters {
            gst::TagSetter::merge_tags(setter, &tags, gst::TagMergeMode::ReplaceAll);
        }
        let mut chain = vec![
            source.clone().upcast(),
            resampler,
            make("audioconvert")?,
            pipeline::caps_filter(stored.build())?,
        ];
        chain.extend(elements);
        chain.push(sink);
        Ok(Self {
            running: RunningPipeline::of_chain(&chain)?,
            source,
            encoding: encoding.clone(),
            pending,
            draft,
            stored_rate,
            last_rate: rate,
            seconds_written: 0.0,
        })
    }

    /// `samples` are interleaved, with a channel for each of the encoding's speakers.
    pub fn write(&mut self, rate: u32, samples: Vec<f32>) -> Result<()> {
        let channels = self.encoding.speakers.len();
        let block = Block::new(rate, channels, self.encoding.gstreamer_mask(), samples)?;
        loop {
            self.running.poll_for(gst::ClockTime::ZERO, drop)?;
            if self.source.current_level_bytes() < QUEUE_BYTES {
                break;
            }
            std::thread::sleep(FULL_QUEUE_PAUSE);
        }
        self.source
            .push_sample(&block.to_sample(self.seconds_written)?)?;
        self.seconds_written += block.seconds();
        self.last_rate = rate;
        self.check_size()
    }

    pub fn finish(mut self) -> Result<()> {
        let frames = (self.seconds_written * f64::from(self.stored_rate)).round() as u64;
        if self.draft.is_some() {
            // This pushes the last of the sound through the encoder's and the decoder's delay.
            let stored_frames = mp3::SAMPLES_PER_FRAME * u64::from(self.last_rate);
            let padding_frames = stored_frames / u64::from(self.stored_rate);
            self.write(self.last_rate, vec![0.0; 2 * padding_frames as usize])?;
        }
        self.source.end_of_stream()?;
        while self.running.poll(|_| {})? == StreamState::Playing {}
        self.check_size()?;
        drop(self.running);

        let file = self.pending.file();
        if let Some(draft) = &self.draft {
            mp3::copy_with_extent(draft, file, self.stored_rate, frames)?;
        }
        if self.encoding.format == Format::Wav && self.encoding.speakers.len() > 2 {
            file.write_all_at(&self.encoding.wav_mask().to_le_bytes(), WAV_MASK_OFFSET)?;
        }
        self.pending.finish()
    }

    fn check_size(&self) -> Result<()> {
        if self.encoding.format == Format::Wav {
            ensure!(
                self.pending.file().metadata()?.len() <= MAX_WAV_BYTES,
                "the result is over WAV's limit of 4 GiB: write FLAC"
            );
        }
        Ok(())
    }
}
