//! Fork-join and eager caches, on a rayon pool.
//!
//! A fork *offers* its second branch, runs the first, and takes the offer back unless another
//! thread has started on it. Only the outermost [`MAX_DEPTH`] forks of a job make offers; the rest
//! are plain calls. While a core is free, one pool thread is the *scout*: it takes the oldest offer
//! once that has stood for a [`TICK`], so work too small to repay a thread never leaves its own.
//!
//! A thread that waits for a branch does not run other jobs, as it would in `rayon::join`: such a
//! job could wait for a lazy cache that the frames beneath it are computing. Another thread of the
//! pool takes over its core.

use crate::abi::Word;
use crate::context::Context;
use crate::graph;
use crate::object::Object;
use crate::runtime::Runtime;
use crate::threads::{lock, wait_while};
use crate::throw::{Result, Thrown};
use rayon_core::{ThreadPool, ThreadPoolBuilder};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::{Condvar, Mutex, OnceLock};
use std::time::Duration;

const MAX_DEPTH: usize = 6;
const TICK: Duration = Duration::from_micros(50);
/// Beyond this many unstarted eager caches, new ones are left to be computed on demand.
const MAX_EAGER: usize = 4096;
/// How long the reader of a log waits for eager caches.
const SETTLE: Duration = Duration::from_millis(50);
/// The stack of a pool thread, unless the options ask for more.
const STACK_SIZE: usize = 64 << 20;

#[derive(Default)]
pub struct Workers {
    cores: OnceLock<usize>,
    pool: OnceLock<Option<ThreadPool>>,
    board: Mutex<Board>,
    finished: Condvar,
    /// Eager caches that have been offered and have not ended.
    unfinished: AtomicUsize,
    /// Raised to cancel all work for eager caches.
    generation: AtomicUsize,
}

#[derive(Default)]
struct Board {
    branches: VecDeque<Job>,
    eager: VecDeque<Job>,
    /// The number of the next offer.
    next: u64,
    /// How the branches that other threads took have ended. A thrown object is pinned.
    results: FxHashMap<u64, Option<Thrown>>,
    /// Pool threads that have a job, those of them whose job is an eager cache, and threads of any
    /// kind that wait for another.
    busy: usize,
    speculating: usize,
    waiting: usize,
    has_scout: bool,
}

#[derive(Clone, Copy)]
struct Job {
    number: u64,
    code: Word,
    /// Kept alive by the stack of the thread that forked, or pinned for an eager cache.
    argument: Word,
    /// The offset of the slot, for an eager cache.
    slot: Option<u32>,
    speculation: Option<usize>,
}

impl Context {
    /// Whether a fork here should go through [`Context::fork_join`].
    #[inline]
    pub(crate) fn should_fork(&self) -> bool {
        self.fork_depth.get() < MAX_DEPTH && self.runtime().cores() > 1
    }

    /// Runs both branches. If both throw, the first one's throw is the result.
    pub(crate) fn fork_join(&self, environment: Word, first: Word, second: Word) -> Result<()> {
        let (runtime, speculation) = (self.runtime(), self.speculation.get());
        let number = runtime.offer(Job {
            number: 0,
            code: second,
            argument: environment,
            slot: None,
            speculation,
        });
        self.fork_depth.update(|depth| depth + 1);
        let result = self.call_back(first, environment);
        let result = match runtime.take_back(number) {
            true => result.and_then(|_| self.call_back(second, environment)).map(drop),
            false => result.and(self.await_branch(number)),
        };
        self.fork_depth.update(|depth| depth - 1);
        std::hint::black_box(environment);
        result
    }

    fn await_branch(&self, number: u64) -> Result<()> {
        let (runtime, workers) = (self.runtime(), &self.runtime().workers);
        let thrown = self.lend_core(|| {
            let is_running = |board: &mut Board| !board.results.contains_key(&number);
            wait_while(&workers.finished, lock(&workers.board), is_running)
                .results
                .remove(&number)
                .flatten()
        });
        thrown.map_or(Ok(()), |thrown| {
            runtime.unpin(thrown.object());
            Err(thrown)
        })
    }

    /// Runs `wait`, which waits for another thread, while a third one may use this core.
    pub(crate) fn lend_core<R>(&self, wait: impl FnOnce() -> R) -> R {
        let runtime = self.runtime();
        self.blocking(|| {
            let mut board = lock(&runtime.workers.board);
            board.waiting += 1;
            runtime.send_scout(&mut board);
            drop(board);
            let result = wait();
            lock(&runtime.workers.board).waiting -= 1;
            result
        })
    }

    /// Prints a line. While eager caches are under way it is written at once and the thread gives up
    /// its turn, so that computations that print go on side by side, as they do in the reference.
    pub(crate) fn print_line(&self, text: &str) {
        let runtime = self.runtime();
        runtime.output.write(&[text, "\n"]);
        if runtime.workers.unfinished.load(Relaxed) > 0 {
            runtime.flush();
            std::thread::yield_now();
        }
    }

    /// Gives the eager caches that have been started a moment to finish. In the reference they are
    /// quick next to everything else, and a program can see that through a log.
    pub(crate) fn settle_eager_caches(&self) {
        let workers = &self.runtime().workers;
        if workers.pool.get().is_some() && self.speculation.get().is_none() {
            let is_busy = |board: &mut Board| board.speculating > 0 || !board.eager.is_empty();
            self.lend_core(|| {
                drop(workers.finished.wait_timeout_while(lock(&workers.board), SETTLE, is_busy))
            });
        }
    }

    /// Starts to fill the lazy slot of an immutable object in the background.
    pub(crate) fn start_eager(&self, object: Object, offset: u32, code: Word) {
        let (runtime, workers) = (self.runtime(), &self.runtime().workers);
        if runtime.cores() == 1
            || self.is_cancelled()
            || lock(&workers.board).eager.len() >= MAX_EAGER
        {
            return;
        }
        let object = graph::normalize(self, object);
        if object.get(offset) == 0 {
            runtime.pin(object.0);
            workers.unfinished.fetch_add(1, Relaxed);
            let speculation = self.speculation.get().or(Some(workers.generation.load(SeqCst)));
            runtime.offer(Job {
                number: 0,
                code,
                argument: object.0,
                slot: Some(offset),
                speculation,
            });
        }
    }

    /// Whether the thread works for an eager cache that has been stopped.
    pub(crate) fn is_cancelled(&self) -> bool {
        self.speculation
            .get()
            .is_some_and(|own| own != self.runtime().workers.generation.load(SeqCst))
    }
}

impl Runtime {
    /// Abandons the eager caches that are still being computed; each will be computed when it is
    /// asked for. It waits for their threads, so the caller must not be running 42 code.
    pub fn stop_eager_caches(&self) {
        let workers = &self.workers;
        if workers.pool.get().is_none() {
            return;
        }
        workers.generation.fetch_add(1, SeqCst);
        self.threads.interrupt_all();
        self.lazy_waiters.wake();
        let mut board =
            wait_while(&workers.finished, lock(&workers.board), |board| board.speculating > 0);
        board.eager.drain(..).for_each(|job| self.end_eager(job));
    }

    fn end_eager(&self, job: Job) {
        self.unpin(job.argument);
        self.workers.unfinished.fetch_sub(1, Relaxed);
    }

    fn cores(&self) -> usize {
        let of_machine = || std::thread::available_parallelism().map_or(1, usize::from);
        *self
            .workers
            .cores
            .get_or_init(|| self.options.threads.unwrap_or_else(of_machine).clamp(1, 256))
    }

    fn offer(&self, job: Job) -> u64 {
        let mut board = lock(&self.workers.board);
        let job = Job { number: board.next, ..job };
        board.next += 1;
        if job.slot.is_some() {
            board.eager.push_back(job)
        } else {
            board.branches.push_back(job)
        }
        self.send_scout(&mut board);
        job.number
    }

    fn take_back(&self, number: u64) -> bool {
        let branches = &mut lock(&self.workers.board).branches;
        branches
            .iter()
            .rposition(|job| job.number == number)
            .and_then(|index| branches.remove(index))
            .is_some()
    }

    fn has_free_core(&self, board: &Board) -> bool {
        1 + board.busy < self.cores() + board.waiting
    }

    /// Starts a scout if one is needed. Without threads, every offer is taken back.
    fn send_scout(&self, board: &mut Board) {
        if board.has_scout
            || !self.has_free_core(board)
            || (board.branches.is_empty() && board.eager.is_empty())
        {
            return;
        }
        let pool = self.workers.pool.get_or_init(|| {
            let stack =
                self.options.stack_size.map_or(STACK_SIZE, |size| size.saturating_add(STACK_SIZE));
            let builder =
                ThreadPoolBuilder::new().num_threads(2 * self.cores() + 8).stack_size(stack);
            builder.thread_name(|index| format!("l42-worker-{index}")).build().ok()
        });
        if let Some((pool, runtime)) = pool.as_ref().zip(self.this.upgrade()) {
            board.has_scout = true;
            pool.spawn(move || runtime.scout());
        }
    }

    fn scout(&self) {
        let workers = &self.workers;
        let mut board = lock(&workers.board);
        loop {
            let seen = board.next;
            if board.eager.is_empty() {
                drop(board);
                std::thread::sleep(TICK);
                board = lock(&workers.board);
            }
            if !self.has_free_core(&board) {
                break;
            }
            let job = board
                .branches
                .pop_front_if(|job| job.number < seen)
                .or_else(|| board.eager.pop_front());
            let Some(job) = job else {
                if board.next == seen {
                    break;
                }
                continue;
            };
            let speculating = usize::from(job.slot.is_some());
            (board.has_scout, board.busy, board.speculating) =
                (false, board.busy + 1, board.speculating + speculating);
            self.send_scout(&mut board);
            drop(board);
            let thrown = self.enter(|cx| run(cx, job));
            board = lock(&workers.board);
            (board.busy, board.speculating) = (board.busy - 1, board.speculating - speculating);
            if job.slot.is_none() {
                board.results.insert(job.number, thrown);
            }
            workers.finished.notify_all();
            if std::mem::replace(&mut board.has_scout, true) {
                return;
            }
        }
        board.has_scout = false;
    }
}

/// Runs a job on a pool thread. Returns what a branch threw, pinned.
fn run(cx: &Context, job: Job) -> Option<Thrown> {
    cx.speculation.set(job.speculation);
    if cx.is_cancelled() {
        cx.stack_limit.store(usize::MAX, Relaxed);
    }
    let thrown = match job.slot {
        None => cx
            .call_back(job.code, job.argument)
            .err()
            .inspect(|thrown| cx.runtime().pin(thrown.object())),
        Some(offset) => {
            let object = Object(job.argument);
            if object.get(offset) == 0 {
                // A failure stays in the slot for whoever asks.
                let _ = cx.lazy_field(object, offset, job.code, false);
            }
            cx.runtime().end_eager(job);
            None
        }
    };
    cx.speculation.set(None);
    thrown
}
