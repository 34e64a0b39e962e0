//! `xtc play`.

use std::io::IsTerminal;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};
use crossterm::terminal;
use gst::prelude::*;
use xtc_design::settings::Value;
use xtc_design::{Filter, Settings};

use crate::interrupt::Interrupted;
use crate::media::{self, Running};
use crate::options::{self, FilterOptions};
use crate::output;

const KEYS: &str = "space: bypass   left/right: span   [ ]: head-radius   down/up: strength   c: recenter   q: quit";

/// Play a file through the filter, and tune it by ear
#[derive(clap::Args)]
#[command(after_help = format!("Keys:\n  {KEYS}\n\nExamples:
  xtc play --span 20 song.flac
  xtc play --tracker opentrack://127.0.0.1:4242 binaural.ogg"))]
pub(crate) struct Play {
    /// Any file that GStreamer decodes
    input: PathBuf,
    /// The GStreamer sink to play to, such as "alsasink device=hw:1"
    #[arg(long, default_value = "autoaudiosink")]
    sink: String,
    #[command(flatten)]
    filter: FilterOptions,
}

impl Play {
    pub(crate) fn run(self) -> Result<()> {
        let settings = self.filter.settings()?;
        media::check_input(&self.input)?;
        media::init()?;
        let (player, element) = (media::make("playbin")?, media::element(&settings)?);
        player.set_property(
            "uri",
            gst::glib::filename_to_uri(std::path::absolute(&self.input)?, None)?,
        );
        player.set_property_from_str("flags", "audio");
        player.set_property("audio-filter", &element);
        player.set_property("audio-sink", media::device(&self.sink)?);
        crate::pipewire::warn_if_installed("this will be filtered twice");

        let mut tuner = Tuner { element, settings };
        match Running::start(player).and_then(|running| tuner.listen(&running)) {
            Err(error) if !error.is::<Interrupted>() => {
                Err(error).context(format!("cannot play {}", self.input.display()))
            }
            _ => output::print(&format!(
                "xtc play{} {}\n",
                options::typed(&tuner.settings),
                crate::shell::quote(&self.input.to_string_lossy())
            )),
        }
    }
}

struct Tuner {
    element: gst::Element,
    settings: Settings,
}

/// Keys arrive one by one until this is dropped.
struct RawTerminal;

impl Drop for RawTerminal {
    fn drop(&mut self) {
        drop(terminal::disable_raw_mode());
        eprintln!();
    }
}

impl Tuner {
    fn listen(&mut self, running: &Running) -> Result<()> {
        let interactive = std::io::stdin().is_terminal() && std::io::stderr().is_terminal();
        if interactive {
            eprintln!("{KEYS}");
        }
        let raw = interactive
            .then(|| terminal::enable_raw_mode().map(|()| RawTerminal))
            .transpose()?;
        let (clear, end) = if interactive {
            ("\r\x1b[K", "\r\n")
        } else {
            ("", "\n")
        };
        let mut shown = String::new();
        while running.tick(&mut |warning| eprint!("{clear}xtc: warning: {warning}{end}"))? {
            while raw.is_some() && event::poll(Duration::ZERO)? {
                if matches!(event::read()?, Event::Key(key) if !self.press(key)) {
                    return Ok(());
                }
            }
            let (seconds, pose) = (running.progress().0 as u64, self.pose());
            let line = match interactive {
                true => format!(
                    "{}:{:02}  {}{pose}",
                    seconds / 60,
                    seconds % 60,
                    self.summary()
                ),
                false => pose.trim_start().into(),
            };
            if std::mem::replace(&mut shown, line) != shown {
                let width = terminal::size()
                    .ok()
                    .filter(|size| interactive && size.0 > 1)
                    .map_or(usize::MAX, |size| usize::from(size.0) - 1);
                eprint!(
                    "{clear}{}{}",
                    shown.chars().take(width).collect::<String>(),
                    if interactive { "" } else { end }
                );
            }
        }
        Ok(())
    }

    /// False to quit.
    fn press(&mut self, key: KeyEvent) -> bool {
        match key.code {
            KeyCode::Char('c') if key.modifiers.contains(KeyModifiers::CONTROL) => return false,
            KeyCode::Char('q') | KeyCode::Esc => return false,
            KeyCode::Char(' ' | 'b') => {
                self.nudge("bypass", if self.settings.bypass { -1.0 } else { 1.0 })
            }
            KeyCode::Char('c') if self.settings.filter == Filter::Xtc => {
                self.element.emit_by_name("recenter", &[])
            }
            KeyCode::Left | KeyCode::Right => {
                // A spacing would overrule the span.
                self.settings.span = self.settings.effective_span();
                self.nudge("span", if key.code == KeyCode::Left { -1.0 } else { 1.0 });
                self.nudge("speaker-spacing", f64::NEG_INFINITY);
            }
            KeyCode::Char('[') => self.nudge("head-radius", -0.002),
            KeyCode::Char(']') => self.nudge("head-radius", 0.002),
            KeyCode::Down => self.nudge("strength", -0.05),
            KeyCode::Up => self.nudge("strength", 0.05),
            _ => {}
        }
        true
    }

    fn nudge(&mut self, name: &str, step: f64) {
        let Some((spec, (least, most))) = self
            .settings
            .filter
            .spec(name)
            .and_then(|spec| Some((spec, spec.range()?)))
        else {
            return;
        };
        let value = Value::Number(
            (((spec.get(&self.settings).number() + step) * 1e4).round() / 1e4).clamp(least, most),
        );
        self.element
            .set_property_from_str(name, &spec.format(&value));
        spec.set(&mut self.settings, value);
    }

    fn summary(&self) -> String {
        let Settings {
            filter,
            bypass,
            head_radius,
            strength,
            ..
        } = self.settings;
        let strength = if filter == Filter::Xtc {
            format!("  strength {strength:.2}")
        } else {
            String::new()
        };
        format!(
            "{}  span {:.0}  head-radius {head_radius:.3}{strength}",
            if bypass { "BYPASS" } else { "on" },
            self.settings.effective_span()
        )
    }

    fn pose(&self) -> String {
        if self.settings.tracker.is_none() {
            return String::new();
        }
        self.element
            .property::<Option<gst::Structure>>("tracked-pose")
            .map_or("  tracker: no packets".into(), |pose| {
                let [x, y, yaw] =
                    ["x", "y", "yaw"].map(|field| pose.get::<f64>(field).unwrap_or(0.0));
                format!("  x {x:+.2} y {y:+.2} yaw {yaw:+.0}")
            })
    }
}
