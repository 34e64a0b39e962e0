//! A head between a desktop's speakers and its microphone.

use super::desktop::Desktop;
use crate::ears::Head;
use crate::programs::{Process, eventually};
use crate::signal::Sound;

/// A filter-chain that hears the speakers' monitor, and is the default source.
pub struct SimulatedHead {
    _process: Process,
}

impl SimulatedHead {
    /// Each of `places` is the paths from the left and the right speaker to one microphone. The
    /// microphone starts at the first.
    pub fn start(desktop: &Desktop, places: &[Sound]) -> Self {
        let home = &desktop.home;
        let mut nodes = String::new();
        let mut links = String::new();
        for (place, paths) in places.iter().enumerate() {
            let file = home.write_wav(&format!("place{place}.wav"), desktop.rate, paths);
            for speaker in 0..2 {
                let name = format!("path{place}{speaker}");
                nodes += &format!(
                    "{{ type = builtin label = convolver name = {name} \
                     config = {{ filename = {file:?} channel = {speaker} }} }}\n"
                );
                links += &format!(
                    "{{ output = \"in{speaker}:Out\" input = \"{name}:In\" }}
                     {{ output = \"{name}:Out\" input = \"from{speaker}:In {}\" }}\n",
                    place + 1
                );
            }
        }
        let gains =
            gains(places.len(), 0).map(|(number, gain)| format!("\"Gain {number}\" = {gain} "));
        let gains: String = gains.collect();
        for speaker in 0..2 {
            nodes += &format!(
                "{{ type = builtin label = copy name = in{speaker} }}
                 {{ type = builtin label = mixer name = from{speaker} control = {{ {gains} }} }}\n"
            );
            links += &format!(
                "{{ output = \"from{speaker}:Out\" input = \"ear:In {}\" }}\n",
                speaker + 1
            );
        }
        let configuration = format!(
            "context.spa-libs = {{ audio.convert.* = audioconvert/libspa-audioconvert
                                   support.* = support/libspa-support }}
             context.modules = [
               {{ name = libpipewire-module-protocol-native }}
               {{ name = libpipewire-module-client-node }}
               {{ name = libpipewire-module-adapter }}
               {{ name = libpipewire-module-filter-chain args = {{
                 filter.graph = {{
                   nodes = [ {nodes} {{ type = builtin label = mixer name = ear }} ]
                   links = [ {links} ]
                   inputs = [ \"in0:In\" \"in1:In\" ]
                   outputs = [ \"ear:Out\" ]
                 }}
                 capture.props = {{ node.name = head audio.position = [ FL FR ] node.autoconnect = false }}
                 playback.props = {{ node.name = microphone media.class = Audio/Source
                                     audio.position = [ MONO ] priority.session = 3000 }}
               }} }}
             ]"
        );
        let path = home.write("head.conf", configuration);
        let process = Process::start(home.command("pipewire").arg("-c").arg(path));
        for position in ["FL", "FR"] {
            let link = format!("pw-link speakers:monitor_{position} head:input_{position}");
            eventually("the head hears the speakers", || {
                home.attempt(&link).status.success()
            });
        }
        eventually("its microphone is the default", || {
            home.sh("pw-metadata 0 default.audio.source")
                .contains("microphone")
        });
        Self { _process: process }
    }

    /// Moves the microphone, or turns the head. With a place that it does not have, it is deaf.
    pub fn move_to(&self, desktop: &Desktop, place: usize) {
        let mut controls = String::new();
        for (number, gain) in gains(8, place) {
            controls += &format!("\"from0:Gain {number}\" {gain} \"from1:Gain {number}\" {gain} ");
        }
        let id = desktop.id("head").unwrap();
        desktop.home.sh(&format!(
            "pw-cli set-param {id} Props '{{ params = [ {controls} ] }}'"
        ));
    }
}

/// The number and the gain of each of a mixer's inputs.
fn gains(count: usize, place: usize) -> impl Iterator<Item = (usize, &'static str)> {
    (0..count).map(move |input| (input + 1, if input == place { "1.0" } else { "0.0" }))
}

/// The places at the left ear for each of these turns, and then those at the right one.
pub fn microphone_places(head: &Head, span: f64, turns: &[f64]) -> Vec<Sound> {
    let mut places = Vec::new();
    for ear in 0..2 {
        for &yaw in turns {
            let paths = head.plant_taps(span, yaw);
            places.push(vec![paths[ear].clone(), paths[2 + ear].clone()]);
        }
    }
    places
}
