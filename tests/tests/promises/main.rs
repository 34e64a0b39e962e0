//! What each release must keep, and the rules of the source tree.

mod imports;
mod interface;
mod notices;
mod released_api;
