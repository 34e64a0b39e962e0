//! A connection to the daemon. It does nothing between calls, and belongs to one thread.

use std::cell::{Cell, Ref, RefCell};
use std::collections::HashMap;
use std::rc::Rc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use pipewire::context::ContextRc;
use pipewire::core::{CoreRc, PW_ID_CORE};
use pipewire::loop_::Timeout;
use pipewire::main_loop::MainLoopRc;
use pipewire::registry::RegistryRc;
use pipewire::spa::param::ParamType;
use pipewire::spa::pod::{Object, Pod};
use pipewire::spa::utils::result::AsyncSeq;
use serde_json::json;

use super::objects::{CHOSEN_SINK, DEFAULTS, FILTERS, Link, Node, Objects, Volume};
use super::params;
use super::proxies::{self, Proxy, SharedObjects};

const PATIENCE: Duration = Duration::from_secs(10);
const JSON: &str = "Spa:String:JSON";

type Proxies = Rc<RefCell<HashMap<u32, Proxy>>>;

/// The fields are dropped in this order, each before those that it refers to.
pub struct Connection {
    _registry_listener: pipewire::registry::Listener,
    _core_listener: pipewire::core::Listener,
    proxies: Proxies,
    registry: RegistryRc,
    core: CoreRc,
    main_loop: MainLoopRc,
    objects: SharedObjects,
    progress: Rc<Progress>,
}

#[derive(Default)]
struct Progress {
    /// The last round trip that the daemon has answered.
    answered: Cell<Option<AsyncSeq>>,
    is_broken: Cell<bool>,
}

impl Drop for Connection {
    /// If a client leaves while a card's routes are on their way to it, the daemon keeps the old
    /// ones, and gives them to everybody from then on.
    fn drop(&mut self) {
        let has_cards = !self.objects().devices.is_empty();
        if has_cards && !self.is_broken() {
            // A daemon that does not answer cannot be helped.
            let _ = self.round_trip();
        }
    }
}

impl Connection {
    /// Connects, and waits until the copy of the objects is whole.
    pub fn open() -> Result<Self> {
        let main_loop = MainLoopRc::new(None).context("PipeWire's library cannot start")?;
        let context = ContextRc::new(&main_loop, None).context("PipeWire is not installed")?;
        let core = context.connect_rc(None).ok();
        let core = core.context("PipeWire is not running")?;
        let registry = core.get_registry_rc()?;
        let objects = SharedObjects::default();
        let proxies = Proxies::default();
        let progress = Rc::<Progress>::default();
        let connection = Self {
            _registry_listener: listen_to_registry(&registry, &objects, &proxies),
            _core_listener: listen_to_core(&core, &progress),
            proxies,
            registry,
            core,
            main_loop,
            objects,
            progress,
        };
        // The first brings the list of objects, and the second what each has to say.
        connection.round_trip()?;
        connection.round_trip()?;
        Ok(connection)
    }

    /// The objects as last heard of. Let go of them before the next call that waits.
    pub fn objects(&self) -> Ref<'_, Objects> {
        self.objects.borrow()
    }

    pub fn main_loop(&self) -> &MainLoopRc {
        &self.main_loop
    }

    pub fn core(&self) -> &CoreRc {
        &self.core
    }

    /// Whether the daemon has gone.
    pub fn is_broken(&self) -> bool {
        self.progress.is_broken.get()
    }

    /// Sleeps until there is news, or for at most `timeout`, and takes it in.
    pub fn wait(&self, timeout: Duration) -> Result<()> {
        ensure!(!self.is_broken(), "PipeWire has stopped");
        self.main_loop.loop_().iterate(Timeout::Finite(timeout));
        Ok(())
    }

    /// Takes in news until the objects meet a condition. False if they did not in time.
    pub fn wait_until(
        &self,
        patience: Duration,
        mut condition: impl FnMut(&Objects) -> bool,
    ) -> Result<bool> {
        let deadline = Instant::now() + patience;
        while !condition(&self.objects()) {
            let Some(time_left) = deadline.checked_duration_since(Instant::now()) else {
                return Ok(false);
            };
            self.wait(time_left)?;
        }
        Ok(true)
    }

    /// Waits until the daemon has done all that it was asked, and its news up to then has arrived.
    pub fn round_trip(&self) -> Result<()> {
        let asked = Some(self.core.sync(0).context("PipeWire has stopped")?);
        let is_answered = self.wait_until(PATIENCE, |_| self.progress.answered.get() == asked)?;
        ensure!(is_answered, "PipeWire does not answer");
        Ok(())
    }

    /// Changes whenever a program connects.
    pub fn clients_seen(&self) -> u64 {
        self.objects().clients_seen
    }

    /// Reads the session manager's defaults anew.
    ///
    /// While the daemon sends them to a program that has just connected, it tells nobody else of a
    /// change. So after that, our copy may be wrong.
    pub fn reread_defaults(&self) -> Result<()> {
        let Some(id) = self.metadata_id(DEFAULTS) else {
            return Ok(());
        };
        let old = self.proxies.borrow_mut().remove(&id);
        if let Some(Proxy::Metadata { global, .. }) = &old
            && let Some(new) =
                proxies::watch_metadata(&self.registry, global.to_owned(), &self.objects)
        {
            self.proxies.borrow_mut().insert(id, new);
        }
        drop(old);
        self.round_trip()
    }

    /// Makes a sink the default, as the desktop's settings would.
    pub fn choose_sink(&self, name: &str) {
        let value = json!({ "name": name }).to_string();
        self.set_entry(DEFAULTS, 0, CHOSEN_SINK, Some(JSON), Some(&value));
    }

    /// Tells the session manager where a stream should play, or with none leaves that to it.
    pub fn set_target(&self, stream_id: u32, target: Option<&str>) {
        self.set_entry(DEFAULTS, stream_id, "target.object", None, target);
    }

    /// Has the session manager lead the streams past a smart filter, which it then unlinks.
    pub fn disable_smart_filter(&self, sink_id: u32) {
        let key = "filter.smart.disabled";
        self.set_entry(FILTERS, sink_id, key, Some(JSON), Some("true"));
    }

    fn set_entry(
        &self,
        metadata_name: &str,
        subject: u32,
        key: &str,
        kind: Option<&str>,
        value: Option<&str>,
    ) {
        let Some(id) = self.metadata_id(metadata_name) else {
            return;
        };
        if let Some(Proxy::Metadata { metadata, .. }) = self.proxies.borrow().get(&id) {
            metadata.set_property(subject, key, kind, value);
        }
        // The echo takes a while, and until then it must not seem that the change is still to make.
        if let Some(copy) = self.objects.borrow_mut().metadata.get_mut(&id) {
            proxies::change_entry(copy.entries.entry(subject).or_default(), Some(key), value);
        }
    }

    fn metadata_id(&self, name: &str) -> Option<u32> {
        let objects = self.objects();
        let mut all = objects.metadata.iter();
        let (&id, _) = all.find(|(_, metadata)| metadata.name == name)?;
        Some(id)
    }

    /// Sets a sink's volume where the keys would.
    pub fn set_volume(&self, sink: &Node, volume: &Volume) {
        let proxies = self.proxies.borrow();
        let device_id = sink.text("device.id").parse().ok();
        if let Some(route) = self.objects().route_of(sink)
            && let Some(Proxy::Device { device, .. }) = device_id.and_then(|id| proxies.get(&id))
        {
            let bytes = params::write_route_volume(route, volume);
            device.set_param(ParamType::Route, 0, as_pod(&bytes));
        } else if let Some(Proxy::Node { node, .. }) = proxies.get(&sink.id) {
            let bytes = params::write_volume(volume);
            node.set_param(ParamType::Props, 0, as_pod(&bytes));
        }
    }

    /// Sets a parameter of a node or a card.
    pub(super) fn set_param(&self, id: u32, param: Object) {
        let kind = ParamType::from_raw(param.id);
        let bytes = params::write_object(param);
        match self.proxies.borrow().get(&id) {
            Some(Proxy::Node { node, .. }) => node.set_param(kind, 0, as_pod(&bytes)),
            Some(Proxy::Device { device, .. }) => device.set_param(kind, 0, as_pod(&bytes)),
            _ => {}
        }
    }

    /// Asks a card for all its parameters of one kind.
    pub(super) fn card_params(&self, id: u32, kind: ParamType) -> Result<Vec<Object>> {
        let found = Rc::<RefCell<Vec<Object>>>::default();
        let for_listener = Rc::clone(&found);
        let _listener = match self.proxies.borrow().get(&id) {
            Some(Proxy::Device { device, .. }) => {
                device.enum_params(0, Some(kind), 0, u32::MAX);
                let listener = device.add_listener_local();
                let listener = listener.param(move |_sequence, of_kind, _index, _next, pod| {
                    let param = pod.filter(|_| of_kind == kind);
                    let param = param.and_then(params::read_object);
                    for_listener.borrow_mut().extend(param);
                });
                listener.register()
            }
            _ => return Ok(Vec::new()),
        };
        self.round_trip()?;
        Ok(found.take())
    }

    /// Has every virtual sink that is not in use make its ports anew, just as they were.
    ///
    /// After a restart, WirePlumber 0.4 links nothing at all until it has seen new ports on every
    /// sink. A sound card's sinks are made anew with it. But a virtual sink outlives it, and keeps
    /// its ports if it has ever played.
    pub fn renew_virtual_sinks(&self) {
        let objects = self.objects();
        for sink in objects.sinks() {
            if sink.text("device.id").is_empty()
                && !sink.is_running
                && let Some(volume) = sink.volume.as_ref().filter(|it| !it.channel_map.is_empty())
                && let Some(Proxy::Node { node, .. }) = self.proxies.borrow().get(&sink.id)
            {
                let bytes = params::write_port_config(&volume.channel_map);
                node.set_param(ParamType::PortConfig, 0, as_pod(&bytes));
            }
        }
    }

    /// Asks the daemon to end a node, whoever made it.
    pub fn destroy(&self, node: &Node) {
        self.registry.destroy_global(node.id);
    }

    /// Asks the daemon to remove a link, whoever made it. The session manager does not make it anew.
    pub fn unlink(&self, link: &Link) {
        self.registry.destroy_global(link.id);
    }
}

fn as_pod(bytes: &[u8]) -> &Pod {
    Pod::from_bytes(bytes).expect("it was just written")
}

fn listen_to_registry(
    registry: &RegistryRc,
    objects: &SharedObjects,
    proxies: &Proxies,
) -> pipewire::registry::Listener {
    let weak_registry = registry.downgrade();
    let objects_to_add = Rc::clone(objects);
    let proxies_to_add = Rc::clone(proxies);
    let objects = Rc::clone(objects);
    let proxies = Rc::clone(proxies);
    registry
        .add_listener_local()
        .global(move |global| {
            if let Some(registry) = weak_registry.upgrade()
                && let Some(proxy) = proxies::add(&registry, global, &objects_to_add)
            {
                proxies_to_add.borrow_mut().insert(global.id, proxy);
            }
        })
        .global_remove(move |id| {
            proxies.borrow_mut().remove(&id);
            proxies::remove(id, &mut objects.borrow_mut());
        })
        .register()
}

fn listen_to_core(core: &CoreRc, progress: &Rc<Progress>) -> pipewire::core::Listener {
    let for_done = Rc::clone(progress);
    let for_error = Rc::clone(progress);
    core.add_listener_local()
        .done(move |id, sequence| {
            if id == PW_ID_CORE {
                for_done.answered.set(Some(sequence));
            }
        })
        .error(move |id, _sequence, result, _message| {
            // Other errors are about objects that went away while we spoke of them.
            if id == PW_ID_CORE && result == -(nix::errno::Errno::EPIPE as i32) {
                for_error.is_broken.set(true);
            }
        })
        .register()
}
