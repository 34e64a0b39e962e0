//! Designs a crosstalk canceller, and simulates how well it separates the ears.
//!
//!     cargo run -p xtc-engine --example design_filter

use xtc_design::analysis::{Listener, Transfer};
use xtc_design::{Error, Filter, Pose, Settings, Stream};
use xtc_engine::Impulses;

const RATE: u32 = 48000;

fn main() -> Result<(), Error> {
    // Start from the defaults. The span is the angle between the speakers, seen from the seat.
    let mut settings = Settings::new(Filter::Xtc);
    settings.span = 30.0;

    let impulses = Impulses::of(&settings, &Stream::stereo(RATE))?;
    let latency_ms = 1000.0 * impulses.latency as f64 / f64::from(RATE);
    println!("Latency: {} samples ({latency_ms:.1} ms)", impulses.latency);

    // There is an impulse response from each input to each speaker.
    let from_left = &impulses.taps[0];
    let from_right = &impulses.taps[1];
    let filter = Transfer::of_taps(
        [&from_left[0], &from_left[1], &from_right[0], &from_right[1]],
        RATE,
    );

    // The plant is the four paths from the speakers to the ears. This one has the very head that
    // the filter was designed for, exactly in the seat, so a real listener will get less
    // separation.
    let listener = Listener::of(&settings)?;
    let plant = listener.plant(Pose::default());

    // Separation is how much louder each channel is at its own ear than at the other.
    let without = Transfer::plain().separation_db(&plant);
    let with = filter.separation_db(&plant);
    println!("Simulated separation, on the {:?} head:", settings.model);
    println!("  plain stereo     {without:4.1} dB");
    println!("  with the filter  {with:4.1} dB");
    Ok(())
}
