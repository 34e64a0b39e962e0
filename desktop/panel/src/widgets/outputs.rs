//! The outputs that could be the speakers.

use xtc_service::system_filter::Overview;

use super::chooser::Choice;

pub(crate) fn output_choices(overview: &Overview) -> Vec<Choice> {
    let mut choices = Vec::new();
    for output in &overview.outputs {
        let remark = if output.is_headphones {
            " (headphones)"
        } else {
            ""
        };
        choices.push(Choice {
            value: output.name.clone(),
            label: format!("{}{remark}", output.description),
        });
    }
    if let Some(speakers) = &overview.status.speakers
        && !choices.iter().any(|choice| choice.value == *speakers)
    {
        choices.push(Choice {
            value: speakers.clone(),
            label: format!("{speakers} (not connected)"),
        });
    }
    choices
}
