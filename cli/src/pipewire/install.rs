//! `install`, `set`, `remove` and `print`.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use anyhow::{Context, Result, bail, ensure};
use xtc_design::settings::{Kind, Layout, Value};
use xtc_design::{Designer, Filter, Settings, Stream};
use xtc_desktop::channels::Channels;
use xtc_desktop::filter_chain::{self, Filters, SINK, Target};
use xtc_desktop::output;
use xtc_engine::{Controls, Session};
use xtc_ladspa::{Plugin, control_values};

use super::daemon::{self, Snapshot};
use super::installed::{self, Installed, Record};
use super::request::Request;
use super::{keeper, library};
use crate::options::{self};

/// A graph that is designed but not yet written.
struct Draft {
    installed: Installed,
    filters: Option<Filters>,
    note: String,
}

/// The plugin and its controls, if it can do what is asked.
fn plugin_for(
    settings: &Settings,
    channels: Channels,
) -> Option<(Plugin, Vec<(&'static str, f64)>)> {
    let plugin = match (channels, settings.filter) {
        (Channels::Stereo, Filter::Xtc) => Plugin::Xtc,
        (Channels::Stereo, Filter::Race) => Plugin::Race,
        (Channels::FiveOne, _) => Plugin::Panambio,
        _ => return None,
    };
    Some((plugin, control_values(plugin, settings)?))
}

/// `base` is what `set` starts from.
fn draft(
    request: &Request,
    base: Option<&Installed>,
    earlier: Option<&Installed>,
    daemon: &Result<Snapshot>,
) -> Result<Draft> {
    let mut settings = base.map_or_else(
        || request.filter.settings(),
        |base| request.filter.applied_to(&base.settings),
    )?;
    for spec in settings
        .filter
        .specs()
        .filter(|spec| spec.kind == Kind::File)
    {
        if let Some(file) = Some(spec.format(&spec.get(&settings))).filter(|file| !file.is_empty())
        {
            spec.set(
                &mut settings,
                Value::Text(output::absolute(Path::new(&file))?),
            );
        }
    }
    let mut record = base.map_or_else(Record::default, |base| base.record.clone());
    let usual = if settings.layout == Layout::Panambio && base.is_none() {
        Channels::FiveOne
    } else {
        record.channels
    };
    record.channels = request.channels.unwrap_or(usual);
    if base.is_none() || request.speakers.is_some() {
        (record.speakers, record.port) = find_speakers(request, earlier, daemon)?;
    }
    let (snapshot, inputs) = (daemon.as_ref().ok(), record.channels.positions());
    let (needed, has) = (
        Designer::outputs(&settings).len(),
        snapshot.and_then(|snapshot| snapshot.node(&record.speakers)?.channels()),
    );
    ensure!(
        has.is_none_or(|has| has >= needed),
        "these settings need {needed} channels, and {} has {}",
        record.speakers,
        has.unwrap_or(0)
    );
    record.earlier_default = match snapshot.map(Snapshot::chosen_sink) {
        Some(chosen) if chosen != Some(SINK) && base.is_none() => chosen.map(Into::into),
        _ => earlier.and_then(|earlier| earlier.record.earlier_default.clone()),
    };

    let (plugin, rate) = (
        plugin_for(&settings, record.channels),
        snapshot.and_then(Snapshot::rate),
    );
    record.library = plugin.as_ref().and_then(|_| library::find());
    let (graph, filters, note) = match (&plugin, &record.library) {
        (Some((plugin, controls)), Some(library)) => {
            Designer::default().plan(
                &settings,
                &Stream {
                    rate: 48000,
                    channels: inputs.clone(),
                },
            )?;
            (
                filter_chain::plugin_graph(*plugin, library, controls),
                None,
                String::new(),
            )
        }
        (Some(_), None) if settings.tracker.is_some() => {
            bail!("--tracker needs the LADSPA library xtc.so, which is not installed")
        }
        _ if settings.tracker.is_some() => {
            bail!(
                "on PipeWire, --tracker needs stereo, an IPv4 address, and no settings that name files"
            )
        }
        _ => {
            // New names, so that the files in use stay whole until the new graph is in place.
            let name =
                installed::checksum(&format!("{}{}", options::typed(&settings), inputs.len()));
            let filters = Filters::design(
                &settings,
                &inputs,
                rate,
                &installed::filter_folder()?.join(name),
            )?;
            let (headroom, why) = (
                filters.headroom_db(),
                if plugin.is_some() {
                    "The LADSPA library xtc.so is not installed, so it"
                } else {
                    "It"
                },
            );
            let note = format!(
                "{why} runs on PipeWire's convolver, with no limiter, and turned down {headroom:.1} dB for headroom.\n"
            );
            (filters.graph(headroom)?, Some(filters), note)
        }
    };
    record.files = filters.as_ref().map_or(Ok(Vec::new()), Filters::paths)?;
    let target = Target {
        speakers: &record.speakers,
        smart: snapshot.is_some_and(Snapshot::has_smart_filters),
    };
    let configuration = filter_chain::configuration(&filter_chain::module(
        graph,
        &settings,
        &inputs,
        Some(target),
    ));
    Ok(Draft {
        installed: Installed::new(settings, record, configuration),
        filters,
        note,
    })
}

fn find_speakers(
    request: &Request,
    earlier: Option<&Installed>,
    daemon: &Result<Snapshot>,
) -> Result<(String, Option<String>)> {
    let snapshot = match (daemon, &request.speakers) {
        (Ok(snapshot), _) => snapshot,
        (Err(_), Some(speakers)) => return Ok((speakers.clone(), None)),
        (Err(error), None) => {
            bail!("{error:#}, so the speakers cannot be found; name them with --speakers")
        }
    };
    // While our own sink is the default, it stands for the speakers behind it.
    let behind = earlier.map(|earlier| &earlier.record.speakers);
    let behind = behind.filter(|speakers| {
        snapshot.default_sink() == Some(SINK) && snapshot.node(speakers).is_some()
    });
    let sink = snapshot.speakers(request.speakers.as_ref().or(behind).map(String::as_str))?;
    Ok((sink.name(), snapshot.port(sink).map(Into::into)))
}

impl Draft {
    fn write_filters(&self) -> Result<()> {
        let Some(filters) = &self.filters else {
            return Ok(());
        };
        fs::create_dir_all(installed::filter_folder()?)
            .context("cannot make the folder for the filters")?;
        filters.write()
    }

    /// Writes the graph and puts it into effect. If that fails, what was there before comes back.
    fn commit(
        &self,
        earlier: Option<&Installed>,
        apply: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        earlier.map(Installed::rescue_edits).transpose()?;
        let result = self
            .write_filters()
            .and_then(|()| self.installed.write())
            .and_then(|()| apply());
        if result.is_ok() {
            return earlier.map_or(Ok(()), |earlier| {
                earlier.delete_files(Some(&self.installed))
            });
        }
        // The first error is the one to report.
        drop(keeper::stop());
        drop(earlier.map_or_else(
            || Ok(fs::remove_file(installed::path()?)?),
            |earlier| earlier.write().and_then(|()| keeper::start(false)),
        ));
        drop(self.installed.delete_files(earlier));
        result
    }

    /// Replaces the running graph, if there can be one now.
    fn restart(&self, earlier: Option<&Installed>, daemon: &Result<Snapshot>) -> Result<()> {
        let Installed {
            settings, record, ..
        } = &self.installed;
        let Ok(snapshot) = daemon else { return Ok(()) };
        keeper::stop()?;
        if settings.tracker.is_some()
            && earlier.is_none_or(|earlier| earlier.settings.tracker != settings.tracker)
        {
            // The plugin would go on without a port that is in use, and tell only the log.
            Session::open(Arc::new(Controls::new(settings)))?;
        }
        let speakers = snapshot.node(&record.speakers);
        keeper::start(
            speakers.is_some_and(|sink| {
                !snapshot.has_switched_to_headphones(sink, record.port.as_deref())
            }),
        )
    }
}

pub(super) fn print(request: &Request) -> Result<()> {
    let draft = draft(
        request,
        None,
        Installed::read().unwrap_or(None).as_ref(),
        &Snapshot::take(),
    )?;
    if draft.filters.is_some() {
        eprintln!(
            "xtc: the filters that this graph names are not written; `xtc design --for pipewire` writes a graph with its filters"
        );
    }
    output::print(draft.installed.graph())
}

pub(super) fn install(request: &Request) -> Result<()> {
    let (earlier, daemon) = (Installed::read()?, Snapshot::take());
    if earlier.is_none()
        && daemon
            .as_ref()
            .is_ok_and(|snapshot| snapshot.node(SINK).is_some())
    {
        bail!(
            "a graph that xtc did not install already has a sink called {SINK}; take that out first"
        );
    }
    let draft = draft(request, None, earlier.as_ref(), &daemon)?;
    draft.commit(earlier.as_ref(), || {
        draft.restart(earlier.as_ref(), &daemon)?;
        match &daemon {
            Ok(snapshot) if snapshot.has_session_manager() && !snapshot.has_smart_filters() => {
                daemon::choose_sink(Some(SINK))?;
                daemon::wait_for(|| Ok(Snapshot::take()?.default_sink() == Some(SINK))).map(drop)
            }
            _ => Ok(()),
        }
    })?;
    let when = if daemon.is_ok() {
        "now and at every login"
    } else {
        "once PipeWire has started; check then with xtc pipewire status"
    };
    let (speakers, path) = (&draft.installed.record.speakers, installed::path()?);
    output::print(&format!(
        "Sound for {speakers} goes through the filter, {when}.\n{}The graph is in {}\n",
        draft.note,
        path.display()
    ))
}

pub(super) fn set(request: &Request) -> Result<()> {
    let earlier = Installed::read()?.context("nothing is installed; use xtc pipewire install")?;
    let daemon = Snapshot::take();
    let draft = draft(request, Some(&earlier), Some(&earlier), &daemon)?;
    let (old, new) = (&earlier, &draft.installed);
    let same_graph = new.record.library.is_some()
        && (
            &old.record.library,
            &old.record.speakers,
            old.settings.filter,
        ) == (
            &new.record.library,
            &new.record.speakers,
            new.settings.filter,
        )
        && (old.record.channels, &old.settings.tracker)
            == (new.record.channels, &new.settings.tracker)
        && new
            .settings
            .filter
            .specs()
            .all(|spec| spec.live || spec.get(&old.settings) == spec.get(&new.settings));
    let running = daemon
        .as_ref()
        .ok()
        .and_then(|snapshot| snapshot.node(SINK))
        .filter(|_| same_graph);
    draft.commit(Some(old), || {
        match running.zip(plugin_for(&new.settings, new.record.channels)) {
            Some((sink, (_, controls))) => daemon::set_controls(sink, &controls),
            None => draft.restart(Some(old), &daemon),
        }
    })?;
    output::print(&format!(
        "Settings:{}\n{}",
        options::typed(&new.settings),
        draft.note
    ))
}

pub(super) fn remove() -> Result<()> {
    let Some(installed) = Installed::read()? else {
        return output::print("Nothing is installed.\n");
    };
    installed.rescue_edits()?;
    let path = installed::path()?;
    fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
    installed.delete_files(None)?;
    if let Ok(snapshot) = Snapshot::take() {
        // A sink that the user has chosen since then stays chosen.
        if snapshot.chosen_sink() == Some(SINK) {
            daemon::choose_sink(installed.record.earlier_default.as_deref())?;
        }
        keeper::stop()?;
    }
    output::print("The filter is removed.\n")
}
