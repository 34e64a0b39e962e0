//! Keys from standard input, and a status line on standard error.

use std::io::IsTerminal;
use std::time::Duration;

use anyhow::Result;
use crossterm::event::{self, Event, KeyEvent};
use crossterm::terminal;

use crate::notices;

/// Goes to the start of the line, and erases it.
const ERASE_LINE: &str = "\r\x1b[K";

/// On a terminal, keys arrive one by one and the status line is drawn over itself, until this is
/// dropped. Anywhere else there are no keys, and each new status is a line of its own.
pub(super) struct Console {
    interactive: bool,
    status: String,
}

impl Console {
    /// Shows `key_help` first, if there are keys.
    pub(super) fn open(key_help: &str) -> Result<Self> {
        let interactive = std::io::stdin().is_terminal() && std::io::stderr().is_terminal();
        if interactive {
            eprintln!("{key_help}");
            terminal::enable_raw_mode()?;
        }
        Ok(Self {
            interactive,
            status: String::new(),
        })
    }

    pub(super) fn is_interactive(&self) -> bool {
        self.interactive
    }

    /// The next key that has been pressed. It does not wait for one.
    pub(super) fn next_key(&self) -> Result<Option<KeyEvent>> {
        while self.interactive && event::poll(Duration::ZERO)? {
            if let Event::Key(key) = event::read()? {
                return Ok(Some(key));
            }
        }
        Ok(None)
    }

    pub(super) fn warn(&self, warning: &str) {
        if !notices::is_new(warning) {
            return;
        }
        if self.interactive {
            // In raw mode, a line feed does not return to the margin.
            eprint!("{ERASE_LINE}xtc: warning: {warning}\r\n");
        } else {
            eprintln!("xtc: warning: {warning}");
        }
    }

    /// Shows `status`, unless it is shown already.
    pub(super) fn show_status(&mut self, status: String) {
        if status == self.status {
            return;
        }
        if self.interactive {
            eprint!("{ERASE_LINE}{}", cut_to_width(&status));
        } else {
            eprintln!("{status}");
        }
        self.status = status;
    }
}

impl Drop for Console {
    fn drop(&mut self) {
        if self.interactive {
            // This fails only if the terminal is gone.
            let _ = terminal::disable_raw_mode();
            eprintln!();
        }
    }
}

/// Cuts a line short of the terminal's last column. One that wrapped could not be erased.
fn cut_to_width(line: &str) -> String {
    match terminal::size() {
        Ok((columns, _)) if columns > 1 => line.chars().take(usize::from(columns) - 1).collect(),
        _ => line.to_owned(),
    }
}
