//! Chooses among the sizes, rates and formats that a camera offers.

const WIDTH: i32 = 640;
const HEIGHT: i32 = 480;
const FRAMES_PER_SECOND: i32 = 30;
pub(super) const JPEG: &str = "image/jpeg";
const RAW: &str = "video/x-raw";

/// The raw and MJPEG modes in ordinary memory.
fn usable_modes(offered: &gst::Caps) -> impl Iterator<Item = &gst::StructureRef> {
    let modes = offered.iter_with_features().filter(|(mode, features)| {
        let is_in_memory = features.is_empty() || features.contains("memory:SystemMemory");
        is_in_memory && (mode.has_name(RAW) || mode.has_name(JPEG))
    });
    modes.map(|(mode, _)| mode)
}

/// The mode nearest to 640x480 at 30 frames a second. None for a node that gives only metadata.
pub(super) fn best(offered: &gst::Caps) -> Option<gst::Structure> {
    let modes = usable_modes(offered).map(narrowed);
    modes.min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

/// Whether every mode is gray, as an infrared camera's are.
pub(super) fn is_only_gray(offered: &gst::Caps) -> bool {
    usable_modes(offered).all(|mode| {
        let format = mode.get::<&str>("format");
        format.is_ok_and(|format| format.starts_with("GRAY"))
    })
}

/// Picks from the mode's ranges and lists.
fn narrowed(mode: &gst::StructureRef) -> gst::Structure {
    let mut mode = mode.to_owned();
    if mode.has_field("width") && mode.has_field("height") {
        mode.fixate_field_nearest_int("width", WIDTH);
        mode.fixate_field_nearest_int("height", HEIGHT);
    }
    if mode.has_field("framerate") {
        mode.fixate_field_nearest_fraction("framerate", gst::Fraction::from(FRAMES_PER_SECOND));
    }
    mode
}

/// The distance from the wanted mode. A low rate is worst, since it adds delay. Too few pixels cost
/// accuracy, while too many, or decoding them, cost only time.
fn cost(mode: &gst::Structure) -> f64 {
    let octaves = |ratio: f64, if_below: f64| match ratio.max(0.01).log2() {
        below if below < 0.0 => -below * if_below,
        above => above,
    };
    let side = |name, wanted: i32| f64::from(mode.get(name).unwrap_or(wanted)) / f64::from(wanted);
    let rate = match mode.get::<gst::Fraction>("framerate") {
        Ok(rate) => f64::from(rate.numer()) / f64::from(rate.denom()),
        Err(_) => f64::from(FRAMES_PER_SECOND),
    };
    let size_cost = octaves(side("width", WIDTH), 3.0) + octaves(side("height", HEIGHT), 1.0);
    let rate_cost = octaves(rate / f64::from(FRAMES_PER_SECOND), 6.0);
    let decoding_cost = if mode.has_name(JPEG) { 0.2 } else { 0.0 };
    size_cost + rate_cost + decoding_cost
}

#[cfg(test)]
mod tests {
    use super::*;

    fn caps(text: &str) -> gst::Caps {
        gst::init().unwrap();
        text.parse().unwrap()
    }

    #[test]
    fn the_mode_nearest_to_vga_at_30_frames_is_chosen() {
        let vga = "video/x-raw,width=640,height=480,framerate=30/1";
        let jpeg_vga = "image/jpeg,width=640,height=480,framerate=30/1";
        let jpeg_hd = "image/jpeg,width=1280,height=720,framerate=30/1";
        let slow_hd = "video/x-raw,width=1280,height=720,framerate=10/1";
        let tiny = "video/x-raw,width=160,height=120,framerate=30/1";
        let ranges = "video/x-raw,width=[2,4000],height=[2,3000],framerate={60/1,30/1,5/1}";
        for (offered, expected) in [
            (vec![jpeg_hd, jpeg_vga, tiny, vga], vga),
            (vec![slow_hd, tiny, jpeg_hd], jpeg_hd),
            (vec![ranges], vga),
        ] {
            let chosen = best(&caps(&offered.join(";"))).unwrap();
            assert_eq!(chosen, expected.parse::<gst::Structure>().unwrap());
        }
        assert_eq!(best(&caps("video/x-h264,width=640,height=480")), None);
    }
}
