//! What each key does.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

use super::tuner::Adjustment;

pub(super) const HELP: &str = "\
    m: music   -/+: its stage   g: games and binaural   space: bypass   q: quit\n\
    left/right: span   [ ]: head-radius   down/up: strength   c: recenter";

const STAGE_STEP_DEGREES: f64 = 5.0;
const SPAN_STEP_DEGREES: f64 = 1.0;
const HEAD_RADIUS_STEP_METERS: f64 = 0.002;
const STRENGTH_STEP: f64 = 0.05;

pub(super) enum Action {
    Adjust(Adjustment),
    Quit,
}

pub(super) fn action(key: KeyEvent) -> Option<Action> {
    let with_control = key.modifiers.contains(KeyModifiers::CONTROL);
    let adjustment = match key.code {
        // In raw mode, Ctrl-C comes as a key and not as a signal.
        KeyCode::Char('c') if with_control => return Some(Action::Quit),
        KeyCode::Char('q') | KeyCode::Esc => return Some(Action::Quit),
        KeyCode::Char(' ' | 'b') => Adjustment::ToggleBypass,
        KeyCode::Char('c') => Adjustment::Recenter,
        KeyCode::Char('m') => Adjustment::Music,
        KeyCode::Char('g') => Adjustment::Binaural,
        KeyCode::Char('-') => Adjustment::Stage(-STAGE_STEP_DEGREES),
        // On many keyboards, + is = with shift.
        KeyCode::Char('+' | '=') => Adjustment::Stage(STAGE_STEP_DEGREES),
        KeyCode::Left => Adjustment::Span(-SPAN_STEP_DEGREES),
        KeyCode::Right => Adjustment::Span(SPAN_STEP_DEGREES),
        KeyCode::Char('[') => Adjustment::HeadRadius(-HEAD_RADIUS_STEP_METERS),
        KeyCode::Char(']') => Adjustment::HeadRadius(HEAD_RADIUS_STEP_METERS),
        KeyCode::Down => Adjustment::Strength(-STRENGTH_STEP),
        KeyCode::Up => Adjustment::Strength(STRENGTH_STEP),
        _ => return None,
    };
    Some(Action::Adjust(adjustment))
}
