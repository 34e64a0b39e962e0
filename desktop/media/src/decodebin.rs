//! Any file's sound, by way of GStreamer.

use std::os::fd::AsRawFd;
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, anyhow};
use gst::prelude::*;
use gst::{ClockTime, PadProbeReturn, PadProbeType, StreamError, TagMergeMode, glib};
use gst_app::AppSink;
use gst_audio::{AUDIO_FORMAT_F32, AudioCapsBuilder};
use xtc_design::RATES;
use xtc_design::files::flac::{Frame, StreamInfo};
use xtc_design::files::wav_tidy_end;
use xtc_engine::locked;

use crate::block::Block;
use crate::flac;
use crate::pipeline::{self, POLL_INTERVAL, RunningPipeline, make};
use crate::streams::{self, FLAC, Inputs, SharedFindings};

/// The containers that state their length, and do not estimate it.
const EXACT_CONTAINERS: [&str; 5] = ["ogg", "matroska", "webm", "quicktime", "m4a"];

pub(super) struct Decodebin {
    running: RunningPipeline,
    sink: AppSink,
    findings: SharedFindings,
    tags: Arc<Mutex<gst::TagList>>,
    /// The pipeline reads it by its descriptor, so it is dropped last.
    _file: std::fs::File,
}

impl Decodebin {
    pub(super) fn open(file: std::fs::File, track: Option<usize>) -> Result<Self> {
        // The file's own name need not be UTF-8, as a property must be.
        let source = make("filesrc")?;
        source.set_property("location", format!("/proc/self/fd/{}", file.as_raw_fd()));
        // wavparse first reads all that follows the sound, and at any flaw there it gives nothing.
        // In GStreamer 1.22 even a pad byte is such a flaw.
        if let Some(end) = wav_tidy_end(&file) {
            state_size(&source, end)?;
        }
        let decoder = make("decodebin")?;
        let float = AudioCapsBuilder::new_interleaved()
            .format(AUDIO_FORMAT_F32)
            .rate_range(*RATES.start() as i32..=*RATES.end() as i32);
        let convert = [
            make("audioconvert")?,
            make("audioresample")?,
            pipeline::caps_filter(float.build())?,
        ];
        let sink = AppSink::builder().sync(false).max_buffers(16).build();

        let pipeline = gst::Pipeline::new();
        pipeline.add_many([&source, &decoder, sink.upcast_ref()])?;
        pipeline.add_many(&convert)?;
        source.link(&decoder)?;
        gst::Element::link_many(&convert)?;
        convert[2].link(&sink)?;
        let inputs = Inputs {
            raw: input_of(&convert[0])?,
            flac: input_of(sink.upcast_ref())?,
        };
        let tags = collect_tags(&inputs.flac);
        let decoder = decoder.downcast_ref().context("decodebin is not a bin")?;
        hold_reads_while_plugging(decoder)?;
        let findings = streams::connect(decoder, inputs, track);
        let running = RunningPipeline::start(pipeline);
        Ok(Self {
            running: running.map_err(|error| explain(error, &findings))?,
            sink,
            findings,
            tags,
            _file: file,
        })
    }

    /// The tags that have come so far.
    pub(super) fn tags(&self) -> gst::TagList {
        self.tags
            .lock()
            .map(|tags| tags.clone())
            .unwrap_or_default()
    }

    /// GStreamer's figure, which may be an estimate.
    pub(super) fn duration_seconds(&self) -> Option<f64> {
        self.running.duration_seconds()
    }

    /// The sound's length, if the file states it.
    pub(super) fn stated_seconds(&self) -> Option<f64> {
        let findings = self.findings.lock();
        let is_exact = |name: &&str| findings.file_type.contains(name);
        // Another stream may be the longer one.
        let is_stated = EXACT_CONTAINERS.iter().any(is_exact) && findings.streams == 1;
        drop(findings);
        self.duration_seconds().filter(|_| is_stated)
    }

    pub(super) fn next(&mut self, warnings: &mut Vec<String>) -> Result<Option<Block>> {
        loop {
            let sample = self.sink.try_pull_sample(POLL_INTERVAL);
            let mut warn = |warning: glib::Error| {
                if !streams::is_about_a_missing_plugin(&warning) {
                    warnings.push(warning.message().into());
                }
            };
            // An error comes after the sound that was decoded before it.
            if sample.is_none() {
                let polled = self.running.poll_for(ClockTime::ZERO, &mut warn);
                polled.map_err(|error| explain(error, &self.findings))?;
            }
            if let Some(failure) = self.findings.lock().failure.take() {
                return Err(failure);
            }
            match sample {
                Some(sample) => {
                    if let Some(block) = block_of(&sample)? {
                        return Ok(Some(block));
                    }
                }
                None if self.sink.is_eos() => return Ok(None),
                None => {}
            }
        }
    }
}

/// None for FLAC's bytes that are no frame, as its metadata and a damaged frame are not.
fn block_of(sample: &gst::Sample) -> Result<Option<Block>> {
    let structure = sample.caps().and_then(|caps| caps.structure(0));
    let Some(structure) = structure.filter(|structure| structure.name() == FLAC) else {
        return Block::of_sample(sample).map(Some);
    };
    let mut headers = Vec::new();
    for header in structure.get::<gst::ArrayRef>("streamheader")?.iter() {
        headers.extend_from_slice(&header.get::<gst::Buffer>()?.map_readable()?);
    }
    let info = StreamInfo::find(&headers).context("its FLAC header is damaged")?;
    let bytes = sample.buffer().context("the decoder gave no sound")?;
    match Frame::decode(&bytes.map_readable()?, Some(&info)) {
        Some(frame) => flac::block_of(frame.format, frame.samples).map(Some),
        None => Ok(None),
    }
}

fn input_of(element: &gst::Element) -> Result<gst::Pad> {
    element
        .static_pad("sink")
        .context("an element has no input")
}

/// Answers in the source's place when it is asked for the file's size.
fn state_size(source: &gst::Element, bytes: u64) -> Result<()> {
    let output = source.static_pad("src").context("a source has no output")?;
    output.add_probe(PadProbeType::QUERY_UPSTREAM, move |_, probe| {
        match probe.query_mut().map(|query| query.view_mut()) {
            Some(gst::QueryViewMut::Duration(query)) if query.format() == gst::Format::Bytes => {
                query.set(gst::format::Bytes::from_u64(bytes));
                PadProbeReturn::Handled
            }
            _ => PadProbeReturn::Ok,
        }
    });
    Ok(())
}

/// A parser that reads on a thread of its own can start before `decodebin` has linked its output.
/// It then fails, `decodebin` drops the error, and nothing ever comes. `aiffparse` often does so on
/// a busy machine. So other threads' reads wait until the file's parser is plugged in.
fn hold_reads_while_plugging(decoder: &gst::Bin) -> Result<()> {
    let finder = decoder.by_name("typefind");
    let finder = finder.context("decodebin has no typefind")?;
    let output = finder.static_pad("src").context("typefind has no output")?;
    let hold = Arc::new(Mutex::new(None));

    // decodebin plugs in its own handler of this signal, which runs between these two.
    let (held_output, new_hold) = (output.clone(), Arc::clone(&hold));
    finder.connect("have-type", false, move |_| {
        let plugging_thread = std::thread::current().id();
        let reads = PadProbeType::BLOCK | PadProbeType::PULL;
        *locked(&new_hold) = held_output.add_probe(reads, move |_, _| {
            if std::thread::current().id() == plugging_thread {
                PadProbeReturn::Pass
            } else {
                PadProbeReturn::Ok
            }
        });
        None
    });
    finder.connect("have-type", true, move |_| {
        output.remove_probe(locked(&hold).take()?);
        None
    });
    Ok(())
}

fn collect_tags(pad: &gst::Pad) -> Arc<Mutex<gst::TagList>> {
    let collected = Arc::new(Mutex::new(gst::TagList::new()));
    let tags = Arc::clone(&collected);
    pad.add_probe(PadProbeType::EVENT_DOWNSTREAM, move |_, probe| {
        if let Some(gst::EventView::Tag(event)) = probe.event().map(|event| event.view())
            && let Ok(mut tags) = tags.lock()
        {
            tags.make_mut()
                .insert(&event.tag_owned(), TagMergeMode::Keep);
        }
        PadProbeReturn::Ok
    });
    collected
}

/// Puts the cause in place of GStreamer's general words.
fn explain(error: anyhow::Error, findings: &SharedFindings) -> anyhow::Error {
    let mut findings = findings.lock();
    if let Some(failure) = findings.failure.take() {
        return failure;
    }
    match error.downcast_ref::<glib::Error>() {
        Some(error) if streams::is_about_a_missing_plugin(error) => findings.lack_of_sound(),
        Some(error) if error.matches(StreamError::TypeNotFound) => {
            anyhow!("it is not an audio file that GStreamer knows")
        }
        Some(error) if error.matches(StreamError::Failed) => {
            anyhow!("it is damaged or truncated, and cannot be decoded")
        }
        _ => error,
    }
}
