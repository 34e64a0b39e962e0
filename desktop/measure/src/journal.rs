//! The takes so far, kept on disk so that an interruption loses none.

use std::path::PathBuf;

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use xtc_common::output;
use xtc_design::RATES;

use crate::head_file;
use crate::plan::Plan;
use crate::take::{Ears, Take};

/// What takes must have in common to make one head.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Conditions {
    /// Span, distance and window, as text so that they come back exactly.
    geometry: String,
}

#[derive(Serialize, Deserialize)]
struct Contents {
    conditions: Conditions,
    takes: Vec<Take>,
}

pub(super) struct Journal {
    path: PathBuf,
    contents: Contents,
    /// The file holds something that this measurement has no use for, and must not destroy.
    holds_more: bool,
}

/// How many takes this plan would go on from.
pub fn saved_take_count(plan: &Plan) -> usize {
    Journal::open(plan).map_or(0, |journal| journal.takes().len())
}

impl Journal {
    /// Goes on from an earlier run for this output, if that had the same conditions.
    pub(super) fn open(plan: &Plan) -> Result<Self> {
        let geometry = [
            plan.settings.effective_span(),
            plan.settings.distance,
            plan.window_seconds,
        ];
        let geometry = format!("{geometry:?}");
        let conditions = Conditions { geometry };
        let path = plan.output.path.with_added_extension("takes");
        let text = output::read_if_present(&path)?.unwrap_or_default();
        let earlier = serde_json::from_str::<Contents>(&text).ok();
        let earlier =
            earlier.filter(|earlier| earlier.conditions == conditions && !plan.starts_over);
        let mut takes = earlier.map(|earlier| earlier.takes).unwrap_or_default();
        let count = takes.len();
        takes.retain(|take| {
            plan.turns.contains(&take.turn) && take.ear < 2 && RATES.contains(&take.rate)
        });
        Ok(Self {
            path,
            holds_more: !text.is_empty() && (takes.is_empty() || takes.len() < count),
            contents: Contents { conditions, takes },
        })
    }

    pub(super) fn takes(&self) -> &[Take] {
        &self.contents.takes
    }

    pub(super) fn take(&self, ear: usize, turn: f64) -> Option<&Take> {
        let mut takes = self.takes().iter();
        takes.find(|take| take.ear == ear && take.turn == turn)
    }

    pub(super) fn has(&self, ears: Ears, turn: f64) -> bool {
        let has_ear = |&ear: &usize| self.take(ear, turn).is_some();
        ears.indexes().iter().all(has_ear)
    }

    pub(super) fn add(&mut self, new_takes: Vec<Take>) -> Result<()> {
        if self.holds_more {
            self.set_aside()?;
        }
        for new in new_takes {
            let takes = &mut self.contents.takes;
            takes.retain(|old| old.ear != new.ear || old.turn != new.turn);
            takes.push(new);
        }
        output::write(&self.path, serde_json::to_string(&self.contents)?)
    }

    /// For when the head is written.
    pub(super) fn close(mut self) -> Result<()> {
        if self.holds_more {
            return self.set_aside().map(drop);
        }
        output::remove(&self.path)
    }

    /// Gives the file a name under which no measurement goes on from it, and returns that.
    pub(super) fn set_aside(&mut self) -> Result<PathBuf> {
        let aside = head_file::unused_name(&self.path);
        std::fs::rename(&self.path, &aside)
            .with_context(|| format!("cannot rename {}", self.path.display()))?;
        self.holds_more = false;
        Ok(aside)
    }
}
