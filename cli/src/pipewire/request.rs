//! The options of `install`, `set` and `print`.

use xtc_desktop::channels::Channels;

use crate::options::FilterOptions;

#[derive(clap::Args)]
pub(crate) struct Request {
    /// The speakers' node name [default: the default sink, unless that is headphones]
    #[arg(long, value_name = "NODE")]
    pub(super) speakers: Option<String>,
    /// What programs can play: more than stereo becomes virtual speakers [default: stereo]
    #[arg(long)]
    pub(super) channels: Option<Channels>,
    #[command(flatten)]
    pub(super) filter: FilterOptions,
}
