//! Volumes, routes and ports, to and from the binary form in which PipeWire passes parameters.

use std::io::Cursor;

use pipewire::spa::param::format::MediaSubtype;
use pipewire::spa::param::format_utils::parse_format;
use pipewire::spa::pod::deserialize::PodDeserializer;
use pipewire::spa::pod::serialize::PodSerializer;
use pipewire::spa::pod::{Object, Pod, Property, Value, ValueArray};
use pipewire::spa::sys;
use pipewire::spa::utils::Id;

use super::objects::{Route, Volume};

/// Ports have no rate of their own. But a sink makes them anew only if this differs from the rate
/// that it last played at.
const UNUSED_RATE: i32 = 1000;

/// The volume in a `Props` parameter, if it has one.
pub(super) fn read_volume(pod: &Pod) -> Option<Volume> {
    volume_in(&read_object(pod)?)
}

/// Whether an `EnumFormat` parameter is for plain samples, and not for AC-3 or the like.
pub(super) fn is_raw_format(pod: &Pod) -> bool {
    parse_format(pod).is_ok_and(|(_, subtype)| subtype == MediaSubtype::Raw)
}

/// The route in a `Route` parameter, if it is an output's.
pub(super) fn read_output_route(pod: &Pod) -> Option<Route> {
    let route = read_object(pod)?;
    let direction = field(&route, sys::SPA_PARAM_ROUTE_direction)?;
    if *direction != Value::Id(Id(sys::SPA_DIRECTION_OUTPUT)) {
        return None;
    }
    let Value::String(name) = field(&route, sys::SPA_PARAM_ROUTE_name)? else {
        return None;
    };
    let volume = match field(&route, sys::SPA_PARAM_ROUTE_props) {
        Some(Value::Object(props)) => volume_in(props),
        _ => None,
    };
    Some(Route {
        index: integer(&route, sys::SPA_PARAM_ROUTE_index)?,
        card_device: integer(&route, sys::SPA_PARAM_ROUTE_device)?,
        name: name.clone(),
        volume,
    })
}

/// A `Props` parameter that sets a node's volume.
pub(super) fn write_volume(volume: &Volume) -> Vec<u8> {
    write_object(volume_object(volume))
}

/// A `Route` parameter that sets a card's volume, and has the session manager remember it.
pub(super) fn write_route_volume(route: &Route, volume: &Volume) -> Vec<u8> {
    let props = Value::Object(volume_object(volume));
    write_object(Object {
        type_: sys::SPA_TYPE_OBJECT_ParamRoute,
        id: sys::SPA_PARAM_Route,
        properties: vec![
            Property::new(sys::SPA_PARAM_ROUTE_index, Value::Int(route.index)),
            Property::new(sys::SPA_PARAM_ROUTE_device, Value::Int(route.card_device)),
            Property::new(sys::SPA_PARAM_ROUTE_props, props),
            Property::new(sys::SPA_PARAM_ROUTE_save, Value::Bool(true)),
        ],
    })
}

/// A `PortConfig` parameter that gives a sink a port and a monitor for each of these channels.
pub(super) fn write_port_config(channel_map: &[u32]) -> Vec<u8> {
    let id = |key, id| Property::new(key, Value::Id(Id(id)));
    let channels = Value::Int(channel_map.len() as i32);
    let positions = ValueArray::Id(channel_map.iter().copied().map(Id).collect());
    let format = Object {
        type_: sys::SPA_TYPE_OBJECT_Format,
        id: sys::SPA_PARAM_Format,
        properties: vec![
            id(sys::SPA_FORMAT_mediaType, sys::SPA_MEDIA_TYPE_audio),
            id(sys::SPA_FORMAT_mediaSubtype, sys::SPA_MEDIA_SUBTYPE_raw),
            id(sys::SPA_FORMAT_AUDIO_format, sys::SPA_AUDIO_FORMAT_F32P),
            Property::new(sys::SPA_FORMAT_AUDIO_rate, Value::Int(UNUSED_RATE)),
            Property::new(sys::SPA_FORMAT_AUDIO_channels, channels),
            Property::new(sys::SPA_FORMAT_AUDIO_position, Value::ValueArray(positions)),
        ],
    };
    write_object(Object {
        type_: sys::SPA_TYPE_OBJECT_ParamPortConfig,
        id: sys::SPA_PARAM_PortConfig,
        properties: vec![
            id(
                sys::SPA_PARAM_PORT_CONFIG_direction,
                sys::SPA_DIRECTION_INPUT,
            ),
            id(
                sys::SPA_PARAM_PORT_CONFIG_mode,
                sys::SPA_PARAM_PORT_CONFIG_MODE_dsp,
            ),
            Property::new(sys::SPA_PARAM_PORT_CONFIG_monitor, Value::Bool(true)),
            Property::new(sys::SPA_PARAM_PORT_CONFIG_format, Value::Object(format)),
        ],
    })
}

fn volume_in(props: &Object) -> Option<Volume> {
    let Value::ValueArray(ValueArray::Float(gains)) = field(props, sys::SPA_PROP_channelVolumes)?
    else {
        return None;
    };
    let channel_map = match field(props, sys::SPA_PROP_channelMap) {
        Some(Value::ValueArray(ValueArray::Id(ids))) => ids.iter().map(|&Id(id)| id).collect(),
        _ => Vec::new(),
    };
    Some(Volume {
        channel_map,
        gains: gains.clone(),
        is_muted: field(props, sys::SPA_PROP_mute) == Some(&Value::Bool(true)),
    })
}

fn volume_object(volume: &Volume) -> Object {
    let gains = Value::ValueArray(ValueArray::Float(volume.gains.clone()));
    Object {
        type_: sys::SPA_TYPE_OBJECT_Props,
        id: sys::SPA_PARAM_Props,
        properties: vec![
            Property::new(sys::SPA_PROP_channelVolumes, gains),
            Property::new(sys::SPA_PROP_mute, Value::Bool(volume.is_muted)),
        ],
    }
}

pub(super) fn read_object(pod: &Pod) -> Option<Object> {
    match PodDeserializer::deserialize_any_from(pod.as_bytes()) {
        Ok((_rest, Value::Object(object))) => Some(object),
        _ => None,
    }
}

pub(super) fn write_object(object: Object) -> Vec<u8> {
    let written = PodSerializer::serialize(Cursor::new(Vec::new()), &Value::Object(object));
    let (cursor, _length) = written.expect("memory can be written");
    cursor.into_inner()
}

pub(super) fn field(object: &Object, key: u32) -> Option<&Value> {
    let property = object.properties.iter().find(|found| found.key == key)?;
    Some(&property.value)
}

pub(super) fn integer(object: &Object, key: u32) -> Option<i32> {
    match field(object, key)? {
        Value::Int(number) => Some(*number),
        _ => None,
    }
}
