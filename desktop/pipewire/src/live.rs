//! Staying in touch with the service, as a window or a measurement does.

use anyhow::Result;

use crate::protocol::{Client, Meter, Request, Resource};

/// A connection to the service. What it has borrowed goes back when it is dropped, even if the
/// program is killed.
pub struct Live {
    service: Client,
}

impl Live {
    /// None if the service is not running.
    pub fn connect() -> Option<Self> {
        Client::connect().map(|service| Self { service })
    }

    /// None while there is no graph.
    pub fn meter(&mut self) -> Result<Option<Meter>> {
        Ok(self.service.ask(&Request::Meter)?.meter)
    }

    /// Makes the pose that the tracker sends the seat.
    pub fn recenter(&mut self) -> Result<()> {
        self.service.ask(&Request::Recenter)?;
        Ok(())
    }

    /// Has the service close the camera. Returns where the filter listens for poses.
    pub fn borrow_camera(&mut self) -> Result<Option<String>> {
        let report = self.service.ask(&Request::Borrow(Resource::Camera))?;
        Ok(report.camera_address)
    }

    /// Has `status` say that a measurement is under way.
    pub fn borrow_speakers(&mut self) -> Result<()> {
        self.service.ask(&Request::Borrow(Resource::Speakers))?;
        Ok(())
    }
}
