//! Slow work on a thread of its own, with its results handed to the window's thread.

use async_channel::Sender;
use gtk::glib;

/// Runs `work`, and then gives its result to `done`.
pub(crate) fn run<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
    done: impl FnOnce(T) + 'static,
) {
    glib::spawn_future_local(async move {
        // A panic has been reported already.
        if let Ok(result) = gtk::gio::spawn_blocking(work).await {
            done(result);
        }
    });
}

/// A channel whose messages go to `receive`, until every sender is gone.
pub(crate) fn channel<T: 'static>(receive: impl Fn(T) + 'static) -> Sender<T> {
    let (sender, messages) = async_channel::unbounded();
    glib::spawn_future_local(async move {
        while let Ok(message) = messages.recv().await {
            receive(message);
        }
    });
    sender
}
