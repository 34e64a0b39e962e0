//! Addresses are only parsed: nothing is opened.
#![no_main]

use xtc_design::settings::{Protocol, TrackerAddress};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(address) = String::from_utf8_lossy(bytes).parse::<TrackerAddress>() {
        assert_ne!(address.socket.port(), 0);
    }
    for pose in [Protocol::Opentrack, Protocol::Osc]
        .into_iter()
        .filter_map(|each| xtc_engine::parse_packet(each, bytes))
    {
        assert!(pose.x.abs() <= 2.0 && pose.y.abs() <= 2.0 && pose.yaw.abs() <= 180.0);
    }
});
