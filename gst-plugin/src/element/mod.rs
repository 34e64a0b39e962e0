//! The two element types.
//!
//! They differ only in their names, properties and pads. One macro therefore declares both, and
//! each of its methods hands over to [`Canceller`].

mod data_flow;
mod imp;

use glib::subclass::Signal;
use gst::prelude::*;
use gst::subclass::ElementMetadata;
use gst::subclass::prelude::*;
use gst_base::subclass::BaseTransformMode;
use gst_base::subclass::base_transform::GenerateOutputSuccess;
use gst_base::subclass::prelude::*;
use once_cell::sync::Lazy;
use xtc_design::Filter;

use self::data_flow::Downstream;
use self::imp::Canceller;
use crate::{caps, properties};

/// Declares the GObject type `$element` and its implementation `$imp`, for one kind of filter.
macro_rules! element {
    ($element:ident, $imp:ident, $type_name:literal, $filter:expr) => {
        glib::wrapper! {
            pub(crate) struct $element(ObjectSubclass<$imp>)
                @extends gst_base::BaseTransform, gst::Element, gst::Object;
        }

        pub(crate) struct $imp {
            canceller: Canceller,
        }

        #[glib::object_subclass]
        impl ObjectSubclass for $imp {
            const NAME: &'static str = $type_name;
            type Type = $element;
            type ParentType = gst_base::BaseTransform;

            fn new() -> Self {
                Self {
                    canceller: Canceller::new($filter),
                }
            }
        }

        impl ObjectImpl for $imp {
            fn properties() -> &'static [glib::ParamSpec] {
                static PROPERTIES: Lazy<Vec<glib::ParamSpec>> =
                    Lazy::new(|| properties::all($filter));
                &PROPERTIES
            }

            fn signals() -> &'static [Signal] {
                static SIGNALS: Lazy<Vec<Signal>> = Lazy::new(|| signals($filter));
                &SIGNALS
            }

            fn set_property(&self, _id: usize, value: &glib::Value, property: &glib::ParamSpec) {
                let element = self.obj();
                self.canceller
                    .set_property(element.upcast_ref(), property, value);
            }

            fn property(&self, _id: usize, property: &glib::ParamSpec) -> glib::Value {
                self.canceller.property(property)
            }
        }

        impl GstObjectImpl for $imp {}

        impl ElementImpl for $imp {
            fn metadata() -> Option<&'static ElementMetadata> {
                static METADATA: Lazy<ElementMetadata> = Lazy::new(|| metadata($filter));
                Some(&METADATA)
            }

            fn pad_templates() -> &'static [gst::PadTemplate] {
                static TEMPLATES: Lazy<Vec<gst::PadTemplate>> =
                    Lazy::new(|| caps::pad_templates($filter));
                &TEMPLATES
            }

            fn change_state(
                &self,
                transition: gst::StateChange,
            ) -> Result<gst::StateChangeSuccess, gst::StateChangeError> {
                if transition == gst::StateChange::PausedToReady {
                    self.canceller.prepare_to_stop();
                }
                self.parent_change_state(transition)
            }
        }

        impl BaseTransformImpl for $imp {
            const MODE: BaseTransformMode = BaseTransformMode::NeverInPlace;
            const PASSTHROUGH_ON_SAME_CAPS: bool = false;
            const TRANSFORM_IP_ON_PASSTHROUGH: bool = false;

            fn start(&self) -> Result<(), gst::ErrorMessage> {
                self.canceller.start(self.obj().upcast_ref())
            }

            fn stop(&self) -> Result<(), gst::ErrorMessage> {
                self.canceller.stop(self.obj().upcast_ref());
                Ok(())
            }

            fn transform_caps(
                &self,
                direction: gst::PadDirection,
                caps: &gst::Caps,
                filter: Option<&gst::Caps>,
            ) -> Option<gst::Caps> {
                Some(self.canceller.transform_caps(direction, caps, filter))
            }

            fn unit_size(&self, caps: &gst::Caps) -> Option<usize> {
                caps::audio_info(caps).map(|info| info.bpf() as usize)
            }

            fn set_caps(
                &self,
                input: &gst::Caps,
                output: &gst::Caps,
            ) -> Result<(), gst::LoggableError> {
                let element = self.obj();
                self.canceller.set_caps(element.upcast_ref(), input, output)
            }

            fn query(&self, direction: gst::PadDirection, query: &mut gst::QueryRef) -> bool {
                let is_answered = BaseTransformImplExt::parent_query(self, direction, query);
                if is_answered {
                    self.canceller.add_latency(query);
                }
                is_answered
            }

            fn sink_event(&self, event: gst::Event) -> bool {
                let element = self.obj();
                let downstream = Downstream {
                    element: element.upcast_ref(),
                    forward: &|event| self.parent_sink_event(event),
                };
                self.canceller.data_flow.handle_event(&downstream, event)
            }

            fn generate_output(&self) -> Result<GenerateOutputSuccess, gst::FlowError> {
                let element = self.obj();
                let downstream = Downstream {
                    element: element.upcast_ref(),
                    forward: &|event| self.parent_sink_event(event),
                };
                let input = self.take_queued_buffer();
                self.canceller.generate_output(&downstream, input)
            }
        }
    };
}

element!(XtcFilter, XtcFilterImp, "GstXtcFilter", Filter::Xtc);
element!(RaceFilter, RaceFilterImp, "GstRaceFilter", Filter::Race);

pub(crate) fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    let elements = [
        (Filter::Xtc.element(), XtcFilter::static_type()),
        (Filter::Race.element(), RaceFilter::static_type()),
    ];
    for (name, element_type) in elements {
        gst::Element::register(Some(plugin), name, gst::Rank::NONE, element_type)?;
    }
    Ok(())
}

fn metadata(filter: Filter) -> ElementMetadata {
    let title = match filter {
        Filter::Xtc => "Crosstalk canceller",
        Filter::Race => "Ambiophonic crosstalk canceller",
    };
    let description = match filter {
        Filter::Xtc => {
            "Cancels loudspeaker crosstalk with a filter designed for a head, \
             and places virtual sources"
        }
        Filter::Race => {
            "Cancels loudspeaker crosstalk by recursion (RACE), \
             with rear, side, subwoofer and ambience outputs"
        }
    };
    ElementMetadata::new(
        title,
        "Filter/Effect/Audio",
        description,
        "The xtc developers",
    )
}

/// Only `xtcfilter` follows a tracker, so only it has the action signal `recenter`.
fn signals(filter: Filter) -> Vec<Signal> {
    if filter != Filter::Xtc {
        return Vec::new();
    }
    let signal = Signal::builder("recenter").action().class_handler(recenter);
    vec![signal.build()]
}

fn recenter(arguments: &[glib::Value]) -> Option<glib::Value> {
    if let Ok(element) = arguments[0].get::<XtcFilter>() {
        element.imp().canceller.controls.recenter();
    }
    None
}
