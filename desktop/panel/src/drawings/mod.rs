//! The drawings. Their lines take the color of the text, so they suit a light and a dark window.

mod microphone;
mod pen;
mod preview;
mod seat;
mod stage;

pub(crate) use microphone::MicrophoneDrawing;
pub(crate) use preview::PreviewArea;
pub(crate) use seat::SeatDrawing;
pub(crate) use stage::{Spot, Stage, StageDrawing};
