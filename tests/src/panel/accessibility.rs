//! The window as a screen reader gets it, over AT-SPI.

use gio::glib::variant::ObjectPath;

use crate::bus::{Bus, Object};

pub(super) const REGISTRY: &str = "org.a11y.atspi.Registry";
const ROOT: &str = "/org/a11y/atspi/accessible/root";
/// The numbers of some states' bits.
const FOCUSABLE: u32 = 11;
const FOCUSED: u32 = 12;
const SENSITIVE: u32 = 24;

#[derive(Clone, Debug)]
pub struct Accessible {
    pub role: String,
    pub name: String,
    states: u32,
    object: Object,
}

impl Accessible {
    pub fn is_sensitive(&self) -> bool {
        self.states & (1 << SENSITIVE) != 0
    }

    pub fn is_focusable(&self) -> bool {
        self.states & (1 << FOCUSABLE) != 0
    }

    pub(super) fn is_focused(&self) -> bool {
        self.states & (1 << FOCUSED) != 0
    }

    pub(super) fn anew(&self, bus: &Bus) -> Option<Self> {
        describe(bus, self.object.clone())
    }

    pub(super) fn value(&self, bus: &Bus) -> Option<f64> {
        bus.property(&self.object, "org.a11y.atspi.Value.CurrentValue")?
            .get()
    }

    pub(super) fn text(&self, bus: &Bus) -> Option<String> {
        let length = bus.property(&self.object, "org.a11y.atspi.Text.CharacterCount")?;
        let all = (0, length.get::<i32>()?).into();
        let (text,) = bus
            .call(&self.object, "org.a11y.atspi.Text.GetText", all)?
            .get()?;
        Some(text)
    }

    pub(super) fn activate(&self, bus: &Bus) -> bool {
        let answer = bus.call(&self.object, "org.a11y.atspi.Action.DoAction", (0,).into());
        answer.and_then(|answer| answer.get()) == Some((true,))
    }

    /// The middle of it, in the window.
    pub(super) fn place(&self, bus: &Bus) -> Option<[usize; 2]> {
        const IN_THE_WINDOW: u32 = 1;
        let method = "org.a11y.atspi.Component.GetExtents";
        let answer = bus.call(&self.object, method, (IN_THE_WINDOW,).into())?;
        let ((x, y, width, height),): ((i32, i32, i32, i32),) = answer.get()?;
        Some([x + width / 2, y + height / 2].map(|pixels| pixels as usize))
    }
}

/// Everything in every window, in the order of reading. What goes meanwhile is left out.
///
/// Each question is a round trip, so only what has a wanted name is described, and only on demand.
pub(super) fn search(
    bus: &Bus,
    is_wanted: impl Fn(&str) -> bool,
) -> impl Iterator<Item = Accessible> {
    let mut pending = vec![Object::new(REGISTRY, ROOT)];
    std::iter::from_fn(move || {
        while let Some(object) = pending.pop() {
            pending.extend(children(bus, &object).into_iter().flatten().rev());
            if name(bus, &object).is_some_and(|name| is_wanted(&name))
                && let Some(found) = describe(bus, object)
            {
                return Some(found);
            }
        }
        None
    })
}

fn name(bus: &Bus, object: &Object) -> Option<String> {
    bus.property(object, "org.a11y.atspi.Accessible.Name")?
        .get()
}

fn children(bus: &Bus, object: &Object) -> Option<Vec<Object>> {
    let answer = bus.call(object, "org.a11y.atspi.Accessible.GetChildren", ().into())?;
    let (children,): (Vec<(String, ObjectPath)>,) = answer.get()?;
    let objects = children
        .iter()
        .map(|(owner, path)| Object::new(owner, path));
    Some(objects.collect())
}

fn describe(bus: &Bus, object: Object) -> Option<Accessible> {
    let ask = |method| {
        bus.call(
            &object,
            &format!("org.a11y.atspi.Accessible.{method}"),
            ().into(),
        )
    };
    let (role,) = ask("GetRoleName")?.get()?;
    let (states,): (Vec<u32>,) = ask("GetState")?.get()?;
    Some(Accessible {
        role,
        name: name(bus, &object)?,
        states: states[0],
        object,
    })
}
