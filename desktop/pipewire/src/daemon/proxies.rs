//! Listening to the daemon's objects, to keep our copy of them up to date.

use std::cell::RefCell;
use std::rc::Rc;

use pipewire::device::{Device, DeviceChangeMask, DeviceListener};
use pipewire::link::LinkListener;
use pipewire::metadata::{Metadata, MetadataListener};
use pipewire::node::{Node, NodeChangeMask, NodeListener};
use pipewire::properties::PropertiesBox;
use pipewire::registry::{GlobalObject, Registry};
use pipewire::spa::param::ParamType;
use pipewire::spa::utils::dict::DictRef;
use pipewire::types::ObjectType;

use super::objects::{self, Ends, Link, Objects, Port, Properties};
use super::params;

pub(super) type SharedObjects = Rc<RefCell<Objects>>;

/// Our end of one of the daemon's objects. Each listener is dropped before its proxy.
pub(super) enum Proxy {
    Node {
        _listener: NodeListener,
        node: Node,
    },
    Device {
        _listener: DeviceListener,
        device: Rc<Device>,
    },
    Link {
        _listener: LinkListener,
        _link: pipewire::link::Link,
    },
    Metadata {
        _listener: MetadataListener,
        metadata: Metadata,
        /// For binding it again.
        global: GlobalObject<PropertiesBox>,
    },
}

/// Copies an object that has appeared. Returns a proxy if there will be more to hear of it.
pub(super) fn add(
    registry: &Registry,
    global: &GlobalObject<&DictRef>,
    objects: &SharedObjects,
) -> Option<Proxy> {
    let properties = copy_properties(global.props?);
    objects.borrow_mut().revision += 1;
    match global.type_ {
        ObjectType::Node => {
            let copy = objects::Node {
                id: global.id,
                properties,
                ..objects::Node::default()
            };
            return Some(watch_node(registry.bind(global).ok()?, copy, objects));
        }
        ObjectType::Device => return watch_device(registry.bind(global).ok()?, global.id, objects),
        ObjectType::Metadata => return watch_metadata(registry, global.to_owned(), objects),
        ObjectType::Port => {
            let port = read_port(global.id, &properties)?;
            objects.borrow_mut().ports.insert(global.id, port);
        }
        ObjectType::Link => {
            let link = read_link(global.id, &properties)?;
            objects.borrow_mut().links.insert(global.id, link);
            return Some(watch_link(registry.bind(global).ok()?, global.id, objects));
        }
        ObjectType::Client => objects.borrow_mut().clients_seen += 1,
        _ => {}
    }
    None
}

fn read_port(id: u32, properties: &Properties) -> Option<Port> {
    Some(Port {
        id,
        node: number(properties, "node.id")?,
        is_input: properties.get("port.direction")? == "in",
        number: number(properties, "port.id")?,
        position: properties.get("audio.channel").cloned().unwrap_or_default(),
    })
}

fn read_link(id: u32, properties: &Properties) -> Option<Link> {
    Some(Link {
        id,
        from: number(properties, "link.output.node")?,
        to: number(properties, "link.input.node")?,
        ports: Ends {
            output: number(properties, "link.output.port")?,
            input: number(properties, "link.input.port")?,
        },
        is_negotiating: true,
    })
}

fn number(properties: &Properties, key: &str) -> Option<u32> {
    properties.get(key)?.parse().ok()
}

/// Forgets an object that has gone.
pub(super) fn remove(id: u32, objects: &mut Objects) {
    objects.revision += 1;
    objects.nodes.remove(&id);
    objects.ports.remove(&id);
    objects.links.remove(&id);
    objects.devices.remove(&id);
    objects.metadata.remove(&id);
    for metadata in objects.metadata.values_mut() {
        metadata.entries.remove(&id);
    }
}

/// The crate's own iterator leaves out what is not UTF-8.
fn copy_properties(dict: &DictRef) -> Properties {
    let mut properties = Properties::new();
    for (key, value) in dict.iter_cstr() {
        properties.insert(key.to_string_lossy().into(), value.to_string_lossy().into());
    }
    properties
}

fn watch_node(node: Node, copy: objects::Node, objects: &SharedObjects) -> Proxy {
    let id = copy.id;
    // To ask a card for its formats would open it.
    let params: &[ParamType] = match copy.is_playback() {
        true => &[ParamType::Props, ParamType::EnumFormat],
        false => &[ParamType::Props],
    };
    objects.borrow_mut().nodes.insert(id, copy);
    let for_info = Rc::clone(objects);
    let for_params = Rc::clone(objects);
    let listener = node
        .add_listener_local()
        .info(move |info| {
            let mut objects = for_info.borrow_mut();
            let Some(copy) = objects.nodes.get_mut(&id) else {
                return;
            };
            // The crate's `state` panics on an error whose text is not UTF-8.
            let state = info.as_raw().state;
            copy.is_running = state == pipewire::sys::pw_node_state_PW_NODE_STATE_RUNNING;
            if info.change_mask().contains(NodeChangeMask::PROPS)
                && let Some(dict) = info.props()
            {
                copy.properties = copy_properties(dict);
                copy.is_described = true;
                objects.revision += 1;
            }
        })
        .param(move |_sequence, kind, _index, _next, pod| {
            let mut objects = for_params.borrow_mut();
            let (Some(copy), Some(pod)) = (objects.nodes.get_mut(&id), pod) else {
                return;
            };
            if kind == ParamType::EnumFormat {
                *copy.has_raw_format.get_or_insert(false) |= params::is_raw_format(pod);
                objects.revision += 1;
            } else if let Some(volume) = params::read_volume(pod) {
                copy.volume = Some(volume);
            }
        })
        .register();
    node.subscribe_params(params);
    Proxy::Node {
        _listener: listener,
        node,
    }
}

fn watch_link(link: pipewire::link::Link, id: u32, objects: &SharedObjects) -> Proxy {
    const NEGOTIATING: [pipewire::sys::pw_link_state; 2] = [
        pipewire::sys::pw_link_state_PW_LINK_STATE_NEGOTIATING,
        pipewire::sys::pw_link_state_PW_LINK_STATE_ALLOCATING,
    ];
    let objects = Rc::clone(objects);
    let listener = link
        .add_listener_local()
        .info(move |info| {
            let mut objects = objects.borrow_mut();
            if let Some(copy) = objects.links.get_mut(&id) {
                copy.is_negotiating = NEGOTIATING.contains(&info.as_raw().state);
                objects.revision += 1;
            }
        })
        .register();
    Proxy::Link {
        _listener: listener,
        _link: link,
    }
}

fn watch_device(device: Device, id: u32, objects: &SharedObjects) -> Option<Proxy> {
    let copy = objects::Device::default();
    objects.borrow_mut().devices.insert(id, copy);
    let device = Rc::new(device);
    let weak_device = Rc::downgrade(&device);
    let for_info = Rc::clone(objects);
    let for_params = Rc::clone(objects);
    let listener = device
        .add_listener_local()
        .info(move |info| {
            // A card that the session manager runs sends its routes to a subscriber only once.
            if info.change_mask().contains(DeviceChangeMask::PARAMS)
                && let Some(device) = weak_device.upgrade()
            {
                device.enum_params(0, Some(ParamType::Route), 0, u32::MAX);
            }
            if info.change_mask().contains(DeviceChangeMask::PROPS)
                && let Some(dict) = info.props()
                && let Some(copy) = for_info.borrow_mut().devices.get_mut(&id)
            {
                copy.properties = copy_properties(dict);
            }
        })
        .param(move |_sequence, _type, _index, _next, pod| {
            if let Some(route) = pod.and_then(params::read_output_route)
                && let Some(copy) = for_params.borrow_mut().devices.get_mut(&id)
            {
                copy.routes.insert(route.card_device, route);
            }
        })
        .register();
    device.subscribe_params(&[ParamType::Route]);
    Some(Proxy::Device {
        _listener: listener,
        device,
    })
}

/// Starts with an empty copy. The daemon sends all the entries to a new proxy.
pub(super) fn watch_metadata(
    registry: &Registry,
    global: GlobalObject<PropertiesBox>,
    objects: &SharedObjects,
) -> Option<Proxy> {
    let id = global.id;
    let copy = objects::Metadata {
        name: global.props.as_ref()?.get("metadata.name")?.to_owned(),
        ..objects::Metadata::default()
    };
    objects.borrow_mut().metadata.insert(id, copy);
    let metadata: Metadata = registry.bind(&global).ok()?;
    let objects = Rc::clone(objects);
    let listener = metadata
        .add_listener_local()
        .property(move |subject, key, _type, value| {
            let mut objects = objects.borrow_mut();
            objects.revision += 1;
            if let Some(copy) = objects.metadata.get_mut(&id) {
                change_entry(copy.entries.entry(subject).or_default(), key, value);
            }
            0
        })
        .register();
    Some(Proxy::Metadata {
        _listener: listener,
        metadata,
        global,
    })
}

/// No value removes the key, and no key removes them all.
pub(super) fn change_entry(entries: &mut Properties, key: Option<&str>, value: Option<&str>) {
    let Some(key) = key else {
        entries.clear();
        return;
    };
    match value {
        Some(value) => entries.insert(key.into(), value.into()),
        None => entries.remove(key),
    };
}
