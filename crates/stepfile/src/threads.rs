//! The few parallel loops that the crate needs, with or without rayon.

#[cfg(feature = "parallel")]
use rayon::prelude::*;

/// How many threads would share `tasks` tasks. A single task never starts the pool.
pub(crate) fn count_for(tasks: usize) -> usize {
    #[cfg(feature = "parallel")]
    if tasks > 1 {
        return rayon::current_num_threads().min(tasks);
    }
    tasks.clamp(1, 1)
}

/// Runs `task(0)` to `task(count - 1)` in parallel, and returns the results in that order.
pub(crate) fn map<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync + Send) -> Vec<T> {
    #[cfg(feature = "parallel")]
    if count_for(count) > 1 {
        return (0..count).into_par_iter().with_max_len(1).map(task).collect();
    }
    (0..count).map(task).collect()
}

/// Like [`map`], but hands the results to `consume` in order, and holds only a few at a time.
pub(crate) fn map_in_order<T: Send, E>(
    count: usize,
    task: impl Fn(usize) -> T + Sync + Send,
    mut consume: impl FnMut(T) -> Result<(), E>,
) -> Result<(), E> {
    let round = count_for(count) * 8;
    for first in (0..count).step_by(round) {
        map(round.min(count - first), |index| task(first + index)).into_iter().try_for_each(&mut consume)?;
    }
    Ok(())
}
