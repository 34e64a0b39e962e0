//! The separation around the seat, as a map from above in SVG.

use crate::study::Study;
use crate::svg;

// The cells are counted from the seat's. They are ten times as deep as they are wide, because
// moving sideways costs far more than leaning back.
const COLUMNS_EACH_SIDE: i32 = 15;
const ROWS_EACH_SIDE: i32 = 4;
const COLUMN_CM: i32 = 1;
const ROW_CM: i32 = 10;
const COLUMNS_PER_LABEL: usize = 5;
const ROWS_PER_LABEL: usize = 2;

// A cell's size, and the top left corner of the seat's cell, in pixels.
const CELL_WIDTH: i32 = 14;
const CELL_HEIGHT: i32 = 29;
const SEAT_X: i32 = 278;
const SEAT_Y: i32 = 166;
/// Cells overlap by this many pixels, so that no seams show when the picture is scaled.
const OVERLAP: f64 = 0.4;

/// A range of separation that has one color.
struct Band {
    from_db: f64,
    color: &'static str,
    label: &'static str,
}

impl Band {
    const fn new(from_db: f64, color: &'static str, label: &'static str) -> Self {
        Self {
            from_db,
            color,
            label,
        }
    }
}

/// From light to dark.
const BANDS: [Band; 5] = [
    Band::new(f64::MIN, "#f1f3f5", "under 5"),
    Band::new(5.0, "#c6dbef", "5+ dB"),
    Band::new(10.0, "#7fb8da", "10+ dB"),
    Band::new(15.0, "#3282be", "15+ dB"),
    Band::new(20.0, "#08407f", "20+ dB"),
];

pub(super) fn draw(study: &Study) -> String {
    let mut elements = String::new();
    for column in -COLUMNS_EACH_SIDE..=COLUMNS_EACH_SIDE {
        for row in -ROWS_EACH_SIDE..=ROWS_EACH_SIDE {
            let right_meters = f64::from(column * COLUMN_CM) / 100.0;
            let forward_meters = f64::from(row * ROW_CM) / 100.0;
            let separation_db = study.separation_db_off_seat(right_meters, forward_meters);
            elements += &cell(column, row, separation_db);
        }
    }
    elements += &axis_labels();
    elements += &legend();
    elements += r#"<text x="285" y="351">cm to the right</text>"#;
    elements += r#"<text transform="translate(20 180) rotate(-90)">cm forward</text>"#;
    svg::picture(&elements)
}

fn left_edge(column: i32) -> i32 {
    SEAT_X + CELL_WIDTH * column
}

fn top_edge(row: i32) -> i32 {
    SEAT_Y - CELL_HEIGHT * row
}

fn cell(column: i32, row: i32, separation_db: f64) -> String {
    let x = left_edge(column);
    let y = top_edge(row);
    let width = f64::from(CELL_WIDTH) + OVERLAP;
    let height = f64::from(CELL_HEIGHT) + OVERLAP;
    let band = BANDS.iter().rfind(|band| separation_db >= band.from_db);
    let color = band.unwrap_or(&BANDS[0]).color;
    let tooltip = format!("<title>{separation_db:.1} dB</title>");
    format!(
        r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" fill="{color}">{tooltip}</rect>"#
    )
}

fn axis_labels() -> String {
    let mut labels = String::new();
    for column in (-COLUMNS_EACH_SIDE..=COLUMNS_EACH_SIDE).step_by(COLUMNS_PER_LABEL) {
        let x = left_edge(column) + CELL_WIDTH / 2;
        let cm = column * COLUMN_CM;
        labels += &format!(r#"<text x="{x}" y="329">{cm}</text>"#);
    }
    for row in (-ROWS_EACH_SIDE..=ROWS_EACH_SIDE).step_by(ROWS_PER_LABEL) {
        let baseline = top_edge(row) + 20;
        let cm = row * ROW_CM;
        labels += &format!(r#"<text x="60" y="{baseline}" text-anchor="end">{cm}</text>"#);
    }
    labels
}

fn legend() -> String {
    let mut legend = String::new();
    for (index, Band { color, label, .. }) in BANDS.iter().enumerate() {
        let x = 68 + 90 * index;
        let label_x = x + 21;
        legend += &format!(r#"<rect x="{x}" y="14" width="16" height="16" fill="{color}"/>"#);
        legend += &format!(r#"<text x="{label_x}" y="28" text-anchor="start">{label}</text>"#);
    }
    legend
}
