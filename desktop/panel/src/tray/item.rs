//! The icon, as a StatusNotifierItem on the session's bus.

use std::cell::Cell;
use std::rc::Rc;

use anyhow::Result;
use gtk::gio::{self, DBusCallFlags, DBusConnection};
use gtk::glib::prelude::*;
use gtk::glib::{self, Variant};

use super::menu;
use super::wish::Wish;
use crate::words::{APP_ID, EFFECT};

const WATCHER: &str = "org.kde.StatusNotifierWatcher";
const WATCHER_PATH: &str = "/StatusNotifierWatcher";
const INTERFACE: &str = "org.kde.StatusNotifierItem";
const PATH: &str = "/StatusNotifierItem";
const OFF_ICON: &str = "audio-speakers-symbolic";
const USUAL_TIMEOUT: i32 = -1;

const DESCRIPTION: &str = r#"<node><interface name="org.kde.StatusNotifierItem">
  <property name="Category" type="s" access="read"/>
  <property name="Id" type="s" access="read"/>
  <property name="Title" type="s" access="read"/>
  <property name="Status" type="s" access="read"/>
  <property name="IconName" type="s" access="read"/>
  <property name="ItemIsMenu" type="b" access="read"/>
  <property name="Menu" type="o" access="read"/>
  <method name="Activate"><arg type="i"/><arg type="i"/></method>
  <method name="SecondaryActivate"><arg type="i"/><arg type="i"/></method>
  <signal name="NewIcon"/>
  <signal name="NewTitle"/>
</interface></node>"#;

pub(super) fn export(bus: &DBusConnection, is_on: Rc<Cell<bool>>) -> Result<()> {
    let node = gio::DBusNodeInfo::for_xml(DESCRIPTION)?;
    bus.register_object(PATH, &node.interfaces()[0])
        .property(move |_, _, _, _, name| property(name, is_on.get()))
        .method_call(|_, _, _, _, _, _, call| {
            Wish::Toggle.fulfill();
            call.return_value(None);
        })
        .build()?;
    // The tray may start after us, and start again.
    let flags = gio::BusNameWatcherFlags::NONE;
    gio::bus_watch_name_on_connection(bus, WATCHER, flags, |bus, _, _| register(&bus), |_, _| {});
    Ok(())
}

fn register(bus: &DBusConnection) {
    let own_name = bus.unique_name().unwrap_or_default();
    bus.call(
        Some(WATCHER),
        WATCHER_PATH,
        WATCHER,
        "RegisterStatusNotifierItem",
        Some(&(own_name.as_str(),).to_variant()),
        None,
        DBusCallFlags::NONE,
        USUAL_TIMEOUT,
        gio::Cancellable::NONE,
        drop,
    );
}

fn property(name: &str, is_on: bool) -> Variant {
    match name {
        "Category" => "Hardware".to_variant(),
        "Title" => format!("{EFFECT}: {}", if is_on { "On" } else { "Off" }).to_variant(),
        "Status" => "Active".to_variant(),
        "IconName" => (if is_on { APP_ID } else { OFF_ICON }).to_variant(),
        "ItemIsMenu" => false.to_variant(),
        "Menu" => menu::path().to_variant(),
        _ => APP_ID.to_variant(),
    }
}

pub(super) fn announce_change(bus: &DBusConnection) {
    for signal in ["NewIcon", "NewTitle"] {
        // It fails only if the session is ending.
        let _ = bus.emit_signal(None, PATH, INTERFACE, signal, None);
    }
}

/// Tells `answer` whether this desktop has a tray.
pub(crate) fn ask_if_there_is_one(answer: impl FnOnce(bool) + 'static) {
    let ask = async {
        let bus = gio::bus_get_future(gio::BusType::Session).await.ok()?;
        let reply = bus.call_future(
            Some("org.freedesktop.DBus"),
            "/org/freedesktop/DBus",
            "org.freedesktop.DBus",
            "NameHasOwner",
            Some(&(WATCHER,).to_variant()),
            None,
            DBusCallFlags::NONE,
            USUAL_TIMEOUT,
        );
        reply.await.ok()?.get::<(bool,)>()
    };
    glib::spawn_future_local(async { answer(ask.await == Some((true,))) });
}
