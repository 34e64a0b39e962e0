//! A cache of one entry.

use crate::error::Error;

/// The last value that was made, and the key that it was made for.
pub(crate) struct Cached<K, V> {
    entry: Option<Entry<K, V>>,
}

struct Entry<K, V> {
    key: K,
    value: V,
}

// Deriving this would require the key and the value to have defaults too.
impl<K, V> Default for Cached<K, V> {
    fn default() -> Self {
        Self { entry: None }
    }
}

impl<K: PartialEq, V> Cached<K, V> {
    /// The value for a key, made anew if the key has changed. A failure keeps the old value.
    pub(crate) fn get(
        &mut self,
        key: K,
        make: impl FnOnce() -> Result<V, Error>,
    ) -> Result<&mut V, Error> {
        let is_current = self.entry.as_ref().is_some_and(|entry| entry.key == key);
        if !is_current {
            let value = make()?;
            self.entry = Some(Entry { key, value });
        }
        let entry = self.entry.as_mut().expect("it was there or was just made");
        Ok(&mut entry.value)
    }

    /// The last value that was made, whatever its key.
    pub(crate) fn last(&self) -> Option<&V> {
        self.entry.as_ref().map(|entry| &entry.value)
    }
}
