//! A row that offers some choices, which may come and go.

use std::cell::{Cell, RefCell};
use std::rc::Rc;

use adw::prelude::*;

use super::rows::set_titles;

#[derive(Clone, PartialEq)]
pub(crate) struct Choice {
    pub value: String,
    pub label: String,
}

impl Choice {
    pub(crate) fn new(value: impl Into<String>, label: impl Into<String>) -> Self {
        Self {
            value: value.into(),
            label: label.into(),
        }
    }
}

pub(crate) struct Chooser {
    pub row: adw::ComboRow,
    choices: RefCell<Vec<Choice>>,
    is_being_set: Cell<bool>,
}

impl Chooser {
    pub(crate) fn new(title: &str, subtitle: &str) -> Rc<Self> {
        let row = adw::ComboRow::new();
        set_titles(row.upcast_ref(), title, subtitle);
        Rc::new(Self {
            row,
            choices: RefCell::default(),
            is_being_set: Cell::new(false),
        })
    }

    /// `listener` is called with the value that the user has chosen.
    pub(crate) fn on_chosen(self: &Rc<Self>, listener: impl Fn(String) + 'static) {
        let this = Rc::clone(self);
        self.row.connect_selected_notify(move |_| {
            if let Some(value) = this.value().filter(|_| !this.is_being_set.get()) {
                listener(value);
            }
        });
    }

    /// For short words, which a long subtitle would otherwise cut off in a narrow window.
    pub(crate) fn keep_labels_whole(&self) {
        let factory = gtk::SignalListItemFactory::new();
        factory.connect_bind(|_, item| {
            if let Some(item) = item.downcast_ref::<gtk::ListItem>()
                && let Some(text) = item.item().and_downcast::<gtk::StringObject>()
            {
                item.set_child(Some(&gtk::Label::new(Some(&text.string()))));
            }
        });
        self.row.set_list_factory(self.row.factory().as_ref());
        self.row.set_factory(Some(&factory));
    }

    pub(crate) fn value(&self) -> Option<String> {
        let choices = self.choices.borrow();
        let choice = choices.get(self.row.selected() as usize)?;
        Some(choice.value.clone())
    }

    /// If none of the choices has the value, the first is chosen.
    pub(crate) fn show(&self, choices: Vec<Choice>, value: Option<&str>) {
        self.is_being_set.set(true);
        let position = choices
            .iter()
            .position(|choice| Some(choice.value.as_str()) == value);
        if *self.choices.borrow() != choices {
            let labels: Vec<&str> = choices.iter().map(|choice| choice.label.as_str()).collect();
            let labels = gtk::StringList::new(&labels);
            self.choices.replace(choices);
            self.row.set_model(Some(&labels));
        }
        self.row.set_selected(position.unwrap_or(0) as u32);
        self.is_being_set.set(false);
    }
}
