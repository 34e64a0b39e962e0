//! `xtc pipewire`, on a private daemon.

/// Makes each of these functions a test on both generations of PipeWire and WirePlumber.
macro_rules! on_both_versions {
    ($($test:ident),+ $(,)?) => {
        mod installed {
            $(
                #[test]
                fn $test() {
                    super::$test(xtc_tests::pipewire::Version::Installed);
                }
            )+
        }

        mod backports {
            $(
                #[test]
                #[cfg_attr(not(test_backports), ignore = "needs XTC_TEST_BACKPORTS")]
                fn $test() {
                    super::$test(xtc_tests::pipewire::Version::Backports);
                }
            )+
        }
    };
}

mod by_hand;
mod camera;
mod changes;
mod measuring;
mod panel;
mod routing;
mod status;
mod supervision;
mod takeover;
mod volume;

/// Where the daemon is told to start the service, and where a graph of format 1 was.
const DROP_IN: &str = ".config/pipewire/pipewire.conf.d/60-xtc.conf";
const OWN_PROFILE: &str = ".config/xtc/profiles/system-wide.toml";
/// The amplitude ratio of a slider at 20%.
const FIFTH: f64 = 0.008;
