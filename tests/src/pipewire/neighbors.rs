//! The other programs of a desktop, each private to the test: a bus, PulseAudio's protocol,
//! EasyEffects and virtual sinks.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use super::desktop::Desktop;
use crate::bus::Bus;
use crate::programs::{Process, eventually};

/// The program goes before its screen.
pub struct EasyEffects {
    _program: Process,
    _screen: Process,
}

impl Desktop {
    /// Starts a session bus that can start no services, and logs in again to use it.
    pub fn start_bus(&mut self) -> Bus {
        let bus = Bus::start(&self.home);
        self.home
            .set_variable("DBUS_SESSION_BUS_ADDRESS", &bus.address);
        self.home.write(
            ".config/wireplumber/wireplumber.conf.d/with-bus.conf",
            "wireplumber.profiles = { main = { support.dbus = required } }",
        );
        self.log_in();
        bus
    }

    /// Starts the server for programs that speak PulseAudio's protocol.
    pub fn start_pulse(&self) -> Process {
        let server = Process::start(&mut self.home.command("pipewire-pulse"));
        eventually("it answers", || {
            self.home.path("run/pulse/native").exists()
                && self.home.attempt("pactl info").status.success()
        });
        server
    }

    /// Starts a sink that passes its sound on to `target`.
    pub fn start_loopback(&self, name: &str, target: &str) -> Process {
        let mut loopback = self.home.command("pw-loopback");
        loopback.arg(format!(
            "--capture-props=media.class=Audio/Sink node.name={name} audio.position=[FL FR]"
        ));
        loopback.arg(format!(
            "--playback-props=node.name={name}_out target.object={target} \
             audio.position=[FL FR] node.passive=true"
        ));
        let loopback = Process::start(&mut loopback);
        eventually("the loopback is linked", || {
            self.is_linked(&format!("{name}_out"), target)
        });
        loopback
    }

    /// Starts EasyEffects at its defaults. It needs [a bus](Self::start_bus).
    pub fn start_easyeffects(&self) -> EasyEffects {
        // The server picks a free display, and prints its number when it is ready.
        let mut server = self.home.command("Xvfb");
        server.args(["-displayfd", "1", "-nolisten", "tcp"]);
        server.stdout(Stdio::piped()).stderr(Stdio::null());
        let mut screen = server.spawn().unwrap();
        let mut number = String::new();
        let mut output = BufReader::new(screen.stdout.as_mut().unwrap());
        output.read_line(&mut number).unwrap();

        let mut program = self.home.command("easyeffects");
        program
            .arg("--gapplication-service")
            .env("DISPLAY", format!(":{}", number.trim()))
            .env("GSETTINGS_BACKEND", "memory")
            .env("GTK_A11Y", "none")
            .env_remove("WAYLAND_DISPLAY")
            .env_remove("G_DEBUG");
        let effects = EasyEffects {
            _program: Process::start(&mut program),
            _screen: Process(screen),
        };
        eventually("EasyEffects runs", || self.has("ee_soe_output_level"));
        effects
    }
}
