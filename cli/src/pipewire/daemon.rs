//! What the running daemon has, through PipeWire's own tools.

use std::collections::BTreeMap;
use std::io::Read;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use serde_json::{Value, json};
use xtc_desktop::filter_chain::{NODE, OUTPUT, SINK};

const PATIENCE: Duration = Duration::from_secs(10);
/// The user's choice, as against the sink that is the default now.
const CHOSEN_SINK: &str = "default.configured.audio.sink";

/// The daemon's objects, by id.
#[derive(Default)]
pub(super) struct Snapshot(BTreeMap<u64, Value>);

#[derive(Clone, Copy)]
pub(super) struct Node<'a> {
    pub id: u64,
    info: &'a Value,
}

fn tool(program: &str, arguments: &[&str]) -> Result<Vec<u8>> {
    let child = Command::new(program)
        .args(arguments)
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn();
    let mut child =
        child.with_context(|| format!("cannot run {program}, one of PipeWire's tools"))?;
    let (mut pipe, (sender, receiver)) =
        (child.stdout.take().context("no output")?, mpsc::channel());
    thread::spawn(move || {
        let mut output = Vec::new();
        sender.send(pipe.read_to_end(&mut output).map(|_| output))
    });
    let output = receiver
        .recv_timeout(PATIENCE)
        .inspect_err(|_| drop(child.kill()));
    ensure!(
        child.wait()?.success(),
        "PipeWire is not running, or does not answer ({program} failed)"
    );
    Ok(output??)
}

/// Polls until a condition holds; false if it did not in time.
pub(super) fn wait_for(mut condition: impl FnMut() -> Result<bool>) -> Result<bool> {
    let started = Instant::now();
    while !condition()? {
        if started.elapsed() > PATIENCE {
            return Ok(false);
        }
        thread::sleep(Duration::from_millis(40));
    }
    Ok(true)
}

impl<'a> Node<'a> {
    pub(super) fn text(self, property: &str) -> &'a str {
        self.info["props"][property].as_str().unwrap_or_default()
    }

    fn number(self, property: &str) -> Option<u64> {
        let value = &self.info["props"][property];
        value.as_u64().or_else(|| value.as_str()?.parse().ok())
    }

    /// The tools print a name that looks like a number as one.
    pub(super) fn name(self) -> String {
        let name = &self.info["props"]["node.name"];
        name.as_str().map_or_else(|| name.to_string(), Into::into)
    }

    pub(super) fn is_running(self) -> bool {
        self.info["state"] == "running"
    }

    pub(super) fn is_muted(self) -> bool {
        self.info["params"]["Props"][0]["mute"] == true
    }

    pub(super) fn channels(self) -> Option<usize> {
        self.info["params"]["EnumFormat"][0]["channels"]
            .as_u64()
            .or(self.number("audio.channels"))
            .map(|count| count as usize)
    }

    /// A control of our plugin, as it is now.
    pub(super) fn control(self, name: &str) -> Option<f64> {
        let lists = self.info["params"]["Props"]
            .as_array()?
            .iter()
            .filter_map(|props| props["params"].as_array());
        let value = &lists
            .flat_map(|list| list.chunks_exact(2))
            .find(|pair| pair[0] == format!("{NODE}:{name}"))?[1];
        value.as_f64().or(value.as_bool().map(f64::from))
    }
}

impl Snapshot {
    pub(super) fn take() -> Result<Self> {
        let (mut snapshot, dump) = (Self::default(), tool("pw-dump", &["--no-colors"])?);
        // Objects that leave during a dump are reported in further arrays.
        for objects in
            serde_json::Deserializer::from_str(&String::from_utf8_lossy(&dump)).into_iter()
        {
            snapshot.update(objects.context("pw-dump's output cannot be read")?);
        }
        ensure!(!snapshot.0.is_empty(), "PipeWire is not running");
        Ok(snapshot)
    }

    pub(super) fn update(&mut self, objects: Vec<Value>) {
        for (id, object) in objects
            .into_iter()
            .filter_map(|object| Some((object["id"].as_u64()?, object)))
        {
            if object["type"].is_null() {
                self.0.remove(&id)
            } else {
                self.0.insert(id, object)
            };
        }
    }

    fn all(&self, kind: &str) -> impl Iterator<Item = (u64, &Value)> {
        let kind = format!("PipeWire:Interface:{kind}");
        self.0
            .iter()
            .filter(move |(_, object)| object["type"] == kind)
            .map(|(id, object)| (*id, object))
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = Node<'_>> {
        self.all("Node").map(|(id, object)| Node {
            id,
            info: &object["info"],
        })
    }

    pub(super) fn node(&self, name: &str) -> Option<Node<'_>> {
        self.nodes().find(|node| node.name() == name)
    }

    pub(super) fn is_linked(&self, from: Node, to: Node) -> bool {
        self.all("Link").any(|(_, link)| {
            link["info"]["output-node-id"] == from.id && link["info"]["input-node-id"] == to.id
        })
    }

    fn metadata(&self, name: &str) -> Option<&Value> {
        self.all("Metadata")
            .map(|(_, object)| object)
            .find(|object| object["props"]["metadata.name"] == name)
    }

    fn entry(&self, metadata: &str, key: &str) -> Option<&Value> {
        Some(
            &self.metadata(metadata)?["metadata"]
                .as_array()?
                .iter()
                .find(|entry| entry["key"] == key)?["value"],
        )
    }

    pub(super) fn has_session_manager(&self) -> bool {
        self.metadata("default").is_some()
    }

    pub(super) fn has_smart_filters(&self) -> bool {
        self.metadata("filters").is_some()
    }

    pub(super) fn rate(&self) -> Option<u32> {
        self.entry("settings", "clock.rate")?
            .as_u64()?
            .try_into()
            .ok()
    }

    pub(super) fn default_sink(&self) -> Option<&str> {
        self.entry("default", "default.audio.sink")?["name"].as_str()
    }

    pub(super) fn chosen_sink(&self) -> Option<&str> {
        self.entry("default", CHOSEN_SINK)?["name"].as_str()
    }

    /// The socket that a sound card plays to now, such as its speakers or its headphone jack.
    pub(super) fn port(&self, sink: Node) -> Option<&str> {
        let routes =
            self.0.get(&sink.number("device.id")?)?["info"]["params"]["Route"].as_array()?;
        let device = sink.number("card.profile.device")?;
        routes
            .iter()
            .find(|route| route["direction"] == "Output" && route["device"] == device)?["name"]
            .as_str()
    }

    /// Whether the sink has switched to headphones from the port that it was installed on.
    pub(super) fn has_switched_to_headphones(
        &self,
        sink: Node,
        installed_on: Option<&str>,
    ) -> bool {
        self.port(sink)
            .is_some_and(|port| Some(port) != installed_on && is_worn(port))
    }

    fn is_headphones(&self, sink: Node) -> bool {
        let device = sink.number("device.id").and_then(|id| self.0.get(&id));
        let form = device.and_then(|device| device["info"]["props"]["device.form-factor"].as_str());
        let form = form.unwrap_or(sink.text("device.form-factor"));
        let words = [
            form,
            sink.text("node.name"),
            sink.text("node.description"),
            sink.text("device.icon-name"),
            self.port(sink).unwrap_or_default(),
        ];
        words.into_iter().any(is_worn)
            || sink.text("node.name").starts_with("bluez") && form.is_empty()
    }

    /// The sink that was asked for by name, description or id; or else the default one, unless it is headphones.
    pub(super) fn speakers(&self, asked: Option<&str>) -> Result<Node<'_>> {
        let sinks: Vec<Node> = self
            .nodes()
            .filter(|node| node.text("media.class") == "Audio/Sink" && node.name() != SINK)
            .collect();
        let listed = sinks
            .iter()
            .map(|sink| format!("\n  {}  {}", sink.name(), sink.text("node.description")))
            .collect::<String>();
        if let Some(asked) = asked {
            let is_asked = |sink: &&Node| {
                sink.text("node.description") == asked || sink.id.to_string() == asked
            };
            let found = sinks
                .iter()
                .find(|sink| sink.name() == asked)
                .or_else(|| sinks.iter().find(is_asked));
            return found.copied().with_context(|| {
                format!("there is no sink {asked:?}. These are the sinks:{listed}")
            });
        }
        let rank = |sink: &Node| {
            (
                Some(sink.name().as_str()) == self.default_sink(),
                sink.number("priority.session"),
            )
        };
        match sinks
            .iter()
            .copied()
            .filter(|sink| !self.is_headphones(*sink))
            .max_by_key(rank)
        {
            Some(sink) => Ok(sink),
            None if sinks.is_empty() => bail!("PipeWire has no sinks, so there are no speakers"),
            None => bail!(
                "every sink looks like headphones, which must not be filtered. If one is speakers, name it with --speakers:{listed}"
            ),
        }
    }

    /// Ends our graph, wherever it runs.
    pub(super) fn destroy_graph(&self) {
        // The first takes the second with it. By name, since the id of a node that has just gone is soon another's.
        if let Some(name) = [SINK, OUTPUT]
            .into_iter()
            .find(|name| self.node(name).is_some())
        {
            drop(tool("pw-cli", &["destroy", name]));
        }
    }
}

fn is_worn(words: &str) -> bool {
    ["headphone", "headset", "earphone", "earbud", "hands-free"]
        .iter()
        .any(|word| words.to_lowercase().contains(word))
}

/// Chooses the default sink, or leaves the choice to the session manager.
pub(super) fn choose_sink(name: Option<&str>) -> Result<()> {
    match name {
        Some(name) => tool(
            "pw-metadata",
            &[
                "0",
                CHOSEN_SINK,
                &json!({ "name": name }).to_string(),
                "Spa:String:JSON",
            ],
        ),
        None => tool("pw-metadata", &["--delete", "0", CHOSEN_SINK]),
    }
    .map(drop)
}

/// Sets the controls that differ, and sees that they took.
pub(super) fn set_controls(sink: Node, controls: &[(&str, f64)]) -> Result<()> {
    /// `pw-cli` silently drops a message of over a kilobyte.
    const AT_ONCE: usize = 10;
    let differs = |sink: Node, &(name, value): &(&str, f64)| {
        sink.control(name)
            .is_none_or(|now| (now - value).abs() > 1e-6 * value.abs().max(1.0))
    };
    for some in controls
        .iter()
        .filter(|control| differs(sink, control))
        .collect::<Vec<_>>()
        .chunks(AT_ONCE)
    {
        let pairs: Vec<Value> = some
            .iter()
            .flat_map(|(name, value)| [json!(format!("{NODE}:{name}")), json!(value)])
            .collect();
        tool(
            "pw-cli",
            &[
                "set-param",
                &sink.id.to_string(),
                "Props",
                &json!({ "params": pairs }).to_string(),
            ],
        )?;
    }
    let taken = wait_for(|| {
        Ok(Snapshot::take()?
            .node(SINK)
            .is_some_and(|sink| !controls.iter().any(|control| differs(sink, control))))
    })?;
    ensure!(taken, "the running graph did not take the new settings");
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn desktop(port: &str, default: &str) -> Snapshot {
        let node = |id, props: Value| json!({ "id": id, "type": "PipeWire:Interface:Node", "info": { "props": props } });
        let route = json!({ "direction": "Output", "device": 4, "name": port });
        let mut snapshot = Snapshot::default();
        snapshot.update(vec![
            json!({ "id": 1, "type": "PipeWire:Interface:Device", "info": { "params": { "Route": [route] } } }),
            node(
                2,
                json!({ "node.name": "card", "media.class": "Audio/Sink", "device.id": 1, "card.profile.device": 4 }),
            ),
            node(3, json!({ "node.name": "bluez_output.1", "media.class": "Audio/Sink" })),
            json!({ "id": 4, "type": "PipeWire:Interface:Metadata", "props": { "metadata.name": "default" },
                    "metadata": [{ "key": "default.audio.sink", "value": { "name": default } }] }),
        ]);
        snapshot
    }

    #[test]
    fn headphones_are_passed_over_unless_named() {
        assert_eq!(
            desktop("analog-output-speaker", "bluez_output.1")
                .speakers(None)
                .unwrap()
                .name(),
            "card"
        );
        let plugged = desktop("analog-output-headphones", "card");
        assert!(
            plugged
                .speakers(None)
                .err()
                .unwrap()
                .to_string()
                .contains("--speakers")
        );
        let card = plugged.speakers(Some("card")).unwrap();
        assert!(plugged.has_switched_to_headphones(card, Some("analog-output-speaker")));
        assert!(!plugged.has_switched_to_headphones(card, Some("analog-output-headphones")));
    }
}
