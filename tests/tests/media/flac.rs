//! FLAC as unusual encoders write it, and with frames whose numbers lie.

use std::process::Output;

use xtc_design::Audio;
use xtc_tests::check;
use xtc_tests::files::data;
use xtc_tests::programs::Home;
use xtc_tests::signal::*;

const RATE: u32 = 44100;
const BLOCK: usize = 1000;

/// A stream of one channel, with its samples stored as they are (RFC 9639).
struct Stream {
    /// 16 or 32.
    bits: usize,
    /// The least and the most samples in a block, as the header states them.
    block_sizes: [usize; 2],
    /// Zero if it is not known.
    stated_length: u64,
    /// The number and the length of each frame.
    frames: Vec<(u64, usize)>,
}

impl Stream {
    /// Equal blocks with these numbers, and a header that states their true length.
    fn numbered(numbers: impl IntoIterator<Item = u64>) -> Self {
        let frames: Vec<_> = numbers.into_iter().map(|number| (number, BLOCK)).collect();
        Self {
            bits: 16,
            block_sizes: [BLOCK; 2],
            stated_length: (frames.len() * BLOCK) as u64,
            frames,
        }
    }

    /// As Flake 0.11 wrote them: the numbers count samples, and no frame says so.
    fn of_old_variable_blocks() -> Self {
        let mut frames = Vec::new();
        let mut length = 0;
        for size in [576, 4608, 1152, 2304].repeat(5) {
            frames.push((length, size));
            length += size as u64;
        }
        Self {
            bits: 16,
            block_sizes: [576, 4608],
            stated_length: length,
            frames,
        }
    }

    /// Noise that 16 bits hold exactly.
    fn sound(&self) -> Vec<f32> {
        let length = self.frames.iter().map(|&(_, size)| size).sum();
        let samples = noise(1, 1, length, 6000.0).remove(0);
        let to_16_bits = |sample: &f32| sample.round() / 32768.0;
        samples.iter().map(to_16_bits).collect()
    }

    fn bytes(&self) -> Vec<u8> {
        let mut bytes = b"fLaC\x80\0\0\x22".to_vec();
        for size in self.block_sizes {
            bytes.extend((size as u16).to_be_bytes());
        }
        bytes.extend([0; 6]);
        let format = u64::from(RATE) << 44 | (self.bits as u64 - 1) << 36;
        bytes.extend((format | self.stated_length).to_be_bytes());
        bytes.extend([0; 16]);
        let mut sound = self.sound();
        for &(number, size) in &self.frames {
            let rest = sound.split_off(size);
            bytes.extend(self.frame(number, &sound));
            sound = rest;
        }
        bytes
    }

    /// It leaves its rate and its sample size to the stream's header.
    fn frame(&self, number: u64, samples: &[f32]) -> Vec<u8> {
        let mut bytes = vec![0xff, 0xf8, 0x70, 0x00];
        // Numbers are coded as in UTF-8.
        let character = char::from_u32(number as u32).unwrap();
        bytes.extend(character.to_string().bytes());
        bytes.extend((samples.len() as u16 - 1).to_be_bytes());
        bytes.push(checksum(&bytes, 0x07, 8) as u8);
        // This subframe is verbatim.
        bytes.push(0x02);
        for sample in samples {
            let word = (sample * 2f32.powi(31)) as i32;
            bytes.extend(&word.to_be_bytes()[..self.bits / 8]);
        }
        bytes.extend((checksum(&bytes, 0x8005, 16) as u16).to_be_bytes());
        bytes
    }
}

/// A cyclic redundancy check, in the low `width` bits.
fn checksum(bytes: &[u8], polynomial: u32, width: u32) -> u32 {
    let mut remainder = 0;
    for &byte in bytes {
        remainder ^= u32::from(byte) << (width - 8);
        for _ in 0..8 {
            let top_bit = remainder >> (width - 1) & 1;
            remainder = (remainder << 1) ^ (top_bit * polynomial);
        }
    }
    remainder
}

/// The sound that is read from these bytes, and the warnings.
fn render(home: &Home, bytes: &[u8]) -> (Vec<f32>, String) {
    home.write("in.flac", bytes);
    // The limit on the output's size keeps a broken build from filling the disk.
    let Output { status, stderr, .. } =
        home.attempt("ulimit -f 40000; xtc render --bypass --gain 0 in.flac out.wav");
    let warnings = String::from_utf8(stderr).unwrap();
    assert!(status.success(), "{warnings}");
    (home.decode("out.wav", 2).remove(0), warnings)
}

#[track_caller]
fn assert_same(found: &[f32], expected: &[f32]) {
    let error = error_db(&[found.to_vec()], &[expected.to_vec()]);
    check!(error, ..-120.0, "the sound");
}

#[test]
#[cfg_attr(not(test_data), ignore = "needs XTC_TEST_DATA")]
fn a_file_from_an_old_encoder_is_read_whole() {
    let home = Home::default();
    let path = data("old_variable_blocksize.flac");
    let expected = home.decode(path.to_str().unwrap(), 2);
    assert_eq!(expected[0].len(), 1_133_090);
    let (sound, warnings) = render(&home, &std::fs::read(&path).unwrap());
    assert_eq!(warnings, "");
    assert_same(&sound, &expected[0]);
    assert!(Audio::read(&path).unwrap().channels == expected);
}

#[test]
fn unusual_streams_are_read_whole_as_music_and_as_filters() {
    let home = Home::default();
    let streams = [
        Stream::of_old_variable_blocks(),
        // The header's block sizes point to the wrong way of numbering.
        Stream {
            block_sizes: [4608; 2],
            ..Stream::of_old_variable_blocks()
        },
        Stream {
            block_sizes: [16, BLOCK],
            ..Stream::numbered(0..20)
        },
        Stream {
            bits: 32,
            ..Stream::numbered(0..20)
        },
        // This one was cut from a broadcast.
        Stream {
            stated_length: 0,
            ..Stream::numbered(50000..50020)
        },
    ];
    for stream in streams {
        let (sound, warnings) = render(&home, &stream.bytes());
        assert_eq!(warnings, "");
        assert_same(&sound, &stream.sound());
        let audio = Audio::read(&home.path("in.flac")).unwrap();
        assert!(audio.channels == [stream.sound()]);
    }
}

#[test]
fn damage_keeps_the_time_however_frames_are_numbered() {
    let home = Home::default();
    let without_length = Stream {
        stated_length: 0,
        ..Stream::numbered(0..40)
    };
    for stream in [Stream::of_old_variable_blocks(), without_length] {
        let mut bytes = stream.bytes();
        bytes.drain(20000..30000);
        let (sound, warnings) = render(&home, &bytes);
        assert!(warnings.contains("s of sound are lost"), "{warnings}");
        assert_same(&sound[25000..], &stream.sound()[25000..]);
        let refusal = Audio::read(&home.path("in.flac")).unwrap_err();
        assert!(refusal.to_string().contains("damaged"), "{refusal}");
    }
}

#[test]
fn no_more_is_filled_than_the_file_can_have_held() {
    let home = Home::default();
    let one_leap = || Stream::numbered((0..10).chain(20000..20010));
    let many_leaps = || Stream::numbered((0..20).map(|index| 30 * index));
    let stating = |stated_length, stream| Stream {
        stated_length,
        ..stream
    };
    // Where the header's length is absurd too, the file's size sets the bound.
    let absurd = (1 << 36) - 1;
    for (stream, most_frames) in [
        (one_leap(), 20 * BLOCK),
        (many_leaps(), 20 * BLOCK),
        (stating(0, one_leap()), 20 * BLOCK),
        (stating(0, many_leaps()), 20 * BLOCK),
        (stating(absurd, one_leap()), 20 * BLOCK),
        (stating(absurd, many_leaps()), 60 * BLOCK),
    ] {
        let (sound, warnings) = render(&home, &stream.bytes());
        assert!(warnings.contains("may come too early"), "{warnings}");
        let frames = sound.len();
        assert!((20 * BLOCK..=most_frames).contains(&frames), "{frames}");
    }
}

#[test]
fn sound_outlives_a_damaged_header_and_tags_are_no_damage() {
    let home = Home::default();
    home.write_wav("in.wav", RATE, &noise(1, 2, 20000, 0.2));
    // From a pipe, the header has no length.
    home.sh("ffmpeg -v error -i in.wav -f flac - | cat >whole.flac");
    let expected = home.decode("whole.flac", 2).remove(0);
    let whole = home.bytes("whole.flac");
    let id3v2 = b"ID3\x04\0\0\0\0\0\x03\0\0\0".as_slice();
    let tagged = [id3v2, id3v2, &whole, b"TAG", &[b' '; 125]].concat();
    let mut damaged = whole.clone();
    damaged[4..42].fill(0x55);
    for bytes in [tagged, damaged] {
        let (sound, warnings) = render(&home, &bytes);
        assert_eq!(warnings, "");
        assert_same(&sound, &expected);
    }
}
