//! zita-convolver, through the program in `zita.cc`.

use super::task::{Form, PASSES, ROUNDS, ROUNDS_IN_ALL, Task};

const MAX_PARTITION: usize = 8192;
/// With more partitions of the largest size than this, a scheme cannot win and takes minutes.
const MAX_PARTITION_COUNT: usize = 32;

/// All that zita lets its user choose.
#[derive(Clone, Copy, Debug)]
pub(super) struct Scheme {
    largest_partition: usize,
    /// How full zita takes the matrix to be, which decides how fast its partitions grow.
    density: f64,
    vector_mode: bool,
}

impl Scheme {
    /// Tries them all, twice.
    pub(super) fn best_for(task: &Task) -> Self {
        let schemes = Self::all_for(task);
        let timed = schemes.iter().chain(&schemes);
        let timed = timed.map(|scheme| (scheme.seconds(task), *scheme));
        let (_, best) = timed.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        best
    }

    fn all_for(task: &Task) -> Vec<Self> {
        let mut schemes = Vec::new();
        let mut largest_partition = task.buffer_frames;
        while largest_partition <= MAX_PARTITION.min(task.taps() / 2) {
            if task.taps() / largest_partition <= MAX_PARTITION_COUNT {
                for density in [0.1, 1.0] {
                    schemes.extend([false, true].map(|vector_mode| Self {
                        largest_partition,
                        density,
                        vector_mode,
                    }));
                }
            }
            largest_partition *= 2;
        }
        schemes
    }

    /// The CPU seconds for 300 s.
    pub(super) fn seconds(&self, task: &Task) -> f64 {
        // It lies above the benchmark's own folder, whichever build is measured.
        let program = std::env::current_exe().unwrap().with_file_name("../zita");
        let mid = match task.form {
            Form::Matrix => String::new(),
            Form::MidSide { delay, gain } => format!("{delay} {gain}"),
        };
        let command = format!(
            "{} filter.raw loop.raw out.raw {} {} {} {} {} {PASSES} {ROUNDS} {mid}",
            program.display(),
            program.with_extension("wisdom").display(),
            task.buffer_frames,
            self.largest_partition,
            self.density,
            u8::from(self.vector_mode),
        );
        let seconds: f64 = task.home.sh(&command).trim().parse().unwrap();
        task.check_file("zita");
        ROUNDS_IN_ALL * seconds
    }
}
