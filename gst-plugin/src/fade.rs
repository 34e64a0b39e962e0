//! The short fades on both sides of a break in the stream.

/// A fade in progress.
#[derive(Clone, Copy)]
pub(crate) struct Fade {
    rises: bool,
    frames: usize,
    /// The frames that pass before it starts.
    delay: usize,
    done: usize,
}

impl Fade {
    pub(crate) fn rising(frames: usize) -> Self {
        Self {
            rises: true,
            frames,
            delay: 0,
            done: 0,
        }
    }

    pub(crate) fn falling(frames: usize, delay: usize) -> Self {
        Self {
            rises: false,
            delay,
            ..Self::rising(frames)
        }
    }

    /// Applies the fade to one channel's next samples. The curve is the quintic smoothstep.
    pub(crate) fn apply(self, samples: &mut [f32]) {
        for (frame, sample) in (self.done..).zip(samples) {
            let elapsed = frame as f32 + 0.5 - self.delay as f32;
            let position = (elapsed / self.frames as f32).clamp(0.0, 1.0);
            let t = if self.rises { position } else { 1.0 - position };
            *sample *= t * t * t * (10.0 + t * (6.0 * t - 15.0));
        }
    }

    /// The fade after so many more frames, unless it has then reached full level.
    pub(crate) fn advanced(mut self, frames: usize) -> Option<Self> {
        self.done += frames;
        (self.done < self.frames || !self.rises).then_some(self)
    }
}
