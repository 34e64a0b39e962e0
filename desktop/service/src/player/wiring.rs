//! What a player's ports are connected to.

use xtc_design::Channel;

/// The ports of a player, which stay the same for as long as it lives.
#[derive(Clone, Debug, PartialEq)]
pub struct Wiring {
    /// The channels that are filtered.
    pub inputs: Vec<Channel>,
    /// Further inputs, which are not: for each, the output that it goes to.
    pub passed: Vec<usize>,
    /// One for each output: the position of its speaker, if that is one that xtc knows.
    pub speakers: Vec<Option<Channel>>,
    /// The sample rate that the host is expected to use. It may choose another.
    pub rate: u32,
}

impl Wiring {
    /// The names of the input ports.
    pub fn input_ports(&self) -> Vec<String> {
        numbered("in", self.inputs.len() + self.passed.len())
    }

    /// The names of the output ports.
    pub fn output_ports(&self) -> Vec<String> {
        numbered("out", self.speakers.len())
    }
}

fn numbered(prefix: &str, count: usize) -> Vec<String> {
    (0..count)
        .map(|index| format!("{prefix}_{index}"))
        .collect()
}
