//! A second measurement from recordings never costs the first.

use xtc_tests::ears::Head;
use xtc_tests::measuring::{RATE, Studio};
use xtc_tests::signal::*;

use crate::own_head::on_kemar;

#[test]
fn an_earlier_head_is_kept_and_a_profile_goes_on_with_its_own() {
    let head = Head::mit_kemar();
    let home = Studio::default().home;
    let sweeps = padded(&home.read_wav("sweep.wav"), 10000);
    for yaw in [0.0, 10.0] {
        let heard = through(&sweeps, &on_kemar(&head).paths(yaw));
        home.write_wav(&format!("{yaw}.wav"), RATE, &heard);
    }
    for (how, stem, ending) in [
        ("--from ", "head", "wav"),
        ("-o me.sofa --take both:0:", "me", "sofa"),
    ] {
        let measure = |yaw: u32| home.sh(&format!("xtc measure --span 40 {how}{yaw}.wav 2>&1"));
        let name = format!("{stem}.{ending}");
        measure(0);
        let first = home.bytes(&name);
        assert!(measure(10).contains(&format!("{name}.bak")));
        let second = home.bytes(&name);
        assert!(second != first && home.bytes(&format!("{name}.bak")) == first);

        // The profile knows the file by another name.
        home.sh(&format!("ln -s {name} link.{ending}"));
        home.sh(&format!(
            "xtc profile save {stem} --span 40 --hrtf-file link.{ending}"
        ));
        let profile_file = format!(".config/xtc/profiles/{stem}.toml");
        let profile = home.bytes(&profile_file);
        assert!(measure(0).contains(&format!("Wrote {stem}-2.{ending}")));
        assert!(home.bytes(&name) == second && home.bytes(&profile_file) == profile);
        assert_eq!(home.bytes(&format!("{stem}-2.{ending}")).len(), first.len());
    }
}
