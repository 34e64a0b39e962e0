//! `hrtf-file` and `filter-file`, as people save them and as they break.

use std::path::Path;

use xtc_tests::ears::{self, Head};
use xtc_tests::files::{THREE_HEADS, Variable, data, mit_kemar, write_sofa};
use xtc_tests::programs::Home;
use xtc_tests::signal::*;
use xtc_tests::{check, rig};

fn designed_for(path: &Path, span: f64) -> ears::Paths {
    ears::filter(
        &format!("xtcfilter span={span} hrtf-file=\"{}\"", path.display()),
        48000,
    )
}

#[test]
fn a_head_is_cancelled_by_its_own_file() {
    for path in THREE_HEADS
        .into_iter()
        .filter_map(data)
        .chain([mit_kemar()])
    {
        for (span, least) in [(10.0, 21.0), (20.0, 28.0)] {
            let filter = designed_for(&path, span);
            check!(
                ears::separation(&Head::read(&path).plant(span), &filter),
                least..,
                "{} at {span}",
                path.display()
            );
            check!(ears::boost(&filter), ..12.1, "boost");
        }
    }
}

#[test]
fn smoothing_trades_a_heads_own_detail_for_what_it_shares_with_a_model() {
    let plant = Head::read(&mit_kemar()).plant(20.0);
    let separation = |head: &str, octaves: f64| {
        ears::separation(
            &plant,
            &ears::filter(
                &format!("xtcfilter distance=1.4 {head} smoothing={octaves}"),
                48000,
            ),
        )
    };
    for head in [
        format!("hrtf-file={}", mit_kemar().display()),
        "model=kemar".into(),
    ] {
        check!(
            separation(&head, 0.0) - separation(&head, 1.0),
            4.0..,
            "{head}: lost to an octave"
        );
        check!(separation(&head, 1.0), 17.0.., "left");
    }
}

#[test]
fn other_peoples_odd_files_work_or_say_why_not() {
    let Some(silent_mostly) = data("latTestAziBeRTA_Resamp1_Fran.sofa") else {
        return;
    };
    // It is a test pattern, whose level draws a picture.
    let message = rig::refusal(&format!("xtcfilter hrtf-file={}", silent_mostly.display()));
    assert!(
        message.contains("both ears have the very same response"),
        "{message}"
    );

    let four_points = ["HRIR", "HRTF"]
        .map(|kind| data(&format!("{kind}_FourPointHorPlane_r100cm.sofa")).unwrap());
    for path in &four_points {
        let message = rig::refusal(&format!("xtcfilter hrtf-file={}", path.display()));
        assert!(message.contains("4 directions are too sparse"), "{message}");
        // At 180 degrees the speakers stand on two of the four.
        check!(
            ears::separation(
                &Head::read(&four_points[0]).plant(180.0),
                &designed_for(path, 180.0)
            ),
            25.0..,
            "at 180 degrees"
        );
    }

    let (home, ready) = (Home::default(), data("EFOtech_MLV-22000-44k.wav").unwrap());
    let (input, taps) = (
        noise(1, 2, 40000, 0.05),
        home.decode(ready.to_str().unwrap(), 4),
    );
    let output = rig::run(
        &format!(
            "xtcfilter gain=0 modeling-delay=0 filter-file={}",
            ready.display()
        ),
        44100,
        &input,
    );
    check!(
        error_db(&output, &through(&input, &taps)),
        ..-120.0,
        "the ready-made filter"
    );
}

/// MIT's level ring in the time domain, every `step` degrees.
fn ring(head: &Head, step: usize, change: impl Fn(f64, Sound) -> Sound) -> Vec<Variable<'static>> {
    let azimuths: Vec<f64> = (0..360).step_by(step).map(f64::from).collect();
    let taps: Vec<f64> = azimuths
        .iter()
        .flat_map(|&azimuth| change(azimuth, head.ears(azimuth)).concat())
        .map(f64::from)
        .collect();
    vec![
        (
            "Data.IR",
            vec![azimuths.len(), 2, taps.len() / 2 / azimuths.len()],
            taps,
        ),
        (
            "SourcePosition:spherical",
            vec![azimuths.len(), 3],
            azimuths
                .iter()
                .flat_map(|&azimuth| [azimuth, 0.0, 1.4])
                .collect(),
        ),
        ("Data.SamplingRate", vec![1], vec![head.rate.into()]),
    ]
}

#[test]
fn every_way_of_writing_sofa_gives_the_same_head() {
    let (home, head) = (Home::default(), Head::read(&mit_kemar()));
    let plain = ring(&head, 5, |_, ears| ears);
    let points = |turn: f64, reach: f64| {
        (0..72)
            .flat_map(|step| {
                let (sine, cosine) = (turn * f64::from(5 * step)).to_radians().sin_cos();
                [reach * cosine, reach * sine, 0.0]
            })
            .collect::<Vec<_>>()
    };

    let mut cartesian = ring(&head, 5, |_, ears| scaled(&ears, -1e-3));
    cartesian[1] = ("SourcePosition:cartesian", vec![72, 3], points(1.0, 1.4));

    // Each ear's taps come late by a different amount, and Data.Delay makes up the difference.
    let late = |azimuth: f64, ear: usize| (azimuth as usize + 17 * ear) % 40;
    let mut delayed = ring(&head, 5, |azimuth, ears| {
        (0..2)
            .map(|ear| {
                [
                    &vec![0.0; late(azimuth, ear)][..],
                    &ears[ear],
                    &vec![0.0; 40 - late(azimuth, ear)],
                ]
                .concat()
            })
            .collect()
    });
    delayed.push((
        "Data.Delay",
        vec![72, 2],
        (0..144)
            .map(|at| 40.0 - late((at / 2 * 5) as f64, at % 2) as f64)
            .collect(),
    ));

    // The two directions of the speakers are missing, and most others.
    let gaps = ring(&head, 5, |azimuth, ears| {
        scaled(
            &ears,
            f64::from([5.0, 15.0, 345.0, 355.0].contains(&azimuth)),
        )
    });

    let spectra: Vec<Complex> = (0..72)
        .flat_map(|step| head.ears(f64::from(5 * step)))
        .flat_map(|taps| spectrum(&taps, 512))
        .collect();
    let frequency_domain = vec![
        (
            "Data.Real",
            vec![72, 2, 257],
            spectra.iter().map(|value| value.re).collect(),
        ),
        (
            "Data.Imag",
            vec![72, 2, 257],
            spectra.iter().map(|value| value.im).collect(),
        ),
        (
            "N",
            vec![257],
            (0..257)
                .map(|bin| f64::from(bin) * 44100.0 / 512.0)
                .collect(),
        ),
        plain[1].clone(),
    ];

    // One speaker and a turning listener, with 30 ms of flight and a late wall.
    let mut room = ring(&head, 5, |azimuth, ears| {
        let arrivals = ears.iter().zip(head.ears(azimuth + 120.0));
        arrivals
            .map(|(direct, wall)| {
                [&vec![0.0; 1323], direct, &vec![0.0; 2000], &wall]
                    .map(|part| part.as_slice())
                    .concat()
            })
            .collect()
    });
    room[1] = ("SourcePosition:cartesian", vec![1, 3], vec![3.4, 1.0, 1.2]);
    room.extend([
        (
            "ListenerPosition:cartesian",
            vec![1, 3],
            vec![2.0, 1.0, 1.2],
        ),
        ("ListenerView:cartesian", vec![72, 3], points(-1.0, 1.0)),
    ]);

    let paths = head.plant_taps(20.0, 0.0);
    let two_emitters = vec![
        (
            "Data.IR",
            vec![1, 2, 2, 512],
            [0, 2, 1, 3]
                .iter()
                .flat_map(|&path| paths[path].clone())
                .map(f64::from)
                .collect(),
        ),
        ("SourcePosition:cartesian", vec![1, 3], vec![0.0; 3]),
        (
            "EmitterPosition:spherical",
            vec![2, 3, 1],
            vec![10.0, 0.0, 1.4, -10.0, 0.0, 1.4],
        ),
        plain[2].clone(),
    ];

    let mut shells = plain.clone();
    shells[0] = (
        "Data.IR",
        vec![90, 2, 512],
        [plain[0].2.clone(), vec![0.5; 18 * 1024]].concat(),
    );
    shells[1] = (
        "SourcePosition",
        vec![90, 3],
        [
            plain[1].2.clone(),
            (0..18)
                .flat_map(|step| [f64::from(20 * step + 10), 0.0, 0.3])
                .collect(),
        ]
        .concat(),
    );

    let coarse = ring(&head, 15, |_, ears| ears);
    let files = [
        ("cartesian", cartesian, 32.0),
        ("delayed", delayed, 32.0),
        ("gaps", gaps, 24.0),
        ("spectra", frequency_domain, 32.0),
        ("room", room, 32.0),
        ("emitters", two_emitters, 32.0),
        ("shells", shells, 32.0),
        ("coarse", coarse, 23.0),
    ];
    for (name, variables, least) in files {
        write_sofa(&home.path("head.sofa"), &variables);
        check!(
            ears::separation(
                &head.plant(20.0),
                &designed_for(&home.path("head.sofa"), 20.0)
            ),
            least..,
            "{name}"
        );
    }
}

#[test]
fn audio_files_work_as_people_save_them() {
    let (home, head) = (Home::default(), Head::read(&mit_kemar()));
    let paths = head.plant_taps(20.0, 0.0);
    home.write_wav("four.wav", head.rate, &paths);
    home.write_wav("two.wav", head.rate, &paths[..2]);
    let conversions = [
        ("16.wav", "-c:a pcm_s16le"),
        ("24 bits, é ü.WAV", "-c:a pcm_s24le -metadata title=odd"),
        ("32.irs", "-c:a pcm_s32le -f wav -write_bext 1"),
        ("64.wav", "-c:a pcm_f64le -rf64 always"),
        ("96k.wav", "-c:a pcm_f32le -ar 96000"),
        ("tagged.FLAC", "-f flac -metadata title=head"),
    ];
    conversions.iter().for_each(|(name, options)| {
        drop(home.sh(&format!("ffmpeg -v error -i four.wav {options} '{name}'")))
    });
    home.sh("ffmpeg -v error -i four.wav -f wav - | cat >piped.wav");
    let plain = std::fs::read(home.path("four.wav")).unwrap();
    home.write(
        "odd-chunk.wav",
        [&plain[..12], b"note\x03\0\0\0abc\0", &plain[12..]].concat(),
    );

    for name in conversions
        .map(|conversion| conversion.0)
        .into_iter()
        .chain(["four.wav", "two.wav", "piped.wav", "odd-chunk.wav"])
    {
        check!(
            ears::separation(&head.plant(20.0), &designed_for(&home.path(name), 20.0)),
            32.0..,
            "{name}"
        );
    }
}

#[test]
fn a_ready_made_filter_keeps_its_gain_and_is_aligned_at_any_rate() {
    let (home, mut taps) = (Home::default(), vec![vec![0.0; 400]; 2]);
    (taps[0][147], taps[1][294]) = (0.8, -0.4);
    let description = format!(
        "xtcfilter filter-file={}",
        home.write_wav("filter.wav", 44100, &taps).display()
    );
    for rate in [44100, 48000, 96000] {
        let paths = rig::paths(&description, rate, 2);
        assert_eq!(
            [loudest(&paths[3]), loudest(&paths[2])],
            [0, rate as usize / 300].map(|delay| rig::impulse_at(rate) + delay)
        );
        check!(
            response_at(&paths[0], 15000.0, rate).norm() / gain(-6.0),
            0.799..0.801,
            "direct gain at {rate} Hz"
        );
    }
}

#[test]
fn broken_files_are_named_with_the_cause() {
    let (home, good) = (Home::default(), noise(2, 4, 30000, 0.1));
    let start_of = |path: &Path, bytes: usize| std::fs::read(path).unwrap()[..bytes].to_vec();
    let wav = home.write_wav("good.wav", 48000, &good);
    home.sh("ffmpeg -v error -i good.wav good.flac; ffmpeg -v error -i good.wav -c:a pcm_alaw alaw.wav; mkfifo pipe; truncate -s 2G huge.wav");
    let mut promising = start_of(&home.path("good.flac"), 20000);
    promising[21] |= 0x0f;
    let both = [
        (home.path("missing.wav"), "no such file"),
        (home.path("pipe"), "not a file"),
        (home.path("huge.wav"), "limit of 1 GiB"),
        (home.path("alaw.wav"), "encoding"),
        (home.write("empty.wav", ""), "empty"),
        (
            home.write("text.wav", "<html>Not found</html>"),
            "WAV or FLAC",
        ),
        (home.write("header.wav", start_of(&wav, 30)), "truncated"),
        (home.write("short.wav", start_of(&wav, 5000)), "truncated"),
        (
            home.write("short.flac", start_of(&home.path("good.flac"), 100_000)),
            "truncated",
        ),
        (home.write("promising.flac", promising), "over the limit"),
        (
            home.write_wav("nan.wav", 48000, &vec![vec![0.5, f32::NAN]; 4]),
            "not finite",
        ),
        (
            home.write_wav("silent.wav", 48000, &vec![vec![0.0; 9]; 4]),
            "silence",
        ),
        (home.write_wav("three.wav", 48000, &good[..3]), "3 channel"),
        (home.write_wav("slow.wav", 50, &good), "sample rate"),
        (
            home.write_wav("long.wav", 48000, &vec![vec![0.1; 2_200_000]; 2]),
            "taps",
        ),
    ];
    let sofa = |name: &str, variables: &[Variable]| {
        (write_sofa(&home.path(name), variables), home.path(name)).1
    };
    let changed = |name: &str, index: usize, variable: Variable<'static>| {
        let mut variables = ring(&Head::read(&mit_kemar()), 90, |_, ears| ears);
        variables[index] = variable;
        sofa(name, &variables)
    };
    let heads = [
        (
            home.write("short.sofa", start_of(&mit_kemar(), 300_000)),
            "truncated",
        ),
        (
            sofa("other.h5", &[("temperature", vec![1], vec![20.0])]),
            "not a SOFA file",
        ),
        (
            changed("nan.sofa", 0, ("Data.IR", vec![4, 2, 1], vec![f64::NAN; 8])),
            "not finite",
        ),
        (
            changed("zeros.sofa", 0, ("Data.IR", vec![4, 2, 1], vec![0.0; 8])),
            "silence",
        ),
        (
            changed("array.sofa", 0, ("Data.IR", vec![4, 3, 1], vec![1.0; 12])),
            "3 receiver",
        ),
        (
            changed("rows.sofa", 1, ("SourcePosition", vec![3, 3], vec![1.0; 9])),
            "3 rows for 4",
        ),
        (
            changed("rate.sofa", 2, ("Data.SamplingRate", vec![1], vec![0.0])),
            "sample rate",
        ),
    ];
    let sofa_as_filter = [(mit_kemar(), "SOFA file")];
    for (property, files) in [
        ("hrtf-file", &both[..]),
        ("filter-file", &both),
        ("hrtf-file", &heads),
        ("filter-file", &sofa_as_filter),
    ] {
        for (path, cause) in files {
            let message = rig::refusal(&format!("xtcfilter {property}={}", path.display()));
            assert!(
                message
                    .strip_prefix(path.to_str().unwrap())
                    .is_some_and(|rest| rest.contains(cause)),
                "{property}: {message}"
            );
        }
    }
}
