//! Numbers as people type them, such as `35cm`, `20°`, `-3 dB`, `8k` and `50%`.

use std::ops::RangeInclusive;

use super::typed::plain;

/// The minus sign of typeset text, and the dash that word processors put in its place.
const TYPESET_MINUSES: [char; 2] = ['\u{2212}', '\u{2013}'];
const METERS_PER_INCH: f64 = 0.0254;
const METERS_PER_FOOT: f64 = 12.0 * METERS_PER_INCH;

/// One way to write a unit.
struct Unit {
    /// In lower case.
    spellings: &'static [&'static str],
    /// How many of the base unit it is.
    size: f64,
}

const fn unit(size: f64, spellings: &'static [&'static str]) -> Unit {
    Unit { spellings, size }
}

const LENGTHS: &[Unit] = &[
    unit(1.0, &["m", "meter", "meters", "metre", "metres"]),
    unit(
        1e-2,
        &[
            "cm",
            "centimeter",
            "centimeters",
            "centimetre",
            "centimetres",
        ],
    ),
    unit(
        1e-3,
        &[
            "mm",
            "millimeter",
            "millimeters",
            "millimetre",
            "millimetres",
        ],
    ),
    unit(METERS_PER_INCH, &["in", "inch", "inches", "\"", "″", "”"]),
    unit(METERS_PER_FOOT, &["ft", "foot", "feet", "'", "′", "’"]),
];
const ANGLES: &[Unit] = &[
    unit(1.0, &["°", "º", "˚", "deg", "degree", "degrees"]),
    unit(180.0 / std::f64::consts::PI, &["rad", "radian", "radians"]),
];
const LEVELS: &[Unit] = &[unit(1.0, &["db", "dbfs", "decibel", "decibels"])];
const FREQUENCIES: &[Unit] = &[unit(1.0, &["hz", "hertz"]), unit(1e3, &["k", "khz"])];
const TIMES: &[Unit] = &[
    unit(1.0, &["s", "sec", "second", "seconds"]),
    unit(1e-3, &["ms", "msec", "millisecond", "milliseconds"]),
    // The micro sign and the Greek letter look the same.
    unit(
        1e-6,
        &["us", "µs", "μs", "usec", "microsecond", "microseconds"],
    ),
];
/// A filter of "8k taps" has 8192.
const COUNTS: &[Unit] = &[
    unit(1.0, &["sample", "samples", "tap", "taps"]),
    unit(1024.0, &["k"]),
];
const BANDWIDTHS: &[Unit] = &[unit(1.0, &["oct", "octave", "octaves"])];
const RATIOS: &[Unit] = &[unit(1.0, &[""]), unit(0.01, &["%", "percent"])];

const QUANTITIES: [&[Unit]; 8] = [
    LENGTHS,
    ANGLES,
    LEVELS,
    FREQUENCIES,
    TIMES,
    COUNTS,
    BANDWIDTHS,
    RATIOS,
];

/// Reads a number that may have a unit after it, and converts it to `wanted_unit`.
///
/// `wanted_unit` is a setting's unit, such as `meters`, or empty for a plain ratio. A number with
/// no unit is in that one already. None if the text is not a number, or has the wrong kind of unit.
pub fn parse_quantity(text: &str, wanted_unit: &str) -> Option<f64> {
    let text = plain(text).replace(TYPESET_MINUSES, "-");
    if let Some(number) = parse_number(&text) {
        return Some(number);
    }
    let wanted_unit = wanted_unit.to_lowercase();
    let (units, wanted_size) = QUANTITIES
        .into_iter()
        .find_map(|units| Some((units, size_of_unit(&wanted_unit, units)?)))?;
    let base = parse_term(&text, units).or_else(|| parse_feet_and_inches(&text, units))?;
    Some(without_rounding_error(base / wanted_size))
}

/// Like [`parse_quantity`], for a number that is not a setting. An error says what it takes.
pub fn parse_in_range(text: &str, unit: &str, range: &RangeInclusive<f64>) -> Result<f64, String> {
    let hint = match parse_quantity(text, unit) {
        Some(number) if range.contains(&number) => return Ok(number),
        Some(number) => unit_hint(number, unit, range),
        None => comma_hint(text).into(),
    };
    let allowed = format!("{} to {} {unit}", range.start(), range.end());
    Err(format!("it takes {}{hint}", allowed.trim_end()))
}

/// Ends the error for a number that is out of range, but would not be in another usual unit.
pub(super) fn unit_hint(number: f64, unit: &str, range: &RangeInclusive<f64>) -> String {
    let suffixes: &[&str] = match unit {
        "meters" => &["cm", "mm"],
        "Hz" => &["k"],
        "seconds" => &["ms"],
        "milliseconds" => &["s"],
        "" if *range.end() == 1.0 => &["%"],
        _ => &[],
    };
    for suffix in suffixes {
        let guess = format!("{number}{suffix}");
        if parse_quantity(&guess, unit).is_some_and(|meant| range.contains(&meant)) {
            return format!("; did you mean {guess}?");
        }
    }
    String::new()
}

/// Ends the error for text that is no number.
pub(super) fn comma_hint(text: &str) -> &'static str {
    if text.contains(',') {
        " (write decimals with a point, not a comma)"
    } else {
        ""
    }
}

fn size_of_unit(spelling: &str, units: &[Unit]) -> Option<f64> {
    let found = units.iter().find(|unit| unit.spellings.contains(&spelling));
    found.map(|unit| unit.size)
}

/// A decimal number, or a fraction such as `1/3`.
fn parse_number(text: &str) -> Option<f64> {
    match text.split_once('/') {
        Some((above, below)) => {
            let above: f64 = above.trim().parse().ok()?;
            let below: f64 = below.trim().parse().ok()?;
            Some(above / below)
        }
        None => text.parse().ok(),
    }
}

/// One number and its unit, in the base unit.
fn parse_term(text: &str, units: &[Unit]) -> Option<f64> {
    let number = text.trim_end_matches(|letter: char| !letter.is_ascii_digit());
    let size = size_of_unit(text[number.len()..].trim(), units)?;
    Some(parse_number(number.trim())? * size)
}

/// A length such as `3ft 6in` or `3'6"`, in meters.
fn parse_feet_and_inches(text: &str, units: &[Unit]) -> Option<f64> {
    let is_digit = |letter: char| letter.is_ascii_digit();
    let feet_end = text.find(|letter| !is_digit(letter))?;
    let inches_start = feet_end + text[feet_end..].find(is_digit)?;
    if size_of_unit(text[feet_end..inches_start].trim(), units)? != METERS_PER_FOOT {
        return None;
    }
    let feet = parse_number(&text[..feet_end])?;
    let inches = &text[inches_start..];
    let rest_meters = match parse_number(inches) {
        Some(bare) => bare * METERS_PER_INCH,
        None => parse_term(inches, units)?,
    };
    Some(feet * METERS_PER_FOOT + rest_meters)
}

/// 35 times 0.01 is not quite 0.35. Twelve digits give back what was meant.
fn without_rounding_error(number: f64) -> f64 {
    format!("{number:.11e}").parse().unwrap_or(number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_are_converted() {
        for (text, unit, expected) in [
            ("35cm", "meters", 0.35),
            ("14 IN", "meters", 0.3556),
            ("3'6\"", "meters", 1.0668),
            ("3 ft 6", "meters", 1.0668),
            ("-20mm", "meters", -0.02),
            ("20°", "degrees", 20.0),
            ("\u{2212}3\u{a0}dB", "dB", -3.0),
            ("8k", "Hz", 8000.0),
            ("44.1 kHz", "Hz", 44100.0),
            ("8k", "samples", 8192.0),
            ("50%", "", 0.5),
            ("0.09ms", "microseconds", 90.0),
            ("90 µs", "microseconds", 90.0),
            ("1800ms", "seconds", 1.8),
            ("1/4 octave", "octaves", 0.25),
            ("1e3", "Hz", 1000.0),
        ] {
            assert_eq!(parse_quantity(text, unit), Some(expected), "{text}");
        }
    }

    #[test]
    fn the_wrong_kind_of_unit_is_refused() {
        for (text, unit) in [
            ("35cm", "degrees"),
            ("50%", "dB"),
            ("3 m 6", "meters"),
            ("1,5 m", "meters"),
            ("cm", "meters"),
            ("", ""),
        ] {
            assert_eq!(parse_quantity(text, unit), None, "{text}");
        }
    }
}
