//! The takes so far, kept on disk so that an interruption loses none.

use std::path::{Path, PathBuf};

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::take::{Ears, Take};
use xtc_common::output;

/// What takes must have in common to make one head.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) struct Conditions {
    /// Span, distance and window, as text so that they come back exactly.
    pub geometry: String,
}

#[derive(Serialize, Deserialize)]
struct Contents {
    conditions: Conditions,
    takes: Vec<Take>,
}

pub(super) struct Journal {
    pub path: PathBuf,
    contents: Contents,
}

impl Journal {
    /// Goes on from an earlier run for this output, if that had the same conditions.
    pub(super) fn open(output: &Path, conditions: Conditions, turns: &[f64]) -> Result<Self> {
        let path = output.with_added_extension("takes");
        let text = output::read_if_present(&path)?.unwrap_or_default();
        let earlier = serde_json::from_str::<Contents>(&text).ok();
        let earlier = earlier.filter(|earlier| earlier.conditions == conditions);
        let mut takes = earlier.map(|earlier| earlier.takes).unwrap_or_default();
        takes.retain(|take| turns.contains(&take.turn) && take.ear < 2 && take.rate > 0);
        let contents = Contents { conditions, takes };
        Ok(Self { path, contents })
    }

    pub(super) fn takes(&self) -> &[Take] {
        &self.contents.takes
    }

    pub(super) fn has(&self, ears: Ears, turn: f64) -> bool {
        let has_ear = |&ear: &usize| {
            let mut takes = self.takes().iter();
            takes.any(|take| take.ear == ear && take.turn == turn)
        };
        ears.indexes().iter().all(has_ear)
    }

    pub(super) fn add(&mut self, new_takes: Vec<Take>) -> Result<()> {
        for new in new_takes {
            let takes = &mut self.contents.takes;
            takes.retain(|old| old.ear != new.ear || old.turn != new.turn);
            takes.push(new);
        }
        output::write(&self.path, serde_json::to_string(&self.contents)?)
    }

    pub(super) fn remove(&self) -> Result<()> {
        output::remove(&self.path)
    }
}
