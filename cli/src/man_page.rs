//! The man page, made from the text that `--help` prints.

use anyhow::Result;
use clap::{Arg, Args, Command};

use crate::options::{FilterOptions, is_setting};

/// Narrow enough to fit 80 columns after `man` has indented it.
const HELP_COLUMNS: usize = 72;

/// One page for all commands, with the settings that most of them share listed once.
pub(crate) fn render(mut root: Command) -> Result<String> {
    root.build();
    let mut page = header(&root)?;
    for command in listed_subcommands(&root) {
        if command.has_subcommands() {
            for subcommand in listed_subcommands(command) {
                page += &command_section(subcommand);
            }
        } else {
            page += &command_section(command);
        }
    }
    page += &settings_section();
    Ok(page)
}

fn header(root: &Command) -> Result<String> {
    let man = clap_mangen::Man::new(root.clone());
    let mut roff = Vec::new();
    man.render_title(&mut roff)?;
    man.render_name_section(&mut roff)?;
    man.render_synopsis_section(&mut roff)?;
    Ok(String::from_utf8(roff)?)
}

fn listed_subcommands(parent: &Command) -> impl Iterator<Item = &Command> {
    parent
        .get_subcommands()
        .filter(|command| command.get_name() != "help" && !command.is_hide_set())
}

fn command_section(command: &Command) -> String {
    let name = command.get_bin_name().unwrap_or(command.get_name());
    let help = verbatim_help(command.clone().mut_args(hide_if_setting));
    format!(".SH \"{}\"\n{help}", name.to_uppercase())
}

fn hide_if_setting(option: Arg) -> Arg {
    if is_setting(&option) {
        option.hide(true)
    } else {
        option
    }
}

fn settings_section() -> String {
    let settings = FilterOptions::augment_args(Command::new("settings"))
        .disable_help_flag(true)
        .help_template("{all-args}");
    let help = verbatim_help(settings);
    format!(".SH SETTINGS\nEvery command that makes a filter takes these.\n{help}")
}

/// A command's help as roff that keeps its line breaks and reads nothing in it as markup.
fn verbatim_help(command: Command) -> String {
    let help = command.term_width(HELP_COLUMNS).render_long_help();
    let mut roff = String::from(".nf\n");
    for line in help.to_string().lines() {
        let escaped = line.replace('\\', "\\e").replace('-', "\\-");
        // `\&` prints nothing, and keeps a leading dot from starting a request.
        roff += &format!("\\&{escaped}\n");
    }
    roff + "\n.fi\n"
}
