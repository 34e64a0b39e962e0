//! Kirkeby's shape factor: `Hz:magnitude` points, joined on log-log axes.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::error::{Error, refuse};

const MAX_POINTS: usize = 256;
const FREQUENCIES: RangeInclusive<f64> = 0.0..=1e6;
const MAGNITUDES: RangeInclusive<f64> = 1e-6..=1e6;
/// Log axes have no zero, so a point at 0 Hz stands here.
const LOWEST_HZ: f64 = 1.0;

#[derive(Debug, PartialEq)]
pub(crate) struct Shape(Vec<(f64, f64)>);

impl Shape {
    /// Fig. 2 has no numbers on its axes; these put the slopes where speakers and microphones give out.
    pub(crate) fn figure_2() -> Self {
        Self(vec![
            (20.0, 10.0),
            (60.0, 1.0),
            (16000.0, 1.0),
            (20000.0, 10.0),
        ])
    }

    pub(crate) fn magnitude(&self, hz: f64) -> f64 {
        let above = self.0.partition_point(|point| point.0 <= hz);
        match (self.0[above.saturating_sub(1)], self.0.get(above)) {
            ((low_hz, low), Some(&(high_hz, high))) if above > 0 => {
                low * (high / low).powf((hz / low_hz).ln() / (high_hz / low_hz).ln())
            }
            ((_, nearest), _) => nearest,
        }
    }
}

impl FromStr for Shape {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let text = text.trim_start_matches('\u{feff}').to_lowercase();
        // Spaces may stand around a colon and before a unit; elsewhere they part points, as commas do.
        let tight = text.split_whitespace().collect::<Vec<_>>().join(" ");
        let tight = tight
            .replace(" :", ":")
            .replace(": ", ":")
            .replace(" k", "k")
            .replace(" hz", "hz");
        let mut points = Vec::new();
        for word in tight.split([',', ';', ' ']).filter(|word| !word.is_empty()) {
            if points.len() == MAX_POINTS {
                refuse!("shape has more than {MAX_POINTS} points");
            }
            points.push(parse_point(word, tight.contains(','))?);
        }
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        if let Some(pair) = points.windows(2).find(|pair| pair[1].0 - pair[0].0 < 1e-6) {
            refuse!("shape has two points at {} Hz", pair[0].0);
        }
        if points.is_empty() {
            refuse!("shape has no points: write Hz:magnitude pairs, such as 13230:0.01,19845:1");
        }
        Ok(Self(points))
    }
}

fn parse_point(word: &str, has_commas: bool) -> Result<(f64, f64), Error> {
    let hint = if has_commas {
        "; a comma parts points, so write decimals with a point: 0.01, not 0,01"
    } else {
        ""
    };
    let numbers = word.split_once(':').and_then(|(frequency, magnitude)| {
        let frequency = frequency.strip_suffix("hz").unwrap_or(frequency);
        let (digits, scale) = frequency
            .strip_suffix('k')
            .map_or((frequency, 1.0), |digits| (digits, 1e3));
        Some((
            digits.parse::<f64>().ok()? * scale,
            magnitude.parse::<f64>().ok()?,
        ))
    });
    let Some((hz, magnitude)) = numbers else {
        refuse!("shape: {word:?} is not a Hz:magnitude point{hint}")
    };
    if !FREQUENCIES.contains(&hz) {
        refuse!(
            "shape: the frequency in {word:?} must be from 0 to {} Hz",
            FREQUENCIES.end()
        );
    }
    if !MAGNITUDES.contains(&magnitude) {
        refuse!(
            "shape: the magnitude in {word:?} must be from {} to {}{hint}",
            MAGNITUDES.start(),
            MAGNITUDES.end()
        );
    }
    Ok((hz.max(LOWEST_HZ), magnitude))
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
        for text in [
            " 19.5k : 1 ,  13K:0.01 ",
            "13 kHz:1e-2; 19500 Hz:1,",
            "\u{feff}13000:.01\r\n19500:1\r\n",
        ] {
            assert_eq!(
                text.parse(),
                Ok(Shape(vec![(13000.0, 0.01), (19500.0, 1.0)])),
                "{text}"
            );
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
