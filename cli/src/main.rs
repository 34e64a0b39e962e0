//! The `xtc` command.
//!
//! Each subcommand has the module of its name. The other modules hold what they share, and import
//! no subcommand.

mod design;
mod editing;
mod man_page;
mod measure;
mod notices;
mod options;
mod overwrite;
mod pipewire;
mod play;
mod profile;
mod progress_bar;
mod render;
mod report;
mod test_track;
mod track;

use std::process::ExitCode;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};
use xtc_common::{interrupt, output};

/// What shells report for a program that Ctrl-C has ended.
const INTERRUPTED_STATUS: u8 = 130;

const EXAMPLES: &str = "Examples:
  xtc test-track cues.wav && xtc play --span 20 cues.wav
  xtc report --speaker-spacing 0.35 --distance 0.9 -o report.html
  xtc render --span 10 song.flac wide.flac
  xtc render --into wide/ album/
  xtc pipewire install --span 20";

/// Crosstalk cancellation for loudspeakers
#[derive(Parser)]
#[command(name = "xtc", version, after_help = EXAMPLES, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Play(play::Play),
    Render(render::Render),
    Report(report::Report),
    Design(design::Design),
    TestTrack(test_track::TestTrack),
    Measure(measure::Measure),
    Track(track::Track),
    /// Filter every program's sound, through PipeWire
    #[command(subcommand, after_help = pipewire::EXAMPLES)]
    Pipewire(pipewire::Command),
    /// Keep sets of settings under names
    #[command(subcommand, after_help = profile::EXAMPLES)]
    Profile(profile::Command),
    /// Print a shell's completions
    Completions {
        shell: clap_complete::Shell,
    },
    /// Print the man page
    Man,
}

fn run(command: Command) -> Result<ExitCode> {
    let outcome = match command {
        Command::Play(play) => play.run(),
        Command::Render(render) => render.run(),
        Command::Report(report) => report.run(),
        Command::Design(design) => design.run(),
        Command::TestTrack(track) => track.run(),
        Command::Measure(measure) => measure.run(),
        Command::Track(track) => track.run(),
        Command::Pipewire(command) => return command.run(),
        Command::Profile(command) => command.run(),
        Command::Completions { shell } => output::print(&completions(shell)?),
        Command::Man => output::print(&man_page::render(Cli::command())?),
    };
    outcome.map(|()| ExitCode::SUCCESS)
}

fn completions(shell: clap_complete::Shell) -> Result<String> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "xtc", &mut script);
    Ok(String::from_utf8(script)?)
}

fn main() -> ExitCode {
    let words = options::complete_bare_switches(std::env::args_os());
    let cli = Cli::parse_from(words);
    let error = match run(cli.command) {
        Ok(status) => return status,
        Err(error) => error,
    };
    eprintln!("xtc: {error:#}");
    if error.is::<interrupt::Interrupted>() {
        ExitCode::from(INTERRUPTED_STATUS)
    } else {
        ExitCode::FAILURE
    }
}
