//! The seat and the sweet spot, seen from above, as SVG.

use xtc_design::Pose;

use super::figures::Study;

const OPEN: &str = r#"<svg viewBox="0 0 520 360" xmlns="http://www.w3.org/2000/svg" font-family="sans-serif" font-size="15" text-anchor="middle">"#;
/// The map's bands of separation in dB, light to dark.
const BANDS: [(f64, &str); 5] = [
    (f64::MIN, "#f1f3f5"),
    (5.0, "#c6dbef"),
    (10.0, "#7fb8da"),
    (15.0, "#3282be"),
    (20.0, "#08407f"),
];

pub(super) fn seat(study: &Study) -> String {
    let (settings, pose) = (&study.settings, Pose::of(&study.settings));
    let (span, distance) = (settings.effective_span(), settings.distance);
    let (across, ahead) = (
        distance * (span / 2.0).to_radians().sin(),
        distance * (span / 2.0).to_radians().cos(),
    );
    let scale = (230.0 / (ahead.max(pose.y) - pose.y.min(0.0)).max(0.3))
        .min(200.0 / across.max(pose.x.abs()).max(0.3));
    let (seat, radius) = (
        290.0 + pose.y.min(0.0) * scale,
        (settings.head_radius * scale).clamp(9.0, 30.0),
    );
    let (left, right, front) = (
        260.0 - across * scale,
        260.0 + across * scale,
        seat - ahead * scale,
    );
    let (x, y, turn) = (260.0 + pose.x * scale, seat - pose.y * scale, -pose.yaw);
    let speaker = |x: f64, turn: f64| {
        format!(
            r##"<path transform="translate({x:.1} {front:.1}) rotate({turn:.1})" d="M-8-24h16v12l6 12h-28l6-12z" fill="#333"/>"##
        )
    };
    format!(
        r##"{OPEN}<path d="M{left:.1} {front:.1}L260 {seat:.1}L{right:.1} {front:.1}" fill="#e3f0f9" stroke="#0072b2" stroke-dasharray="5 4"/>{}{}
<g transform="translate({x:.1} {y:.1}) rotate({turn:.1}) scale({radius:.1})" fill="#f4d9c0" stroke="#333" stroke-width="0.06">
<ellipse rx="1.2" ry="0.28"/><path d="M-.3-.9L0-1.35L.3-.9"/><circle r="1"/></g>
<text x="260" y="22">{:.0} cm apart</text><text x="260" y="348">{span:.0}° span, {distance} m to each speaker</text></svg>"##,
        speaker(left, -span / 2.0),
        speaker(right, span / 2.0),
        200.0 * across,
    )
}

pub(super) fn sweet_spot(study: &Study) -> String {
    let (seat, mut svg) = (Pose::of(&study.settings), OPEN.to_owned());
    for (column, row) in (-15..=15).flat_map(|column| (-4..=4).map(move |row| (column, row))) {
        let pose = Pose {
            x: seat.x + 0.01 * f64::from(column),
            y: seat.y + 0.1 * f64::from(row),
            ..seat
        };
        let separation = study.filter.separation_db(&study.own.plant(pose));
        let color = BANDS
            .iter()
            .rfind(|band| separation >= band.0)
            .map_or(BANDS[0].1, |band| band.1);
        let (x, y) = (278 + 14 * column, 166 - 29 * row);
        svg += &format!(
            r#"<rect x="{x}" y="{y}" width="14.4" height="29.4" fill="{color}"><title>{separation:.1} dB</title></rect>"#
        );
    }
    for step in -3..=3 {
        svg += &format!(
            r#"<text x="{}" y="329">{}</text>"#,
            285 + 70 * step,
            5 * step
        );
    }
    for step in -2..=2 {
        svg += &format!(
            r#"<text x="60" y="{}" text-anchor="end">{}</text>"#,
            186 - 58 * step,
            20 * step
        );
    }
    for (index, (least, color)) in BANDS.iter().enumerate() {
        let (x, label) = (
            68 + 90 * index,
            if index == 0 {
                "under 5".into()
            } else {
                format!("{least}+ dB")
            },
        );
        svg += &format!(
            r#"<rect x="{x}" y="14" width="16" height="16" fill="{color}"/><text x="{}" y="28" text-anchor="start">{label}</text>"#,
            x + 21
        );
    }
    svg + r#"<text x="285" y="351">cm to the right</text><text transform="translate(20 180) rotate(-90)">cm forward</text></svg>"#
}
