//! The two element types. They differ in their properties only, and hand all else to [`imp::Canceller`].

mod imp;

use gst::prelude::*;
use gst::subclass::prelude::*;
use gst_base::subclass::base_transform::GenerateOutputSuccess;
use gst_base::subclass::prelude::*;
use once_cell::sync::Lazy;
use xtc_design::Filter;

use self::imp::Canceller;
use crate::{caps, properties};

macro_rules! element {
    ($element:ident, $imp:ident, $type_name:literal, $filter:expr, $title:literal, $about:literal) => {
        glib::wrapper! {
            pub(crate) struct $element(ObjectSubclass<$imp>) @extends gst_base::BaseTransform, gst::Element, gst::Object;
        }

        pub(crate) struct $imp(Canceller);

        #[glib::object_subclass]
        impl ObjectSubclass for $imp {
            const NAME: &'static str = $type_name;
            type Type = $element;
            type ParentType = gst_base::BaseTransform;

            fn new() -> Self {
                Self(Canceller::new($filter))
            }
        }

        impl ObjectImpl for $imp {
            fn properties() -> &'static [glib::ParamSpec] {
                static PROPERTIES: Lazy<Vec<glib::ParamSpec>> = Lazy::new(|| properties::all($filter));
                &PROPERTIES
            }

            fn signals() -> &'static [glib::subclass::Signal] {
                static SIGNALS: Lazy<Vec<glib::subclass::Signal>> = Lazy::new(|| signals($filter));
                &SIGNALS
            }

            fn set_property(&self, _: usize, value: &glib::Value, property: &glib::ParamSpec) {
                self.0.controls.set(property.name(), properties::from_glib(value));
            }

            fn property(&self, _: usize, property: &glib::ParamSpec) -> glib::Value {
                self.0.property(property)
            }
        }

        impl GstObjectImpl for $imp {}

        impl ElementImpl for $imp {
            fn metadata() -> Option<&'static gst::subclass::ElementMetadata> {
                static METADATA: Lazy<gst::subclass::ElementMetadata> =
                    Lazy::new(|| gst::subclass::ElementMetadata::new($title, "Filter/Effect/Audio", $about, "The xtc developers"));
                Some(&METADATA)
            }

            fn pad_templates() -> &'static [gst::PadTemplate] {
                static TEMPLATES: Lazy<Vec<gst::PadTemplate>> = Lazy::new(|| caps::templates($filter));
                &TEMPLATES
            }
        }

        impl BaseTransformImpl for $imp {
            const MODE: gst_base::subclass::BaseTransformMode = gst_base::subclass::BaseTransformMode::NeverInPlace;
            const PASSTHROUGH_ON_SAME_CAPS: bool = false;
            const TRANSFORM_IP_ON_PASSTHROUGH: bool = false;

            fn start(&self) -> Result<(), gst::ErrorMessage> {
                self.0.start()
            }

            fn stop(&self) -> Result<(), gst::ErrorMessage> {
                self.0.stop();
                Ok(())
            }

            fn transform_caps(&self, direction: gst::PadDirection, caps: &gst::Caps, filter: Option<&gst::Caps>) -> Option<gst::Caps> {
                let other = caps::across(caps, direction, &self.0.outputs());
                Some(filter.map_or(other.clone(), |filter| filter.intersect_with_mode(&other, gst::CapsIntersectMode::First)))
            }

            fn unit_size(&self, caps: &gst::Caps) -> Option<usize> {
                caps::info(caps).map(|info| info.bpf() as usize)
            }

            fn set_caps(&self, input: &gst::Caps, output: &gst::Caps) -> Result<(), gst::LoggableError> {
                self.0.set_caps(self.obj().upcast_ref(), input, output)
            }

            fn query(&self, direction: gst::PadDirection, query: &mut gst::QueryRef) -> bool {
                let answered = BaseTransformImplExt::parent_query(self, direction, query);
                if let (true, gst::QueryViewMut::Latency(latency)) = (answered, query.view_mut()) {
                    self.0.add_latency(latency);
                }
                answered
            }

            fn sink_event(&self, event: gst::Event) -> bool {
                self.0.before_event(self.obj().upcast_ref(), event).is_none_or(|event| self.parent_sink_event(event))
            }

            fn generate_output(&self) -> Result<GenerateOutputSuccess, gst::FlowError> {
                let output = self.take_queued_buffer().map(|buffer| self.0.filter(self.obj().upcast_ref(), buffer));
                Ok(output.transpose()?.flatten().map_or(GenerateOutputSuccess::NoOutput, GenerateOutputSuccess::Buffer))
            }
        }
    };
}

element!(
    XtcFilter,
    XtcFilterImp,
    "GstXtcFilter",
    Filter::Xtc,
    "Crosstalk canceller",
    "Cancels loudspeaker crosstalk with a filter designed for a head, and places virtual sources"
);
element!(
    RaceFilter,
    RaceFilterImp,
    "GstRaceFilter",
    Filter::Race,
    "Ambiophonic crosstalk canceller",
    "Cancels loudspeaker crosstalk by recursion (RACE), with rear, side, subwoofer and ambience outputs"
);

fn signals(filter: Filter) -> Vec<glib::subclass::Signal> {
    let recenter = glib::subclass::Signal::builder("recenter")
        .action()
        .class_handler(|arguments| {
            arguments[0]
                .get::<XtcFilter>()
                .ok()?
                .imp()
                .0
                .controls
                .recenter();
            None
        });
    if filter == Filter::Xtc {
        vec![recenter.build()]
    } else {
        Vec::new()
    }
}

pub(crate) fn register(plugin: &gst::Plugin) -> Result<(), glib::BoolError> {
    gst::Element::register(
        Some(plugin),
        Filter::Xtc.element(),
        gst::Rank::NONE,
        XtcFilter::static_type(),
    )?;
    gst::Element::register(
        Some(plugin),
        Filter::Race.element(),
        gst::Rank::NONE,
        RaceFilter::static_type(),
    )
}
