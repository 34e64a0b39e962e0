//! The commands that read, play and write sound files.

mod albums;
mod decoding;
mod flac;
mod play;
mod render;
mod test_track;
mod wav;
