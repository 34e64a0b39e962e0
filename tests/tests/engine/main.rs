//! The engine's workers, and the service's player.

mod player;
mod workers;
