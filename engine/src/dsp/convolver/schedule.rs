//! Spreads the work on a long partition over the time that it lasts, so that no buffer is late.

use super::transform::Transform;

/// A transform costs about as much as the products of this many partitions.
pub(super) const TRANSFORM_COST: usize = 8;
/// The frequencies that one task multiplies.
pub(super) const TASK_BINS: usize = 256;

/// A piece of work that is done in one go.
#[derive(Clone, Copy)]
pub(super) enum Task {
    /// One step in transforming an input's last partition.
    Forward { input: usize, step: usize },
    /// Sums one output's products, for [`TASK_BINS`] frequencies.
    Multiply { output: usize, first_bin: usize },
    /// One step in transforming an output's sum back to samples.
    Backward { output: usize, step: usize },
}

/// The tasks of one partition, in order.
#[derive(Default)]
pub(super) struct Schedule {
    entries: Vec<Entry>,
    done: usize,
}

struct Entry {
    task: Task,
    /// The frame of the partition in which the task's middle would fall if the work ran evenly.
    frame: usize,
}

impl Schedule {
    /// `partitions_by_output` counts the partitions of all the paths that lead to each output.
    pub(super) fn new(
        inputs: usize,
        partitions_by_output: &[usize],
        transform: &Transform,
    ) -> Self {
        let size = transform.size();
        let steps = transform.steps();
        let mut tasks = Vec::new();
        for input in 0..inputs {
            tasks.extend((0..steps).map(|step| Task::Forward { input, step }));
        }
        for output in 0..partitions_by_output.len() {
            for first_bin in (0..size).step_by(TASK_BINS) {
                tasks.push(Task::Multiply { output, first_bin });
            }
            tasks.extend((0..steps).map(|step| Task::Backward { output, step }));
        }

        // The unit of cost is the product of one partition over one task's frequencies.
        let cost = |task: Task| match task {
            Task::Forward { .. } | Task::Backward { .. } => {
                TRANSFORM_COST * size / TASK_BINS / steps
            }
            Task::Multiply { output, .. } => partitions_by_output[output],
        };
        let total_cost: usize = tasks.iter().copied().map(cost).sum();

        let mut entries = Vec::new();
        let mut cost_so_far = 0;
        for task in tasks {
            let middle = cost_so_far + cost(task) / 2;
            let frame = (middle as u64 * size as u64 / total_cost as u64) as usize;
            entries.push(Entry { task, frame });
            cost_so_far += cost(task);
        }
        Self { entries, done: 0 }
    }

    /// The next task that is due once `frames` frames of the partition have passed.
    #[inline]
    pub(super) fn next_due(&mut self, frames: usize) -> Option<Task> {
        let entry = self.entries.get(self.done)?;
        if entry.frame >= frames {
            return None;
        }
        self.done += 1;
        Some(entry.task)
    }

    pub(super) fn restart(&mut self) {
        self.done = 0;
    }

    /// Leaves out the tasks until the next restart.
    pub(super) fn skip(&mut self) {
        self.done = self.entries.len();
    }
}
