//! The values of `--filter`.

use xtc_design::Filter;

pub(super) const FILTERS: [Filter; 2] = [Filter::Xtc, Filter::Race];

/// The word that `--filter` takes.
pub(crate) fn filter_word(filter: Filter) -> &'static str {
    match filter {
        Filter::Xtc => "xtc",
        Filter::Race => "race",
    }
}

/// The filter with this word, or with this name for its element.
pub(crate) fn filter_named(word: &str) -> Option<Filter> {
    FILTERS
        .into_iter()
        .find(|&filter| word == filter_word(filter) || word == filter.element())
}
