//! Float WAV files, of sound that is all in memory.

use std::fs::File;
use std::io::{self, BufWriter};
use std::os::unix::fs::FileExt;

use anyhow::{Context, Result, ensure};

use super::destination::{Destination, MEASUREMENT_SIGNATURE, SIGNATURE};
use super::pending::{PendingFile, cannot_write};

/// A WAV file counts its bytes in 32 bits, and some of them go to its header.
pub const MAX_WAV_BYTES: u64 = u32::MAX as u64 - 4096;

/// Writes a file that starts with `lead_frames` of silence. The channels have one length.
pub fn write_wav(
    destination: impl Into<Destination>,
    rate: u32,
    lead_frames: usize,
    channels: &[impl AsRef<[f32]>],
) -> Result<()> {
    write_signed(destination.into(), SIGNATURE, rate, lead_frames, channels)
}

/// Writes a file that no later command replaces without a question or a backup.
pub fn write_measurement_wav(
    destination: impl Into<Destination>,
    rate: u32,
    channels: &[impl AsRef<[f32]>],
) -> Result<()> {
    write_signed(destination.into(), MEASUREMENT_SIGNATURE, rate, 0, channels)
}

fn write_signed(
    destination: Destination,
    signature: &str,
    rate: u32,
    lead_frames: usize,
    channels: &[impl AsRef<[f32]>],
) -> Result<()> {
    let path = &destination.path;
    let channels: Vec<&[f32]> = channels.iter().map(AsRef::as_ref).collect();
    let frames = lead_frames + channels[0].len();
    let bytes = frames * channels.len() * size_of::<f32>();
    ensure!(
        bytes as u64 <= MAX_WAV_BYTES,
        "{} would be over WAV's limit of 4 GiB",
        path.display()
    );
    let pending = PendingFile::new(&destination)?;
    encode(pending.file(), rate, lead_frames, &channels).with_context(|| cannot_write(path))?;
    sign(pending.file(), signature).with_context(|| cannot_write(path))?;
    pending.finish()
}

fn encode(file: &File, rate: u32, lead_frames: usize, channels: &[&[f32]]) -> hound::Result<()> {
    let format = hound::WavSpec {
        channels: channels.len() as u16,
        sample_rate: rate,
        bits_per_sample: 32,
        sample_format: hound::SampleFormat::Float,
    };
    let mut writer = hound::WavWriter::new(BufWriter::new(file), format)?;
    for _ in 0..lead_frames * channels.len() {
        writer.write_sample(0.0f32)?;
    }
    for frame in 0..channels[0].len() {
        for channel in channels {
            writer.write_sample(channel[frame])?;
        }
    }
    writer.finalize()
}

/// Appends the chunk that names the software, and counts it in the file's header.
fn sign(file: &File, signature: &str) -> io::Result<()> {
    let mut name = format!("{signature}\0").into_bytes();
    name.resize(name.len().next_multiple_of(2), 0);
    let list = chunk(
        b"LIST",
        &[b"INFO", chunk(b"ISFT", &name).as_slice()].concat(),
    );
    let end = file.metadata()?.len();
    file.write_all_at(&list, end)?;
    let riff_bytes = end as u32 + list.len() as u32 - 8;
    file.write_all_at(&riff_bytes.to_le_bytes(), 4)
}

fn chunk(name: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body].concat()
}
