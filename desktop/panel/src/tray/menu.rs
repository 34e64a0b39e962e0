//! The icon's menu, in the protocol dbusmenu. Some trays show no icon that lacks one.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;

use anyhow::Result;
use gtk::gio::{self, DBusConnection};
use gtk::glib::Variant;
use gtk::glib::prelude::*;
use gtk::glib::variant::ObjectPath;

use super::wish::Wish;
use crate::words::{EFFECT, PRODUCT};

const INTERFACE: &str = "com.canonical.dbusmenu";
const PATH: &str = "/Menu";
const VERSION: u32 = 3;
/// The items never come or go.
const REVISION: u32 = 1;
const ROOT: i32 = 0;
const SWITCH: i32 = 1;
const OPEN: i32 = 2;

const DESCRIPTION: &str = r#"<node><interface name="com.canonical.dbusmenu">
  <property name="Version" type="u" access="read"/>
  <method name="GetLayout">
    <arg type="i"/><arg type="i"/><arg type="as"/>
    <arg type="u" direction="out"/><arg type="(ia{sv}av)" direction="out"/>
  </method>
  <method name="GetGroupProperties">
    <arg type="ai"/><arg type="as"/><arg type="a(ia{sv})" direction="out"/>
  </method>
  <method name="Event"><arg type="i"/><arg type="s"/><arg type="v"/><arg type="u"/></method>
  <method name="EventGroup"><arg type="a(isvu)"/><arg type="ai" direction="out"/></method>
  <method name="AboutToShow"><arg type="i"/><arg type="b" direction="out"/></method>
  <signal name="ItemsPropertiesUpdated"><arg type="a(ia{sv})"/><arg type="a(ias)"/></signal>
</interface></node>"#;

type Properties = HashMap<&'static str, Variant>;

pub(super) fn path() -> ObjectPath {
    PATH.try_into().expect("it is a valid path")
}

pub(super) fn export(bus: &DBusConnection, is_on: Rc<Cell<bool>>) -> Result<()> {
    let node = gio::DBusNodeInfo::for_xml(DESCRIPTION)?;
    bus.register_object(PATH, &node.interfaces()[0])
        .property(|_, _, _, _, _| VERSION.to_variant())
        .method_call(move |_, _, _, _, method, arguments, call| {
            call.return_value(Some(&answer(method, &arguments, is_on.get())));
        })
        .build()?;
    Ok(())
}

/// GLib has checked the method and its arguments against the description.
fn answer(method: &str, arguments: &Variant, is_on: bool) -> Variant {
    let first = arguments.child_value(0);
    match method {
        "GetLayout" => {
            let layout = layout(first.get().unwrap_or(ROOT), is_on);
            Variant::tuple_from_iter([REVISION.to_variant(), layout])
        }
        "GetGroupProperties" => {
            let mut ids: Vec<i32> = first.get().unwrap_or_default();
            if ids.is_empty() {
                ids = vec![ROOT, SWITCH, OPEN];
            }
            let items = ids.into_iter().map(|id| (id, properties(id, is_on)));
            (Vec::from_iter(items),).to_variant()
        }
        "Event" => {
            take_event(arguments);
            ().to_variant()
        }
        "EventGroup" => {
            for event in first.iter() {
                take_event(&event);
            }
            (Vec::<i32>::new(),).to_variant()
        }
        _ => (false,).to_variant(),
    }
}

fn take_event(event: &Variant) {
    if event.child_value(1).str() != Some("clicked") {
        return;
    }
    match event.child_value(0).get() {
        Some(SWITCH) => Wish::Toggle.fulfill(),
        Some(OPEN) => Wish::OpenWindow.fulfill(),
        _ => {}
    }
}

fn layout(id: i32, is_on: bool) -> Variant {
    let children: &[i32] = if id == ROOT { &[SWITCH, OPEN] } else { &[] };
    let children = Vec::from_iter(children.iter().map(|&child| layout(child, is_on)));
    (id, properties(id, is_on), children).to_variant()
}

fn properties(id: i32, is_on: bool) -> Properties {
    match id {
        SWITCH => Properties::from([
            ("label", EFFECT.to_variant()),
            ("toggle-type", "checkmark".to_variant()),
            ("toggle-state", i32::from(is_on).to_variant()),
        ]),
        OPEN => Properties::from([("label", format!("Open {PRODUCT}").to_variant())]),
        _ => Properties::from([("children-display", "submenu".to_variant())]),
    }
}

pub(super) fn announce_change(bus: &DBusConnection, is_on: bool) {
    let changed = vec![(SWITCH, properties(SWITCH, is_on))];
    let removed = Vec::<(i32, Vec<String>)>::new();
    let arguments = (changed, removed).to_variant();
    // It fails only if the session is ending.
    let _ = bus.emit_signal(
        None,
        PATH,
        INTERFACE,
        "ItemsPropertiesUpdated",
        Some(&arguments),
    );
}
