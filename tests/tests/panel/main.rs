//! The control panel, on a private screen and daemon.

mod advanced;
mod first_run;
mod listen;
mod measure;
mod names;
mod second_thoughts;
mod steps;
mod window;
mod without_the_window;
