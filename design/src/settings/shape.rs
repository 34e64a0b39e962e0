//! Kirkeby's shape factor, which says how much regularization each frequency gets.
//!
//! A user writes it as `Hz:magnitude` points, which are joined by straight lines on log-log axes.

use std::ops::RangeInclusive;
use std::str::FromStr;

use super::typed::plain;
use super::units::parse_quantity;
use crate::error::{Error, refuse};
use crate::math::amplitude;

const MAX_POINTS: usize = 256;
const FREQUENCIES_HZ: RangeInclusive<f64> = 0.0..=1e6;
const MAGNITUDES: RangeInclusive<f64> = 1e-6..=1e6;
/// Log axes have no zero, so a point at 0 Hz stands here.
const LOWEST_HZ: f64 = 1.0;
/// Points nearer each other than this are at the same frequency.
const LEAST_GAP_HZ: f64 = 1e-6;

/// A magnitude at every frequency.
#[derive(Debug, PartialEq)]
pub(crate) struct Shape {
    /// At least one, by rising frequency.
    points: Vec<Breakpoint>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
struct Breakpoint {
    hz: f64,
    magnitude: f64,
}

impl Breakpoint {
    fn new(hz: f64, magnitude: f64) -> Self {
        Self { hz, magnitude }
    }
}

impl Shape {
    /// The shape of Kirkeby's Fig. 2. The figure has no numbers on its axes, so these put the
    /// slopes where speakers and microphones give out.
    pub(crate) fn figure_2() -> Self {
        Self {
            points: vec![
                Breakpoint::new(20.0, 10.0),
                Breakpoint::new(60.0, 1.0),
                Breakpoint::new(16000.0, 1.0),
                Breakpoint::new(20000.0, 10.0),
            ],
        }
    }

    /// The magnitude at a frequency. Beyond the first and the last point, theirs holds.
    pub(crate) fn magnitude(&self, hz: f64) -> f64 {
        let above = self.points.partition_point(|point| point.hz <= hz);
        if above == 0 {
            return self.points[0].magnitude;
        }
        let low = self.points[above - 1];
        let Some(high) = self.points.get(above) else {
            return low.magnitude;
        };
        let fraction = (hz / low.hz).ln() / (high.hz / low.hz).ln();
        low.magnitude * (high.magnitude / low.magnitude).powf(fraction)
    }
}

impl FromStr for Shape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = close_up_points(&plain(text));
        let comma_hint = if text.contains(',') {
            "; a comma parts points, so write decimals with a point: 0.01, not 0,01"
        } else {
            ""
        };

        let mut points = Vec::new();
        for word in text.split([',', ';', ' ']).filter(|word| !word.is_empty()) {
            if points.len() == MAX_POINTS {
                refuse!("shape has more than {MAX_POINTS} points");
            }
            points.push(parse_point(word, comma_hint)?);
        }
        if points.is_empty() {
            refuse!("shape has no points: write Hz:magnitude pairs, such as 13230:0.01,19845:1");
        }

        points.sort_by(|a, b| a.hz.total_cmp(&b.hz));
        for pair in points.windows(2) {
            if pair[1].hz - pair[0].hz < LEAST_GAP_HZ {
                refuse!("shape has two points at {} Hz", pair[0].hz);
            }
        }
        Ok(Self { points })
    }
}

/// Removes the spaces inside each point: around its colon, and before its unit. The spaces that
/// remain separate points, as commas do.
fn close_up_points(text: &str) -> String {
    let words: Vec<&str> = text.split_whitespace().collect();
    words
        .join(" ")
        .replace(" :", ":")
        .replace(": ", ":")
        .replace(" k", "k")
        .replace(" hz", "hz")
        .replace(" db", "db")
        .replace(" %", "%")
}

/// Reads one `Hz:magnitude` point. The hint ends the errors that a decimal comma could cause.
fn parse_point(word: &str, comma_hint: &str) -> Result<Breakpoint, Error> {
    let Some(Breakpoint { hz, magnitude }) = parse_numbers(word) else {
        refuse!("shape: {word:?} is not a Hz:magnitude point{comma_hint}");
    };
    if !FREQUENCIES_HZ.contains(&hz) {
        refuse!(
            "shape: the frequency in {word:?} must be from 0 to {} Hz",
            FREQUENCIES_HZ.end()
        );
    }
    if !MAGNITUDES.contains(&magnitude) {
        refuse!(
            "shape: the magnitude in {word:?} must be from {} to {}{comma_hint}",
            MAGNITUDES.start(),
            MAGNITUDES.end()
        );
    }
    Ok(Breakpoint::new(hz.max(LOWEST_HZ), magnitude))
}

fn parse_numbers(word: &str) -> Option<Breakpoint> {
    let (frequency, magnitude) = word.split_once(':')?;
    let magnitude = match magnitude.strip_suffix("db") {
        Some(level) => amplitude(parse_quantity(level, "dB")?),
        None => parse_quantity(magnitude, "")?,
    };
    Some(Breakpoint::new(parse_quantity(frequency, "Hz")?, magnitude))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn points_join_on_log_log_axes() {
        let shape: Shape = "100:0.01,10000:1".parse().unwrap();
        for (hz, expected) in [
            (0.0, 0.01),
            (100.0, 0.01),
            (1000.0, 0.1),
            (10000.0, 1.0),
            (20000.0, 1.0),
        ] {
            assert!((shape.magnitude(hz) - expected).abs() < 1e-12);
        }
    }

    #[test]
    fn spellings_agree() {
        let expected = [
            Breakpoint::new(13000.0, 0.01),
            Breakpoint::new(19500.0, 1.0),
        ];
        for text in [
            " 19.5k : 1 ,  13K:0.01 ",
            "13k:-40 dB, 19.5k:100%",
            "13 kHz:1e-2; 19500 Hz:1,",
            "\u{feff}13000:.01\r\n19500:1\r\n",
        ] {
            let shape: Shape = text.parse().unwrap();
            assert_eq!(shape.points, expected, "{text}");
        }
    }

    #[test]
    fn mistakes_are_explained() {
        for (text, cause) in [
            ("13230:0,01,19845:1", "decimals with a point"),
            ("13,5k:1", "decimals with a point"),
            ("100:1,5", "decimals with a point"),
            ("100:1,100:2", "two points"),
            ("100:nan", "magnitude"),
            ("-5:1", "frequency"),
            (",", "no points"),
        ] {
            let message = text.parse::<Shape>().unwrap_err().to_string();
            assert!(message.contains(cause), "{text}: {message}");
        }
    }
}
