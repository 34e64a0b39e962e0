//! Which of a sound card's channels each of the engine's outputs goes to.

use xtc_design::{Channel, Error};

/// For each of `outputs`, its index among `speakers`. A speaker is none if it has no position that
/// xtc knows.
///
/// Outputs go to the speakers of their own position. If the card names no positions, or if there
/// is ambience, they go to its channels in order.
pub(super) fn assign_speakers(
    outputs: &[Channel],
    speakers: &[Option<Channel>],
) -> Result<Vec<usize>, Error> {
    if speakers.len() < outputs.len() {
        return Err(Error::Settings(format!(
            "these settings need {} channels, and the speakers have {}",
            outputs.len(),
            speakers.len()
        )));
    }
    if outputs.contains(&Channel::Ambience) || speakers.iter().all(Option::is_none) {
        return Ok((0..outputs.len()).collect());
    }

    let index_of = |channel| speakers.iter().position(|&at| at == Some(channel));
    let mut indexes = Vec::new();
    for &output in outputs {
        let free_stand_in = stand_in(output).filter(|other| !outputs.contains(other));
        match index_of(output).or_else(|| index_of(free_stand_in?)) {
            Some(index) => indexes.push(index),
            None => {
                let cause =
                    format!("these settings need a channel that the speakers lack: {output:?}");
                return Err(Error::Settings(cause));
            }
        }
    }
    Ok(indexes)
}

/// Cards call the one surround pair of 5.1 either rear or side.
fn stand_in(channel: Channel) -> Option<Channel> {
    match channel {
        Channel::RearLeft => Some(Channel::SideLeft),
        Channel::RearRight => Some(Channel::SideRight),
        Channel::SideLeft => Some(Channel::RearLeft),
        Channel::SideRight => Some(Channel::RearRight),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use Channel::*;

    use super::*;

    #[test]
    fn outputs_find_their_speakers() {
        let card = [FrontLeft, FrontRight, SideLeft, SideRight, Center, Lfe].map(Some);
        let outputs = [FrontLeft, FrontRight, Lfe, RearLeft, RearRight];
        assert_eq!(assign_speakers(&outputs, &card), Ok(vec![0, 1, 5, 2, 3]));
        assert_eq!(assign_speakers(&outputs[..2], &[None; 8]), Ok(vec![0, 1]));
        assert!(assign_speakers(&outputs, &card[..2]).is_err());
        assert!(assign_speakers(&outputs, &card[..5]).is_err());
    }
}
