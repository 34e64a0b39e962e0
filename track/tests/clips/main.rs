//! Tests of the whole tracker, on renderings whose true pose is known and on variants of them.

mod accuracy;
mod faults;
mod live;
mod seats;
mod slow;
mod support;
mod trust;
