//! The signal to error ratios of the `least-squares` and `lms` methods.

use anyhow::Result;
use serde::Serialize;
use xtc_design::{Settings, analysis};

use crate::figures::Row;

/// One of Mouchtaris's quotients. Delays are in samples. The fields are keys of `--json`.
#[derive(Serialize)]
pub struct InverseFilter {
    pub name: &'static str,
    pub taps: usize,
    pub delay: usize,
    /// The signal to error ratio with that delay.
    pub ser_db: f64,
    pub best_delay: usize,
    /// The ratio that least squares reaches with the best delay.
    pub best_ser_db: f64,
}

impl InverseFilter {
    pub(super) fn all(settings: &Settings, rate: u32) -> Result<Vec<Self>> {
        let mut filters = Vec::new();
        for quotient in analysis::quotients(settings, rate)? {
            filters.push(Self {
                name: quotient.name,
                taps: quotient.taps,
                delay: quotient.delay,
                ser_db: quotient.ser_db,
                best_delay: quotient.best_delay,
                best_ser_db: quotient.best_ser_db,
            });
        }
        Ok(filters)
    }

    pub fn row(&self) -> Row {
        Row {
            label: self.name,
            value: format!(
                "signal to error {:.1} dB with {} taps and a delay of {}; \
                 best delay {}, with {:.1} dB",
                self.ser_db, self.taps, self.delay, self.best_delay, self.best_ser_db
            ),
        }
    }
}
