//! Options that are numbers but not settings. They take units as the settings do.

use std::ops::RangeInclusive;

use xtc_design::RATES;
use xtc_design::settings::parse_in_range;

/// A `value_parser` for a number in `unit`, such as `dB`, `Hz`, `seconds` or `milliseconds`.
pub(crate) fn number_in(
    unit: &'static str,
    range: RangeInclusive<f64>,
) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| parse_in_range(text, unit, &range)
}

/// A `value_parser` for `--rate`.
pub(crate) fn sample_rate(text: &str) -> Result<u32, String> {
    let rates = f64::from(*RATES.start())..=f64::from(*RATES.end());
    let hz = number_in("Hz", rates)(text)?;
    if hz.fract() != 0.0 {
        return Err("it takes a whole number of Hz".into());
    }
    Ok(hz as u32)
}
