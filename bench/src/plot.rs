//! The README's picture: simulated separation by frequency, as `xtc report` draws it.

use xtc_tests::programs::{Home, project};

const PICTURE: &str = "docs/separation.svg";
/// The label of the vertical axis, which tells this plot from the report's others.
const AXIS: &str = "separation, dB";

pub(crate) fn run() {
    let home = Home::default();
    home.sh("xtc report --span 20 -o page.html");
    let page = home.text("page.html");
    let mut plots = pictures_in(&page);
    plots.retain(|svg| svg.contains(AXIS));
    let [plot] = plots[..] else {
        panic!("the report has {} plots of {AXIS:?}", plots.len());
    };
    std::fs::write(project().join(PICTURE), format!("{plot}\n")).unwrap();
    println!("Wrote {PICTURE}");
}

/// The `<svg>` elements of a page.
fn pictures_in(page: &str) -> Vec<&str> {
    let mut pictures = Vec::new();
    for (start, _) in page.match_indices("<svg") {
        pictures.extend(page[start..].split_inclusive("</svg>").next());
    }
    pictures
}
