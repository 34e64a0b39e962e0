//! Writes a head as SOFA (AES69), in the convention MultiSpeakerBRIR.
//!
//! The listener sits at the origin, and has a view for each measurement. The two speakers are the
//! emitters of one source. A SOFA file is netCDF-4, which is HDF5 with a data set for each
//! dimension, and on each variable the numbers of its dimensions.

use anyhow::Result;
use hdf5_pure::{AttrValue, FileBuilder};
use xtc_design::{OWN_FORMAT, OWN_FORMAT_ATTRIBUTE, TAKE_RATE};

use super::own_head::OwnHead;
use crate::output::{self, Destination, SIGNATURE};

/// In the order of their numbers: one, coordinates, ears, speakers, taps and turns.
const DIMENSIONS: &str = "ICRENM";
const CARTESIAN: &[(&str, &str)] = &[("Type", "cartesian"), ("Units", "metre")];
const EAR_METERS: f64 = 0.09;
const COMMENT: &str = "Each ear was measured by itself at each turn. Only the ratio of its two \
    responses is the listener's own; their level, tone and delay are those of a dummy head.";

struct Writer {
    builder: FileBuilder,
    /// The length of each of [`DIMENSIONS`].
    lengths: [usize; 6],
}

impl OwnHead {
    pub fn write(&self, destination: Destination) -> Result<()> {
        let taps = self.turns[0].responses[0][0].len();
        let mut writer = Writer {
            builder: FileBuilder::new(),
            lengths: [1, 3, 2, 2, taps, self.turns.len()],
        };
        writer.add_attributes();
        writer.add_dimensions();
        self.add_positions(&mut writer);

        let responses = self
            .turns
            .iter()
            .flat_map(|turn| turn.responses.as_flattened());
        let taps: Vec<f64> = responses.flatten().map(|&tap| tap.into()).collect();
        writer.add("Data.IR", "MREN", &taps, &[]);
        writer.add("Data.Delay", "IRE", &[0.0; 4], &[]);
        writer.add(
            "Data.SamplingRate",
            "I",
            &[TAKE_RATE.into()],
            &[("Units", "hertz")],
        );
        output::write(destination, writer.builder.finish()?)
    }

    fn add_positions(&self, writer: &mut Writer) {
        let direction =
            |degrees: f64| [degrees.to_radians().cos(), degrees.to_radians().sin(), 0.0];
        let views: Vec<f64> = self
            .turns
            .iter()
            .flat_map(|turn| direction(turn.yaw))
            .collect();
        let speakers = [self.span / 2.0, -self.span / 2.0].map(direction).concat();
        let speakers: Vec<f64> = speakers.iter().map(|part| part * self.distance).collect();
        let ears = [0.0, EAR_METERS, 0.0, 0.0, -EAR_METERS, 0.0];
        writer.add("ListenerPosition", "IC", &[0.0; 3], CARTESIAN);
        writer.add("ListenerView", "MC", &views, CARTESIAN);
        writer.add("ListenerUp", "IC", &[0.0, 0.0, 1.0], &[]);
        writer.add("ReceiverPosition", "RCI", &ears, CARTESIAN);
        writer.add("SourcePosition", "IC", &[0.0; 3], CARTESIAN);
        writer.add("EmitterPosition", "ECI", &speakers, CARTESIAN);
    }
}

impl Writer {
    fn add_attributes(&mut self) {
        let now = jiff::Timestamp::now()
            .strftime("%Y-%m-%d %H:%M:%S")
            .to_string();
        let version = env!("CARGO_PKG_VERSION");
        for (name, text) in [
            ("Conventions", "SOFA"),
            ("Version", "1.0"),
            ("SOFAConventions", "MultiSpeakerBRIR"),
            ("SOFAConventionsVersion", "0.3"),
            ("APIName", "xtc"),
            ("APIVersion", version),
            ("ApplicationName", SIGNATURE),
            ("ApplicationVersion", version),
            ("AuthorContact", "not given"),
            ("Organization", "not given"),
            (
                "License",
                "No license provided, ask the author for permission",
            ),
            ("DataType", "FIRE"),
            ("RoomType", "reverberant"),
            (
                "RoomDescription",
                "the listener's own; only the direct sound is kept",
            ),
            ("DateCreated", &now),
            ("DateModified", &now),
            ("Title", "A listener's own head and speakers"),
            ("DatabaseName", "xtc"),
            ("ListenerShortName", "listener"),
            ("Comment", COMMENT),
            (OWN_FORMAT_ATTRIBUTE, OWN_FORMAT),
        ] {
            self.builder.set_attr(name, ascii(text));
        }
    }

    fn add_dimensions(&mut self) {
        for (number, letter) in DIMENSIONS.chars().enumerate() {
            let length = self.lengths[number];
            // netCDF knows a bare dimension by these words.
            let name = format!("This is a netCDF dimension but not a netCDF variable.{length:10}");
            self.builder
                .create_dataset(&letter.to_string())
                .with_f32_data(&vec![0.0; length])
                .set_attr("CLASS", ascii("DIMENSION_SCALE\0"))
                .set_attr("NAME", ascii(&name))
                .set_attr("_Netcdf4Dimid", AttrValue::I32(number as i32));
        }
    }

    /// `dimensions` has a letter for each axis.
    fn add(&mut self, name: &str, dimensions: &str, values: &[f64], attributes: &[(&str, &str)]) {
        let numbers = dimensions
            .chars()
            .filter_map(|letter| DIMENSIONS.find(letter));
        let shape: Vec<u64> = numbers.clone().map(|at| self.lengths[at] as u64).collect();
        let numbers = numbers.map(|number| number as i32).collect();
        let variable = self.builder.create_dataset(name);
        variable.with_f64_data(values).with_shape(&shape);
        variable.set_attr("_Netcdf4Coordinates", AttrValue::I32Array(numbers));
        for (name, text) in attributes {
            variable.set_attr(name, ascii(text));
        }
    }
}

fn ascii(text: &str) -> AttrValue {
    AttrValue::AsciiString(text.into())
}
