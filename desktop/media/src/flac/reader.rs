//! Finds the frames in a FLAC file, and accounts for those that are missing.
//!
//! A frame does not state its length. It ends with a checksum, so it ends where the checksum comes
//! out right and something known follows. Frames are numbered, which tells how much sound a damaged
//! stretch held. That is made up with silence, so that the rest keeps its time.

use std::fs::File;
use std::io::Read;

use anyhow::{Result, bail};
use symphonia::core::checksum::Crc16Ansi;
use symphonia::core::io::Monitor;
use xtc_design::RATES;
use xtc_design::files::flac::{MARKER, StreamInfo, Window};
use xtc_design::files::leading_tag_bytes;

use super::frame::{FrameDecoder, Header, MAX_HEADER_BYTES, SampleFormat, block_of};
use crate::block::Block;

/// Besides a frame, another file's start or a tag can follow a frame.
const OTHER_SUCCESSORS: [&[u8]; 4] = [MARKER, b"ID3", b"TAG", b"APETAGEX"];
const SILENCE_BLOCK_FRAMES: u64 = 4096;
/// A frame's number is not believed if it would call for more silence than this.
const MAX_SILENCE_SECONDS: u64 = 600;

pub(crate) struct FlacReader {
    window: Window,
    decoder: FrameDecoder,
    info: StreamInfo,
    /// The frames of sound given since this stream's marker. Joined files have several streams.
    stream_frames: u64,
    seconds_given: f64,
    last_header: Option<Header>,
    /// Bytes that were no frame have been passed over since the last frame.
    has_skipped: bool,
    silence: Option<Silence>,
}

/// Silence that has yet to be given in place of damaged frames.
struct Silence {
    format: SampleFormat,
    frames: u64,
}

impl FlacReader {
    /// None if the file is not FLAC, or needs GStreamer for its rate or its sample size.
    pub(crate) fn open(file: File) -> Result<Option<Self>> {
        let tag_bytes = leading_tag_bytes(&file)?;
        let file_bytes = file.metadata()?.len();
        let mut window = Window::new(file.take(file_bytes));
        window.skip(tag_bytes as usize)?;
        if window.peek(MARKER.len())? != MARKER {
            return Ok(None);
        }
        let Some(info) = StreamInfo::read(&mut window)? else {
            bail!("it is truncated in its header");
        };
        let is_usual = info.bits <= 24 && RATES.contains(&info.rate);
        Ok(is_usual.then_some(Self {
            window,
            decoder: FrameDecoder::default(),
            info,
            stream_frames: 0,
            seconds_given: 0.0,
            last_header: None,
            has_skipped: false,
            silence: None,
        }))
    }

    pub(crate) fn stated_seconds(&self) -> f64 {
        self.info.frames as f64 / f64::from(self.info.rate)
    }

    pub(crate) fn next(&mut self, warnings: &mut Vec<String>) -> Result<Option<Block>> {
        let block = self.find_block(warnings)?;
        if let Some(block) = &block {
            self.stream_frames += block.frames() as u64;
            self.seconds_given += block.seconds();
        }
        Ok(block)
    }

    fn find_block(&mut self, warnings: &mut Vec<String>) -> Result<Option<Block>> {
        loop {
            if let Some(silence) = self.silence.take() {
                return self.give_silence(silence).map(Some);
            }
            let ahead = self.window.peek(MAX_HEADER_BYTES)?;
            if ahead.is_empty() {
                self.end_stream(warnings);
                return Ok(None);
            }
            if ahead.starts_with(MARKER) {
                self.end_stream(warnings);
                self.info = StreamInfo::read(&mut self.window)?.unwrap_or(self.info);
                self.has_skipped = self.window.peek(MARKER.len())? == MARKER;
                // A header that is cut short must not be read again and again.
                self.window.skip(usize::from(self.has_skipped))?;
                continue;
            }
            if let Some(header) = Header::parse(ahead, &self.info)
                && let Some(length) = self.frame_length(&header)?
            {
                self.silence = self.loss_before(&header, warnings);
                self.has_skipped = false;
                self.last_header = Some(header);
                if self.silence.is_some() {
                    continue;
                }
                let block = self.decoder.decode(self.window.peek(length)?, &self.info)?;
                self.window.skip(length)?;
                return Ok(block);
            }
            self.has_skipped = true;
            self.window.skip(1)?;
        }
    }

    /// None if the frame is damaged.
    fn frame_length(&mut self, header: &Header) -> Result<Option<usize>> {
        let is_last = self.stream_frames + header.block_frames == self.info.frames;
        let bytes = self.window.peek(header.max_frame_bytes())?;
        let mut checksum = Crc16Ansi::new(0);
        let mut unconfirmed = None;
        for (length, &byte) in (1..).zip(bytes) {
            checksum.process_byte(byte);
            if checksum.crc() != 0 {
                continue;
            }
            let rest = &bytes[length..];
            let is_followed = Header::parse(rest, &self.info).is_some()
                || OTHER_SUCCESSORS.iter().any(|start| rest.starts_with(start));
            if is_followed || rest.is_empty() {
                return Ok(Some(length));
            }
            unconfirmed = Some(length);
        }
        // Anything may follow the last frame.
        Ok(unconfirmed.filter(|_| is_last))
    }

    fn loss_before(&self, header: &Header, warnings: &mut Vec<String>) -> Option<Silence> {
        let expected = match &self.last_header {
            Some(last) => last.next_number(),
            None if self.has_skipped => 0,
            // A stream that was cut from another starts with any number.
            None => header.number,
        };
        let mut frames = header.number.saturating_sub(expected);
        if !header.varies_in_size {
            // Only a stream's last block may be shorter.
            frames *= self.last_header.as_ref().unwrap_or(header).block_frames;
        }
        if frames == 0 {
            return None;
        }
        let format = header.format;
        let seconds = frames as f64 / f64::from(format.rate);
        warnings.push(format!(
            "it is damaged {:.1} s in, where {seconds:.2} s of sound are lost",
            self.seconds_given
        ));
        let is_believable = frames <= MAX_SILENCE_SECONDS * u64::from(format.rate);
        is_believable.then_some(Silence { format, frames })
    }

    fn give_silence(&mut self, Silence { format, frames }: Silence) -> Result<Block> {
        let count = frames.min(SILENCE_BLOCK_FRAMES);
        if frames > count {
            let frames = frames - count;
            self.silence = Some(Silence { format, frames });
        }
        let samples = vec![0.0; count as usize * format.channels];
        block_of(format, &self.info, samples)
    }

    fn end_stream(&mut self, warnings: &mut Vec<String>) {
        let missing = self.info.frames.saturating_sub(self.stream_frames);
        let ends_in_a_frame = self.info.frames == 0 && self.has_skipped;
        if missing > 0 {
            let seconds = missing as f64 / f64::from(self.info.rate.max(1));
            warnings.push(format!(
                "it is truncated or damaged {:.1} s in: its last {seconds:.2} s are missing",
                self.seconds_given
            ));
        } else if ends_in_a_frame {
            warnings.push("it may be truncated: its last bytes are not whole sound".into());
        }
        self.info.frames = 0;
        self.stream_frames = 0;
        self.last_header = None;
        self.has_skipped = false;
    }
}
