//! All that depends on the processor or the operating system.

use crate::abi::Word;
use std::arch::asm;
use std::io::Read;
use std::ops::Range;
use std::os::fd::IntoRawFd;
use std::sync::atomic::{AtomicI32, Ordering};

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

    /// Gives the memory at these offsets back to the system. Returns whether it now reads as zero.
    ///
    /// # Safety
    /// Nothing may use that memory.
    pub unsafe fn release(&self, offsets: Range<usize>) -> bool {
        // SAFETY: `sysconf` has no precondition.
        let page = unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as usize;
        if !(offsets.start | offsets.end).is_multiple_of(page) {
            return false;
        }
        let start = (self.start + offsets.start) as *mut libc::c_void;
        // SAFETY: the range is whole pages of this mapping, which the caller has given up.
        let released = unsafe { libc::madvise(start, offsets.len(), libc::MADV_DONTNEED) } == 0;
        released && cfg!(target_os = "linux")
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

/// Runs `action` on a thread of its own after the first Ctrl-C, unless the process ignores those.
pub fn on_interrupt(action: fn()) {
    static PIPE: AtomicI32 = AtomicI32::new(-1);
    extern "C" fn notify(_signal: libc::c_int) {
        // SAFETY: both calls are allowed in a handler, and the descriptor is never closed.
        unsafe {
            libc::signal(libc::SIGINT, libc::SIG_DFL);
            libc::write(PIPE.load(Ordering::Acquire), [0u8].as_ptr().cast(), 1);
        }
    }
    let Ok((mut reader, writer)) = std::io::pipe() else { return };
    let wait = move || reader.read_exact(&mut [0]).map(|()| action());
    if std::thread::Builder::new().stack_size(256 << 10).spawn(wait).is_err() {
        return;
    }
    PIPE.store(writer.into_raw_fd(), Ordering::Release);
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
