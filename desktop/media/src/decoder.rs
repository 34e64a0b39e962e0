//! A file's sound, block by block, with a warning for whatever is lost.

use std::fs::File;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use crate::block::Block;
use crate::decodebin::Decodebin;
use crate::extent::Extent;
use crate::flac::FlacFile;
use crate::{mp3, ogg, pipeline, truncation};

/// A container's length and its sound's differ by less than this.
const LENGTH_TOLERANCE_SECONDS: f64 = 0.25;

enum Source {
    Flac(Box<FlacFile>),
    Other(Decodebin),
}

pub struct Decoder {
    path: PathBuf,
    source: Source,
    /// It is read at once, since a file's format and tags are known only then.
    first_block: Option<Block>,
    tags: gst::TagList,
    /// The frames to keep, if the encoder has added others.
    extent: Option<Extent>,
    frames_decoded: u64,
    seconds_decoded: f64,
    warnings: Vec<String>,
}

impl Decoder {
    /// `track` counts from 1. Without it, the file's default track is read.
    pub fn open(path: &Path, track: Option<usize>) -> Result<Self> {
        pipeline::init()?;
        let file = File::open(path)?;
        // A pipe can be read only once, so it is all left to GStreamer.
        let is_file = file.metadata()?.is_file();
        let flac = if is_file && track.is_none_or(|number| number == 1) {
            FlacFile::open(&file)?
        } else {
            None
        };
        let mp3_extent = mp3::extent(&file);
        let vorbis_extent = ogg::vorbis_extent(&file);
        let mut warnings = Vec::new();
        if is_file && truncation::is_truncated(&file)? {
            warnings.push("it is truncated, and its end is missing".into());
        }
        let mut source = match flac {
            Some(reader) => Source::Flac(Box::new(reader)),
            None => Source::Other(Decodebin::open(file, track)?),
        };
        let Some(first_block) = source.next(&mut warnings)? else {
            warnings.insert(0, "it holds no sound".into());
            bail!(warnings.join("; "));
        };
        let tags = match &source {
            Source::Flac(_) => tags_of(path).unwrap_or_default(),
            Source::Other(decodebin) => decodebin.tags(),
        };
        let mut decoder = Self {
            path: path.to_owned(),
            source,
            first_block: None,
            tags,
            extent: None,
            frames_decoded: 0,
            seconds_decoded: 0.0,
            warnings,
        };
        let mp3_extent =
            mp3_extent.filter(|extent| !decoder.is_trimmed_to(extent, first_block.rate()));
        decoder.extent = mp3_extent.or(vorbis_extent);
        decoder.first_block = Some(first_block);
        Ok(decoder)
    }

    /// Each channel of a whole recording, and its rate.
    pub fn read_all(path: &Path, max_seconds: f64) -> Result<(Vec<Vec<f32>>, u32)> {
        let mut decoder = Self::open(path, None)?;
        let mut channels = Vec::new();
        let mut first_stream = None;
        while let Some(block) = decoder.next(|_| {})? {
            ensure!(
                decoder.seconds_decoded <= max_seconds,
                "it is over the limit of {max_seconds} s"
            );
            ensure!(
                *first_stream.get_or_insert(block.stream()) == block.stream(),
                "its rate or its channels change"
            );
            channels.resize(block.channels(), Vec::new());
            for (index, &sample) in block.samples.iter().enumerate() {
                channels[index % block.channels()].push(sample);
            }
        }
        Ok((channels, first_stream.map_or(0, |stream| stream.rate)))
    }

    pub fn tags(&self) -> &gst::TagList {
        &self.tags
    }

    /// How much has been read, from 0 to 1.
    pub fn fraction_done(&self) -> f64 {
        match self.duration_seconds() {
            Some(seconds) if seconds > 0.0 => (self.seconds_decoded / seconds).min(1.0),
            _ => 0.0,
        }
    }

    /// The next block, which may be empty. Each warning names the file.
    pub fn next(&mut self, mut warn: impl FnMut(&str)) -> Result<Option<Block>> {
        let mut block = match self.first_block.take() {
            Some(block) => Some(block),
            None => self.source.next(&mut self.warnings)?,
        };
        match &mut block {
            Some(block) => self.count_and_trim(block),
            None => self.check_length(),
        }
        for warning in self.warnings.drain(..) {
            warn(&format!("{}: {warning}", self.path.display()));
        }
        Ok(block)
    }

    fn duration_seconds(&self) -> Option<f64> {
        match &self.source {
            Source::Flac(reader) => reader.stated_seconds(),
            Source::Other(decodebin) => decodebin.duration_seconds(),
        }
    }

    /// Whether GStreamer trims the sound itself, which shows in the length that it gives.
    fn is_trimmed_to(&self, extent: &Extent, rate: u32) -> bool {
        let frames = self.duration_seconds().unwrap_or(0.0) * f64::from(rate);
        let trimmed = extent.sound.end.saturating_sub(extent.sound.start);
        (frames - trimmed as f64).abs() < 2.0
    }

    fn count_and_trim(&mut self, block: &mut Block) {
        let start = self.frames_decoded;
        self.frames_decoded += block.frames() as u64;
        self.seconds_decoded += block.seconds();
        let Some(Extent { coded, sound: kept }) = &self.extent else {
            return;
        };
        // Where files have been joined, the others follow the first one's padding.
        if start >= *coded {
            return;
        }
        let channels = block.channels();
        let index_of = |frame: u64| (frame.clamp(start, self.frames_decoded) - start) as usize;
        block.samples.truncate(index_of(kept.end) * channels);
        let skipped = block.samples.len().min(index_of(kept.start) * channels);
        block.samples.drain(..skipped);
    }

    fn check_length(&mut self) {
        let Source::Other(decodebin) = &self.source else {
            return;
        };
        let stated = decodebin.stated_seconds().unwrap_or(0.0);
        let lacks_time = stated - self.seconds_decoded > LENGTH_TOLERANCE_SECONDS;
        // Only an MP3 file's extent starts late. A recorded Ogg stream counts from before its file.
        let mp3_extent = self.extent.take().filter(|extent| extent.sound.start > 0);
        let stated_frames = mp3_extent.map_or(0, |extent| extent.sound.end);
        let lacks_frames = self.frames_decoded < stated_frames;
        if lacks_time || lacks_frames {
            self.warnings.push(format!(
                "it is truncated or damaged: only {:.1} s of it can be read",
                self.seconds_decoded
            ));
        }
    }
}

impl Source {
    fn next(&mut self, warnings: &mut Vec<String>) -> Result<Option<Block>> {
        match self {
            Self::Flac(reader) => reader.next(warnings),
            Self::Other(decodebin) => decodebin.next(warnings),
        }
    }
}

fn tags_of(path: &Path) -> Result<gst::TagList> {
    let mut decodebin = Decodebin::open(File::open(path)?, None)?;
    decodebin.next(&mut Vec::new())?;
    Ok(decodebin.tags())
}
