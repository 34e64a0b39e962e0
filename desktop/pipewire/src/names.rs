//! The names by which a running graph is found. Installed graphs hold them, so they stay.

/// The sink that programs play to.
pub const SINK: &str = "xtc_sink";
/// The stream that carries the filtered sound to the speakers.
pub const OUTPUT: &str = "xtc_out";
/// The node that brings to the sink whatever is linked straight to the speakers.
pub const TAP: &str = "xtc_tap";
/// The plugin's name within the graph, which prefixes its controls.
pub const NODE: &str = "xtc";
/// A property that the nodes of the service's graph have, and no other graph's.
pub const GRAPH_TAG: &str = "xtc.graph";
/// A property of a stream that must reach the speakers unfiltered.
pub const DIRECT_TAG: &str = "xtc.direct";
/// The class of a stream that neither mixers nor EasyEffects see, so that they cannot move it.
pub const HIDDEN_STREAM_CLASS: &str = "Stream/Output/Audio/Internal";
