//! What a process holds.

/// The memory, threads and descriptors of the process with this id.
pub(super) fn footprint(id: u32) -> String {
    let status = std::fs::read_to_string(format!("/proc/{id}/status")).unwrap();
    let memory = status_field(&status, "VmRSS:");
    let threads = status_field(&status, "Threads:");
    let descriptors = std::fs::read_dir(format!("/proc/{id}/fd")).unwrap().count();
    format!("{memory}, {threads} threads, {descriptors} descriptors")
}

fn status_field<'a>(status: &'a str, name: &str) -> &'a str {
    let value = status.lines().find_map(|line| line.strip_prefix(name));
    value.unwrap().trim()
}
