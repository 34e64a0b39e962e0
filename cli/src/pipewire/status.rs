//! `status`: follows the sound from the programs to the speakers, and stops at the first break.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use xtc_desktop::filter_chain::{OUTPUT, SINK};
use xtc_desktop::output;

use super::daemon::{Node, Snapshot};
use super::installed::Installed;
use super::library;
use crate::options;

pub(super) fn status() -> Result<()> {
    let installed =
        Installed::read()?.context("the filter is not installed; use xtc pipewire install")?;
    output::print(&format!(
        "Speakers: {}\nSettings:{}\n",
        installed.record.speakers,
        options::typed(&installed.settings)
    ))?;
    output::print(&follow(&installed).context("sound is not passing through the filter")?)
}

fn follow(
    Installed {
        record, settings, ..
    }: &Installed,
) -> Result<String> {
    let snapshot = Snapshot::take()?;
    ensure!(
        snapshot.has_session_manager(),
        "no session manager, such as WirePlumber, is running"
    );
    if let Some(file) = record.files.iter().find(|file| !Path::new(file).is_file()) {
        bail!("its filter {file} is missing; `xtc pipewire set` writes it again");
    }
    let speakers = snapshot
        .node(&record.speakers)
        .with_context(|| format!("the speakers, {}, are not connected", record.speakers))?;
    ensure!(
        !snapshot.has_switched_to_headphones(speakers, record.port.as_deref()),
        "headphones are plugged in, and are left alone"
    );
    let Some((sink, output)) = snapshot.node(SINK).zip(snapshot.node(OUTPUT)) else {
        match record
            .library
            .as_ref()
            .filter(|name| !library::exists(name))
        {
            Some(name) => bail!(
                "the LADSPA library {name} is missing; install xtc again, then run `xtc pipewire set`"
            ),
            None => bail!("its graph is not running; `xtc pipewire set` starts it again"),
        }
    };

    let streams = || {
        snapshot.nodes().filter(|node| {
            node.text("media.class") == "Stream/Output/Audio"
                && node.id != output.id
                && node.is_running()
        })
    };
    let name = |node: Node| {
        Some(node.text("application.name"))
            .filter(|name| !name.is_empty())
            .map_or_else(|| node.name(), Into::into)
    };
    let playing_to = |target: Node| {
        streams()
            .filter(|&stream| snapshot.is_linked(stream, target))
            .map(name)
            .collect::<Vec<_>>()
            .join(", ")
    };
    let (through, around) = (playing_to(sink), playing_to(speakers));
    let default = snapshot.default_sink().unwrap_or("none");
    if through.is_empty() {
        ensure!(
            around.is_empty(),
            "{around} plays straight to the speakers; choose \"Crosstalk cancellation\" as its output"
        );
        let reached = default == SINK || snapshot.has_smart_filters() && default == record.speakers;
        ensure!(
            reached,
            "the default output is {default}; choose \"Crosstalk cancellation\", or run `wpctl set-default {}`",
            sink.id
        );
    } else {
        ensure!(
            snapshot.is_linked(output, speakers),
            "its output is not linked to the speakers"
        );
    }
    ensure!(
        ![sink, output, speakers].into_iter().any(Node::is_muted),
        "the filter or the speakers are muted"
    );

    let mut text = match through.is_empty() {
        true => "The filter is ready, and idle: nothing is playing.\n".into(),
        false => format!("Sound is passing through the filter, from {through}.\n"),
    };
    if !around.is_empty() {
        text += &format!("{around} plays straight to the speakers, unfiltered.\n");
    }
    if sink
        .control("bypass")
        .map_or(settings.bypass, |bypass| bypass > 0.0)
    {
        text += "Bypass is on, so it is plain stereo: xtc pipewire set --bypass false\n";
    }
    Ok(text)
}
