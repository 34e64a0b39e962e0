//! Saving, renaming and deleting profiles, one of which the system-wide filter may be using.

use anyhow::{Result, ensure};
use xtc_common::record::Record;
use xtc_design::{Settings, profile};

use super::dropped::Dropped;
use super::editor::{Demand, Editor};
use super::filter_edits::save_settings;

impl Editor {
    /// Stores settings under a name. If that profile is in use, they take effect.
    pub fn save_profile(&mut self, name: &str, settings: &Settings) -> Result<Option<Dropped>> {
        let name = profile::stored_name(name)?;
        let dropped = Dropped::find(&name, settings);
        let mut transaction = self.begin(format!("saving the profile {name}"));
        save_settings(&mut transaction, &name, settings)?;
        let demand = match self.uses(&name) {
            true => Demand::Profile,
            false => Demand::Nothing,
        };
        self.carry_out(transaction, demand)?;
        Ok(dropped)
    }

    /// Gives a profile another name, which the filter then knows it by.
    pub fn rename_profile(&mut self, old_name: &str, new_name: &str) -> Result<()> {
        let old_name = profile::stored_name(old_name)?;
        let new_name = profile::checked_name(new_name)?;
        let mut transaction = self.begin(format!("renaming the profile {old_name} to {new_name}"));
        // In this order, the record names a profile that is there at every moment.
        transaction.copy_profile(&old_name, new_name)?;
        for path in [Record::path()?, Record::removed_path()?] {
            if let Ok(Some(mut record)) = Record::read_at(&path)
                && record.profile == old_name
            {
                record.profile = new_name.into();
                transaction.write_record(&path, &record)?;
            }
        }
        transaction.delete_profile(&old_name)?;
        let demand = match self.uses(&old_name) {
            true => Demand::Read,
            false => Demand::Nothing,
        };
        self.carry_out(transaction, demand).map(drop)
    }

    /// Deletes a profile, unless it is in use.
    pub fn delete_profile(&mut self, name: &str) -> Result<()> {
        let name = profile::stored_name(name)?;
        ensure!(
            !self.uses(&name),
            "the system-wide filter uses {name:?}; first use another, or run xtc pipewire remove"
        );
        let mut transaction = self.begin(format!("deleting the profile {name}"));
        transaction.delete_profile(&name)?;
        self.carry_out(transaction, Demand::Nothing).map(drop)
    }

    fn uses(&self, name: &str) -> bool {
        self.profile_name().is_ok_and(|in_use| in_use == name)
    }
}
