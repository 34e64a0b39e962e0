//! Writes a head as SOFA (AES69), in the convention MultiSpeakerBRIR.
//!
//! The listener sits at the origin, and has a view for each measurement. The two speakers are the
//! emitters of one source.

use std::collections::BTreeMap;

use anyhow::Result;
use netcdf_writer::{DimensionId, NcAttrValue, NcFileBuilder, NcWriteFormat, NcWriteOptions};
use xtc_design::{OWN_FORMAT, OWN_FORMAT_ATTRIBUTE, TAKE_RATE};

use crate::own_head::OwnHead;
use xtc_common::output::{self, Destination, SIGNATURE};

const CARTESIAN: &[(&str, &str)] = &[("Type", "cartesian"), ("Units", "metre")];
const EAR_METERS: f64 = 0.09;
const COMMENT: &str = "Each ear was measured by itself at each turn. Only the ratio of its two \
    responses is the listener's own; their level, tone and delay are those of a dummy head.";

/// A netCDF-4 file in the making, whose dimensions are single letters, as SOFA's are.
struct Writer {
    file: NcFileBuilder,
    dimensions: BTreeMap<char, DimensionId>,
}

impl Writer {
    fn new(lengths: &[(char, usize)]) -> Result<Self> {
        let mut file = NcFileBuilder::new();
        let mut dimensions = BTreeMap::new();
        for &(letter, length) in lengths {
            dimensions.insert(letter, file.add_dimension(letter, length as u64)?);
        }
        Ok(Self { file, dimensions })
    }

    /// `axes` has the letter of a dimension for each axis.
    fn add_variable(
        &mut self,
        name: &str,
        axes: &str,
        values: &[f64],
        attributes: &[(&str, &str)],
    ) -> Result<()> {
        let axes: Vec<_> = axes.chars().map(|axis| self.dimensions[&axis]).collect();
        let variable = self.file.add_variable::<f64>(name, &axes)?;
        for &(name, text) in attributes {
            let text = NcAttrValue::Chars(text.into());
            self.file.add_variable_attribute(variable, name, text)?;
        }
        Ok(self.file.write_variable(variable, values)?)
    }
}

impl OwnHead {
    pub fn write(&self, destination: Destination) -> Result<()> {
        let taps = self.turns[0].responses[0][0].len();
        // One, coordinates, ears, speakers, taps and turns.
        let lengths = [
            ('I', 1),
            ('C', 3),
            ('R', 2),
            ('E', 2),
            ('N', taps),
            ('M', self.turns.len()),
        ];
        let mut writer = Writer::new(&lengths)?;
        add_attributes(&mut writer.file)?;
        self.add_positions(&mut writer)?;

        let responses = self
            .turns
            .iter()
            .flat_map(|turn| turn.responses.as_flattened());
        let taps: Vec<f64> = responses.flatten().map(|&tap| tap.into()).collect();
        writer.add_variable("Data.IR", "MREN", &taps, &[])?;
        writer.add_variable("Data.Delay", "IRE", &[0.0; 4], &[])?;
        writer.add_variable(
            "Data.SamplingRate",
            "I",
            &[TAKE_RATE.into()],
            &[("Units", "hertz")],
        )?;
        let format = NcWriteFormat::Nc4;
        let (_, bytes) = writer.file.to_vec(NcWriteOptions { format })?;
        output::write(destination, bytes)
    }

    fn add_positions(&self, writer: &mut Writer) -> Result<()> {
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
        writer.add_variable("ListenerPosition", "IC", &[0.0; 3], CARTESIAN)?;
        writer.add_variable("ListenerView", "MC", &views, CARTESIAN)?;
        writer.add_variable("ListenerUp", "IC", &[0.0, 0.0, 1.0], &[])?;
        writer.add_variable("ReceiverPosition", "RCI", &ears, CARTESIAN)?;
        writer.add_variable("SourcePosition", "IC", &[0.0; 3], CARTESIAN)?;
        writer.add_variable("EmitterPosition", "ECI", &speakers, CARTESIAN)
    }
}

fn add_attributes(file: &mut NcFileBuilder) -> Result<()> {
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
        file.add_attribute(name, NcAttrValue::Chars(text.into()))?;
    }
    Ok(())
}
