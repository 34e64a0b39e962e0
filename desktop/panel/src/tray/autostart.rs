//! Whether there is to be a tray icon. The file that starts it at login is all that stores that.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use anyhow::{Context, Result};
use xtc_common::{output, programs};
use xtc_design::folders;

use crate::words::{APP_ID, PRODUCT};

/// Makes `xtc-panel` show the icon, and no window.
pub(crate) const OPTION: &str = "--tray";

pub(super) fn path() -> Result<PathBuf> {
    Ok(folders::config_home()?.join(format!("autostart/{APP_ID}.Tray.desktop")))
}

pub(crate) fn is_wanted() -> bool {
    path().is_ok_and(|path| path.exists())
}

/// A running icon sees the file go, and ends.
pub(crate) fn set_wanted(is_wanted: bool) -> Result<()> {
    if !is_wanted {
        return output::remove(&path()?);
    }
    let program = programs::running()?;
    let name = program
        .to_str()
        .context("this program's path is not UTF-8")?;
    let entry = format!(
        "[Desktop Entry]\nType=Application\nName={PRODUCT}\nIcon={APP_ID}\nExec={} {OPTION}\n",
        quoted(name)
    );
    output::write_with_folder(&path()?, entry)?;
    let mut command = Command::new(program);
    command
        .arg(OPTION)
        .stdin(Stdio::null())
        .stdout(Stdio::null());
    let mut icon = command.spawn().context("the tray icon does not start")?;
    std::thread::spawn(move || icon.wait());
    Ok(())
}

/// As one argument of `Exec`. A backslash is escaped once for that, and once more for the file.
fn quoted(argument: &str) -> String {
    let mut text = String::from('"');
    for letter in argument.chars() {
        match letter {
            '"' | '`' | '$' => text.extend(['\\', '\\', letter]),
            '\\' => text += r"\\\\",
            '\n' => text += r"\n",
            '%' => text += "%%",
            _ => text.push(letter),
        }
    }
    text + "\""
}

#[cfg(test)]
mod tests {
    use gtk::glib;

    use super::*;

    #[test]
    fn an_odd_path_stays_one_argument() {
        let path = "/my \"$HOME\"/a\\b\n`c`/xtc-panel";
        let file = glib::KeyFile::new();
        let text = format!("[Entry]\nExec={} {OPTION}\n", quoted(path));
        file.load_from_data(&text, glib::KeyFileFlags::NONE)
            .unwrap();
        let arguments = glib::shell_parse_argv(file.string("Entry", "Exec").unwrap().as_str());
        assert_eq!(arguments.unwrap(), [path, OPTION]);
    }
}
