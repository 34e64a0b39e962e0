//! Any bytes as a head tracker's address, and as its packets. An address is parsed, never opened.
#![no_main]

use xtc_design::settings::{Protocol, TrackerAddress};
use xtc_engine::PacketReader;

const PACKET_END: u8 = b'\n';

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(address) = String::from_utf8_lossy(bytes).parse::<TrackerAddress>() {
        assert_ne!(address.socket.port(), 0);
    }
    for protocol in [Protocol::Opentrack, Protocol::Osc] {
        // One reader takes all the packets, since a pose may come in parts.
        let mut reader = PacketReader::new(protocol);
        let packets = bytes.split(|&byte| byte == PACKET_END).chain([bytes]);
        for pose in packets.filter_map(|packet| reader.read(packet)) {
            assert!(pose.x.abs() <= 2.0);
            assert!(pose.y.abs() <= 2.0);
            assert!(pose.yaw.abs() <= 180.0);
        }
    }
});
