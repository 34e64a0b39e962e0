//! The undo history: the last changes, each with what its files held before and after.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};
use xtc_design::folders;

use super::content::Content;
use crate::output;

const FORMAT: u64 = 1;
const MAX_STEPS: usize = 100;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct FileChange {
    /// From xtc's configuration folder, which may have moved by the time of an undo.
    pub name: PathBuf,
    pub before: Content,
    pub after: Content,
    /// The permissions of a file that is removed or moved, for when it is made again.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub mode: Option<u32>,
}

/// One change, as the user thinks of it.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Step {
    /// Such as "deleting the profile films".
    pub description: String,
    /// Steps in a row with the same gesture, such as a slider's drag, become one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gesture: Option<String>,
    /// In the order in which they are written.
    pub files: Vec<FileChange>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct History {
    format: u64,
    /// The newest is last.
    pub steps: Vec<Step>,
}

impl History {
    pub(super) fn path() -> Result<PathBuf> {
        Ok(folders::state_home()?.join("xtc/undo.json"))
    }

    /// A file that is damaged, or that a newer xtc wrote, must not block every change. It is kept
    /// as a backup, and the history starts anew.
    pub(super) fn read() -> Result<Self> {
        let path = Self::path()?;
        if let Content::File(bytes) = Content::read(&path, u64::MAX)? {
            match serde_json::from_slice::<Self>(bytes.as_slice()) {
                Ok(history) if history.format == FORMAT => return Ok(history),
                _ => set_aside(&path)?,
            }
        }
        Ok(Self {
            format: FORMAT,
            steps: Vec::new(),
        })
    }

    pub(super) fn content(&self) -> Result<Content> {
        Ok(Content::text(serde_json::to_string_pretty(self)? + "\n"))
    }

    pub(super) fn add(&mut self, mut step: Step) {
        let continues = |last: &mut Step| step.gesture.is_some() && step.continues(last);
        if let Some(last) = self.steps.pop_if(continues) {
            for (file, earlier) in step.files.iter_mut().zip(last.files) {
                file.before = earlier.before;
            }
            step.files.retain(|file| file.before != file.after);
        }
        if !step.files.is_empty() {
            self.steps.push(step);
        }
        let excess = self.steps.len().saturating_sub(MAX_STEPS);
        self.steps.drain(..excess);
    }

    /// Counts a change of xtc's own as a part of the last step that wrote the file, so that an undo
    /// does not take it for an edit by hand. Returns whether there is such a step.
    pub(super) fn absorb(&mut self, change: &FileChange) -> bool {
        let files = self.steps.iter_mut().flat_map(|step| &mut step.files);
        match files.filter(|file| file.name == change.name).last() {
            Some(last) if last.after == change.before => {
                last.after = change.after.clone();
                true
            }
            _ => false,
        }
    }
}

impl Step {
    fn continues(&self, last: &Self) -> bool {
        let starts = self.files.iter().map(|file| (&file.name, &file.before));
        let ends = last.files.iter().map(|file| (&file.name, &file.after));
        self.gesture == last.gesture && starts.eq(ends)
    }
}

fn set_aside(path: &Path) -> Result<()> {
    eprintln!("xtc: warning: this version cannot read the undo history, so it starts anew");
    output::set_aside(path).with_context(|| format!("cannot move {}", path.display()))
}
