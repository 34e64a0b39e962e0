//! Spreads the work on a long partition over the blocks that it lasts, so that no block is late.

use super::spectra::GROUP_BINS;

/// A transform costs about as much as the products of this many partitions.
const TRANSFORM_COST: usize = 8;

/// A piece of work that is done within one block.
#[derive(Clone, Copy)]
pub(super) enum Task {
    /// Transforms one input's last partition.
    Forward { input: usize },
    /// Sums one output's products, for one group of frequencies.
    Multiply { output: usize, group: usize },
    /// Transforms one output's sum back to samples.
    Backward { output: usize },
}

/// The tasks for each block of a partition's time, in order, with about the same cost in each
/// block.
///
/// `partitions_by_output` counts the partitions of all the paths that lead to each output.
pub(super) fn spread_tasks(
    inputs: usize,
    partitions_by_output: &[usize],
    partition_size: usize,
    block_frames: usize,
) -> Vec<Vec<Task>> {
    let groups = partition_size / GROUP_BINS;
    let mut tasks = Vec::new();
    for input in 0..inputs {
        tasks.push(Task::Forward { input });
    }
    for output in 0..partitions_by_output.len() {
        for group in 0..groups {
            tasks.push(Task::Multiply { output, group });
        }
        tasks.push(Task::Backward { output });
    }

    // The unit of cost is the product of one partition over one group of frequencies.
    let cost = |task: Task| match task {
        Task::Forward { .. } | Task::Backward { .. } => TRANSFORM_COST * groups,
        Task::Multiply { output, .. } => partitions_by_output[output],
    };
    let total_cost: usize = tasks.iter().copied().map(cost).sum();

    // Each task goes to the block in which its middle would fall if the work ran evenly.
    let blocks = partition_size / block_frames;
    let mut schedule = vec![Vec::new(); blocks];
    let mut cost_so_far = 0;
    for task in tasks {
        let middle = cost_so_far + cost(task) / 2;
        schedule[middle * blocks / total_cost].push(task);
        cost_so_far += cost(task);
    }
    schedule
}
