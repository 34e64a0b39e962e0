//! The control panel on a screen of its own, used with the keyboard and read as by a screen reader.

mod accessibility;

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

pub use self::accessibility::Accessible;
use crate::bus::Bus;
use crate::programs::{Home, Process, eventually};

const SCREEN: &str = "800x1000x24";
pub const MAIN_TITLE: &str = "xtc";
const LOG: &str = "panel.log";

pub struct Panel<'a> {
    home: &'a Home,
    display: String,
    /// The program goes before what it is connected to.
    pub program: Process,
    _registry: Process,
    /// It serves both as the session's bus and as the screen readers'.
    pub bus: Bus,
    _screen: Process,
}

/// The red, green and blue of each pixel, row by row.
pub struct Screenshot {
    pub width: usize,
    pub pixels: Vec<[u8; 3]>,
}

impl<'a> Panel<'a> {
    pub fn open(home: &'a Home, is_dark: bool) -> Self {
        // The server picks a free display, and prints its number when it is ready.
        let mut server = home.command("Xvfb");
        server.args([
            "-noreset",
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-screen",
            "0",
            SCREEN,
        ]);
        let mut server = server
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut number = String::new();
        BufReader::new(server.stdout.as_mut().unwrap())
            .read_line(&mut number)
            .unwrap();
        let display = format!(":{}", number.trim());

        let scheme = if is_dark {
            "prefer-dark"
        } else {
            "prefer-light"
        };
        let bus = Bus::start(home);
        let mut registry = home.command("/usr/libexec/at-spi2-registryd");
        registry.env("AT_SPI_BUS_ADDRESS", &bus.address);
        let registry = Process::start(registry.env("DISPLAY", &display));
        eventually("screen readers are served", || {
            bus.has(accessibility::REGISTRY)
        });

        let mut program = home.command("xtc-panel");
        program
            .env("DISPLAY", &display)
            .env("GDK_BACKEND", "x11")
            .env("ADW_DEBUG_COLOR_SCHEME", scheme)
            .env("DBUS_SESSION_BUS_ADDRESS", &bus.address)
            .env("AT_SPI_BUS_ADDRESS", &bus.address)
            // There is no graphics card, and no service for settings.
            .env("GSK_RENDERER", "cairo")
            .env("GSETTINGS_BACKEND", "memory")
            .env("ADW_DISABLE_PORTAL", "1")
            .stderr(std::fs::File::create(home.path(LOG)).unwrap());
        Self {
            home,
            display,
            program: Process(program.spawn().unwrap()),
            _registry: registry,
            bus,
            _screen: Process(server),
        }
    }

    fn command(&self, program: &str, arguments: &[&str]) -> Command {
        let mut command = self.home.command(program);
        command.env("DISPLAY", &self.display).args(arguments);
        command
    }

    fn xdotool(&self, arguments: &[&str]) -> String {
        let output = self.command("xdotool", arguments).output().unwrap();
        String::from_utf8_lossy(&output.stdout).into()
    }

    fn window(&self, title: &str) -> Option<String> {
        let found = self.xdotool(&["search", "--onlyvisible", "--name", &format!("^{title}$")]);
        found.lines().last().map(Into::into)
    }

    pub fn has_window(&self, title: &str) -> bool {
        self.window(title).is_some()
    }

    /// Waits for a window, and gives it the keyboard, as a window manager would.
    pub fn wait_for(&self, title: &str) {
        eventually(&format!("a window is called {title}"), || {
            self.has_window(title)
        });
        self.xdotool(&["windowfocus", "--sync", &self.window(title).unwrap()]);
    }

    pub fn resize(&self, title: &str, width: usize, height: usize) {
        self.wait_for(title);
        let window = self.window(title).unwrap();
        self.xdotool(&[
            "windowsize",
            &window,
            &width.to_string(),
            &height.to_string(),
        ]);
        self.xdotool(&["windowmove", &window, "0", "0"]);
    }

    /// The width and height that a window really has.
    pub fn size(&self, title: &str) -> [usize; 2] {
        let geometry = self.xdotool(&["getwindowgeometry", &self.window(title).unwrap()]);
        let (width, height) = geometry
            .split_whitespace()
            .last()
            .unwrap()
            .split_once('x')
            .unwrap();
        [width, height].map(|number| number.parse().unwrap())
    }

    /// Presses keys such as `alt+n Right`, one after the other.
    pub fn press(&self, keys: &str) {
        let mut arguments = vec!["key", "--delay", "60"];
        arguments.extend(keys.split(' '));
        self.xdotool(&arguments);
    }

    /// Moves the pointer through these places, with its button held. `at_each` is called at each.
    pub fn drag(&self, places: &[[usize; 2]], mut at_each: impl FnMut()) {
        for (number, [x, y]) in places.iter().enumerate() {
            self.xdotool(&["mousemove", &x.to_string(), &y.to_string()]);
            if number == 0 {
                self.xdotool(&["mousedown", "1"]);
            }
            at_each();
        }
        self.xdotool(&["mouseup", "1"]);
    }

    /// Turns the wheel down, over a control.
    pub fn scroll_over(&self, control: &Accessible) {
        let [x, y] = self.place_of(control).map(|pixels| pixels.to_string());
        self.xdotool(&["mousemove", &x, &y, "click", "--repeat", "2", "5"]);
    }

    pub fn tree(&self) -> Vec<Accessible> {
        accessibility::search(&self.bus, |_| true).collect()
    }

    /// Whether anything has a wanted name right now.
    pub fn shows(&self, is_wanted: impl Fn(&str) -> bool) -> bool {
        accessibility::search(&self.bus, is_wanted).next().is_some()
    }

    /// Waits for something with this role, whose name starts with these words.
    pub fn find(&self, role: &str, name: &str) -> Accessible {
        let mut found = None;
        eventually(&format!("there is a {role} called {name}"), || {
            let mut named = accessibility::search(&self.bus, |it| it.starts_with(name));
            found = named.find(|it| it.role == role);
            found.is_some()
        });
        found.unwrap()
    }

    /// Waits until some label has these words.
    pub fn wait_for_words(&self, words: &str) {
        eventually(&format!("it says {words:?}"), || {
            self.shows(|name| name.contains(words))
        });
    }

    /// Works a control as a screen reader would, once that is possible.
    pub fn activate(&self, role: &str, name: &str) {
        eventually(&format!("{name} is activated"), || {
            self.find(role, name).activate(&self.bus)
        });
    }

    pub fn has_focus(&self, control: &Accessible) -> bool {
        control.anew(&self.bus).is_some_and(|now| now.is_focused())
    }

    pub fn value_of(&self, control: &Accessible) -> f64 {
        control.value(&self.bus).unwrap()
    }

    pub fn text_of(&self, control: &Accessible) -> String {
        control.text(&self.bus).unwrap()
    }

    pub fn place_of(&self, control: &Accessible) -> [usize; 2] {
        control.place(&self.bus).unwrap()
    }

    /// A line break is typed as Enter.
    pub fn write(&self, text: &str) {
        self.xdotool(&["type", "--", &text.replace('\n', "\r")]);
    }

    pub fn choose_from_menu(&self, item: &str) {
        self.press("F10");
        self.activate("menu item", item);
    }

    /// The top left of the screen, in a format that ffmpeg's options give.
    pub fn grab(&self, [width, height]: [usize; 2], options: &[&str]) -> Vec<u8> {
        let size = format!("{width}x{height}");
        let mut ffmpeg = self.command(
            "ffmpeg",
            &["-v", "error", "-f", "x11grab", "-draw_mouse", "0"],
        );
        ffmpeg.args([
            "-video_size",
            &size,
            "-i",
            &self.display,
            "-frames:v",
            "1",
            "-pix_fmt",
            "rgb24",
        ]);
        ffmpeg.args(options).arg("-").output().unwrap().stdout
    }

    pub fn screenshot(&self) -> Screenshot {
        let size = self.size(MAIN_TITLE);
        let bytes = self.grab(size, &["-f", "rawvideo"]);
        let (pixels, _) = bytes.as_chunks();
        Screenshot {
            width: size[0],
            pixels: pixels.to_vec(),
        }
    }

    /// Closes the window with the keyboard, and asserts that the program had nothing to complain of.
    pub fn close(mut self) {
        self.press("ctrl+q");
        let Process(program) = &mut self.program;
        eventually("the panel ends", || program.try_wait().unwrap().is_some());
        assert!(program.wait().unwrap().success());
        assert_eq!(self.home.text(LOG), "");
    }
}

impl Drop for Panel<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            eprintln!("{}", self.home.text(LOG));
        }
    }
}

impl Screenshot {
    /// How far to the right of the window's middle the pixels of a color lie, on average.
    pub fn offset_of(&self, color: [u8; 3]) -> Option<f64> {
        let found = self
            .pixels
            .iter()
            .enumerate()
            .filter(|(_, pixel)| are_alike(pixel, color));
        let columns: Vec<f64> = found
            .map(|(index, _)| (index % self.width) as f64)
            .collect();
        (columns.len() > 20).then(|| crate::signal::mean(&columns) - self.width as f64 / 2.0)
    }
}

pub fn are_alike(pixel: &[u8; 3], color: [u8; 3]) -> bool {
    let mut parts = pixel.iter().zip(color);
    parts.all(|(part, wanted)| part.abs_diff(wanted) < 6)
}
