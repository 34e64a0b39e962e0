//! What all of the page's pictures share.

/// The size of a picture, in its own pixels. The page scales it to fit.
pub(super) const WIDTH: u32 = 520;
pub(super) const HEIGHT: u32 = 360;

/// A picture with these elements, whose text is centered unless it says otherwise.
pub(super) fn picture(elements: &str) -> String {
    let canvas = format!(r#"viewBox="0 0 {WIDTH} {HEIGHT}" xmlns="http://www.w3.org/2000/svg""#);
    let text_style = r#"font-family="sans-serif" font-size="15" text-anchor="middle""#;
    format!("<svg {canvas} {text_style}>{elements}</svg>")
}
