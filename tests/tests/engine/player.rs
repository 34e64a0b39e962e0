//! The system-wide filter's player, in a host that changes its rate.

use std::sync::mpsc;

use xtc_design::{Channel, Filter, Settings};
use xtc_service::player::{Player, Wiring};
use xtc_tests::ladspa::Plugin;
use xtc_tests::programs::{Home, eventually};
use xtc_tests::signal::*;

/// Waits until a constant in the left channel gives these two outputs, at the default gain.
fn wait_for_outputs(player: &Player, rate: u32, expected: [f64; 2]) {
    let mut plugin = Plugin::of_player(player, rate);
    plugin.activate();
    eventually(&format!("it plays {expected:?} at {rate} Hz"), || {
        let mut sound = silence(4, 4800);
        sound[0].fill(0.1);
        plugin.run(&mut sound, 0..4800, 2);
        let found = [2, 3].map(|output| f64::from(sound[output][4799]) / (0.1 * gain(-6.0)));
        (0..2).all(|output| (found[output] - expected[output]).abs() < 0.01)
    });
}

#[test]
fn a_filter_that_fails_at_one_rate_says_so_and_comes_back() {
    // At the highest rate, it has more taps than a filter may.
    let mut paths = silence(4, 140_000);
    for (path, gain) in paths.iter_mut().zip([0.8, -0.3, -0.3, 0.8]) {
        path[0] = gain;
        path[139_999] = 0.001;
    }
    let home = Home::default();
    let mut settings = Settings::new(Filter::Xtc);
    settings.filter_file = Some(
        home.write_wav("long.wav", 48000, &paths)
            .display()
            .to_string(),
    );
    let wiring = Wiring {
        inputs: Channel::usual(2),
        speakers: vec![Some(Channel::FrontLeft), Some(Channel::FrontRight)],
        passed: Vec::new(),
        rate: 48000,
    };
    let player = Player::new(&wiring).unwrap();
    let (sender, outcome) = mpsc::channel();
    player.load(&settings, move |result| sender.send(result).unwrap());
    outcome.recv().unwrap().unwrap();
    wait_for_outputs(&player, 48000, [0.8, -0.3]);

    wait_for_outputs(&player, 768000, [1.0, 0.0]);
    eventually("it says so", || {
        let warning = player.monitor().warning().unwrap_or_default();
        warning.contains("plain stereo while it plays at 768000 Hz")
    });

    wait_for_outputs(&player, 48000, [0.8, -0.3]);
    eventually("it says no more", || player.monitor().warning().is_none());
}
