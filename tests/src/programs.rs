//! Running the command and other programs in a folder of their own, and acting as a head tracker.

use std::ffi::{OsStr, OsString};
use std::net::{Ipv4Addr, UdpSocket};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Output, Stdio};
use std::sync::LazyLock;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::files::{read_wav, write_wav};
use crate::signal::{Sound, from_bytes};

/// The longest wait for anything. It only keeps a broken test from hanging, so it is far more
/// than a busy machine needs.
pub const PATIENCE: Duration = Duration::from_secs(120);
/// A script that runs this long is taken to hang.
const LONGEST_SCRIPT: Duration = Duration::from_secs(400);
const REGISTRY_FILE: &str = "registry.bin";
/// The variable that names [`other_build`].
pub const OTHER_BUILD: &str = "XTC_OTHER_BUILD";

/// A product of `cargo build`.
pub fn built(name: &str) -> PathBuf {
    if let Some(folder) = other_build() {
        return folder.join(name);
    }
    let program = std::env::current_exe().unwrap();
    let mut folder = program.parent().unwrap();
    if folder.ends_with("deps") || folder.ends_with("examples") {
        folder = folder.parent().unwrap();
    }
    let path = folder.join(name);
    assert!(path.exists(), "{name} is not built: run scripts/test");
    path
}

/// The folder of a build that stands in for this one, so that a benchmark can compare the two.
pub fn other_build() -> Option<PathBuf> {
    std::env::var_os(OTHER_BUILD).map(PathBuf::from)
}

/// The top of the source tree.
pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Polls until a condition holds.
pub fn eventually(about: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(
            started.elapsed() < PATIENCE,
            "it never happened that {about}"
        );
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A process that ends with the test.
pub struct Process(pub Child);

impl Process {
    pub fn start(command: &mut Command) -> Self {
        command.stdout(Stdio::null()).stderr(Stdio::null());
        match command.spawn() {
            Ok(child) => Self(child),
            Err(error) => panic!("{command:?}: {error}"),
        }
    }

    /// Sends a signal, such as `INT`, and waits for the process to end.
    pub fn signal(&mut self, name: &str) -> ExitStatus {
        let Self(child) = self;
        let kill = format!("kill -{name} {}", child.id());
        Command::new("sh").args(["-c", &kill]).status().unwrap();
        child.wait().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let Self(child) = self;
        // It may have ended already.
        let _ = child.kill();
        let _ = child.wait();
    }
}

/// A folder that is also the home of what runs in it, with our plugins installed. Nothing there
/// can reach the desktop's sound server or bus.
pub struct Home {
    folder: tempfile::TempDir,
    variables: Vec<(&'static str, OsString)>,
}

/// GStreamer's cache of the system's plugins. Filling it would cost each home half a second.
static REGISTRY: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let home = Home::bare();
    home.sh("gst-inspect-1.0 --exists identity");
    home.bytes(REGISTRY_FILE)
});

impl Default for Home {
    fn default() -> Self {
        let home = Self::bare();
        home.write(REGISTRY_FILE, &*REGISTRY);
        for (product, link) in [
            ("libgstxtc.so", "plugins/libgstxtc.so"),
            ("libxtc_ladspa.so", "ladspa/xtc.so"),
            ("xtc", "bin/xtc"),
            ("xtc-track", "bin/xtc-track"),
            ("xtc-panel", "bin/xtc-panel"),
        ] {
            std::os::unix::fs::symlink(built(product), home.path(link)).unwrap();
        }
        home
    }
}

impl Home {
    fn bare() -> Self {
        let home = Self {
            folder: tempfile::tempdir().unwrap(),
            variables: Vec::new(),
        };
        for folder in ["plugins", "ladspa", "bin", "run"] {
            std::fs::create_dir(home.path(folder)).unwrap();
        }
        home
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Sets an environment variable for all that runs here from now on.
    pub fn set_variable(&mut self, name: &'static str, value: impl Into<OsString>) {
        self.variables.push((name, value.into()));
    }

    /// The processes with this home that run one of our programs, by id and command line.
    pub fn our_processes(&self) -> Vec<(u32, String)> {
        let marker = format!("HOME={}\0", self.folder.path().display());
        let mut found = Vec::new();
        for entry in std::fs::read_dir("/proc").unwrap().flatten() {
            // A process that has ended meanwhile has nothing to read.
            let read = |name| std::fs::read(entry.path().join(name)).unwrap_or_default();
            let read_text = |name| String::from_utf8_lossy(&read(name)).into_owned();
            if let Ok(id) = entry.file_name().to_string_lossy().parse()
                && read_text("comm").starts_with("xtc")
                && read_text("environ").contains(&marker)
            {
                found.push((id, read_text("cmdline").replace('\0', " ")));
            }
        }
        found
    }

    /// The id of the one of our processes whose command line holds `words`.
    pub fn process_id(&self, words: &str) -> u32 {
        let mut processes = self.our_processes().into_iter();
        let found = processes.find(|(_, command_line)| command_line.contains(words));
        found.unwrap_or_else(|| panic!("no {words} runs")).0
    }

    /// Kills those of our processes whose command line holds `words`.
    pub fn kill_ours(&self, words: &str) {
        let mut processes = self.our_processes();
        processes.retain(|(_, command_line)| command_line.contains(words));
        // A keeper goes before what it would start again.
        processes.sort_by_key(|(_, command_line)| !command_line.contains("keep"));
        for (id, _) in processes {
            self.attempt(&format!("kill -KILL {id}"));
        }
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(&path, bytes).unwrap();
        path
    }

    pub fn bytes(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn text(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn write_wav(&self, name: &str, rate: u32, sound: &[Vec<f32>]) -> PathBuf {
        write_wav(&self.path(name), rate, sound);
        self.path(name)
    }

    pub fn read_wav(&self, name: &str) -> Sound {
        read_wav(&self.path(name))
    }

    /// Any audio file, by way of ffmpeg.
    pub fn decode(&self, name: &str, channels: usize) -> Sound {
        let mut ffmpeg = self.command("ffmpeg");
        ffmpeg.args(["-v", "error", "-i", name, "-f", "f32le", "-"]);
        from_bytes(&ffmpeg.output().unwrap().stdout, channels)
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(&program);
        command.current_dir(self.folder.path()).stdin(Stdio::null());
        for name in [
            "XDG_CONFIG_HOME",
            "XDG_DATA_HOME",
            "XDG_STATE_HOME",
            "XDG_CACHE_HOME",
            "PIPEWIRE_RUNTIME_DIR",
            "PIPEWIRE_REMOTE",
            "PULSE_SERVER",
            "LC_ALL",
        ] {
            command.env_remove(name);
        }
        let system_path = std::env::var("PATH").unwrap();
        let path = format!("{}:{system_path}", self.path("bin").display());
        command
            .env("PATH", path)
            .env("HOME", self.folder.path())
            .env("LC_MEASUREMENT", "C")
            .env("XDG_RUNTIME_DIR", self.path("run"))
            .env("GST_PLUGIN_PATH", self.path("plugins"))
            .env("GST_REGISTRY", self.path(REGISTRY_FILE))
            .env("LADSPA_PATH", self.path("ladspa"))
            .env("DBUS_SESSION_BUS_ADDRESS", "disabled:")
            .env("DBUS_SYSTEM_BUS_ADDRESS", "disabled:");
        command.envs(self.variables.iter().cloned());
        // A misuse of GLib or GStreamer ends the program. WirePlumber runs none of our code.
        if program.as_ref() != "wireplumber" {
            command.env("G_DEBUG", "fatal-criticals");
        }
        command
    }

    /// Runs a shell script that may fail, but may not hang.
    pub fn attempt(&self, script: &str) -> Output {
        let started = Instant::now();
        let mut command = self.command("timeout");
        command.args(["--signal=KILL", &LONGEST_SCRIPT.as_secs().to_string()]);
        let output = command.args(["sh", "-ec", script]).output().unwrap();
        assert!(started.elapsed() < LONGEST_SCRIPT, "it hung: {script}");
        output
    }

    /// The standard output of a shell script that must succeed.
    pub fn sh(&self, script: &str) -> String {
        let output = self.attempt(script);
        let printed = String::from_utf8_lossy(&output.stdout);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{script}\n{printed}{said}");
        printed.into()
    }

    /// Runs a command on a terminal, and types an answer. Returns whether it succeeded, and all
    /// that the terminal showed.
    pub fn answer(&self, command: &str, answer: &str) -> (bool, String) {
        let output = self.attempt(&format!(
            "echo {answer} | script -qec '{command}' /dev/null"
        ));
        let screen = String::from_utf8_lossy(&output.stdout);
        (output.status.success(), screen.into())
    }

    /// Asserts that a script fails in good order, with these words on standard error.
    pub fn refuses(&self, script: &str, words: &str) {
        let output = self.attempt(script);
        let said = String::from_utf8_lossy(&output.stderr);
        let crashed = said.contains("panicked") || said.contains("CRITICAL");
        assert!(
            !output.status.success() && said.contains(words) && !crashed,
            "{script}\nwanted {words:?}, got: {said}"
        );
    }
}

/// The commands in a page of the manual that start with `start`, each on one line.
pub fn documented(page: &str, start: &str) -> Vec<String> {
    let text = std::fs::read_to_string(project().join(page)).unwrap();
    let commands: Vec<String> = text
        .replace("\\\n", " ")
        .lines()
        .map(str::trim)
        .filter(|line| line.starts_with(start))
        .map(Into::into)
        .collect();
    assert!(!commands.is_empty(), "{page} has no {start}");
    commands
}

/// A filter's main figures, as `docs/figures.md` defines them.
pub struct Scores {
    pub separation_db: f64,
    pub center_ripple_db: f64,
    pub boost_db: f64,
}

/// Runs the independent scorer that `XTC_TEST_SCORER` names. Mark a test that calls this with
/// `#[cfg_attr(not(test_scorer), ignore = "needs XTC_TEST_SCORER")]`.
pub fn scorer(home: &Home, arguments: &str) -> Scores {
    let script = std::env::var("XTC_TEST_SCORER").expect("XTC_TEST_SCORER is not set");
    let line = home.sh(&format!("/usr/bin/python3 -B '{script}' {arguments}"));
    let numbers: Vec<f64> = line
        .split_whitespace()
        .filter_map(|word| word.parse().ok())
        .collect();
    let [separation_db, center_ripple_db, boost_db] = numbers[..] else {
        panic!("the scorer did not print three numbers: {line}");
    };
    Scores {
        separation_db,
        center_ripple_db,
        boost_db,
    }
}

/// The addresses on which a UDP port is open. Trying to open it would get in the way: a program
/// that another test is just starting holds a copy of every socket for a moment.
pub fn listeners(port: u16) -> Vec<Ipv4Addr> {
    let table = std::fs::read_to_string("/proc/net/udp").unwrap();
    let suffix = format!(":{port:04X}");
    let mut addresses = Vec::new();
    for row in table.lines() {
        let local = row.split_whitespace().nth(1).unwrap();
        if let Some(hex) = local.strip_suffix(&suffix) {
            let word = u32::from_str_radix(hex, 16).unwrap();
            addresses.push(Ipv4Addr::from(word.to_ne_bytes()));
        }
    }
    addresses
}

/// A loopback port that was free a moment ago.
pub fn free_port() -> u16 {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let port = socket.local_addr().unwrap().port();
    drop(socket);
    eventually("the port is closed", || listeners(port).is_empty());
    port
}

/// Sends a packet to a loopback port before `work` begins, and 100 times a second while it runs.
pub fn while_sending<T>(port: u16, packet: &[u8], work: impl FnOnce() -> T) -> T {
    const APART: Duration = Duration::from_millis(10);
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let send = || socket.send_to(packet, ("127.0.0.1", port)).unwrap();
    send();
    let (working, done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            while done.recv_timeout(APART) == Err(RecvTimeoutError::Timeout) {
                send();
            }
        });
        // Dropping this stops the sender, also if `work` panics.
        let _working = working;
        work()
    })
}

/// What opentrack sends for a listener `x` meters to the right, turned `yaw` degrees to the left.
pub fn opentrack_packet(x: f64, yaw: f64) -> Vec<u8> {
    [-100.0 * x, 0.0, 0.0, -yaw, 0.0, 0.0]
        .into_iter()
        .flat_map(f64::to_ne_bytes)
        .collect()
}
