//! Telling speakers from headphones, which must never be filtered.

use anyhow::{Context, Result, bail};

use super::objects::{Node, Objects};
use crate::names::SINK;

const WORN: [&str; 5] = ["headphone", "headset", "earphone", "earbud", "hands-free"];
/// The form factors by which a Bluetooth device says that it is not worn. Many earbuds say
/// `unknown`.
const BLUETOOTH_SPEAKERS: [&str; 4] = ["speaker", "hifi", "portable", "car"];

impl Objects {
    /// Every sink but our own.
    pub fn sinks(&self) -> Vec<&Node> {
        let others = self.nodes().filter(|node| node.name() != SINK);
        others.filter(|node| node.is_sink()).collect()
    }

    /// The socket that a sink's card plays to now, such as its speakers or its headphone jack.
    pub fn port_of(&self, sink: &Node) -> Option<&str> {
        self.route_of(sink).map(|route| route.name.as_str())
    }

    /// Whether the sink has switched to headphones from the port that it was installed on.
    pub fn has_switched_to_headphones(&self, sink: &Node, installed_on: Option<&str>) -> bool {
        let port = self.port_of(sink);
        port != installed_on && port.is_some_and(names_headphones)
    }

    /// Whether a sink plays to something that is worn, as far as can be told.
    pub fn is_headphones(&self, sink: &Node) -> bool {
        let device = self.device_of(sink);
        let form = device.and_then(|device| device.properties.get("device.form-factor"));
        let form = form.map_or(sink.text("device.form-factor"), String::as_str);
        let may_be_earbuds =
            sink.name().starts_with("bluez") && !BLUETOOTH_SPEAKERS.contains(&form);
        if names_headphones(form) || may_be_earbuds {
            return true;
        }
        // Many laptops call their one sink "Speaker + Headphones". Only its port tells which plays.
        if let Some(port) = self.port_of(sink) {
            return names_headphones(port);
        }
        let names = [
            sink.name(),
            sink.description(),
            sink.text("device.icon-name"),
        ];
        names_headphones(&names.join(" "))
    }

    /// The sink with this name, description or id.
    pub fn sink_called(&self, asked: &str) -> Result<&Node> {
        let sinks = self.sinks();
        let by_name = sinks.iter().find(|sink| sink.name() == asked);
        let is_meant = |sink: &&&Node| {
            sink.description().eq_ignore_ascii_case(asked) || sink.id.to_string() == asked
        };
        let found = by_name.or_else(|| sinks.iter().find(is_meant)).copied();
        found.with_context(|| {
            let list = list(&sinks);
            format!("there is no sink {asked:?}. These are the sinks:{list}")
        })
    }

    /// The sink that is most likely the speakers: where the default output's sound ends up, unless
    /// that is headphones.
    pub fn likeliest_speakers(&self) -> Result<&Node> {
        let sinks = self.sinks();
        let default = self.default_sink().and_then(|name| self.sink(&name));
        let ends = default.map(|sink| self.ends_of(sink)).unwrap_or_default();
        let rank = |sink: &&Node| {
            let is_an_end = ends.iter().any(|end| end.id == sink.id);
            // Another filter's sink only passes the sound on.
            let is_real = sink.link_group().is_empty() || self.device_of(sink).is_some();
            (is_an_end, is_real, sink.priority())
        };
        let speakers = sinks.iter().filter(|sink| !self.is_headphones(sink));
        match speakers.copied().max_by_key(rank) {
            Some(sink) => Ok(sink),
            None if sinks.is_empty() => bail!("PipeWire has no sinks, so there are no speakers"),
            None => bail!(
                "every sink looks like headphones, which must not be filtered. \
                 If one is speakers, name it with --speakers:{}",
                list(&sinks)
            ),
        }
    }
}

pub(super) fn names_headphones(words: &str) -> bool {
    let words = words.to_lowercase();
    WORN.iter().any(|worn| words.contains(worn)) && !words.contains("speaker")
}

fn list(sinks: &[&Node]) -> String {
    let line = |sink: &&Node| format!("\n  {}  {}", sink.name(), sink.text("node.description"));
    sinks.iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::super::objects::{Device, Route};
    use super::*;

    fn add_sink(objects: &mut Objects, id: u32, properties: &[(&str, &str)]) {
        let mut node = Node {
            id,
            is_described: true,
            ..Node::default()
        };
        for (key, value) in [("media.class", "Audio/Sink")].iter().chain(properties) {
            node.properties.insert(key.to_string(), value.to_string());
        }
        objects.nodes.insert(id, node);
    }

    /// A laptop that plays to `port`, with a monitor and a Bluetooth headset beside it.
    fn laptop(port: &str) -> Objects {
        let mut objects = Objects::default();
        let mut card = Device::default();
        let route = Route {
            index: 0,
            card_device: 4,
            name: port.into(),
            volume: None,
        };
        card.routes.insert(4, route);
        objects.devices.insert(1, card);
        let built_in = [
            ("node.name", "card"),
            ("node.description", "Tiger Lake Speaker + Headphones"),
            ("device.id", "1"),
            ("card.profile.device", "4"),
            ("priority.session", "1000"),
        ];
        add_sink(&mut objects, 2, &built_in);
        let headset = [
            ("node.name", "bluez_output.1"),
            ("device.form-factor", "unknown"),
            ("priority.session", "2000"),
        ];
        add_sink(&mut objects, 3, &headset);
        add_sink(&mut objects, 5, &[("node.name", "hdmi")]);
        objects
    }

    #[test]
    fn the_port_tells_whether_a_laptop_plays_to_its_speakers() {
        let likeliest = |port| laptop(port).likeliest_speakers().unwrap().name().to_owned();
        assert_eq!(likeliest("[Out] Speaker"), "card");
        assert_eq!(likeliest("[Out] Headphones"), "hdmi");
    }

    #[test]
    fn a_bluetooth_device_is_worn_unless_it_says_otherwise() {
        for (form, is_worn) in [("unknown", true), ("headset", true), ("speaker", false)] {
            let mut objects = Objects::default();
            let properties = [
                ("node.name", "bluez_output.1"),
                ("device.form-factor", form),
            ];
            add_sink(&mut objects, 1, &properties);
            assert_eq!(objects.is_headphones(objects.sinks()[0]), is_worn, "{form}");
        }
    }

    #[test]
    fn a_jack_that_was_named_as_the_speakers_is_no_switch_to_headphones() {
        let jack = "analog-output-headphones";
        let plugged = laptop(jack);
        let card = plugged.sink_called("card").unwrap();
        assert!(plugged.has_switched_to_headphones(card, Some("analog-output-speaker")));
        assert!(!plugged.has_switched_to_headphones(card, Some(jack)));
    }
}
