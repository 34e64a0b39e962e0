//! The decoders' errors. A decoder sees only bytes, so the file's name is added later.

/// What is wrong with a file, in words for the user.
pub(super) type Cause = String;

/// Returns a [`Cause`] with a formatted message.
macro_rules! reject {
    ($($message:tt)+) => { return Err(format!($($message)+)) };
}
pub(super) use reject;
