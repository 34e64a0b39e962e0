//! The two generations of PipeWire and WirePlumber, and what each needs to run in a test.

use std::path::PathBuf;

use crate::programs::Home;

const WITHOUT_DEVICES_0_4: &str = "
alsa_monitor.enable = function() end
v4l2_monitor.enable = function() end
libcamera_monitor.enable = function() end
default_access.properties['enable-flatpak-portal'] = false
";
const WITHOUT_DEVICES_0_5: &str = "
wireplumber.profiles = { main = {
  hardware.audio = disabled
  hardware.bluetooth = disabled
  hardware.video-capture = disabled
  support.dbus = disabled
  support.logind = disabled
  support.reserve-device = disabled
  support.portal-permissionstore = disabled
} }
";

#[derive(Clone, Copy, PartialEq)]
pub enum Version {
    /// The system's own. On Debian 12, that is PipeWire 0.3.65 with WirePlumber 0.4.
    Installed,
    /// PipeWire 1.4 with WirePlumber 0.5, from the folder `XTC_TEST_BACKPORTS`.
    Backports,
}

impl Version {
    /// Makes this the version that runs in `home`. Returns whether it has smart filters.
    pub(super) fn set_up(self, home: &mut Home) -> bool {
        if self == Self::Backports {
            use_backports(home);
        }
        let is_old = home.sh("wireplumber --version").contains(" 0.4.");
        let folder = ".config/wireplumber";
        if is_old {
            home.write(
                &format!("{folder}/main.lua.d/60-test.lua"),
                WITHOUT_DEVICES_0_4,
            );
            home.write(&format!("{folder}/bluetooth.lua.d/90-enable-all.lua"), "");
        } else {
            home.write(
                &format!("{folder}/wireplumber.conf.d/test.conf"),
                WITHOUT_DEVICES_0_5,
            );
        }
        !is_old
    }
}

fn use_backports(home: &mut Home) {
    let root = std::env::var_os("XTC_TEST_BACKPORTS").expect("XTC_TEST_BACKPORTS is not set");
    let usr = PathBuf::from(root).join("usr");
    let libraries = usr.join(format!("lib/{}-linux-gnu", std::env::consts::ARCH));
    for program in std::fs::read_dir(usr.join("bin")).unwrap().flatten() {
        let link = home.path("bin").join(program.file_name());
        std::os::unix::fs::symlink(program.path(), link).unwrap();
    }
    home.set_variable("PIPEWIRE_MODULE_DIR", libraries.join("pipewire-0.3"));
    home.set_variable("SPA_PLUGIN_DIR", libraries.join("spa-0.2"));
    home.set_variable("WIREPLUMBER_MODULE_DIR", libraries.join("wireplumber-0.5"));
    // With PipeWire's stand-in for JACK, since `pw-jack` would name the installed version's.
    let jack = libraries.join("pipewire-0.3/jack");
    let search_path = std::env::join_paths([jack, libraries]).unwrap();
    home.set_variable("LD_LIBRARY_PATH", search_path);
    home.sh("ln -sf /usr/bin/env bin/pw-jack");
    let shared = format!("{}:/usr/share", usr.join("share").display());
    home.set_variable("XDG_DATA_DIRS", shared);
    // The library would look for its stock files where the installed version has its own.
    for file in [
        "pipewire.conf",
        "client.conf",
        "jack.conf",
        "pipewire-pulse.conf",
    ] {
        let stock = std::fs::read(usr.join("share/pipewire").join(file)).unwrap();
        home.write(&format!(".config/pipewire/{file}"), stock);
    }
}

/// Makes each of these functions a test on both generations of PipeWire and WirePlumber.
#[macro_export]
macro_rules! on_both_versions {
    ($($test:ident),+ $(,)?) => {
        mod installed {
            $(
                #[test]
                fn $test() {
                    super::$test($crate::pipewire::Version::Installed);
                }
            )+
        }

        mod backports {
            $(
                #[test]
                #[cfg_attr(not(test_backports), ignore = "needs XTC_TEST_BACKPORTS")]
                fn $test() {
                    super::$test($crate::pipewire::Version::Backports);
                }
            )+
        }
    };
}
