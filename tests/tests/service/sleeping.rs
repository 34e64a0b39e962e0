//! An idle service sleeps, and yet hears of every way in which its files can change.

use std::time::Duration;

use xtc_tests::pipewire::{Desktop, OWN_PROFILE, Version};
use xtc_tests::programs::eventually;
use xtc_tests::threads::Activity;

xtc_tests::on_both_versions! {
    it_sleeps_until_a_file_changes,
}

/// Longer than any interval at which the service looks at something.
const QUIET_TIME: Duration = Duration::from_millis(1200);
const LAST_GOOD: &str = ".local/state/xtc/last-good-profile.toml";

fn wait_until_asleep(desktop: &Desktop) {
    let service = desktop.home.process_id("serve");
    let wakeups = || Activity::of(service, |_| true).wakeups;
    eventually("the service sleeps", || {
        let before = wakeups();
        std::thread::sleep(QUIET_TIME);
        wakeups() == before
    });
}

fn it_sleeps_until_a_file_changes(version: Version) {
    let desktop = Desktop::new(version);
    let home = &desktop.home;
    desktop.xtc("install --tracker camera --camera none.mp4");
    desktop.wake("speakers");
    // Each leaves the profile with the span that is its number. Asking the service would wake it.
    let edits = [
        "echo 'span = 21' >>$P",
        "sed -i s/21/22/ $P",
        "mkdir synced; sed s/22/23/ $P >synced/a.toml; ln -sf ~/synced/a.toml $P",
        "sed -i s/23/24/ synced/a.toml",
        "mv synced old; mkdir synced; sed s/24/25/ old/a.toml >synced/a.toml",
        "rm -r synced; sleep 1; mkdir synced; sed s/24/26/ old/a.toml >synced/a.toml",
    ];
    for (span, edit) in (21..).zip(edits) {
        wait_until_asleep(&desktop);
        home.sh(&format!("P={OWN_PROFILE}; {edit}"));
        eventually(edit, || {
            home.text(LAST_GOOD).contains(&format!("span = {span}"))
        });
    }
    desktop.xtc("set --tracker none");
    desktop.assert_sounds_like("xtcfilter span=26", 1.0);

    wait_until_asleep(&desktop);
    let service = home.process_id("serve");
    home.sh(&format!("kill {service}"));
    eventually("it has ended", || {
        home.our_processes().iter().all(|it| it.0 != service)
    });
}
