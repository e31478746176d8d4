//! All that depends on the processor or the operating system.

use crate::abi::Word;
use std::arch::asm;
use std::io::Read;
use std::ops::Range;
use std::os::fd::IntoRawFd;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering};

/// Zeroed address space, which takes memory only where it is written.
pub(crate) struct Mapping {
    start: usize,
    size: usize,
}

impl Mapping {
    /// `None` if the system has no room.
    pub fn new(size: usize) -> Option<Mapping> {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping overlaps nothing.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), size, access, flags, -1, 0) };
        (start != libc::MAP_FAILED).then(|| Mapping { start: start as usize, size })
    }

    pub fn start(&self) -> usize {
        self.start
    }

    /// Asks for huge pages from `offset` on, which spare page faults and misses of the TLB.
    pub fn prefer_huge_pages(&self, offset: usize) {
        #[cfg(target_os = "linux")]
        if offset < self.size {
            // SAFETY: the range is in this mapping, and the advice changes no contents.
            unsafe {
                libc::madvise(
                    (self.start + offset) as *mut libc::c_void,
                    self.size - offset,
                    libc::MADV_HUGEPAGE,
                )
            };
        }
    }

    /// Gives the whole pages within these offsets back to the system, and returns the offsets that
    /// now read as zero.
    ///
    /// # Safety
    /// Nothing may use that memory.
    pub unsafe fn release(&self, offsets: Range<usize>) -> Range<usize> {
        // SAFETY: `sysconf` has no precondition.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        let pages = offsets.start.next_multiple_of(page)..offsets.end / page * page;
        let start = (self.start + pages.start) as *mut libc::c_void;
        // SAFETY: the range is whole pages of this mapping, which the caller has given up.
        let released = unsafe { libc::madvise(start, pages.len(), libc::MADV_DONTNEED) } == 0;
        if released && cfg!(target_os = "linux") { pages } else { 0..0 }
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: this is the range that `new` mapped, and its owner is gone.
        unsafe { libc::munmap(self.start as *mut libc::c_void, self.size) };
    }
}

/// The bytes of memory that this process may use: the machine's, or its control group's.
pub(crate) fn available_memory() -> usize {
    // SAFETY: `sysconf` has no precondition.
    let (pages, page) =
        unsafe { (libc::sysconf(libc::_SC_PHYS_PAGES), libc::sysconf(libc::_SC_PAGESIZE)) };
    let machine = usize::try_from(pages.saturating_mul(page)).unwrap_or(1 << 32);
    let group = std::fs::read_to_string("/sys/fs/cgroup/memory.max").ok();
    group.and_then(|text| text.trim().parse().ok()).map_or(machine, |group| machine.min(group))
}

/// The exit code of a process that Ctrl-C ended, by the convention of shells.
const INTERRUPTED: i32 = 130;

static EXITS_ON_INTERRUPT: AtomicBool = AtomicBool::new(false);
/// The pipe to the thread that answers Ctrl-C. While there is none, Ctrl-C ends the process.
static WATCHER: AtomicI32 = AtomicI32::new(-1);

/// Makes Ctrl-C write out what programs have printed, and end the process with the code 130. A
/// second Ctrl-C ends it at once.
pub fn exit_on_interrupt() {
    EXITS_ON_INTERRUPT.store(true, Ordering::Relaxed);
    catch_interrupt();
}

/// Runs `action` on a thread of its own after the first Ctrl-C.
pub fn on_interrupt(action: fn()) {
    start_watcher(action);
    catch_interrupt();
}

/// Has [`exit_on_interrupt`] run `last_words` first. It costs a thread, which short runs do without.
pub(crate) fn before_interrupt(last_words: fn()) {
    if EXITS_ON_INTERRUPT.swap(false, Ordering::Relaxed) {
        start_watcher(move || {
            last_words();
            std::process::exit(INTERRUPTED)
        });
    }
}

fn start_watcher(action: impl FnOnce() + Send + 'static) {
    let Ok((mut reader, writer)) = std::io::pipe() else { return };
    let wait = move || reader.read_exact(&mut [0]).map(|()| action());
    if std::thread::Builder::new().stack_size(256 << 10).spawn(wait).is_ok() {
        WATCHER.store(writer.into_raw_fd(), Ordering::Release);
    }
}

/// A process that ignores Ctrl-C goes on ignoring it.
fn catch_interrupt() {
    extern "C" fn notify(_signal: libc::c_int) {
        // SAFETY: these calls are allowed in a handler, and the descriptor is never closed.
        unsafe {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            if libc::write(WATCHER.load(Ordering::Acquire), [0u8].as_ptr().cast(), 1) < 0 {
                libc::_exit(INTERRUPTED);
            }
        }
    }
    // SAFETY: the handler has the right type, and does only what a handler may.
    unsafe {
        if libc::signal(libc::SIGINT, notify as *const () as libc::sighandler_t) == libc::SIG_IGN {
            libc::signal(libc::SIGINT, libc::SIG_IGN);
        }
    }
}

/// The effective user of this process.
pub fn user_id() -> u32 {
    // SAFETY: `geteuid` has no precondition.
    unsafe { libc::geteuid() }
}

/// Makes machine code that this thread has just written visible to instruction fetch on all cores.
///
/// # Safety
/// The addresses must be mapped.
pub unsafe fn publish_code(code: Range<usize>) {
    #[cfg(target_arch = "aarch64")]
    // SAFETY: the caller promises that the range is mapped.
    unsafe {
        instruction_caches::publish(code)
    };
    // Here instruction fetch sees every store.
    #[cfg(target_arch = "x86_64")]
    let _ = code;
}

/// While it lives, this thread may run the code that others publish.
pub(crate) struct CodeRunner(());

impl CodeRunner {
    pub fn new() -> CodeRunner {
        #[cfg(target_arch = "aarch64")]
        instruction_caches::join();
        CodeRunner(())
    }
}

impl Drop for CodeRunner {
    fn drop(&mut self) {
        #[cfg(target_arch = "aarch64")]
        instruction_caches::leave();
    }
}

/// New code must be cleaned out of the data caches and evicted from the instruction caches, which
/// one core does for all. Then each core must discard what it has already fetched, which it can only
/// do itself: when its thread joins, or when the kernel interrupts it for `membarrier`.
#[cfg(target_arch = "aarch64")]
mod instruction_caches {
    use std::sync::atomic::Ordering::SeqCst;
    use std::sync::atomic::{AtomicUsize, fence};

    static RUNNERS: AtomicUsize = AtomicUsize::new(0);

    unsafe extern "C" {
        fn __clear_cache(start: usize, end: usize);
    }

    pub fn join() {
        RUNNERS.fetch_add(1, SeqCst);
        // SAFETY: barriers change no data.
        unsafe { std::arch::asm!("dsb ish", "isb", options(nostack, preserves_flags)) };
    }

    pub fn leave() {
        RUNNERS.fetch_sub(1, SeqCst);
    }

    /// The calling thread has joined, and `code` is mapped.
    pub unsafe fn publish(code: std::ops::Range<usize>) {
        // SAFETY: the range is mapped, and cleaning it changes no data.
        unsafe { __clear_cache(code.start, code.end) };
        fence(SeqCst);
        // Registering takes milliseconds, so a program with one thread does without.
        if RUNNERS.load(SeqCst) > 1 {
            synchronise_cores();
        }
    }

    fn synchronise_cores() {
        #[cfg(target_os = "linux")]
        {
            // SAFETY: these commands take no address.
            let barrier = |command: libc::c_int| unsafe {
                libc::syscall(libc::SYS_membarrier, command, 0, 0)
            };
            if barrier(libc::MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE) != 0 {
                barrier(libc::MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE);
                barrier(libc::MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE);
            }
        }
    }
}

/// The lowest address of this thread's stack.
#[cfg(target_os = "linux")]
pub(crate) fn stack_floor() -> Option<usize> {
    let mut attributes = std::mem::MaybeUninit::uninit();
    let (mut start, mut size) = (std::ptr::null_mut(), 0);
    // SAFETY: the attributes are read and destroyed only after they have been filled in.
    unsafe {
        if libc::pthread_getattr_np(libc::pthread_self(), attributes.as_mut_ptr()) != 0 {
            return None;
        }
        let found = libc::pthread_attr_getstack(attributes.as_ptr(), &mut start, &mut size) == 0;
        libc::pthread_attr_destroy(attributes.as_mut_ptr());
        found.then_some(start as usize)
    }
}

/// The lowest address of this thread's stack.
#[cfg(target_os = "macos")]
pub(crate) fn stack_floor() -> Option<usize> {
    // SAFETY: both functions only read the description of the calling thread.
    unsafe {
        let thread = libc::pthread_self();
        Some(
            libc::pthread_get_stackaddr_np(thread) as usize
                - libc::pthread_get_stacksize_np(thread),
        )
    }
}

/// An address just below all that the caller has on the stack.
#[inline(always)]
pub(crate) fn stack_pointer() -> usize {
    let pointer;
    // SAFETY: it only copies a register.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, preserves_flags));
        #[cfg(target_arch = "aarch64")]
        asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, preserves_flags));
    }
    pointer
}

/// Calls `body` with an address such that every value of its callers lies in the stack above it.
#[inline(never)]
pub(crate) fn with_registers_on_stack<R>(body: impl FnOnce(usize) -> R) -> R {
    // A callee-saved register either still has the caller's value, or this frame has saved it.
    let mut registers = [0 as Word; 20];
    // SAFETY: it writes at most 19 words, into the array.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "mov [rax], rbx", "mov [rax + 8], rbp", "mov [rax + 16], r12",
            "mov [rax + 24], r13", "mov [rax + 32], r14", "mov [rax + 40], r15",
            in("rax") registers.as_mut_ptr(), options(nostack, preserves_flags),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "stp x19, x20, [x9]", "stp x21, x22, [x9, 16]", "stp x23, x24, [x9, 32]",
            "stp x25, x26, [x9, 48]", "stp x27, x28, [x9, 64]", "str x29, [x9, 80]",
            "stp d8, d9, [x9, 88]", "stp d10, d11, [x9, 104]", "stp d12, d13, [x9, 120]",
            "stp d14, d15, [x9, 136]",
            in("x9") registers.as_mut_ptr(), options(nostack, preserves_flags),
        );
    }
    let result = body(stack_pointer());
    std::hint::black_box(&registers);
    result
}
