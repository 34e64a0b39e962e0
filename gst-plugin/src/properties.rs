//! The settings table as GObject properties.

use std::path::PathBuf;

use glib::prelude::*;
use glib::{ParamFlags, ParamSpec};
use xtc_design::settings::{Kind, Spec, Value, file_name};
use xtc_design::{Filter, Pose, Settings};

pub(crate) const LATENCY: &str = "latency";
pub(crate) const PROFILE: &str = "profile";
pub(crate) const TRACKED_POSE: &str = "tracked-pose";

/// Declares a GLib enum for each setting that is a choice, and the function `choice_property`,
/// which makes such a setting's property. `with_choices!` calls this with the list of them all.
macro_rules! declare_choices {
    ($($choice:ident $setting:tt $type_name:tt { $($variant:ident $name:tt),+ })+) => {
        $(
            #[derive(Clone, Copy, glib::Enum)]
            #[enum_type(name = $type_name)]
            enum $choice {
                $(
                    #[enum_value(name = $name, nick = $name)]
                    $variant
                ),+
            }
        )+

        fn choice_property(
            name: &str,
            default_index: usize,
            blurb: &str,
            flags: ParamFlags,
        ) -> ParamSpec {
            match name {
                $($setting => {
                    let variants = [$($choice::$variant),+];
                    glib::ParamSpecEnum::builder_with_default(name, variants[default_index])
                        .blurb(blurb)
                        .flags(flags)
                        .build()
                })+
                other => unreachable!("{other} is not among the choices"),
            }
        }
    };
}
xtc_design::with_choices!(declare_choices);

/// One property for each of the filter's settings, and then the others.
pub(crate) fn all(filter: Filter) -> Vec<ParamSpec> {
    let defaults = Settings::new(filter);
    let mut properties = Vec::new();
    for spec in filter.specs() {
        properties.push(setting_property(spec, spec.get(&defaults).number()));
    }
    properties.push(latency_property());
    if filter == Filter::Xtc {
        properties.push(tracked_pose_property());
    }
    properties.push(profile_property());
    properties
}

fn profile_property() -> ParamSpec {
    glib::ParamSpecString::builder(PROFILE)
        .blurb("The name of a profile to start from; properties that are set beside it win")
        .flags(ParamFlags::READWRITE | gst::PARAM_FLAG_MUTABLE_PLAYING)
        .build()
}

fn latency_property() -> ParamSpec {
    glib::ParamSpecUInt64::builder(LATENCY)
        .blurb("Nanoseconds by which the element delays the sound; 0 until the rate is known")
        .read_only()
        .build()
}

fn tracked_pose_property() -> ParamSpec {
    glib::ParamSpecBoxed::builder::<gst::Structure>(TRACKED_POSE)
        .blurb("The tracker's x, y and yaw, or none while no packets arrive")
        .read_only()
        .build()
}

fn setting_property(spec: &Spec, default: f64) -> ParamSpec {
    let blurb = if spec.unit.is_empty() {
        spec.help.into()
    } else {
        format!("{} ({})", spec.help, spec.unit)
    };
    let flags = ParamFlags::READWRITE | mutability(spec);
    match spec.kind {
        Kind::Real(min, max) => glib::ParamSpecDouble::builder(spec.name)
            .minimum(min)
            .maximum(max)
            .default_value(default)
            .blurb(&blurb)
            .flags(flags)
            .build(),
        Kind::Integer(min, max) => glib::ParamSpecInt::builder(spec.name)
            .minimum(min)
            .maximum(max)
            .default_value(default as i32)
            .blurb(&blurb)
            .flags(flags)
            .build(),
        Kind::Switch => glib::ParamSpecBoolean::builder(spec.name)
            .default_value(default > 0.0)
            .blurb(&blurb)
            .flags(flags)
            .build(),
        Kind::Choice(_) => choice_property(spec.name, default as usize, &blurb, flags),
        Kind::Text | Kind::File => glib::ParamSpecString::builder(spec.name)
            .blurb(&blurb)
            .flags(flags)
            .build(),
    }
}

/// The flags that say when a setting may change, and whether a controller may drive it.
fn mutability(spec: &Spec) -> ParamFlags {
    let is_number = spec.range().is_some();
    if !spec.live {
        gst::PARAM_FLAG_MUTABLE_READY
    } else if is_number {
        gst::PARAM_FLAG_MUTABLE_PLAYING | gst::PARAM_FLAG_CONTROLLABLE
    } else {
        gst::PARAM_FLAG_MUTABLE_PLAYING
    }
}

/// A controller calls this on the streaming thread. For numbers it does not allocate.
pub(crate) fn from_glib(value: &glib::Value) -> Value {
    let number = match value.type_() {
        glib::Type::STRING => return Value::Text(text_from_glib(value)),
        glib::Type::F64 => value.get::<f64>().unwrap_or_default(),
        glib::Type::I32 => value.get::<i32>().unwrap_or_default().into(),
        glib::Type::BOOL => value.get::<bool>().unwrap_or_default().into(),
        _ => match glib::EnumValue::from_value(value) {
            Some((_class, choice)) => choice.value().into(),
            None => 0.0,
        },
    };
    Value::Number(number)
}

/// A file name need not be UTF-8, and reading such a name as `str` would panic. So any text is read
/// as a path.
pub(crate) fn text_from_glib(value: &glib::Value) -> String {
    match value.get::<Option<PathBuf>>() {
        Ok(Some(path)) => file_name::to_text(&path),
        _ => String::new(),
    }
}

pub(crate) fn to_glib(value: Value, property: &ParamSpec) -> glib::Value {
    match value {
        Value::Text(text) if text.is_empty() => None::<String>.to_value(),
        Value::Text(text) => text.to_value(),
        Value::Number(number) => number_to_glib(number, property),
    }
}

fn number_to_glib(number: f64, property: &ParamSpec) -> glib::Value {
    match property.value_type() {
        glib::Type::F64 => number.to_value(),
        glib::Type::I32 => (number as i32).to_value(),
        glib::Type::BOOL => (number > 0.0).to_value(),
        enum_type => glib::EnumClass::with_type(enum_type)
            .and_then(|class| class.to_value(number as i32))
            .unwrap_or_else(|| property.default_value().clone()),
    }
}

pub(crate) fn pose_to_glib(pose: Option<Pose>) -> glib::Value {
    let structure = pose.map(|pose| {
        gst::Structure::builder("pose")
            .field("x", pose.x)
            .field("y", pose.y)
            .field("yaw", pose.yaw)
            .build()
    });
    structure.to_value()
}
