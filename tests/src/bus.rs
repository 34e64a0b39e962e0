//! A session bus that is private to a test, and can start no services.

use std::sync::mpsc::{self, Receiver};

use gio::glib::Variant;
use gio::{
    Cancellable, DBusCallFlags, DBusConnection, DBusConnectionFlags, DBusMessage, DBusMessageType,
};

use crate::programs::{Home, Process, eventually};

pub struct Bus {
    pub address: String,
    connection: DBusConnection,
    _daemon: Process,
}

/// An object of some program on the bus.
#[derive(Clone, Debug)]
pub struct Object {
    pub owner: String,
    pub path: String,
}

impl Bus {
    pub fn start(home: &Home) -> Self {
        let socket = home.path(&format!("run/bus-{}", fastrand::u32(..)));
        let address = format!("unix:path={}", socket.display());
        let configuration = format!(
            "<busconfig><type>session</type><listen>{address}</listen>
             <policy context='default'>
               <allow own='*'/><allow send_destination='*'/><allow receive_sender='*'/>
             </policy></busconfig>"
        );
        home.write("bus.conf", configuration);
        let daemon = Process::start(home.command("dbus-daemon").arg("--config-file=bus.conf"));
        let flags = DBusConnectionFlags::AUTHENTICATION_CLIENT
            | DBusConnectionFlags::MESSAGE_BUS_CONNECTION;
        let mut connection = None;
        eventually("the bus listens", || {
            let made = DBusConnection::for_address_sync(&address, flags, None, Cancellable::NONE);
            connection = made.ok();
            connection.is_some()
        });
        Self {
            address,
            connection: connection.unwrap(),
            _daemon: daemon,
        }
    }

    /// `method` is the interface, a dot and the method's name. None if the call fails.
    pub fn call(&self, object: &Object, method: &str, arguments: Variant) -> Option<Variant> {
        let (interface, method) = method.rsplit_once('.').unwrap();
        let answer = self.connection.call_sync(
            Some(&object.owner),
            &object.path,
            interface,
            method,
            Some(&arguments),
            None,
            DBusCallFlags::NONE,
            i32::MAX,
            Cancellable::NONE,
        );
        answer.ok()
    }

    /// `name` is the interface, a dot and the property's name.
    pub fn property(&self, object: &Object, name: &str) -> Option<Variant> {
        let arguments = name.rsplit_once('.').unwrap().into();
        let answer = self.call(object, "org.freedesktop.DBus.Properties.Get", arguments)?;
        answer.child_value(0).as_variant()
    }

    /// Asks the bus itself.
    pub fn ask(&self, method: &str, arguments: Variant) -> Variant {
        let bus = Object::new("org.freedesktop.DBus", "/org/freedesktop/DBus");
        let method = format!("org.freedesktop.DBus.{method}");
        self.call(&bus, &method, arguments).unwrap()
    }

    pub fn has(&self, name: &str) -> bool {
        self.ask("NameHasOwner", (name,).into()).get() == Some((true,))
    }

    /// Takes a name, and hands over the calls that then come. None of them is answered.
    pub fn pretend_to_be(&self, name: &str) -> Receiver<DBusMessage> {
        let (calls, received) = mpsc::channel();
        self.connection.add_filter(move |_, message, is_incoming| {
            if is_incoming && message.message_type() == DBusMessageType::MethodCall {
                // The test may have ended.
                let _ = calls.send(message.clone());
                return None;
            }
            Some(message.clone())
        });
        self.ask("RequestName", (name, 0u32).into());
        received
    }
}

impl Object {
    pub fn new(owner: &str, path: &str) -> Self {
        Self {
            owner: owner.into(),
            path: path.into(),
        }
    }
}
