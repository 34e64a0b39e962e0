//! Any bytes as a head tracker's address, and as its packet. An address is parsed, never opened.
#![no_main]

use xtc_design::settings::{Protocol, TrackerAddress};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(address) = String::from_utf8_lossy(bytes).parse::<TrackerAddress>() {
        assert_ne!(address.socket.port(), 0);
    }
    for protocol in [Protocol::Opentrack, Protocol::Osc] {
        if let Some(pose) = xtc_engine::parse_packet(protocol, bytes) {
            assert!(pose.x.abs() <= 2.0);
            assert!(pose.y.abs() <= 2.0);
            assert!(pose.yaw.abs() <= 180.0);
        }
    }
});
