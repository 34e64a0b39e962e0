//! Finding a sound card's sink again when its name has changed.
//!
//! A sink is named after its card and the card's profile, as `alsa_output.CARD.PROFILE`. An upgrade
//! may rename the profile, and so does a choice of surround sound. Some laptops keep speakers and
//! headphones in separate profiles, so that only one of the two sinks is there at a time.

use super::objects::{Node, Objects};

const DIGITAL: [&str; 3] = ["hdmi", "iec958", "spdif"];

impl Objects {
    /// The sink that was installed under this name, when it played to this port.
    pub fn installed_speakers(&self, name: &str, port: Option<&str>) -> Option<&Node> {
        if let Some(sink) = self.sink(name) {
            return Some(sink);
        }
        let was = Socket { name, port };
        let could_be_it = |sink: &&Node| {
            let is = Socket {
                name: sink.name(),
                port: self.port_of(sink),
            };
            !self.is_headphones(sink) && is.may_be(&was)
        };
        let candidates = self.sinks_on_card_of(name).filter(could_be_it);
        candidates.max_by_key(|sink| sink.priority())
    }

    /// Whether the card of a sink that has gone now has a sink for headphones.
    pub fn has_headphones_in_place_of(&self, name: &str) -> bool {
        self.sinks_on_card_of(name)
            .any(|sink| self.is_headphones(sink))
    }

    fn sinks_on_card_of(&self, name: &str) -> impl Iterator<Item = &Node> {
        let card = card_in(name);
        let sinks = self.sinks().into_iter();
        sinks.filter(move |sink| card.is_some() && card_in(sink.name()) == card)
    }
}

/// What tells which of a card's sockets a sink plays to.
struct Socket<'a> {
    name: &'a str,
    port: Option<&'a str>,
}

impl Socket<'_> {
    fn may_be(&self, other: &Self) -> bool {
        // ALSA's use case manager has names of its own for ports.
        let is_use_case = |port: &str| port.starts_with("[Out]");
        match self.port.zip(other.port) {
            Some((one, another)) if is_use_case(one) == is_use_case(another) => one == another,
            _ => self.digital_kind() == other.digital_kind(),
        }
    }

    /// Whether it is HDMI, or another digital socket. None if it is analog.
    fn digital_kind(&self) -> Option<bool> {
        let profile = without_number(self.name).rsplit('.').next()?;
        let words = format!("{profile} {}", self.port.unwrap_or_default()).to_lowercase();
        let kind = DIGITAL.iter().find(|kind| words.contains(*kind))?;
        Some(*kind == "hdmi")
    }
}

/// The part of a sink's name that stands for its card.
fn card_in(name: &str) -> Option<String> {
    if let Some(rest) = name.strip_prefix("bluez_output.") {
        let address = rest.split('.').next()?;
        return Some(address.replace(':', "_"));
    }
    let rest = without_number(name.strip_prefix("alsa_output.")?);
    let (card, _profile) = rest.rsplit_once('.')?;
    // A new driver for the same card adds its own name.
    let (card, _driver) = card.split_once("-platform-").unwrap_or((card, ""));
    Some(card.into())
}

/// The session manager numbers a sink whose name is taken.
fn without_number(name: &str) -> &str {
    match name.rsplit_once('.') {
        Some((rest, number)) if number.parse::<u32>().is_ok() => rest,
        _ => name,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_card_is_known_under_each_of_its_names() {
        for name in [
            "alsa_output.pci-0000_00_1f.3.analog-stereo",
            "alsa_output.pci-0000_00_1f.3.analog-stereo.2",
            "alsa_output.pci-0000_00_1f.3-platform-skl_hda_dsp_generic.HiFi__Speaker__sink",
        ] {
            assert_eq!(card_in(name).unwrap(), "pci-0000_00_1f.3");
        }
        assert_eq!(
            card_in("bluez_output.0A_1B.a2dp-sink"),
            card_in("bluez_output.0A:1B")
        );
        assert_eq!(card_in("speakers"), None);
    }

    #[test]
    fn another_socket_of_the_card_is_not_the_speakers() {
        let socket = |port| Socket {
            name: "alsa_output.card.profile",
            port: Some(port),
        };
        for (was, is, is_same) in [
            ("analog-output-speaker", "[Out] Speaker", true),
            ("iec958-stereo-output", "[Out] SPDIF", true),
            ("analog-output-speaker", "[Out] HDMI1", false),
            ("[Out] Line1", "[Out] Line2", false),
            ("hdmi-output-0", "hdmi-output-1", false),
        ] {
            assert_eq!(socket(is).may_be(&socket(was)), is_same, "{was}, {is}");
        }
    }
}
