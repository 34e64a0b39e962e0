//! FLAC (RFC 9639), framed here and decoded by symphonia.
//!
//! GStreamer 1.22 misorders seven and eight channels. It also stops in silence at damage, and at a
//! change of rate or channels. Symphonia's own reader leaves such frames out in silence too.

mod frame;
mod reader;

pub(super) use frame::FrameDecoder;
pub(super) use reader::FlacReader;
