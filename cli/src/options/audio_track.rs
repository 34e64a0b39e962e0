//! `--audio-track`.

#[derive(clap::Args)]
pub(crate) struct AudioTrack {
    /// Which of a film's audio tracks to take, counted from 1 [default: the file's default track]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..))]
    audio_track: Option<u16>,
}

impl AudioTrack {
    pub(crate) fn number(&self) -> Option<usize> {
        self.audio_track.map(usize::from)
    }
}
