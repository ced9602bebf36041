//! Runs jobs on all threads while more are still being made, and gives them back in order.
//!
//! The caller's thread does the reading and the writing, so neither has to be `Send`. Jobs wait in a queue, from which
//! threads of the pool take them. Once too many are under way, the caller takes jobs from the queue too. It only ever
//! waits for a job that another thread is running, so a pool that is busy elsewhere cannot block it.
//!
//! For example, jobs 1 to 9 have been added and another thread is running 1. The caller needs 1 next, so it runs 2
//! meanwhile. It then gets back 1 and 2, and goes on to make 10.

use crate::threads;
use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The most jobs that are under way at once, whatever the number of threads. This bounds the memory.
const MOST_JOBS: usize = 16;
const JOBS_PER_THREAD: usize = 4;

pub(crate) trait Job: Send + 'static {
    fn run(&mut self);
}

/// A job that has run, or the panic that ended it.
type Outcome<J> = std::thread::Result<J>;

struct Queue<J> {
    waiting: VecDeque<(J, SyncSender<Outcome<J>>)>,
    /// How many threads of the pool have been asked to take jobs.
    #[cfg(feature = "parallel")]
    workers: usize,
}

pub(crate) struct Pipeline<J> {
    queue: Arc<Mutex<Queue<J>>>,
    /// One for each job that has not been given back, oldest first.
    outcomes: VecDeque<Receiver<Outcome<J>>>,
}

impl<J: Job> Pipeline<J> {
    pub(crate) fn new() -> Self {
        let queue = Queue {
            waiting: VecDeque::new(),
            #[cfg(feature = "parallel")]
            workers: 0,
        };
        Self { queue: Arc::new(Mutex::new(queue)), outcomes: VecDeque::new() }
    }

    /// Adds a job. Call [`next_ready`](Self::next_ready) until it gives `None` before adding another.
    pub(crate) fn push(&mut self, job: J) {
        let (sender, receiver) = sync_channel(1);
        self.outcomes.push_back(receiver);
        lock(&self.queue).waiting.push_back((job, sender));
        #[cfg(feature = "parallel")]
        self.add_worker();
    }

    #[cfg(feature = "parallel")]
    fn add_worker(&self) {
        // The caller counts as one of the threads.
        let wanted = threads::count_for(self.outcomes.len()) - 1;
        let mut queue = lock(&self.queue);
        if queue.workers >= wanted {
            return;
        }
        queue.workers += 1;
        drop(queue);
        let shared = Arc::clone(&self.queue);
        rayon::spawn(move || {
            loop {
                let mut queue = lock(&shared);
                let Some(job) = queue.waiting.pop_front() else {
                    queue.workers -= 1;
                    return;
                };
                drop(queue);
                run(job);
            }
        });
    }

    /// The oldest job, if it has run already or too many are under way.
    pub(crate) fn next_ready(&mut self) -> Option<J> {
        let count = self.outcomes.len();
        if count >= MOST_JOBS.min(JOBS_PER_THREAD * threads::count_for(count)) {
            return self.next_finished();
        }
        // The only error here is that the job has not run yet.
        let outcome = self.outcomes.front()?.try_recv().ok()?;
        self.outcomes.pop_front();
        Some(outcome.unwrap_or_else(|panic| resume_unwind(panic)))
    }

    /// The oldest job, once it has run. `None` if there is no job.
    pub(crate) fn next_finished(&mut self) -> Option<J> {
        let oldest = self.outcomes.pop_front()?;
        let outcome = loop {
            if let Ok(outcome) = oldest.try_recv() {
                break outcome;
            }
            let waiting = lock(&self.queue).waiting.pop_front();
            match waiting {
                Some(job) => run(job),
                None => break oldest.recv().expect("a job that has left the queue always sends its outcome"),
            }
        };
        Some(outcome.unwrap_or_else(|panic| resume_unwind(panic)))
    }
}

fn lock<J>(queue: &Mutex<Queue<J>>) -> MutexGuard<'_, Queue<J>> {
    queue.lock().unwrap_or_else(PoisonError::into_inner)
}

fn run<J: Job>((mut job, sender): (J, SyncSender<Outcome<J>>)) {
    let outcome = catch_unwind(AssertUnwindSafe(|| job.run())).map(|()| job);
    // Sending fails only if the pipeline has been dropped, and then nobody wants the outcome.
    _ = sender.send(outcome);
}
