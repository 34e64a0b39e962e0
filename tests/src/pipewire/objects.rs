//! What the daemon has, as its own tool `pw-dump` tells it.

use serde_json::Value;

use super::desktop::Desktop;

impl Desktop {
    fn objects(&self) -> Vec<Value> {
        let dump = self.home.attempt("pw-dump").stdout;
        let text = String::from_utf8_lossy(&dump);
        let batches = serde_json::Deserializer::from_str(&text).into_iter::<Vec<Value>>();
        batches.map_while(Result::ok).flatten().collect()
    }

    /// Null if there is none.
    fn node(&self, name: &str) -> Value {
        let is_it = |object: &Value| {
            object["type"] == "PipeWire:Interface:Node"
                && object["info"]["props"]["node.name"] == name
        };
        self.objects().into_iter().find(is_it).unwrap_or_default()
    }

    pub fn id(&self, node: &str) -> Option<u64> {
        self.node(node)["id"].as_u64()
    }

    /// Unlike an id, no later node gets the same.
    pub fn serial(&self, node: &str) -> Option<u64> {
        self.node(node)["info"]["props"]["object.serial"].as_u64()
    }

    pub fn has(&self, node: &str) -> bool {
        self.id(node).is_some()
    }

    /// A sink's volume, as an amplitude ratio.
    pub fn gain(&self, sink: &str) -> f64 {
        let gains = &self.node(sink)["info"]["params"]["Props"][0]["channelVolumes"];
        gains[0].as_f64().unwrap_or(1.0)
    }

    pub fn is_muted(&self, sink: &str) -> bool {
        self.node(sink)["info"]["params"]["Props"][0]["mute"] == true
    }

    pub fn is_linked(&self, from: &str, to: &str) -> bool {
        let Some((from, to)) = self.id(from).zip(self.id(to)) else {
            return false;
        };
        self.objects().iter().any(|link| {
            link["info"]["output-node-id"] == from && link["info"]["input-node-id"] == to
        })
    }

    /// Empty if there is none.
    pub fn default_sink(&self) -> String {
        for object in self.objects() {
            for entry in object["metadata"].as_array().into_iter().flatten() {
                if entry["key"] == "default.audio.sink" {
                    return entry["value"]["name"].as_str().unwrap_or_default().into();
                }
            }
        }
        String::new()
    }
}
