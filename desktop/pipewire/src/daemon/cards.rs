//! Has a sound card play to its speakers while a headset is plugged in.
//!
//! The plug marks the speakers' route as unavailable, and the desktop's settings then hide it. The
//! card takes it all the same. Some cards have their speakers and their jack in separate profiles.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use pipewire::spa::param::ParamType;
use pipewire::spa::pod::{Object, Property, Value, ValueArray};
use pipewire::spa::sys;
use pipewire::spa::utils::Id;

use super::connection::Connection;
use super::objects::{Node, Objects};
use super::params::{field, integer};
use super::speakers::names_headphones;
use super::standby::Standby;

const PATIENCE: Duration = Duration::from_secs(10);
const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// While this lives, a card plays to its speakers. The session manager is not asked to remember it.
pub struct SwitchedCard {
    daemon: Connection,
    card_id: u32,
    /// In the order in which they were left.
    earlier: Vec<(Choice, Standby)>,
    /// The name of the sink that plays to the speakers.
    pub sink: String,
}

/// What a card can be set to, by its own numbers.
#[derive(Clone, Copy)]
enum Choice {
    Profile { index: i32 },
    Route { index: i32, card_device: i32 },
}

/// A socket that a card has.
struct Socket {
    index: i32,
    name: String,
    is_output: bool,
    card_devices: Vec<i32>,
    profiles: Vec<i32>,
}

impl Connection {
    /// Brings the copy of every card's routes up to date. A card that lives in the session manager
    /// does not send them when they change.
    pub fn reread_routes(&self) -> Result<()> {
        self.round_trip()?;
        let cards: Vec<u32> = self.objects().devices.keys().copied().collect();
        for card in cards {
            self.card_params(card, ParamType::Route)?;
        }
        Ok(())
    }
}

impl SwitchedCard {
    /// None if this sink's card has no speakers.
    pub fn to_speakers(sink: &Node) -> Result<Option<Self>> {
        let Ok(card_id) = sink.text("device.id").parse() else {
            return Ok(None);
        };
        let mut card = Self {
            daemon: Connection::open()?,
            card_id,
            earlier: Vec::new(),
            sink: String::new(),
        };
        let sockets = card.sockets(ParamType::EnumRoute)?;
        let is_speakers = |socket: &&Socket| {
            socket.is_output
                && socket.name.to_lowercase().contains("speaker")
                && !socket.profiles.is_empty()
        };
        let Some(speakers) = sockets.iter().find(is_speakers) else {
            return Ok(None);
        };
        card.choose_profile_with(speakers)?;
        card.choose_route(speakers)?;
        Ok(Some(card))
    }

    fn sockets(&self, kind: ParamType) -> Result<Vec<Socket>> {
        let routes = self.daemon.card_params(self.card_id, kind)?;
        Ok(routes.iter().filter_map(Socket::read).collect())
    }

    fn choose_profile_with(&mut self, speakers: &Socket) -> Result<()> {
        let profiles = self.daemon.card_params(self.card_id, ParamType::Profile)?;
        let index_of = |profile| integer(profile, sys::SPA_PARAM_PROFILE_index);
        let present = profiles.first().and_then(index_of);
        let Some(present) = present.filter(|index| !speakers.profiles.contains(index)) else {
            return Ok(());
        };
        // The headset's microphone has to stay.
        let mut inputs = self.sockets(ParamType::Route)?;
        inputs.retain(|socket| !socket.is_output);
        let inputs_in = |profile: &&i32| {
            let kept = inputs.iter().filter(|it| it.profiles.contains(profile));
            kept.count()
        };
        let best = speakers.profiles.iter().rev().max_by_key(inputs_in);
        let &index = best.context("the card's speakers are in no profile")?;
        self.change(
            Choice::Profile { index: present },
            Choice::Profile { index },
        );
        Ok(())
    }

    fn choose_route(&mut self, speakers: &Socket) -> Result<()> {
        let card_id = self.card_id;
        self.daemon.wait_until(PATIENCE, |objects| {
            speakers.sink(objects, card_id).is_some()
        })?;
        let found = speakers.sink(&self.daemon.objects(), card_id);
        let (sink, card_device) = found.context("the sound card does not offer its speakers")?;
        let route_index = |objects: &Objects| objects.route_of(&sink).map(|route| route.index);
        let route = |index| Choice::Route { index, card_device };

        self.daemon.reread_routes()?;
        let present = route_index(&self.daemon.objects());
        match present {
            Some(index) if index == speakers.index => {}
            Some(index) => self.change(route(index), route(speakers.index)),
            None => self.set(route(speakers.index)),
        }
        let deadline = Instant::now() + PATIENCE;
        while route_index(&self.daemon.objects()) != Some(speakers.index) {
            ensure!(
                Instant::now() < deadline,
                "the sound card keeps to its headphone jack"
            );
            self.daemon.wait(POLL_INTERVAL)?;
            self.daemon.reread_routes()?;
        }
        self.sink = sink.name().into();
        Ok(())
    }

    fn change(&mut self, from: Choice, to: Choice) {
        self.earlier.push((from, from.standby(self.card_id)));
        self.set(to);
    }

    fn set(&self, choice: Choice) {
        self.daemon.set_param(self.card_id, choice.param());
    }

    /// Whether the headset has been pulled out meanwhile. The card has then chosen for itself.
    fn is_unplugged(&self) -> Result<bool> {
        let routes = self
            .daemon
            .card_params(self.card_id, ParamType::EnumRoute)?;
        let unavailable = Value::Id(Id(sys::SPA_PARAM_AVAILABILITY_no));
        let mut jacks = routes.iter().filter(|route| {
            Socket::read(route).is_some_and(|it| it.is_output && names_headphones(&it.name))
        });
        Ok(jacks.all(|jack| field(jack, sys::SPA_PARAM_ROUTE_available) == Some(&unavailable)))
    }
}

impl Drop for SwitchedCard {
    fn drop(&mut self) {
        if self.earlier.is_empty() || self.is_unplugged().unwrap_or(true) {
            return;
        }
        for (choice, _) in self.earlier.iter().rev() {
            self.set(*choice);
        }
        // A daemon that has gone has forgotten the change.
        let _ = self.daemon.round_trip();
    }
}

impl Choice {
    fn param(self) -> Object {
        let number = |key, number| Property::new(key, Value::Int(number));
        match self {
            Self::Profile { index } => Object {
                type_: sys::SPA_TYPE_OBJECT_ParamProfile,
                id: sys::SPA_PARAM_Profile,
                properties: vec![number(sys::SPA_PARAM_PROFILE_index, index)],
            },
            Self::Route { index, card_device } => Object {
                type_: sys::SPA_TYPE_OBJECT_ParamRoute,
                id: sys::SPA_PARAM_Route,
                properties: vec![
                    number(sys::SPA_PARAM_ROUTE_index, index),
                    number(sys::SPA_PARAM_ROUTE_device, card_device),
                ],
            },
        }
    }

    fn standby(self, card_id: u32) -> Standby {
        match self {
            Self::Profile { index } => {
                Standby::to_set(card_id, "Profile", &format!("{{ index: {index} }}"))
            }
            Self::Route { index, card_device } => {
                let route = format!("{{ index: {index}, device: {card_device} }}");
                Standby::to_set(card_id, "Route", &route)
            }
        }
    }
}

impl Socket {
    fn read(route: &Object) -> Option<Self> {
        let Value::String(name) = field(route, sys::SPA_PARAM_ROUTE_name)? else {
            return None;
        };
        let numbers = |key| match field(route, key) {
            Some(Value::ValueArray(ValueArray::Int(numbers))) => numbers.clone(),
            _ => Vec::new(),
        };
        let direction = field(route, sys::SPA_PARAM_ROUTE_direction)?;
        Some(Self {
            index: integer(route, sys::SPA_PARAM_ROUTE_index)?,
            name: name.clone(),
            is_output: *direction == Value::Id(Id(sys::SPA_DIRECTION_OUTPUT)),
            card_devices: numbers(sys::SPA_PARAM_ROUTE_devices),
            profiles: numbers(sys::SPA_PARAM_ROUTE_profiles),
        })
    }

    /// The sink that can play to it, and that sink's number on the card.
    fn sink(&self, objects: &Objects, card_id: u32) -> Option<(Node, i32)> {
        for sink in objects.sinks() {
            if sink.text("device.id").parse() == Ok(card_id)
                && let Ok(card_device) = sink.text("card.profile.device").parse()
                && self.card_devices.contains(&card_device)
            {
                return Some((sink.clone(), card_device));
            }
        }
        None
    }
}
