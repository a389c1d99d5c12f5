//! Jobs that may run on a thread pool, and whose results come back in order.

use alloc::collections::VecDeque;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Mutex;
use std::sync::mpsc::{self, Receiver};
use std::thread;

#[derive(Debug)]
pub(super) struct Jobs<T> {
    #[cfg(feature = "rayon")]
    pub pool: Option<alloc::sync::Arc<rayon_core::ThreadPool>>,
    /// The mutex is never locked: it only makes the holder `Sync`.
    results: VecDeque<Mutex<Receiver<thread::Result<T>>>>,
}

impl<T: Send + 'static> Jobs<T> {
    pub fn new() -> Self {
        Self {
            #[cfg(feature = "rayon")]
            pool: None,
            results: VecDeque::new(),
        }
    }

    /// A thread of the pool does its own jobs: if all of them waited for others, none would run.
    #[cfg(feature = "rayon")]
    fn pool(&self) -> Option<&rayon_core::ThreadPool> {
        self.pool.as_deref().filter(|pool| pool.current_thread_index().is_none())
    }

    /// How many threads beside this one do the jobs.
    pub fn threads(&self) -> usize {
        #[cfg(feature = "rayon")]
        if let Some(pool) = self.pool() {
            return pool.current_num_threads();
        }
        0
    }

    pub fn is_empty(&self) -> bool {
        self.results.is_empty()
    }

    /// One job more than there are threads keeps each busy while the oldest result is awaited.
    pub fn is_full(&self) -> bool {
        self.results.len() > self.threads()
    }

    pub fn start(&mut self, job: impl FnOnce() -> T + Send + 'static) {
        let (sender, result) = mpsc::sync_channel(1);
        self.results.push_back(Mutex::new(result));
        // Nobody receives the result if the caller has given up.
        let job = move || drop(sender.send(panic::catch_unwind(AssertUnwindSafe(job))));
        #[cfg(feature = "rayon")]
        if let Some(pool) = self.pool() {
            return pool.spawn_fifo(job);
        }
        job();
    }

    /// Waits for the oldest job.
    pub fn wait(&mut self) -> Option<T> {
        self.results.pop_front()?.into_inner().ok()?.recv().ok().map(Self::unwound)
    }

    /// The result of the oldest job, if it is done.
    pub fn ready(&mut self) -> Option<T> {
        let result = self.results.front_mut()?.get_mut().ok()?.try_recv().ok()?;
        self.results.pop_front();
        Some(Self::unwound(result))
    }

    fn unwound(result: thread::Result<T>) -> T {
        result.unwrap_or_else(|panic| panic::resume_unwind(panic))
    }
}
