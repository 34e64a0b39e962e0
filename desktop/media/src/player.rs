//! Plays blocks of sound as one unbroken stream.

use anyhow::Result;
use gst::prelude::*;
use gst_app::AppSrc;

use crate::block::Block;
use crate::pipeline::{RunningPipeline, make};

/// How much sound is kept ready, so that opening the next file leaves no gap.
const QUEUE_TIME: gst::ClockTime = gst::ClockTime::from_seconds(3);

pub struct Player {
    pub running: RunningPipeline,
    source: AppSrc,
    seconds_queued: f64,
}

impl Player {
    /// The sound goes through `filter`, if there is one, to `sink`.
    pub fn start(filter: Option<&gst::Element>, sink: gst::Element) -> Result<Self> {
        let source = AppSrc::builder().format(gst::Format::Time).build();
        let mut chain = vec![source.clone().upcast()];
        chain.extend(filter.cloned());
        chain.extend([make("audioconvert")?, make("audioresample")?, sink]);
        Ok(Self {
            running: RunningPipeline::of_chain(&chain)?,
            source,
            seconds_queued: 0.0,
        })
    }

    pub fn wants_more(&self) -> bool {
        self.source.current_level_time() < QUEUE_TIME
    }

    pub fn queue(&mut self, block: &Block) -> Result<()> {
        if block.frames() > 0 {
            self.source
                .push_sample(&block.to_sample(self.seconds_queued)?)?;
            self.seconds_queued += block.seconds();
        }
        Ok(())
    }

    /// Says that nothing more will be queued.
    pub fn end(&self) -> Result<()> {
        self.source.end_of_stream()?;
        Ok(())
    }
}
