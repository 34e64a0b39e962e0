//! Loads dlib's 68-point model from the system. Its terms do not let xtc ship it.

use std::fs::File;
use std::path::PathBuf;
use std::thread;
use std::time::SystemTime;

use crate::dlib::{Detector, ShapePredictor};
use crate::fault::Fault;

pub(crate) struct Model {
    pub(crate) detector: Detector,
    pub(crate) predictor: ShapePredictor,
}

/// Enough to tell that a file has been changed.
#[derive(Clone, Copy, PartialEq)]
struct FileVersion {
    bytes: u64,
    modified: Option<SystemTime>,
}

/// Loads the model, and costs next to nothing if it is asked again after a failure.
pub(crate) struct ModelLoader {
    path: PathBuf,
    damaged: Option<FileVersion>,
}

impl ModelLoader {
    pub(crate) fn new(path: PathBuf) -> Self {
        Self {
            path,
            damaged: None,
        }
    }

    pub(crate) fn load(&mut self) -> Result<Model, Fault> {
        let version = self.file_version()?;
        if self.damaged != Some(version) {
            if let Some(model) = self.read() {
                return Ok(model);
            }
            self.damaged = Some(version);
        }
        Err(Fault::ModelDamaged(self.path.clone()))
    }

    fn file_version(&self) -> Result<FileVersion, Fault> {
        let missing = |error: std::io::Error| Fault::ModelMissing(self.path.clone(), error.kind());
        let metadata = self.path.metadata().map_err(missing)?;
        if !metadata.is_file() {
            return Err(Fault::ModelDamaged(self.path.clone()));
        }
        // dlib would not say why it cannot open the file.
        File::open(&self.path).map_err(missing)?;
        Ok(FileVersion {
            bytes: metadata.len(),
            modified: metadata.modified().ok(),
        })
    }

    /// Each part takes a few tenths of a second to unpack, so they are unpacked side by side.
    fn read(&self) -> Option<Model> {
        let unpacking = thread::spawn(Detector::new);
        let predictor = ShapePredictor::load(&self.path);
        let detector = unpacking.join().ok()?;
        Some(Model {
            detector: detector?,
            predictor: predictor?,
        })
    }
}
