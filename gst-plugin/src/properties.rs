//! The settings table as GObject properties.

use glib::prelude::*;
use glib::{ParamFlags, ParamSpec};
use xtc_design::settings::{Kind, Spec, Value};
use xtc_design::{Filter, Pose, Settings};

pub(crate) const LATENCY: &str = "latency";
pub(crate) const TRACKED_POSE: &str = "tracked-pose";

macro_rules! declare {
    ($($choice:ident $setting:tt $host_type:tt { $($variant:ident $name:tt),+ })+) => {
        $(
            #[derive(Clone, Copy, glib::Enum)]
            #[enum_type(name = $host_type)]
            enum $choice { $(#[enum_value(name = $name, nick = $name)] $variant),+ }
        )+

        fn choice_property(spec: &Spec, default: usize, about: &str, flags: ParamFlags) -> ParamSpec {
            match spec.name {
                $($setting => {
                    let builder = glib::ParamSpecEnum::builder_with_default(spec.name, [$($choice::$variant),+][default]);
                    builder.blurb(about).flags(flags).build()
                })+
                other => unreachable!("{other} is not among the choices"),
            }
        }
    };
}
xtc_design::with_choices!(declare);

pub(crate) fn all(filter: Filter) -> Vec<ParamSpec> {
    let defaults = Settings::new(filter);
    let mut properties: Vec<ParamSpec> = filter
        .specs()
        .map(|spec| property(spec, spec.get(&defaults).number()))
        .collect();
    let about = "Nanoseconds by which the element delays the sound; 0 until the rate is known";
    properties.push(
        glib::ParamSpecUInt64::builder(LATENCY)
            .blurb(about)
            .read_only()
            .build(),
    );
    if filter == Filter::Xtc {
        let about = "The tracker's x, y and yaw, or none while no packets arrive";
        properties.push(
            glib::ParamSpecBoxed::builder::<gst::Structure>(TRACKED_POSE)
                .blurb(about)
                .read_only()
                .build(),
        );
    }
    properties
}

fn property(spec: &Spec, default: f64) -> ParamSpec {
    let about = if spec.unit.is_empty() {
        spec.help.into()
    } else {
        format!("{} ({})", spec.help, spec.unit)
    };
    let flags = ParamFlags::READWRITE
        | match (spec.live, spec.range()) {
            (true, Some(_)) => gst::PARAM_FLAG_MUTABLE_PLAYING | gst::PARAM_FLAG_CONTROLLABLE,
            (true, None) => gst::PARAM_FLAG_MUTABLE_PLAYING,
            (false, _) => gst::PARAM_FLAG_MUTABLE_READY,
        };
    match spec.kind {
        Kind::Real(least, most) => {
            let builder = glib::ParamSpecDouble::builder(spec.name)
                .minimum(least)
                .maximum(most);
            builder
                .default_value(default)
                .blurb(&about)
                .flags(flags)
                .build()
        }
        Kind::Integer(least, most) => {
            let builder = glib::ParamSpecInt::builder(spec.name)
                .minimum(least)
                .maximum(most);
            builder
                .default_value(default as i32)
                .blurb(&about)
                .flags(flags)
                .build()
        }
        Kind::Switch => glib::ParamSpecBoolean::builder(spec.name)
            .default_value(default > 0.0)
            .blurb(&about)
            .flags(flags)
            .build(),
        Kind::Choice(_) => choice_property(spec, default as usize, &about, flags),
        Kind::Text | Kind::File => glib::ParamSpecString::builder(spec.name)
            .blurb(&about)
            .flags(flags)
            .build(),
    }
}

/// A controller calls this on the streaming thread. For numbers it does not allocate.
pub(crate) fn from_glib(value: &glib::Value) -> Value {
    match value.type_() {
        glib::Type::STRING => Value::Text(text_of(value)),
        glib::Type::F64 => Value::Number(value.get().unwrap_or_default()),
        glib::Type::I32 => Value::Number(value.get::<i32>().unwrap_or_default().into()),
        glib::Type::BOOL => Value::Number(value.get::<bool>().unwrap_or_default().into()),
        _ => Value::Number(
            glib::EnumValue::from_value(value).map_or(0.0, |(_, choice)| choice.value().into()),
        ),
    }
}

/// A file name need not be UTF-8. Such a one is then reported as missing, where reading it as `str` would panic.
fn text_of(value: &glib::Value) -> String {
    let path = value.get::<Option<std::path::PathBuf>>().ok().flatten();
    path.map(|path| path.to_string_lossy().into_owned())
        .unwrap_or_default()
}

pub(crate) fn to_glib(value: Value, property: &ParamSpec) -> glib::Value {
    match (value, property.value_type()) {
        (Value::Text(text), _) => (!text.is_empty()).then_some(text).to_value(),
        (Value::Number(number), glib::Type::F64) => number.to_value(),
        (Value::Number(number), glib::Type::I32) => (number as i32).to_value(),
        (Value::Number(number), glib::Type::BOOL) => (number > 0.0).to_value(),
        (Value::Number(number), choice) => {
            let value =
                glib::EnumClass::with_type(choice).and_then(|class| class.to_value(number as i32));
            value.unwrap_or_else(|| property.default_value().clone())
        }
    }
}

pub(crate) fn pose_to_glib(pose: Option<Pose>) -> glib::Value {
    let structure = |Pose { x, y, yaw }| {
        gst::Structure::builder("pose")
            .field("x", x)
            .field("y", y)
            .field("yaw", yaw)
            .build()
    };
    pose.map(structure).to_value()
}
