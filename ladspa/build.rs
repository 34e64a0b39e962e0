//! Keeps the library in memory once it is loaded, since a worker can outlive its plugin briefly.

fn main() {
    println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
}
