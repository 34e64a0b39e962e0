//! What users store, and how it is kept from harm.

mod commands;
