//! Takes a change to the daemon back if this program is killed before it can do so itself.

use std::os::unix::process::CommandExt;
use std::process::{Child, Command, Stdio};

/// A shell that waits for the end of its input, which comes when we are gone.
pub(super) struct Standby {
    /// None if it could not be started. The change is worth making even so.
    shell: Option<Child>,
}

impl Standby {
    /// `kind` and `value` are a parameter as `pw-cli set-param` takes it.
    pub(super) fn to_set(object_id: u32, kind: &str, value: &str) -> Self {
        let shell = Command::new("sh")
            .args(["-c", r#"read -r _; exec pw-cli set-param "$@""#, "sh"])
            .args([&object_id.to_string(), kind, value])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            // A signal for the terminal's programs must not reach it.
            .process_group(0)
            .spawn();
        Self { shell: shell.ok() }
    }
}

impl Drop for Standby {
    fn drop(&mut self) {
        if let Some(shell) = &mut self.shell {
            // It may have been ended already.
            let _ = shell.kill();
            let _ = shell.wait();
        }
    }
}
