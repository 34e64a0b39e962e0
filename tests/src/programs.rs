//! Running the command and other programs in a folder of their own.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::time::{Duration, Instant};

use crate::files::{read_wav, write_wav};
use crate::signal::Sound;

/// A product of `cargo build`.
pub fn built(name: &str) -> PathBuf {
    let path = std::env::current_exe()
        .unwrap()
        .ancestors()
        .skip(1)
        .find(|folder| !folder.ends_with("deps"))
        .unwrap()
        .join(name);
    assert!(path.exists(), "{name} is not built: run scripts/test");
    path
}

pub fn project() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Polls for a condition. The limit only keeps a broken test from hanging.
pub fn eventually(about: &str, mut condition: impl FnMut() -> bool) {
    let started = Instant::now();
    while !condition() {
        assert!(
            started.elapsed() < Duration::from_secs(30),
            "it never happened that {about}"
        );
        std::thread::sleep(Duration::from_millis(20));
    }
}

/// A process that ends with the test.
pub struct Process(pub Child);

impl Process {
    pub fn start(command: &mut Command) -> Self {
        Self(
            command
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap_or_else(|error| panic!("{command:?}: {error}")),
        )
    }

    pub fn signal(&mut self, name: &str) -> std::process::ExitStatus {
        Command::new("sh")
            .args(["-c", &format!("kill -{name} {}", self.0.id())])
            .status()
            .unwrap();
        self.0.wait().unwrap()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        drop(self.0.kill());
        drop(self.0.wait());
    }
}

/// A folder that is also the home of what runs in it, with our plugins installed. Nothing there can reach the
/// desktop's sound server or bus.
pub struct Home(tempfile::TempDir);

impl Default for Home {
    fn default() -> Self {
        let home = Self(tempfile::tempdir().unwrap());
        for (folder, product, name) in [
            ("plugins", "libgstxtc.so", "libgstxtc.so"),
            ("ladspa", "libxtc_ladspa.so", "xtc.so"),
            ("bin", "xtc", "xtc"),
        ] {
            std::fs::create_dir(home.path(folder)).unwrap();
            std::os::unix::fs::symlink(built(product), home.path(folder).join(name)).unwrap();
        }
        std::fs::create_dir(home.path("run")).unwrap();
        home
    }
}

impl Home {
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), bytes).unwrap();
        self.path(name)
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
        crate::signal::from_bytes(
            &self
                .command("ffmpeg")
                .args(["-v", "error", "-i", name, "-f", "f32le", "-"])
                .output()
                .unwrap()
                .stdout,
            channels,
        )
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        let path = format!(
            "{}:{}",
            self.path("bin").display(),
            std::env::var("PATH").unwrap()
        );
        command
            .current_dir(self.0.path())
            .stdin(Stdio::null())
            .env("PATH", path)
            .env("HOME", self.0.path());
        for name in [
            "XDG_CONFIG_HOME",
            "XDG_DATA_HOME",
            "XDG_STATE_HOME",
            "XDG_CACHE_HOME",
            "PIPEWIRE_RUNTIME_DIR",
            "PIPEWIRE_REMOTE",
            "PULSE_SERVER",
        ] {
            command.env_remove(name);
        }
        for (name, folder) in [
            ("XDG_RUNTIME_DIR", "run"),
            ("GST_PLUGIN_PATH", "plugins"),
            ("LADSPA_PATH", "ladspa"),
            ("GST_REGISTRY", "registry.bin"),
        ] {
            command.env(name, self.path(folder));
        }
        command.envs(
            ["DBUS_SESSION_BUS_ADDRESS", "DBUS_SYSTEM_BUS_ADDRESS"].map(|name| (name, "disabled:")),
        );
        command
    }

    pub fn attempt(&self, script: &str) -> Output {
        self.command("sh").args(["-ec", script]).output().unwrap()
    }

    /// The standard output of a shell script that must succeed.
    pub fn sh(&self, script: &str) -> String {
        let Output {
            status,
            stdout,
            stderr,
        } = self.attempt(script);
        assert!(
            status.success(),
            "{script}\n{}{}",
            String::from_utf8_lossy(&stdout),
            String::from_utf8_lossy(&stderr)
        );
        String::from_utf8_lossy(&stdout).into()
    }

    /// Asserts that a script fails, with these words on standard error.
    pub fn refuses(&self, script: &str, words: &str) {
        let output = self.attempt(script);
        let said = String::from_utf8_lossy(&output.stderr);
        assert!(
            !output.status.success() && said.contains(words) && !said.contains("panicked"),
            "{script}\nwanted {words:?}, got: {said}"
        );
    }
}

/// The commands in a page of the manual that start with `start`, each on one line.
pub fn documented(page: &str, start: &str) -> Vec<String> {
    let text = std::fs::read_to_string(project().join(page))
        .unwrap()
        .replace("\\\n", " ");
    let commands: Vec<String> = text
        .lines()
        .map(str::trim)
        .filter(|line| line.starts_with(start))
        .map(Into::into)
        .collect();
    assert!(!commands.is_empty(), "{page} has no {start}");
    commands
}

/// The separation, center ripple and boost by the scorer that `XTC_TEST_SCORER` names.
pub fn scorer(home: &Home, arguments: &str) -> Option<[f64; 3]> {
    let script = std::env::var("XTC_TEST_SCORER")
        .ok()
        .or_else(|| crate::files::skipped("XTC_TEST_SCORER is not set"))?;
    let line = home.sh(&format!("/usr/bin/python3 -B '{script}' {arguments}"));
    line.split_whitespace()
        .filter_map(|word| word.parse().ok())
        .collect::<Vec<f64>>()
        .try_into()
        .ok()
        .or_else(|| panic!("{line}"))
}

/// A loopback port that was free a moment ago.
pub fn free_port() -> u16 {
    std::net::UdpSocket::bind("127.0.0.1:0")
        .unwrap()
        .local_addr()
        .unwrap()
        .port()
}

/// Sends a packet to a loopback port 100 times a second while `work` runs, for a minute at most.
pub fn while_sending<T>(port: u16, packet: &[u8], work: impl FnOnce() -> T) -> T {
    let (socket, (done, wait)) = (
        std::net::UdpSocket::bind("127.0.0.1:0").unwrap(),
        std::sync::mpsc::channel::<()>(),
    );
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let going = |_: &u32| {
                wait.recv_timeout(Duration::from_millis(10))
                    == Err(std::sync::mpsc::RecvTimeoutError::Timeout)
            };
            (0..6000)
                .take_while(going)
                .for_each(|_| drop(socket.send_to(packet, ("127.0.0.1", port))));
        });
        let _done = done;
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
