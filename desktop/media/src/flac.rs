//! FLAC without GStreamer, with silence in place of what is damaged.
//!
//! GStreamer 1.22 misorders seven and eight channels. It also stops without a word at damage, and
//! at a change of rate or channels.

use std::fs::File;

use anyhow::Result;
use xtc_design::RATES;
use xtc_design::files::flac::{Format, Loss, Part, Reader, StreamInfo};

use crate::block::Block;

const SILENCE_BLOCK_FRAMES: u64 = 4096;
/// The usual positions of one to eight channels, as a WAV file gives them.
const USUAL_MASKS: [u64; 8] = [0x4, 0x3, 0x7, 0x33, 0x37, 0x3f, 0x70f, 0x63f];

pub(crate) struct FlacFile {
    reader: Reader,
    seconds_given: f64,
    silence: Option<Silence>,
}

/// Silence that has yet to be given in place of damaged frames.
struct Silence {
    format: Format,
    frames: u64,
}

impl FlacFile {
    /// None if the file is not FLAC, or needs GStreamer for its rate.
    pub(crate) fn open(file: &File) -> Result<Option<Self>> {
        let has_usual_rate = |info: &StreamInfo| RATES.contains(&info.rate());
        let reader = Reader::open(file)?.filter(|reader| reader.info().is_none_or(has_usual_rate));
        Ok(reader.map(|reader| Self {
            reader,
            seconds_given: 0.0,
            silence: None,
        }))
    }

    pub(crate) fn stated_seconds(&self) -> Option<f64> {
        let info = self.reader.info()?;
        Some(info.length()? as f64 / f64::from(info.rate()))
    }

    pub(crate) fn next(&mut self, warnings: &mut Vec<String>) -> Result<Option<Block>> {
        let block = loop {
            if let Some(silence) = self.silence.take() {
                break self.give_silence(silence)?;
            }
            match self.reader.next_part()? {
                Some(Part::Frame(frame)) => break block_of(frame.format, frame.samples)?,
                Some(Part::Loss(loss)) => {
                    warnings.push(describe(&loss, self.seconds_given));
                    if let Loss::Gap { format, length } = loss {
                        let frames = length;
                        self.silence = Some(Silence { format, frames });
                    }
                }
                None => return Ok(None),
            }
        };
        self.seconds_given += block.seconds();
        Ok(Some(block))
    }

    fn give_silence(&mut self, Silence { format, frames }: Silence) -> Result<Block> {
        let count = frames.min(SILENCE_BLOCK_FRAMES);
        if frames > count {
            let frames = frames - count;
            self.silence = Some(Silence { format, frames });
        }
        block_of(format, vec![0.0; count as usize * format.channels])
    }
}

fn describe(loss: &Loss, at_seconds: f64) -> String {
    match loss {
        Loss::Gap { format, length } => {
            let seconds = *length as f64 / f64::from(format.rate);
            format!("it is damaged {at_seconds:.1} s in, where {seconds:.2} s of sound are lost")
        }
        Loss::UnknownGap => {
            format!("it is damaged {at_seconds:.1} s in, and what follows may come too early")
        }
        Loss::End { seconds } => format!(
            "it is truncated or damaged {at_seconds:.1} s in: its last {seconds:.2} s are missing"
        ),
        Loss::UnknownEnd => "it may be truncated: its last bytes are not whole sound".into(),
    }
}

pub(crate) fn block_of(format: Format, samples: Vec<f32>) -> Result<Block> {
    // Above the side channels, GStreamer's order is not WAV's.
    let fits = |mask: &u64| *mask < 0x800 && mask.count_ones() as usize == format.channels;
    let wav_mask = format.wav_mask.filter(fits);
    let wav_mask = wav_mask.unwrap_or(USUAL_MASKS[format.channels - 1]);
    // GStreamer has a second subwoofer ahead of the side channels.
    let mask = wav_mask & 0x1ff | (wav_mask & 0x600) << 1;
    Block::new(format.rate, format.channels, mask, samples)
}
