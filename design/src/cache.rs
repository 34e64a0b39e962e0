//! A cache of one entry.

use crate::error::Error;

/// The last result, and what it was made from.
pub(crate) struct Cached<K, V>(Option<(K, V)>);

impl<K, V> Default for Cached<K, V> {
    fn default() -> Self {
        Self(None)
    }
}

impl<K: PartialEq, V> Cached<K, V> {
    /// Makes the value anew if the key has changed. A failure leaves the last one in place.
    pub(crate) fn get(
        &mut self,
        key: K,
        make: impl FnOnce() -> Result<V, Error>,
    ) -> Result<&mut V, Error> {
        if self.0.as_ref().is_none_or(|kept| kept.0 != key) {
            self.0 = Some((key, make()?));
        }
        Ok(&mut self.0.as_mut().expect("just made").1)
    }

    pub(crate) fn last(&self) -> Option<&V> {
        self.0.as_ref().map(|kept| &kept.1)
    }
}
